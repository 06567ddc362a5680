"""A day whose queue carries over from one interval to the next, measured exactly."""
