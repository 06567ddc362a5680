"""Queues that share people call by call. Their days are simulated, so nothing here is proved."""
