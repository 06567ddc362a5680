"""What each command asks of a table of rows. The command line and programs share it."""
