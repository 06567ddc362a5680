"""The lists of a site, such as its shifts and its people, read a row at a time."""
