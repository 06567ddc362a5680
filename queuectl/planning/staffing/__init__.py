"""Head counts: the fewest workers who meet the targets in one interval's steady state."""
