"""Many jobs at once: in order, in processes or on a cluster."""
