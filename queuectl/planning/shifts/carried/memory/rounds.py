"""Rounds of annealing and of the diagram's bound, each finer than the one before.

The bound rules out sizes that no cheaper plan can have, so the next tables need fewer bands, and
the next diagram can tell more rooms apart. This is the paper's loop of shaving against the best.
A large room has too many sizes to anneal on, so it only gets the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from queuectl.model.arrays import Counts
from queuectl.planning.shifts.carried.bound import Relaxation
from queuectl.planning.shifts.carried.memory.annealing import Annealer
from queuectl.planning.shifts.carried.memory.diagram import Prices, diagram_of
from queuectl.planning.shifts.carried.memory.merging import Bands, bands_around
from queuectl.planning.shifts.carried.memory.paths import PathMix
from queuectl.planning.shifts.carried.memory.tables import Tables, queues_of
from queuectl.planning.shifts.carried.problem import TeamProblem
from queuectl.queueing.carried.day import UNLIMITED


@dataclass(frozen=True)
class _Detail:
    """How fine a room's tables are: each team's bands, at first and later, and the outlooks."""

    first_bands: int
    bands: int
    single_share: float
    outlooks: int


_SMALL_ROOM, _LARGE_ROOM = _Detail(18, 24, 0.6, 48), _Detail(14, 14, 0.0, 8)
_FIRST_ARCS, _MOST_ARCS, _GROWTH = 150_000, 16_000_000, 4
_RARE = 1e-4  # the chance of a fuller room than the tables have, at the centre
_MORE_STATES = 10
_MOST_ENTRIES = 70_000_000  # of the tables' matrices, at 8 bytes each
_SECONDS_A_STEP = 6e-10  # for each entry and event, on a slow machine
_NEARLY_ALL = 0.8  # of the bands that are wanted; tables that have these are used again
_MOVES_A_PAIR = 20  # in a first cooling, for each team and each person
_MOST_MOVED = 40  # people who count for that
_ANNEALING_SHARE = 0.6  # of the time left, in each round
_MOST_CUTS = 12
# A round is worth another only if it finds a plan, or closes this share of the gap.
_WORTHWHILE = 0.05


def are_affordable(problem: TeamProblem) -> bool:
    """Whether the tables fit in memory, and in a fair part of the time that is left."""
    load, detail = float(problem.surged.load.max()), _detail_of(problem)
    states = load + 4 * math.sqrt(load) + _MORE_STATES
    entries = detail.first_bands * len(queues_of(problem)) * states**2
    seconds = _SECONDS_A_STEP * entries * float(problem.surged.events.sum())
    return entries * len(problem.teams) < _MOST_ENTRIES and seconds < problem.clock.remaining()


def _detail_of(problem: TeamProblem) -> _Detail:
    return _SMALL_ROOM if problem.is_small else _LARGE_ROOM


class Rounds:
    """The rounds for a problem. Their tables are finest around a `centre` of team sizes.

    `relaxation` admits every plan that holds and is cheaper than the search's best.
    """

    def __init__(self, problem: TeamProblem, relaxation: Relaxation, centre: Counts) -> None:
        self._problem, self.relaxation, self._centre = problem, relaxation, centre
        self._detail, self._highest = _detail_of(problem), np.full(len(centre), UNLIMITED)
        self._tables: Tables | None = None
        self._prices: Prices | None = None
        self._bound = 0.0  # in units of cost, and not rounded up

    def run(self) -> None:
        """Until the gap closes, the rounds stop helping, or the time is up."""
        search, clock, arcs, number = self._problem.search, self._problem.clock, _FIRST_ARCS, 0
        seconds_an_arc = 0.0
        while not search.is_closed:
            number, cost, bound = number + 1, search.cost, self._bound
            tables = self._tables_for(
                self._detail.bands if number > 1 else self._detail.first_bands
            )
            if self._problem.is_small:
                with clock.share(_ANNEALING_SHARE):
                    self._anneal(tables, number)
            if self._prices is None:  # a coarse diagram's prices show where to be fine
                self._raise_bound(tables, _FIRST_ARCS)
            began, in_time = clock.elapsed(), clock.remaining() / (seconds_an_arc or 1e-12)
            arcs = int(max(min(_GROWTH * arcs, _MOST_ARCS, in_time), _FIRST_ARCS))
            self._raise_bound(tables, arcs)
            seconds_an_arc = (clock.elapsed() - began) / arcs
            if search.cost == cost and self._bound - bound <= _WORTHWHILE * (self._most() - bound):
                return

    def _most(self) -> float:
        """The most that a cheaper plan costs, in units."""
        search = self._problem.search
        return math.inf if search.best is None else search.best_in_units(self._problem.base) - 1

    def _states(self) -> int:
        """Enough for the rooms at the centre."""
        problem = self._problem
        workers = problem.workers(self._centre)
        _, end, starts = problem.surged.run(workers, keep_starts=True, check=problem.clock.check)
        at_least = np.vstack((starts, end))[:, ::-1].cumsum(axis=1).max(axis=0)
        states = max(int((at_least > _RARE).sum()), int(workers.max())) + _MORE_STATES
        return int(min(states, problem.surged.places.max() + 1))

    def _tables_for(self, count: int) -> Tables:
        """With about this many bands for each team."""
        problem, detail = self._problem, self._detail
        limits = self._centre.tolist(), self.relaxation.floors.tolist(), self._highest.tolist()
        bands = [
            bands_around(centre, least, most, count, detail.single_share)
            for centre, least, most in zip(*limits, strict=True)
        ]
        if self._tables is not None:
            old, new = _listed([each.bands for each in self._tables.teams]), _listed(bands)
            if len(old & new) >= _NEARLY_ALL * len(old | new):
                return self._tables
            self._tables.teams.clear()  # frees their memory for the next
        matrices = sum(len(each.least) for each in bands) * len(queues_of(problem))
        states = min(self._states(), math.isqrt(_MOST_ENTRIES // matrices))
        self._tables = Tables(problem, bands, states, detail.outlooks)
        return self._tables

    def _anneal(self, tables: Tables, number: int) -> None:
        """Twice. The first round starts from the centre, and later ones from the best plan."""
        problem, cover, start = self._problem, self._problem.search.cover, self._problem.search.best
        if start is None or number == 1:
            apart = 0 if problem.apart is None else problem.apart
            wanted = problem.workers(self._centre) + apart
            start = cover.greedy(wanted, problem.goal.back_room_hours)
        annealer = Annealer(problem, tables, self._centre, start, number)
        people = min(int(start.sum()), len(cover.shifts), _MOST_MOVED)
        for length in (1, min(number, 2)):
            annealer.cool(length * _MOVES_A_PAIR * len(problem.teams) * people)
            self._centre = self._centre if annealer.best is None else annealer.best

    def _raise_bound(self, tables: Tables, arcs: int) -> None:
        problem, search = self._problem, self._problem.search
        if search.is_closed:
            return
        if (diagram := diagram_of(problem, tables, arcs, self._prices)) is None:
            search.raise_bound(math.inf)
            return
        mix = PathMix(problem, problem.programme(self.relaxation.floors), diagram, self._most())
        del diagram  # the mix keeps only the arcs that it has not ruled out
        try:
            mix.solve()
        finally:
            self._bound = max(self._bound, mix.bound)
            search.raise_bound(self._bound)
        if mix.prices is not None and mix.bound <= mix.most:
            self._narrow(mix)

    def _narrow(self, mix: PathMix) -> None:
        programme, (least, most) = self.relaxation.programme.copy(), mix.ranges()
        floors, self._highest = (
            np.maximum(least, self.relaxation.floors),
            np.minimum(most, self._highest),
        )
        self._highest = np.maximum(self._highest, floors)
        self._prices, self._centre = mix.prices, np.clip(self._centre, floors, self._highest)
        ranges = zip(self._problem.variables, floors.tolist(), self._highest.tolist(), strict=True)
        for variable, floor, highest in ranges:
            programme.require({variable: 1}, floor, highest)
        programme.rows += mix.cuts[-_MOST_CUTS:]
        self.relaxation = Relaxation(floors, programme)


def _listed(bands: list[Bands]) -> set[tuple[int, int, int]]:
    return {(n, *band) for n, own in enumerate(bands) for band in zip(*own, strict=True)}
