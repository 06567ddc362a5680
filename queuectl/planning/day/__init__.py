"""A whole day: back-room hours placed in its quiet minutes, and the shifts chosen around them."""
