"""The greedy bound, and branch and bound on it."""
