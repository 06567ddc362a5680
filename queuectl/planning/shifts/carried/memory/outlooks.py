"""What later teams do for the callers who are still waiting when a team's time ends.

An *outlook* has, for each of those callers and each number ahead of them, the chance of an answer
in time. It follows from the next team's size and that team's own outlook, so outlooks are found
from the last team backwards. Where the target time spans several teams there would be too many, so
those that are nearly alike give way to the best of them.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.planning.shifts.carried.memory.merging import Bands, merged
from queuectl.planning.shifts.carried.problem import TeamDay
from queuectl.queueing.carried.chains import Chains
from queuectl.queueing.carried.kernel import quadrature_points


class Outlook(NamedTuple):
    """A team's part in the service level, for each of its bands and each outlook at its end.

    `earlier` is the number of the outlook that those two make at its start. `answered` has, for
    each of its intervals, the calls answered in time from each number present at that one's start.
    """

    earlier: Counts
    answered: dict[int, Floats]


class _Caller(NamedTuple):
    """One who stands for `seconds` of an interval's calls, in a quadrature."""

    interval: int
    time: float
    seconds: float


def outlooks_of(problem: TeamDay, bands: Sequence[Bands], size: int, most: int) -> list[Outlook]:
    """One for each team, with at `most` this many outlooks between two teams."""
    target = problem.goal.targets.time
    if problem.goal.targets.min_service_level is None or target is None:
        return [Outlook(np.zeros((len(each.least), 1), np.intp), {}) for each in bands]
    backwards = _Backwards(problem, bands, size, target)
    return [backwards.through(team, most) for team in reversed(range(len(bands)))][::-1]


class _Backwards:
    """The pass from the last team to the first. `_later` has the outlooks that it has reached."""

    def __init__(self, problem: TeamDay, bands: Sequence[Bands], size: int, target: float) -> None:
        self._problem, self._bands, self._size, self._target = problem, bands, size, target
        self._queue = queue = problem.surged
        self._edges = np.append(0, queue.seconds.cumsum())
        rates = np.column_stack((problem.team_of, queue.service_rate, queue.impatience))
        # The intervals from which a waiting caller's lot changes. A day that closes keeps its last.
        self._changes = [0, *(np.flatnonzero(np.diff(rates, axis=0).any(axis=1)) + 1).tolist()]
        self._change_times = self._edges[self._changes[1:]]
        if queue.beyond is not None:
            self._change_times = np.append(self._change_times, self._edges[-1])
        self._callers = [self._callers_of(number) for number in range(len(queue))]
        # Another day's workers may be unlimited.
        self._later = {each: np.ones((1, size)) for each in self._waiting_at(len(queue))}

    def _steady_until(self, number: int) -> float:
        """The time up to which an interval's callers meet no change within their target time."""
        start, end = self._edges[number : number + 2]
        change = self._change_times[self._change_times > start].min(initial=np.inf)
        return float(np.clip(change - self._target, start, end))

    def _callers_of(self, number: int) -> list[_Caller]:
        """Those after that time, with a quadrature for each change that their targets end after."""
        queue, start, end = self._queue, self._steady_until(number), self._edges[number + 1]
        if start == end or not queue.calls[number]:
            return []
        cuts, callers = self._change_times - self._target, list[_Caller]()
        for first, last in pairwise([start, *cuts[(start < cuts) & (cuts < end)], end]):
            events = queue.events[number] * (last - first) / queue.seconds[number]
            nodes, weights = np.polynomial.legendre.leggauss(quadrature_points(events))
            half = (last - first) / 2
            callers += map(
                _Caller, [number] * len(nodes), first + half * (nodes + 1), half * weights
            )
        return callers

    def _waiting_at(self, number: int) -> list[_Caller]:
        """The callers whose target time is still running when an interval starts."""
        time = self._edges[number] - self._target
        first = max(int(self._edges.searchsorted(time, "right")) - 1, 0)
        return [each for own in self._callers[first:number] for each in own if each.time > time]

    def through(self, number: int, most: int) -> Outlook:
        """Go back over a team."""
        team, bands = self._problem.teams[number], self._bands[number]
        chains = {n: Chains(self._queue, n, *bands, self._size) for n in team}
        shape = len(bands.least), max(map(len, self._later.values()), default=1), self._size
        answered = {
            n: np.broadcast_to(self._answered(n, team, chains), shape)
            for n in team
            if self._queue.calls[n]
        }
        if not (waiting := self._waiting_at(team.start)):
            self._later = {}
            return Outlook(np.zeros(shape[:2], np.intp), answered)
        own = np.broadcast_arrays(*(self._chance(each, team, chains) for each in waiting))
        chances = np.stack(own, axis=2).reshape(-1, len(waiting), self._size)
        # The places in the queue that are answered, for the earlier callers and for the later.
        halves = np.array_split(chances.sum(axis=2), 2, axis=1)
        features = np.column_stack([each.sum(axis=1) / max(each.shape[1], 1) for each in halves])
        best, groups = merged(chances, features, most)
        self._later = dict(zip(waiting, best.swapaxes(0, 1), strict=True))
        return Outlook(np.broadcast_to(groups.reshape(shape[0], -1), shape[:2]), answered)

    def _chance(self, caller: _Caller, team: range, chains: dict[int, Chains]) -> Floats:
        """The chance of an answer in time, from the caller's arrival or else the team's start."""
        self._problem.clock.check()
        begin, end = max(caller.time, self._edges[team.start]), caller.time + self._target
        chance = np.zeros((1, 1, self._size))
        is_closing = team.stop == len(self._queue) and self._queue.beyond is None
        if end > self._edges[team.stop] and not is_closing:
            chance, end = self._later[caller][None], self._edges[team.stop]
        for change in reversed([n for n in self._changes if n in team]):
            if (start := self._edges[change]) < end:
                chance = chains[change].answered(end - max(start, begin), chance)
                end = start
            if start <= begin:
                break
        return chance

    def _answered(self, number: int, team: range, chains: dict[int, Chains]) -> Floats:
        own, time = chains[number], self._edges[number + 1]
        total = np.zeros((1, 1, self._size))
        for caller in reversed(self._callers[number]):
            chance = own.admitted(self._chance(caller, team, chains))
            total = own.expected(time - caller.time, total) + caller.seconds * chance
            time = caller.time
        steady = self._steady_until(number)
        total = own.expected(time - steady, total)
        in_time = own.admitted(own.answered(self._target, np.zeros((1, 1, self._size))))
        return own.expected(steady - self._edges[number], total, in_time)
