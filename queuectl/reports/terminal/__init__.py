"""Tables for the terminal. They are only built here, and `cli` prints them."""
