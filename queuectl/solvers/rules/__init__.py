"""Switching time and patience: a price on front-room time, and a bound over all policies."""
