"""Work made of many solves: generating, batches, comparisons and planning."""
