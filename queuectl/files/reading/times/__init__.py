"""When each row is, and how long its interval lasts."""
