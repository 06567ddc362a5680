"""What a forecast asks of a roster: rows that every roster must meet, and rows that are guesses."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from queuectl.backends.programme import Constraint, Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.planning.rostering.needs.forecast.days import QueueDays
from queuectl.planning.rostering.ordering import Searcher
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.carried.bound import relax
from queuectl.planning.shifts.carried.conditions import INTERVAL_TARGETS
from queuectl.planning.shifts.carried.cuts import LARGEST_LOAD, Cuts
from queuectl.planning.shifts.carried.problem import TeamDay
from queuectl.planning.shifts.carried.tables import add_slacks, back_room_rows
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.search import ShiftSearch

# With too few people, a late call and a back-room hour are worth this many of the dearest shifts.
CALL_PRICE, HOUR_PRICE = 4, 2
# An overflow of a target counts in this share of a person, so that no small miss comes cheap.
_OVERFLOW_UNIT = 0.01
_DAY_PLAN_SECONDS = 2.0
_ROUNDING = 1e-9  # of a day's least cost, which is given away


class Necessary:
    """Rows that every roster which holds must meet, so that they give a bound.

    They are those of each day's own bound and, in a small room, that its shifts cost no less than
    its cheapest plan. `floors` are each interval's fewest people. It `is_possible` unless some day
    is known to have no plan at all.
    """

    def __init__(self, days: QueueDays, people: int, clock: Clock) -> None:
        self._days, self._clock = days, clock
        self._bare, self._variables = days.bare_demand(people)
        self._programme, self._first_row = self._bare.programme, len(self._bare.programme.rows)
        self.floors, self.is_possible = np.zeros(len(self._variables), np.intp), True
        self.is_small = all(day.surged.load.max() <= LARGEST_LOAD for day in days.alone)
        self._cuts: dict[int, Cuts] = {}

    def add_days(self) -> None:
        """As many as the time allows."""
        days = self._days
        team_days = days.team_days(days.alone, self._variables, self._clock)
        for (day, firsts), span in zip(team_days, days.spans, strict=True):
            if relaxation := relax(day, np.zeros(len(firsts), np.intp), self._programme):
                self._programme = relaxation.programme
                self.floors[span] = day.workers(relaxation.floors)
            self.is_possible &= relaxation is not None
        for number in range(len(days.spans) if self.is_small and self.is_possible else 0):
            if days.starts_empty(number):
                with self._clock.share(1 / (len(days.spans) - number), _DAY_PLAN_SECONDS):
                    self._add_least_cost(number)

    def _add_least_cost(self, number: int) -> None:
        day = self._days.forecast[number]
        shifts = self._days.shifts_during(day)
        cover = Cover(day.intervals, list(shifts.values()), self._days.cover.present)
        search = ShiftSearch(cover, self._clock, 0)
        with self._clock.share(1):
            replace(self._days.alone[number]).choose_shifts(search)
        if search.bound == math.inf:
            self.is_possible = False
        elif search.bound:
            costs = {n: float(shift.cost) for n, shift in shifts.items()}
            self._programme.require(costs, min(search.bound, search.cost) * (1 - _ROUNDING))

    def demand(self) -> Demand:
        """Its shortfall is what the rows lack, in people."""
        programme = self._programme.copy()
        rows, programme.rows = programme.rows[self._first_row :], programme.rows[: self._first_row]
        programme.rows += [row for row in rows if row.most < math.inf]
        lacks = [_add_elastic(programme, _in_people(row)) for row in rows if row.most == math.inf]
        return replace(self._bare, programme=programme, shortfalls=[dict.fromkeys(lacks, 1.0)])

    def cut_off(self, on_duty: Counts, failing: Collection[int]) -> bool:
        """Rule out the head counts of days that fail. False if none can be."""
        days, has_cut = self._days, False
        team_days = days.team_days(days.alone, self._variables, self._clock)
        for number, (day, firsts) in enumerate(team_days):
            # A day may fail only through the day beside it, and then it is not ruled out alone.
            is_own = number in failing and days.starts_empty(number)
            if is_own and not days.alone[number].holds(on_duty[days.spans[number]]):
                if number not in self._cuts:
                    self._cuts[number] = Cuts(day, self.floors[firsts], self._programme)
                has_cut |= self._cuts[number].cut_off(on_duty[firsts])
        return has_cut


def _near(
    days: QueueDays, programme: Programme, variables: Sequence[int], on_duty: Counts, clock: Clock
) -> Iterator[tuple[TeamDay, list[Constraint], list[Constraint]]]:
    """Each day's rows near these head counts: one for each condition, and the back room's."""
    for day, firsts in days.team_days(days.real(on_duty), variables, clock):
        sizes = on_duty[firsts]
        gains, slacks = add_slacks(programme, day, day.surged, sizes, 0 * sizes)
        pairs = zip(gains, slacks.tolist(), strict=True)
        rows = [Constraint(terms, -slack, math.inf) for terms, slack in pairs]
        yield day, rows, list(back_room_rows(day, sizes))


def holding(days: QueueDays, people: int, on_duty: Counts, least: Counts, clock: Clock) -> Demand:
    """The targets as they look near some head counts, with at `least` these people."""
    bare, variables = days.bare_demand(people)
    programme, floors = bare.programme, dict(zip(variables, least.tolist(), strict=True))
    rows = [Constraint({n: 1}, floor, math.inf) for n, floor in floors.items()]
    for _, targets, back_room in _near(days, programme, variables, on_duty, clock):
        rows += targets + back_room
    rows = [_in_people(row) for row in rows if row.least > 0]
    overflow = [_add_elastic(programme, row, _OVERFLOW_UNIT) for row in rows]
    return replace(bare, overflow=[*bare.overflow, *overflow])


def priced(
    days: QueueDays, searcher: Searcher, on_duty: Counts, short_days: Collection[int], clock: Clock
) -> Demand:
    """A day pays for the calls by which it misses, and a short one for all that are late."""
    bare, variables = days.bare_demand(len(searcher.problem.people))
    programme, near = bare.programme, _near(days, bare.programme, variables, on_duty, clock)
    for number, (day, targets, back_room) in enumerate(near):
        for condition, row in zip(day.conditions.all, targets, strict=True):
            if number in short_days and condition.target not in INTERVAL_TARGETS:
                row = row._replace(least=sum(k * programme.most[n] for n, k in row.terms.items()))
            late = _add_elastic(programme, _scaled(row, condition.calls))
            programme.costs[late] = CALL_PRICE * searcher.dearest
        for row in back_room:
            programme.costs[_add_elastic(programme, row)] = HOUR_PRICE * searcher.dearest
    return bare


def _scaled(row: Constraint, factor: float) -> Constraint:
    return Constraint({n: k * factor for n, k in row.terms.items()}, row.least * factor, math.inf)


def _in_people(row: Constraint) -> Constraint:
    """Scaled so that one person makes up for at most 1 of it."""
    return _scaled(row, 1 / max(map(abs, row.terms.values()), default=1))


def _add_elastic(programme: Programme, row: Constraint, unit: float = 1.0) -> int:
    """Add a row with a least value, and return a variable that makes up for what it lacks."""
    lowest = sum(min(k, 0) * programme.most[n] for n, k in row.terms.items())
    lack = programme.variable(max(row.least - lowest, 0) / unit + 1, whole=False)
    programme.require({**row.terms, lack: unit}, row.least)
    return lack
