"""What a forecast asks of a roster: rows that every roster must meet, and rows that are guesses."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Constraint, Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.forecast import Day
from queuectl.model.shifts import Shift
from queuectl.planning.rostering.needs.forecast.days import QueueDays
from queuectl.planning.rostering.ordering import Searcher
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.carried.bound import relax
from queuectl.planning.shifts.carried.cuts import Cuts
from queuectl.planning.shifts.carried.problem import LARGEST_SMALL_LOAD, TeamDay
from queuectl.planning.shifts.carried.tables import add_slacks, back_room_rows
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.expanding import shifts_during
from queuectl.planning.shifts.search import ShiftSearch
from queuectl.queueing.carried.conditions import INTERVAL_TARGETS

# With too few people, a late call and a back-room hour are worth this many of the dearest shifts.
CALL_PRICE, HOUR_PRICE = 4, 2
# An overflow of a target counts in this share of a person, so that no small miss comes cheap.
_OVERFLOW_UNIT = 0.01
_ROUNDING = 1e-9  # of a day's least cost, which is given away


class Neighbourhood(NamedTuple):
    """The head counts that a round looks around, and how far it trusts a step from them."""

    on_duty: Counts
    roots: float


class Necessary:
    """Rows that every roster which holds must meet, so that they give a bound.

    They are those of each day's own bound and, in a small room, that its shifts cost no less than
    its cheapest plan. `floors` are each interval's fewest people, and `planned` those of its
    day's plan, or else 0. It `is_possible` unless some day is known to have no plan at all.
    """

    def __init__(self, days: QueueDays, people: int, clock: Clock) -> None:
        self._days, self._clock = days, clock
        self._bare, self._variables = days.bare_demand(people)
        self._programme, self._first_row = self._bare.programme, len(self._bare.programme.rows)
        self.floors, self.is_possible = np.zeros(len(self._variables), np.intp), True
        self.planned, self.has_every_day = self.floors.copy(), False
        self.is_small = all(day.surged.load.max() <= LARGEST_SMALL_LOAD for day in days.alone)
        self._cuts: dict[int, Cuts] = {}

    def add_days(self) -> None:
        """Add the rows of as many days as the time allows, and then their least costs."""
        days = self._days
        team_days = days.team_days(days.alone, self._variables, self._clock)
        for (day, firsts), span in zip(team_days, days.spans, strict=True):
            if relaxation := relax(day, np.zeros(len(firsts), np.intp), self._programme):
                self._programme = relaxation.programme
                self.floors[span] = day.workers(relaxation.floors)
            self.is_possible &= relaxation is not None
        self.has_every_day = True
        for number in range(len(days.spans) if self.is_small and self.is_possible else 0):
            is_long = (
                days.alone[number].forecast.service_rate.min()
                < 1 / days.tuning.forecast.long_service
            )
            seconds = (
                days.tuning.forecast.lasting_day_plan_seconds
                if is_long
                else days.tuning.forecast.day_plan_seconds
            )
            with self._clock.share(1 / (len(days.spans) - number), seconds):
                self._add_least_cost(number)

    def _add_least_cost(self, number: int) -> None:
        days, day = self._days, self._days.forecast[number]
        during, inherited = shifts_during(day, days.cover.shifts), days.cover.inherited
        shifts = {n: _part_in(day, each) for n, each in during.items()}
        cover = Cover(
            day.intervals, [*shifts.values()], days.cover.present, 0, inherited[days.spans[number]]
        )
        search = ShiftSearch(cover, self._clock, 0)
        with self._clock.share(1):
            replace(days.alone[number], clock=self._clock).choose_shifts(search, only_cost=True)
        if search.best is not None:
            self.planned[days.spans[number]] = cover.on_duty(search.best)
        if search.bound == math.inf:
            self.is_possible = False
        elif search.bound:
            costs = {n: float(shift.cost) for n, shift in shifts.items()}
            self._programme.require(costs, min(search.bound, search.cost) * (1 - _ROUNDING))

    def demand(self) -> Demand:
        """The rows as a demand, whose shortfall is what the rows lack, in people."""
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
            if number in failing and not days.alone[number].holds(on_duty[days.spans[number]]):
                if number not in self._cuts:
                    self._cuts[number] = Cuts(day, self.floors[firsts], self._programme)
                has_cut |= self._cuts[number].cut_off(on_duty[firsts])
        return has_cut


def _part_in(day: Day, shift: Shift) -> Shift:
    """A shift that also works another day costs this one its share, so that the days add up."""
    share = Fraction(min(shift.end, day.closes) - max(shift.start, day.opens)) / shift.length
    is_shared = share < 1 and day.is_round_the_clock
    return replace(shift, kind=replace(shift.kind, cost=shift.cost * share)) if is_shared else shift


def _near(
    days: QueueDays,
    programme: Programme,
    variables: Sequence[int],
    near: Neighbourhood,
    clock: Clock,
) -> Iterator[tuple[TeamDay, list[Constraint], list[Constraint]]]:
    """Each day's rows near these head counts: one for each condition, and the back room's."""
    for day, firsts in days.team_days(days.real(near.on_duty, clock), variables, clock):
        sizes = near.on_duty[firsts]
        gains, slacks = add_slacks(programme, day, day.surged, sizes, 0 * sizes, near.roots)
        pairs = zip(gains, slacks.tolist(), strict=True)
        rows = [Constraint(terms, -slack, math.inf) for terms, slack in pairs]
        yield day, rows, list(back_room_rows(day, sizes))


def covering(days: QueueDays, people: int, on_duty: Counts, clock: Clock) -> Demand:
    """No fewer people than these head counts, and given time, the back-room work near them."""
    bare, variables = days.bare_demand(people)
    programme, lacks = bare.programme, []
    for variable, floor in dict(zip(variables, on_duty.tolist(), strict=True)).items():
        lacks.append(programme.variable(floor))
        programme.require({variable: 1, lacks[-1]: 1}, floor)
    with clock.share(days.tuning.forecast.back_room_share):
        for day, firsts in days.team_days(days.real(on_duty, clock), variables, clock):
            rows = back_room_rows(day, on_duty[firsts])
            lacks += [_add_elastic(programme, _in_people(row)) for row in rows]
    return replace(bare, shortfalls=[dict.fromkeys(lacks, 1.0)])


def holding(
    days: QueueDays, people: int, near: Neighbourhood, least: Counts, clock: Clock
) -> Demand:
    """The targets as they look near some head counts, with at `least` these people."""
    bare, variables = days.bare_demand(people)
    programme, floors = bare.programme, dict(zip(variables, least.tolist(), strict=True))
    rows = [Constraint({n: 1}, floor, math.inf) for n, floor in floors.items()]
    for _, targets, back_room in _near(days, programme, variables, near, clock):
        rows += targets + back_room
    rows = [_in_people(row) for row in rows if row.least > 0]
    overflow = [_add_elastic(programme, row, _OVERFLOW_UNIT) for row in rows]
    return replace(bare, overflow=[*bare.overflow, *overflow])


def priced(
    days: QueueDays,
    searcher: Searcher,
    near: Neighbourhood,
    short_days: Collection[int],
    clock: Clock,
) -> Demand:
    """A day pays for the calls by which it misses, and a short one for all that are late."""
    bare, variables = days.bare_demand(len(searcher.problem.people))
    programme, rows = bare.programme, _near(days, bare.programme, variables, near, clock)
    for number, (day, targets, back_room) in enumerate(rows):
        for condition, row in zip(day.conditions.all, targets, strict=True):
            if number in short_days and condition.target not in INTERVAL_TARGETS:
                row = row._replace(least=sum(k * programme.most[n] for n, k in row.terms.items()))
            late = _add_elastic(programme, _scaled(row, condition.calls))
            programme.costs[late] = CALL_PRICE * searcher.alone.dearest
        for row in back_room:
            programme.costs[_add_elastic(programme, row)] = HOUR_PRICE * searcher.alone.dearest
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
