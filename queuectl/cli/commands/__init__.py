"""A command in each module, under the name `command`."""
