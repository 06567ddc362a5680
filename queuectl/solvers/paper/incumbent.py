"""The best policy found so far, and the standard that a better one must meet."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from queuectl.clock import Clock
from queuectl.model.instance import Instance
from queuectl.model.result import Improvement
from queuectl.queueing.paper.exact import compare_costs
from queuectl.queueing.paper.weights import rounding_margin

# Working a little inside the gap keeps the reported one within it after rounding.
_GAP_USED = 0.99


class Best(NamedTuple):
    """A feasible policy and its computed cost."""

    points: tuple[int, ...]
    cost: float


class Incumbent:
    """One incumbent serves every number of dedicated workers, since their costs compare directly.

    A set of policies may be dropped when none of them costs less than `cutoff`. `least_dropped`
    is the lowest bound of any set dropped that way: with the incumbent, it is the proof.
    """

    def __init__(self, instance: Instance, gap: float, clock: Clock) -> None:
        self.best: Best | None = None
        self.cutoff = math.inf
        self.least_dropped = math.inf
        self.trace: list[Improvement] = []
        self._instance = instance
        self._arrival_rate = float(instance.arrival_rate)
        self._clock = clock
        # What an exact comparison calls to keep to the time limit, once the search has begun.
        self.check: Callable[[], None] = lambda: None
        self._error = 3 * rounding_margin(instance)
        self._cutoff_factor = (1 + self._error) * (1 - _GAP_USED * gap)
        self._ties_matter = _GAP_USED * gap < 3 * self._error

    def offer(self, points: Sequence[int], cost: float) -> None:
        """Keep a feasible policy if it is better."""
        is_better = self.best is None or self._beats(points, cost, self.best)
        if not (is_better and self.admits(points, cost)):
            return
        self.best = Best(tuple(points), cost)
        self.cutoff = min(self.cutoff, cost * self._cutoff_factor)
        wq = cost / self._arrival_rate if cost else 0.0
        self.trace.append(Improvement(self._clock.elapsed(), wq))

    def admits(self, points: Sequence[int], cost: float) -> bool:
        """A hook for further conditions. One that fails must fail for all higher points too."""
        return True

    def drops(self, bound: float) -> bool:
        """Whether policies that cost at least `bound` can be dropped. If so, they count as such."""
        if bound >= self.cutoff:
            if bound < self.least_dropped:
                self.least_dropped = bound
            return True
        return False

    def proved_cost(self) -> float:
        """No policy that was seen or dropped costs less than this."""
        if self.best is None:
            return self.least_dropped
        rounding = 0.0 if self._ties_matter else 2 * self._error
        return min(self.least_dropped, self.best.cost * (1 - rounding))

    def _beats(self, points: Sequence[int], cost: float, best: Best) -> bool:
        if self._ties_matter and abs(cost - best.cost) <= 2 * self._error * best.cost:
            load = self._instance.load
            return tuple(points) != best.points and (
                compare_costs(load, points, best.points, self.check) < 0
            )
        return cost < best.cost
