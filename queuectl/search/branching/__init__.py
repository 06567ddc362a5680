"""The greedy bound, and branch and bound on it."""

from queuectl.moved import names_of

__getattr__ = names_of("search.branching.branch")  # it was one module in release 0.1
