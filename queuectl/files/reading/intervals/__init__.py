"""Tables with a row for each instance, interval or call, read a column at a time."""
