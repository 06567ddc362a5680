"""A day whose front teams are known: a table of required people, or steady separate teams."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.forecast import Interval, days_in
from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.result import Scope
from queuectl.planning.shifts.cover import Cover, CoverProgramme, Schedule
from queuectl.planning.shifts.search import TIE_HOURS, ShiftSearch
from queuectl.planning.shifts.shortfalls import judged

_PARTIAL_PLAN_SECONDS = 3.0  # for each of its stages, even after the time limit


@dataclass(frozen=True)
class FixedTeams:
    """The `DayModel` in which `front` people stay in front, and `least` must be on duty.

    The others do each day's back-room hours.
    """

    intervals: Sequence[Interval]
    front: Counts
    least: Counts
    back_room_hours: Sequence[float]

    def floors(self) -> Counts:
        """The people who must be on duty."""
        return self.least

    def _back_room(self, on_duty: Counts) -> Floats:
        hours: Floats = np.maximum(on_duty - self.front, 0) * [
            each.hours for each in self.intervals
        ]
        return hours

    def holds(self, on_duty: Counts) -> bool:
        """Whether they are enough."""
        done = self._back_room(on_duty)
        spare = (
            np.array([done[day].sum() for day in days_in(self.intervals)]) - self.back_room_hours
        )
        return bool((on_duty >= self.least).all() and spare.min() >= -2 * TIE_HOURS)

    def programme(self, cover: Cover) -> CoverProgramme:
        """A programme whose solutions are exactly the schedules that hold."""
        built = cover.programme(int(self.least.max()), max(self.back_room_hours))
        require_floors(built, self.least)
        for day, owed in zip(cover.days, self.back_room_hours, strict=True):
            if not owed:
                continue
            hours = float(cover.hours[day] @ self.front[day]) + owed
            built.programme.require(hours_on_duty(built, cover.hours, day), hours - TIE_HOURS)
        return built

    def choose_shifts(self, search: ShiftSearch) -> None:
        """One programme gives both the schedule and the bound."""
        search.scope, cover = Scope.ALL_ROSTERS, search.cover
        search.offer(cover.greedy(self.least, self.back_room_hours, self.front), self.holds)
        programme = self.programme(cover).programme
        values, search.bound = search.solve(programme)
        search.offer(search.schedule_in(values), self.holds)
        search.offer(search.schedule_in(search.fewest_hours(programme)), self.holds)

    def separate_teams(self) -> None:
        """No baseline, since its teams are separate already."""

    def part(self, day: range) -> "FixedTeams":
        """One of its days."""
        intervals = self.intervals[day.start : day.stop]
        hours = self.back_room_hours[days_in(self.intervals).index(day)]
        return FixedTeams(intervals, self.front[day], self.least[day], [hours])

    def measure(self, on_duty: Counts, clock: Clock, *, is_given: bool) -> Plan:
        """Who is left for the back room, and where people are missing."""
        rows = zip(
            self.intervals,
            on_duty.tolist(),
            self.front.tolist(),
            self._back_room(on_duty).tolist(),
            strict=True,
        )
        periods = [
            PlannedInterval(
                interval,
                workers,
                hours,
                {
                    "required": front,
                    "front_room": min(front, workers),
                    "back_room": hours / interval.hours,
                },
                front_team=front,
                failure="too few people are on duty" if workers < front else "",
            )
            for interval, workers, front, hours in rows
        ]
        return judged(periods, sum(self.back_room_hours), Scope.ALL_ROSTERS)


def require_floors(built: CoverProgramme, floors: Counts) -> None:
    """Require at least these people on duty in each interval."""
    highest: dict[int, int] = defaultdict(int)
    for variable, floor in zip(built.on_duty, floors.tolist(), strict=True):
        highest[variable] = max(highest[variable], floor)
    for variable, floor in highest.items():
        built.programme.require({variable: 1}, floor)


def hours_on_duty(built: CoverProgramme, hours: Floats, window: range) -> dict[int, float]:
    """The terms that add up to the hours on duty in some intervals."""
    terms: dict[int, float] = defaultdict(float)
    for number in window:
        terms[built.on_duty[number]] += float(hours[number])
    return terms


def nearest_schedule(
    cover: Cover, floors: Counts, back_room_hours: Sequence[float], clock: Clock
) -> Schedule:
    """Where no schedule holds: the fewest people missing, then hours, then the least cost."""
    best = cover.greedy(floors, back_room_hours, floors * cover.is_covered)
    if clock.is_interrupted or not cover.size:
        return best
    built = cover.programme(int(floors.max()), max(back_room_hours))
    programme, costs = built.programme, dict(enumerate(built.programme.costs))
    missing = [programme.variable(floor) for floor in floors.tolist()]
    for short, people, floor in zip(missing, built.on_duty, floors.tolist(), strict=True):
        programme.require({people: 1, short: 1}, floor)
    undone = {programme.variable(hours, whole=False): 1.0 for hours in back_room_hours}
    for day, left, hours in zip(cover.days, undone, back_room_hours, strict=True):
        spare = hours_on_duty(built, cover.hours, day) | {missing[n]: cover.hours[n] for n in day}
        needed = float(cover.hours[day] @ floors[day]) + hours
        programme.require(spare | {left: 1}, needed)
    programme.costs, reached = [0] * len(programme.costs), 0.0
    for aim in (dict(zip(missing, cover.hours.tolist(), strict=True)), undone, costs):
        programme = programme.then_minimise(reached + 100 * TIE_HOURS, aim)
        with clock.extended(_PARTIAL_PLAN_SECONDS):
            values = find_solution(programme, clock, _PARTIAL_PLAN_SECONDS)
        if values is None:
            break
        best, reached = np.array(values[: cover.size], np.intp), programme.cost(values)
    return best
