"""Needs that have times of day: all their intervals on one scale, and the shifts that work them."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, Interval
from queuectl.model.plan import DayGoal
from queuectl.model.roster import Assignment
from queuectl.model.shifts import Breaks, Shift, ShiftKind
from queuectl.model.words import listing, runs_of
from queuectl.planning.rostering.needs.base import limit_rule
from queuectl.planning.rostering.problem import Lines, require_small
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.expanding import cut_for, expand, is_on_offer


class Timeline:
    """`forecast` has the days with their times from the first midnight, cut for the shifts.

    `spans` are the numbers of each one's intervals among all the `cover`'s.
    """

    def __init__(self, days: Sequence[Day], kinds: Sequence[ShiftKind], goal: DayGoal) -> None:
        self.goal, self.dates = goal, [day.date for day in days if day.date]
        self.first = self.dates[0]
        self._days = [
            replace(day, intervals=_later(day.intervals, (date - self.first).days * DAY))
            for day, date in zip(days, self.dates, strict=True)
        ]
        intervals = [each for day in self._days for each in day.intervals]
        open_days = sorted({(each.start or 0) // DAY for each in intervals})
        self.days = open_days[-1] + 1
        require_small(self.days)
        self._opening = _open_spans(self._days)
        step, shifts = max(round(min(each.seconds for each in intervals)), 1), list[Shift]()
        for day in open_days:
            date = self.first + datetime.timedelta(day)
            offered = (kind for kind in kinds if is_on_offer(kind, date, date.weekday()))
            own = expand(offered, step, partial(self._place, day))
            shifts += [replace(shift, day=day) for shift in own]
            require_small(self.days, shifts=len(shifts))
        self.shifts: Sequence[Shift] = shifts
        self.forecast = [
            replace(day, intervals=cut_for(day.intervals, list(self.shifts_during(day).values())))
            for day in self._days
        ]
        ends = accumulate((len(day.intervals) for day in self.forecast), initial=0)
        self.spans = [range(*pair) for pair in pairwise(ends)]
        present = 1 - (goal.targets.shrinkage or Fraction(0))
        self.cover = Cover(
            [each for day in self.forecast for each in day.intervals], shifts, present
        )

    def _place(self, day: int, kind: ShiftKind, clock: int, length: int) -> int | None:
        """A kind with windows stays inside the opening hours."""
        start = day * DAY + clock
        fits = any(opens <= start and start + length <= closes for opens, closes in self._opening)
        return start if fits or not kind.has_windows else None

    def shifts_during(self, day: Day) -> dict[int, Shift]:
        """Those that work any of its hours, by their numbers."""
        numbered = enumerate(self.shifts)
        return {n: each for n, each in numbered if each.start < day.closes and each.end > day.opens}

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


def _later(intervals: Sequence[Interval], seconds: int) -> list[Interval]:
    return [replace(each, start=(each.start or 0) + seconds) for each in intervals]


def _open_spans(days: Sequence[Day]) -> list[tuple[int, float]]:
    """Without a pause. A room that never closes goes on after the roster's last day."""
    spans: list[tuple[int, float]] = []
    for day in days:
        opens = spans.pop()[0] if spans and spans[-1][1] == day.opens else day.opens
        spans.append((opens, day.closes))
    if days[-1].is_round_the_clock:
        spans[-1] = spans[-1][0], spans[-1][1] + DAY
    return spans
