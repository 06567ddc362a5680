"""Head counts: the fewest workers who meet the targets in one interval's steady state."""

from queuectl.moved import names_of

__getattr__ = names_of("model.staffing")  # `Staffing` had this path in release 0.2
