"""Exit statuses. 0 means answered."""

INTERNAL = 1
BAD_INPUT = 2
INFEASIBLE = 3
NOT_VERIFIED = 4
INTERRUPTED = 130
