"""From cells to instances."""
