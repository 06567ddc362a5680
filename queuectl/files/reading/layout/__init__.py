"""Where things stand on a sheet: its header, its rows, and values that run across it."""
