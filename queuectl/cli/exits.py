"""Exit statuses. 0 means answered."""

INTERNAL = 1
BAD_INPUT = 2
INFEASIBLE = 3
REFUTED = 4
INTERRUPTED = 130
