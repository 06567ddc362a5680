"""Needs that have times of day: all their intervals on one scale, and the shifts that work them."""

import datetime
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, islice, pairwise

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, Interval, on_one_scale, spans_of
from queuectl.model.roles import anyone_with
from queuectl.model.roster import MAX_ROSTER_SHIFTS, Assignment, RosterProblem, require_small
from queuectl.model.shifts import Breaks, Shift
from queuectl.model.words import listing, runs_of
from queuectl.planning.rostering.needs.base import copies_of, for_role, limit_rule
from queuectl.planning.rostering.needs.begun import ways_to_go_on
from queuectl.planning.rostering.needs.kept_breaks import EarlierBreaks, keeping_breaks
from queuectl.planning.rostering.problem import crowds_of
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.expanding import cut_for, finest_step, shifts_during, shifts_over


class TimedNeeds(ABC):
    """Needs by time of day, with the shifts that can work them.

    `forecast` has the days, role by role, with their times from the first midnight and cut for the
    shifts. `spans` are the numbers of each one's intervals among all the `cover`'s.
    """

    def __init__(self, asked: RosterProblem) -> None:
        days, dates = [each for each in asked.needs if isinstance(each, Day)], asked.dates
        self.goal, self.first, self.days = asked.goal, dates[0], len(dates)
        require_small(self.days)
        days.sort(key=lambda day: (day.date, day.opens))
        days = on_one_scale(days, DAY * ((days[0].date or self.first) - self.first).days)
        shifts = [
            each.in_zone(dates[each.day], asked.zone)
            for each in islice(shifts_over(days, asked.shifts), MAX_ROSTER_SHIFTS + 1)
        ]
        step = finest_step(each for day in days for each in day.intervals)
        self.shifts: Sequence[Shift] = copies_of(
            [*ways_to_go_on(asked, shifts, step), *shifts], asked
        )
        # The last shifts of the roster before may run on into this one.
        before = asked.before.assignments if asked.before else ()
        running_on = [each for each in before if each.counted_from(self.first).end > 0]
        worked = (
            replace(each.counted_from(self.first), group=asked.group_of(each.person))
            for each in (*running_on, *(asked.given or ()))
        )
        working = [*self.shifts, *worked]
        roles = ["", *asked.roles, *map(anyone_with, asked.held_roles)]
        days.sort(key=lambda day: roles.index(day.role))
        self.forecast = [cut_for(day, self._cutting(day, working)) for day in days]
        self.dates = [day.date for day in days if day.date]
        ends = accumulate((len(day.intervals) for day in self.forecast), initial=0)
        self.spans = [range(*pair) for pair in pairwise(ends)]
        self._intervals = [each for day in self.forecast for each in day.intervals]
        self._intervals += self._further_intervals(working)
        self._is_max_soft = "max" in asked.soft
        self.cover = Cover(
            self._intervals,
            list(map(_without_max, self.shifts)) if self._is_max_soft else self.shifts,
            1 - (asked.goal.targets.shrinkage or Fraction(0)),
            inherited=self._at_work(running_on),
        )

    def _cutting(self, day: Day, working: Sequence[Shift]) -> Iterable[Shift]:
        """The shifts at whose times a day is cut."""
        return shifts_during(day, working).values()

    def _further_intervals(self, working: Sequence[Shift]) -> list[Interval]:
        """Any others in which people must be counted. They come last in the cover."""
        return []

    def bare_demand(self, people: int) -> tuple[Demand, list[int]]:
        """A demand that asks for nothing yet, with the variable of each interval's people."""
        programme, shifts = Programme(), self.cover.shifts
        for shift in shifts:
            programme.variable(people if shift.kind.most is None else min(people, shift.kind.most))
        on_duty, first, rules = self.cover.completed(programme).on_duty, len(programme.rows), {}
        for number, shift in enumerate(shifts):
            terms = {number: -1}
            if shift.kind.most is not None:
                rules[excess := programme.variable(people)] = limit_rule(shift)
                terms[excess] = -1
            programme.require(terms, 0, 0)
        for crowd in crowds_of(self.shifts) if self._is_max_soft else ():
            rules[excess := programme.variable(people)] = limit_rule(shift := self.shifts[crowd[0]])
            programme.require(dict.fromkeys(crowd, 1) | {excess: -1}, most=shift.kind.most or 0)
        return Demand(programme, first + np.arange(len(self.shifts)), list(rules), rules), on_duty

    def on_duty_in(self, values: Sequence[float]) -> Counts:
        """The people on duty, in a solution of any demand that was built on the bare one."""
        return self.cover.on_duty(np.array(values[: self.cover.size], np.intp))

    def breaks(
        self, earlier: Mapping[int, EarlierBreaks], values: Sequence[float], clock: Clock
    ) -> Mapping[int, list[Breaks]]:
        """The breaks as the demand placed them, less any move that was not needed."""
        schedule = np.array(values[: self.cover.size], np.intp)
        placed = self.cover.on_duty(schedule)
        return keeping_breaks(
            self.cover, schedule, earlier, lambda on_duty: self.floors_for(on_duty, placed, clock)
        )

    @abstractmethod
    def floors_for(self, on_duty: Counts, before: Counts, clock: Clock) -> Counts:
        """Where head counts do worse than those `before`, the people who would undo that."""

    def on_duty(self, assignments: Sequence[Assignment]) -> Counts:
        """The people on duty in each interval, counted with none of the solvers' tables."""
        at_work = self._at_work(assignments) + self.cover.inherited
        return np.array([int(people * self.cover.present) for people in at_work.tolist()])

    def _at_work(self, assignments: Sequence[Assignment]) -> Counts:
        at_work = np.zeros(len(self._intervals), np.intp)
        for span in spans_of(each.role for each in self._intervals):
            intervals, own = (
                self._intervals[span.start : span.stop],
                at_work[span.start : span.stop],
            )
            starts, ends = [each.start or 0 for each in intervals], [each.end for each in intervals]
            for each in assignments:
                shift = each.counted_from(self.first)
                edges = [0, *(time for pair in each.breaks for time in pair), shift.length]
                for first, last in zip(edges[::2], edges[1::2], strict=True):
                    begin = bisect_left(starts, shift.start + first)
                    own[begin : bisect_right(ends, shift.start + last)] += each.serves(
                        intervals[0].role
                    )
        return at_work

    def date_of(self, number: int) -> datetime.date:
        """The date on which an interval starts."""
        return self.first + datetime.timedelta((self.cover.intervals[number].start or 0) // DAY)

    def places(self, numbers: Iterable[int]) -> str:
        """Some intervals, with those in a row on one date as one."""
        intervals, by_date = self.cover.intervals, defaultdict(list)
        for number in numbers:
            by_date[self.date_of(number), intervals[number].role].append(number)
        return listing(
            [
                for_role(
                    f"{date} {intervals[a].label}" + (f" to {intervals[b].label}" if b > a else ""),
                    role,
                )
                for (date, role), own in by_date.items()
                for a, b in runs_of(own)
            ]
        )


def undone_words(undone: Iterable[tuple[datetime.date, str]]) -> list[str]:
    """The failure of the dates and roles that lack back-room hours, if there are any."""
    days = [for_role(str(date), role) for date, role in undone]
    return [f"the back-room hours do not fit on {listing(days)}"] if days else []


def _without_max(shift: Shift) -> Shift:
    return replace(shift, kind=replace(shift.kind, most=None))
