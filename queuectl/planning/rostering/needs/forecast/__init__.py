"""A forecast and its targets as a roster's needs, measured with the queue carried over."""
