"""Needs that have times of day: all their intervals on one scale, and the shifts that work them."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, islice, pairwise

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, on_one_scale
from queuectl.model.plan import DayGoal
from queuectl.model.roster import Assignment
from queuectl.model.shifts import Breaks, Shift, ShiftKind
from queuectl.model.words import listing, runs_of
from queuectl.planning.rostering.needs.base import limit_rule
from queuectl.planning.rostering.problem import MAX_ROSTER_SHIFTS, Lines, require_small
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.expanding import cut_for, shifts_during, shifts_over


class TimedNeeds:
    """`forecast` has the days with their times from the first midnight, cut for the shifts.

    `spans` are the numbers of each one's intervals among all the `cover`'s.
    """

    def __init__(self, days: Sequence[Day], kinds: Sequence[ShiftKind], goal: DayGoal) -> None:
        self.goal, self.dates = goal, [day.date for day in days if day.date]
        self.first = self.dates[0]
        days = on_one_scale(days)
        self.days = (days[-1].intervals[-1].start or 0) // DAY + 1
        require_small(self.days)
        shifts = list(islice(shifts_over(days, kinds), MAX_ROSTER_SHIFTS + 1))
        require_small(self.days, shifts=len(shifts))
        self.shifts: Sequence[Shift] = shifts
        self.forecast = [cut_for(day, shifts_during(day, shifts).values()) for day in days]
        ends = accumulate((len(day.intervals) for day in self.forecast), initial=0)
        self.spans = [range(*pair) for pair in pairwise(ends)]
        present = 1 - (goal.targets.shrinkage or Fraction(0))
        self.cover = Cover(
            [each for day in self.forecast for each in day.intervals], shifts, present
        )

    def bare_demand(self, people: int) -> tuple[Demand, list[int]]:
        """A demand that asks for nothing yet, with the variable of each interval's people."""
        programme = Programme()
        for shift in self.shifts:
            programme.variable(people if shift.kind.most is None else min(people, shift.kind.most))
        on_duty, first, rules = self.cover.completed(programme).on_duty, len(programme.rows), {}
        for number, shift in enumerate(self.shifts):
            terms = {number: -1}
            if shift.kind.most is not None:
                rules[excess := programme.variable(people)] = limit_rule(shift)
                terms[excess] = -1
            programme.require(terms, 0, 0)
        return Demand(programme, first + np.arange(len(self.shifts)), list(rules), rules), on_duty

    def on_duty_in(self, values: Sequence[float]) -> Counts:
        """In a solution of any demand that was built on the bare one."""
        return self.cover.on_duty(np.array(values[: self.cover.size], np.intp))

    def breaks(self, lines: Lines, values: Sequence[float]) -> Mapping[int, list[Breaks]]:
        """As the demand placed them."""
        people = self.cover.people(np.array(values[: self.cover.size], np.intp))
        found = defaultdict(list)
        for number, breaks in sorted(people.elements()):
            found[number].append(breaks)
        return found

    def on_duty(self, assignments: Sequence[Assignment]) -> Counts:
        """Counted from the assignments' own times, with none of the solvers' tables."""
        starts = np.array([each.start for each in self.cover.intervals])
        ends = np.array([each.end for each in self.cover.intervals])
        at_work = np.zeros(len(starts), np.intp)
        for _, _, shift, breaks in assignments:
            edges = [0, *(time for pair in breaks for time in pair), shift.length]
            for first, last in zip(edges[::2], edges[1::2], strict=True):
                begin = starts.searchsorted(shift.start + first)
                at_work[begin : ends.searchsorted(shift.start + last, "right")] += 1
        return np.array([int(people * self.cover.present) for people in at_work.tolist()])

    def date_of(self, number: int) -> datetime.date:
        """The date on which an interval starts."""
        return self.first + datetime.timedelta((self.cover.intervals[number].start or 0) // DAY)

    def places(self, numbers: Iterable[int]) -> str:
        """Some intervals, with those in a row on one date as one."""
        intervals, by_date = self.cover.intervals, defaultdict(list)
        for number in numbers:
            by_date[self.date_of(number)].append(number)
        return listing(
            [
                f"{date} {intervals[a].label}" + (f" to {intervals[b].label}" if b > a else "")
                for date, own in by_date.items()
                for a, b in runs_of(own)
            ]
        )
