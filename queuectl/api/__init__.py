"""The library: a typed function for each command. Import them from `queuectl` itself."""
