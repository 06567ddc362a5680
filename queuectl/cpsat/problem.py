"""What a model is asked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from queuectl.queueing.instance import Instance


@dataclass(frozen=True)
class Problem:
    """Find a feasible policy with low <= k <= high whose W_q * lambda is below `cutoff`.

    `check` is called often while a model is built, and may raise to abandon it.
    """

    instance: Instance
    low: Sequence[int]
    high: Sequence[int]
    cutoff: float
    check: Callable[[], None] = lambda: None


class Cut(NamedTuple):
    """Some k_i must be below `below[i]` or above `above[i]`."""

    below: dict[int, int]
    above: dict[int, int]


@dataclass
class IntegerProgram:
    """Minimise `costs` over whole numbers from 0 to `most`. Each row's sum must reach its floor."""

    most: list[int] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    rows: list[tuple[dict[int, int], int]] = field(default_factory=list)

    def variable(self, most: int, cost: int = 0) -> int:
        """Add a variable, and return its index."""
        self.most.append(most)
        self.costs.append(cost)
        return len(self.most) - 1

    def require(self, terms: dict[int, int], floor: int) -> None:
        """Add a row, in its lowest terms."""
        divisor = math.gcd(*terms.values()) or 1
        self.rows.append(
            ({n: value // divisor for n, value in terms.items() if value}, -(-floor // divisor))
        )

    def cost(self, values: Sequence[int]) -> int:
        """The objective."""
        return sum(cost * value for cost, value in zip(self.costs, values, strict=True))

    def admits(self, values: Sequence[int]) -> bool:
        """Check a solution in exact arithmetic."""
        within = all(0 <= value <= most for value, most in zip(values, self.most, strict=True))
        return within and all(
            sum(k * values[n] for n, k in terms.items()) >= floor for terms, floor in self.rows
        )


class Solution(NamedTuple):
    """The best values found, if any, and a cost that none beats. It is infinite if none exist."""

    values: list[int] | None
    bound: float
