"""What a carried-over day must meet: its targets, and its back-room work.

A *condition* is one target in one window. Its *slack* is a sum over the window's intervals, such as
the calls answered in time less 80% of those offered, as a share of the window's calls. It holds if
that is not negative. A window is whole rows of the forecast, however shifts have cut them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuectl.errors import InputError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import spans_of
from queuectl.model.goal import DayGoal
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

# These hold in each row of the forecast, whatever the windows of the others.
INTERVAL_TARGETS = ("floor", "max_occupancy")
# These count callers who came earlier, so an interval without calls has a part in them.
_WAITING_TARGETS = ("max_wait", "max_abandonment")
# Calls that nobody is on duty for break a cap on occupancy, by this many people.
_UNATTENDED = 1e-6


class Condition(NamedTuple):
    """A target by its name, the intervals that it holds over, and the calls that are 1 of slack."""

    target: str
    window: range
    calls: float


class Duty(NamedTuple):
    """Hours of back-room work that must be done in some intervals: a row's, or a whole day's."""

    window: range
    hours: float
    is_of_a_row: bool


class Conditions:
    """The conditions of a queue, which are listed in `all`.

    For each of the `targets` and each interval, `numbers` has the condition that it counts in, or
    one past the last where there is none.
    """

    def __init__(self, queue: CarriedQueue, goal: DayGoal) -> None:
        self._queue, self._targets, self._floor = queue, goal.targets, goal.least_level
        self.windows = windows_of(queue, goal.per)
        # A day without calls may still have callers from the day before. They share the allowance
        # of one call.
        self._stand_ins = np.zeros(len(queue))
        for day in queue.days:
            if not queue.calls[day].any() and (day.start or queue.start[:, 1:].any()):
                self._stand_ins[day] = 1 / len(day)
        nothing = Totals(*np.zeros((len(Totals._fields), len(queue))))
        self.targets = list(self._margins(nothing, nothing.calls, None, np.arange(len(queue))))
        self.all: list[Condition] = []
        self.numbers = np.full((len(self.targets), len(queue)), -1)
        self._weights = np.zeros(self.numbers.shape)
        for row, target in enumerate(self.targets):
            for condition in self._conditions_of(target):
                self.numbers[row, condition.window] = len(self.all)
                self._weights[row, condition.window] = 1 / condition.calls
                self.all.append(condition)
        self.numbers[self.numbers < 0] = len(self.all)

    def _conditions_of(self, target: str) -> list[Condition]:
        queue, calls = self._queue, self._queue.calls
        windows = queue.rows if target in INTERVAL_TARGETS else self.windows
        if target == "max_occupancy":
            # Calls from before are served too, so each row has a cap, and weighs at least as much
            # as if it kept one worker busy.
            calls = np.maximum(calls, queue.service_rate * queue.seconds)
        elif target in _WAITING_TARGETS:
            firsts = np.repeat([each.start for each in windows], [len(each) for each in windows])
            for day in queue.days:
                firsts[day] = day.start if self._stand_ins[day.start] else firsts[day]
            windows, calls = spans_of(firsts[queue.charged_to].tolist()), calls + self._stand_ins
        return [
            Condition(target, window, float(offered))
            for window in windows
            if (offered := calls[window].sum())
        ]

    def _margins(
        self, totals: Totals, workers: Counts | Floats, fewest: Counts | None, at: Counts
    ) -> dict[str, Floats]:
        """By how many calls the intervals `at` these places are ahead of each target."""
        targets, queue, calls = self._targets, self._queue, totals.calls
        margins, callers = {}, calls + self._stand_ins[at]
        if targets.min_service_level is not None:
            margins["service_level"] = totals.answered - float(targets.min_service_level) * calls
        if self._floor:
            margins["floor"] = totals.answered - self._floor * calls
        if targets.max_wait is not None:
            most = float(targets.max_wait)
            allowed = most * (callers - totals.blocked)
            margins["max_wait"] = (allowed - totals.waiting) / max(most, 1)
        if targets.max_abandonment is not None:
            margins["max_abandonment"] = float(targets.max_abandonment) * callers - totals.abandoned
        if targets.max_blocking is not None:
            margins["max_blocking"] = float(targets.max_blocking) * calls - totals.blocked
        if targets.max_occupancy is not None:
            cap, seconds = float(targets.max_occupancy), queue.seconds[at]
            idle = cap * workers * seconds - totals.serving
            if fewest is not None:
                # Fewer people would be no less busy, but would pass the cap by less in all.
                idle = np.where(idle < 0, idle * fewest / np.maximum(workers, 1), idle)
            owed = (cap * queue.need[at] + _UNATTENDED * (calls > 0)) * seconds
            margins["max_occupancy"] = (idle - owed) * queue.service_rate[at]
        return margins

    def shares(
        self, totals: Totals, workers: Counts, fewest: Counts | None, at: Counts
    ) -> list[Floats]:
        """For each target, what the intervals `at` these places add to their conditions' slacks.

        The head counts are those intervals' own, and all of the arrays are broadcast together.
        """
        margins = self._margins(totals, workers, fewest, at).values()
        return [each * weights[at] for each, weights in zip(margins, self._weights, strict=True)]

    def slacks(
        self,
        totals: Totals,
        workers: Counts,
        part: range | None = None,
        fewest: Counts | None = None,
    ) -> Floats:
        """Each condition's. Totals of a `part` of the day give that part's share of it.

        With a run's `fewest`, no head counts from those up to `workers` do better.
        """
        at = np.arange(len(self._queue)) if part is None else np.arange(part.start, part.stop)
        shares = self.shares(totals, workers[at], None if fewest is None else fewest[at], at)
        sums = np.bincount(self.numbers[:, at].ravel(), np.ravel(shares), len(self.all) + 1)
        return sums[:-1].astype(float)

    def missed(self, slacks: Floats) -> list[list[str]]:
        """For each interval, the targets that it misses, or that its window does."""
        missed: list[list[str]] = [[] for _ in range(len(self._queue))]
        for number in np.flatnonzero(slacks < 0):
            target, window, _ = self.all[number]
            for interval in window:
                missed[interval].append(target)
        return missed


def windows_of(queue: CarriedQueue, per: float | None) -> Sequence[range]:
    """The intervals of each window, counted from its day's start."""
    lengths = queue.over_rows(queue.seconds)
    if per is None or per <= lengths.min():
        return queue.rows
    row_starts, windows = {row.start for row in queue.rows}, list[range]()
    for day in queue.days:
        ends = queue.seconds[day].cumsum()
        numbers = (ends - queue.seconds[day]) // per
        own = [range(day.start + w.start, day.start + w.stop) for w in spans_of(numbers.tolist())]
        if (np.ceil(ends / per) - 1 > numbers).any() or any(w.start not in row_starts for w in own):
            raise InputError(
                "must be a whole number of the forecast's intervals, or day", field="per"
            )
        windows += own
    return windows


def duties_of(queue: CarriedQueue, back_room_hours: Sequence[float]) -> list[Duty]:
    """The need of each row of the forecast that has one, and then each day's hours."""
    needed = queue.need * queue.seconds / HOUR
    duties = [Duty(row, float(needed[row].sum()), True) for row in queue.rows]
    duties += [Duty(*each, False) for each in zip(queue.days, back_room_hours, strict=True)]
    return [each for each in duties if each.hours]


def part_of(totals: Totals, part: range) -> Totals:
    """The totals of some of the intervals."""
    return Totals(*(column[part.start : part.stop] for column in totals))
