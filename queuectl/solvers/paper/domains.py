"""The values that each switching point can still take."""

from collections.abc import Callable
from dataclasses import dataclass

from queuectl.solvers.bisection import last_true


@dataclass(frozen=True)
class Domains:
    """The box low[i] <= k_i <= high[i]. Both corners are policies, so both increase strictly.

    By Theorem 1 of Berman et al., raising a switching point raises both the wait and the
    back-room time. So `low` has the least of both in the box, and `high` the most.
    """

    low: list[int]
    high: list[int]

    def at_least(self, index: int, value: int) -> "Domains":
        """The part with k_index >= value. Its `low` is the paper's gMin."""
        low = self.low.copy()
        while low[index] < value:
            low[index] = value
            index, value = index + 1, value + 1
        return Domains(low, self.high)

    def at_most(self, index: int, value: int) -> "Domains":
        """The part with k_index <= value. Its `high` is the paper's gMax."""
        high = self.high.copy()
        while index >= 0 and high[index] > value:
            high[index] = value
            index, value = index - 1, value - 1
        return Domains(self.low, high)

    def open_indices(self) -> list[int]:
        """The switching points that still have a choice."""
        return [
            i for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)) if low < high
        ]

    def size(self) -> int:
        """How many values lie above the least ones, over all switching points."""
        return sum(self.high) - sum(self.low)


def descend(domains: Domains, feasible: Callable[[list[int]], bool]) -> tuple[int, list[int]]:
    """From a feasible `high`, lower k_0 to its least, then k_1, and so on while that is feasible.

    Returns the index that could go no lower and the last feasible policy. The index is that of
    the capacity when `low` itself is feasible.
    """
    low, high = domains.low, domains.high
    index = last_true(lambda i: feasible(low[:i] + high[i:]), 0, len(low) - 1)
    below, above = low[:index], high[index + 1 :]
    value = last_true(lambda k: feasible([*below, k, *above]), high[index], low[index])
    return index, [*below, value, *above]
