"""Rounds of annealing and of the diagram's bound, each finer than the one before.

The bound rules out sizes that no cheaper plan can have, so the next tables need fewer bands, and
the next diagram can tell more rooms apart. This is the paper's loop of shaving against the best.
A large room has too many sizes to anneal on, so it only gets the bound.
"""

import math

import numpy as np

from queuectl.model.arrays import Counts
from queuectl.planning.shifts.carried.bound import NecessaryRows
from queuectl.planning.shifts.carried.memory.annealing import ShiftAnnealer
from queuectl.planning.shifts.carried.memory.diagram import Prices, diagram_of
from queuectl.planning.shifts.carried.memory.merging import Bands, bands_around
from queuectl.planning.shifts.carried.memory.paths import PathMix
from queuectl.planning.shifts.carried.memory.tables import Tables, queues_of
from queuectl.planning.shifts.carried.problem import TeamProblem
from queuectl.planning.shifts.carried.tuning import Detail
from queuectl.queueing.carried.day import UNLIMITED

_MOST_ENTRIES = 70_000_000  # of the tables' matrices, at 8 bytes each
_SECONDS_A_STEP = 6e-10  # for each entry and event, on a slow machine


def are_affordable(problem: TeamProblem) -> bool:
    """Whether the tables fit in memory, and in a fair part of the time that is left."""
    load, detail = float(problem.surged.load.max()), _detail_of(problem)
    states = load + 4 * math.sqrt(load) + problem.tuning.memory.more_states
    entries = detail.first_bands * len(queues_of(problem)) * states**2
    seconds = _SECONDS_A_STEP * entries * float(problem.surged.events.sum())
    return entries * len(problem.teams) < _MOST_ENTRIES and seconds < problem.clock.remaining()


def _detail_of(problem: TeamProblem) -> Detail:
    return (
        problem.tuning.memory.small_room if problem.is_small else problem.tuning.memory.large_room
    )


class Rounds:
    """The rounds for a problem. Their tables are finest around a `centre` of team sizes.

    `relaxation` admits every plan that holds and is cheaper than the search's best.
    """

    def __init__(self, problem: TeamProblem, relaxation: NecessaryRows, centre: Counts) -> None:
        self._problem, self.relaxation, self._centre = problem, relaxation, centre
        self._detail, self._highest = _detail_of(problem), np.full(len(centre), UNLIMITED)
        self._tuning = problem.tuning.memory
        self._tables: Tables | None = None
        self._prices: Prices | None = None
        self._bound = 0.0  # in units of cost, and not rounded up

    def run(self) -> None:
        """Until the gap closes, the rounds stop helping, or the time is up."""
        search, clock, arcs, number = (
            self._problem.search,
            self._problem.clock,
            self._tuning.first_arcs,
            0,
        )
        seconds_an_arc = 0.0
        while not search.is_closed:
            number, cost, bound = number + 1, search.cost, self._bound
            tables = self._tables_for(
                self._detail.bands if number > 1 else self._detail.first_bands
            )
            if self._problem.is_small:
                with clock.share(self._tuning.annealing_share):
                    self._anneal(tables, number)
            if self._prices is None:  # a coarse diagram's prices show where to be fine
                self._raise_bound(tables, self._tuning.first_arcs)
            began, in_time = clock.elapsed(), clock.remaining() / (seconds_an_arc or 1e-12)
            arcs = int(
                max(
                    min(self._tuning.growth * arcs, self._tuning.most_arcs, in_time),
                    self._tuning.first_arcs,
                )
            )
            self._raise_bound(tables, arcs)
            seconds_an_arc = (clock.elapsed() - began) / arcs
            if search.cost == cost and self._bound - bound <= self._tuning.worthwhile * (
                self._most() - bound
            ):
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
        states = (
            max(int((at_least > self._tuning.rare).sum()), int(workers.max()))
            + self._tuning.more_states
        )
        return int(min(states, problem.surged.places.max() + 1))

    def _tables_for(self, count: int) -> Tables:
        """Tables that have about this many bands for each team."""
        problem, detail = self._problem, self._detail
        limits = self._centre.tolist(), self.relaxation.floors.tolist(), self._highest.tolist()
        bands = [
            bands_around(centre, least, most, count, detail.single_share)
            for centre, least, most in zip(*limits, strict=True)
        ]
        if self._tables is not None:
            old, new = _listed([each.bands for each in self._tables.teams]), _listed(bands)
            if len(old & new) >= self._tuning.nearly_all * len(old | new):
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
            start = cover.greedy(wanted, problem.back_room_hours)
        annealer = ShiftAnnealer(problem, tables, self._centre, start, number)
        people = min(int(start.sum()), len(cover.shifts), self._tuning.most_moved)
        for length in (1, min(number, 2)):
            annealer.cool(length * self._tuning.moves_a_pair * len(problem.teams) * people)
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
        programme.rows += mix.cuts[-self._tuning.most_cuts :]
        self.relaxation = NecessaryRows(floors, programme)


def _listed(bands: list[Bands]) -> set[tuple[int, int, int]]:
    return {(n, *band) for n, own in enumerate(bands) for band in zip(*own, strict=True)}
