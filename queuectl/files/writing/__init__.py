"""Results, and resuming them."""
