"""The paper's loop: P1, shaving, CP-SAT and its cuts."""

from queuectl.moved import names_of

__getattr__ = names_of("search.shaving.procedures")  # it was one module in release 0.1
