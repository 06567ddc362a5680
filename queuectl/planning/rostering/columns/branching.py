"""Branch and price, which closes the gap that the mix of lines leaves in a small roster.

A *node* is the rosters in which some people may not take some options. Its bound comes from mixing
the lines that are left. The node with the least bound is split in two, by whether one person takes
one of some options on one day: first work at all, then a kind of shift, and last the shift itself.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.rostering.columns.master import Master
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.stage import BestRoster

_WHOLE = 1e-5  # a share this near 0 or 1 is no reason to branch
_CLEARLY_SPLIT = 0.2  # one this far from both is taken without a look at finer sets of options

# A person, and the options that they may not take.
Ban = tuple[int, Counts]


class _Node(NamedTuple):
    """An open node. Of equal bounds the newest comes first, which leads down to rosters."""

    bound: float
    age: int
    bans: tuple[Ban, ...]


class Tree:
    """The nodes that are still open. A search can stop, and go on later."""

    def __init__(self, best: BestRoster, pricers: Pricers) -> None:
        self._best, self._pricers, problem = best, pricers, best.stage.problem
        self._master = Master(best, pricers, [[number] for number in range(len(best.lines))])
        self._ages, self._open = itertools.count(0, -1), [_Node(best.bound, 1, ())]
        self._unsplit = math.inf  # the least bound of the nodes that could not be settled
        days, options = problem.option_days, np.arange(len(problem.option_days))
        # For each way of grouping a day's options, from the coarsest, the group of each.
        self._groupings = [
            np.unique(days * (len(options) + 2) + labels + 1, return_inverse=True)[1]
            for labels in (np.minimum(problem.kinds, 0), problem.kinds, options)
        ]

    def search(self, clock: Clock) -> None:
        """Settle nodes until none is open or the time is up, and raise the bound with each."""
        best = self._best
        while self._open and clock.remaining() and not best.is_closed:
            self._settle(heapq.heappop(self._open), clock)
            best.raise_bound(
                min(self._unsplit, best.cost, *(each.bound for each in self._open[:1]))
            )

    def _settle(self, node: _Node, clock: Clock) -> None:
        best, master, bound = self._best, self._master, node.bound
        costs = best.stage.costs.copy()
        for person, options in node.bans:
            costs[person, options] = np.inf
        if not master.restrict(costs):
            banned = {person for person, _ in node.bans}
            if all(self._pricers[n].cheapest(costs[n]).bound < math.inf for n in banned):
                self._unsplit = min(self._unsplit, bound)
            return
        for own in master.bounds(clock):
            bound = max(bound, best.rounded_up(own))
            if best.is_proved_by(bound) or master.is_near(bound):
                break
        if not clock.remaining():
            heapq.heappush(self._open, node._replace(bound=bound))
            return
        if master.is_solved and not best.is_proved_by(bound):
            for ban in (sides := self._sides(master.option_shares())):
                heapq.heappush(self._open, _Node(bound, next(self._ages), (*node.bans, ban)))
            if sides:
                return
            best.offer(master.rounded())
        self._unsplit = min(self._unsplit, bound)

    def _sides(self, shares: Floats) -> list[Ban]:
        """The two bans of a split, the likelier last, or none if the mix is a roster."""
        days, furthest, sides = self._best.stage.problem.option_days, _WHOLE, list[Ban]()
        for groups in self._groupings:
            totals = np.array([np.bincount(groups, own) for own in shares])
            distances = np.minimum(totals, 1 - totals)
            person, group = map(int, np.unravel_index(distances.argmax(), distances.shape))
            if distances[person, group] > furthest:
                furthest, inside = distances[person, group], np.flatnonzero(groups == group)
                others = np.flatnonzero((groups != group) & (days == days[inside[0]]))
                sides = [(person, inside), (person, others)]
                sides = sides if totals[person, group] > 0.5 else sides[::-1]
            if furthest >= _CLEARLY_SPLIT:
                break
        return sides
