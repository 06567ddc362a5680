"""The targets of a carried-over day, as numbers that must not be negative.

A *condition* is one target in one window. Its *slack* is a sum over the window's intervals, such as
the calls answered in time less 80% of those offered, as a share of the window's calls.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from queuectl.errors import InputError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.plan import DayGoal
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

# These hold in each interval, whatever the windows of the others.
INTERVAL_TARGETS = ("floor", "max_occupancy")


class Condition(NamedTuple):
    """A target by its name, the intervals that it holds over, and their calls."""

    target: str
    window: range
    calls: float


class Conditions:
    """The floor and the cap on occupancy hold in each interval, and the others in each window."""

    def __init__(self, queue: CarriedQueue, goal: DayGoal) -> None:
        self._queue, self._targets, self._floor = queue, goal.targets, goal.least_level
        self.windows = windows_of(queue.seconds, goal.per)
        intervals, calls = windows_of(queue.seconds, None), queue.arrival_rate * queue.seconds
        nothing = Totals(*np.zeros((len(Totals._fields), len(queue))))
        targets = list(self._margins(nothing, np.zeros(len(queue), np.intp), range(len(queue))))
        self.all: list[Condition] = []
        # For each target and interval, its condition. A window with no calls gets a spare one.
        self._numbers = np.full((len(targets), len(queue)), -1)
        self._weights = np.zeros(self._numbers.shape)
        for row, target in enumerate(targets):
            for window in intervals if target in INTERVAL_TARGETS else self.windows:
                if offered := calls[window].sum():
                    self._numbers[row, window], self._weights[row, window] = (
                        len(self.all),
                        1 / offered,
                    )
                    self.all.append(Condition(target, window, float(offered)))
        self._numbers[self._numbers < 0] = len(self.all)

    def _margins(self, totals: Totals, workers: Counts, part: range) -> dict[str, Floats]:
        """By how many calls each interval is ahead of each target."""
        targets, queue, calls = self._targets, self._queue, totals.calls
        margins = {}
        if targets.min_service_level is not None:
            margins["service_level"] = totals.answered - float(targets.min_service_level) * calls
        if self._floor:
            margins["floor"] = totals.answered - self._floor * calls
        if targets.max_wait is not None:
            most = float(targets.max_wait)
            margins["max_wait"] = (most * (calls - totals.blocked) - totals.waiting) / max(most, 1)
        if targets.max_abandonment is not None:
            margins["max_abandonment"] = float(targets.max_abandonment) * calls - totals.abandoned
        if targets.max_blocking is not None:
            margins["max_blocking"] = float(targets.max_blocking) * calls - totals.blocked
        if targets.max_occupancy is not None:
            spare = (workers[part] - queue.need[part]) * queue.seconds[part]
            occupancy = np.divide(
                totals.serving, spare, out=np.full(len(part), 2.0), where=spare > 0
            )
            margins["max_occupancy"] = (float(targets.max_occupancy) - occupancy) * calls
        return margins

    def slacks(self, totals: Totals, workers: Counts, part: range | None = None) -> Floats:
        """Each condition's. Totals of a `part` of the day give that part's share of it."""
        part = range(len(self._queue)) if part is None else part
        margins = np.array(list(self._margins(totals, workers, part).values())).reshape(
            -1, len(part)
        )
        numbers = self._numbers[:, part.start : part.stop]
        weights = self._weights[:, part.start : part.stop]
        slacks: Floats = np.bincount(
            numbers.ravel(), (margins * weights).ravel(), len(self.all) + 1
        )[:-1].astype(float)
        return slacks

    def missed(self, slacks: Floats) -> list[list[str]]:
        """For each interval, the targets that it misses, or that its window does."""
        missed: list[list[str]] = [[] for _ in range(len(self._queue))]
        for number in np.flatnonzero(slacks < 0):
            target, window, _ = self.all[number]
            for interval in window:
                missed[interval].append(target)
        return missed


def windows_of(seconds: Floats, per: float | None) -> Sequence[range]:
    """The intervals of each window, counted from the day's start."""
    ends = seconds.cumsum()
    if per is None or per <= seconds.min():
        return [range(n, n + 1) for n in range(len(seconds))]
    numbers, last_numbers = (ends - seconds) // per, np.ceil(ends / per) - 1
    if (last_numbers > numbers).any():
        raise InputError("per: must be a whole number of the forecast's intervals, or day")
    firsts = np.unique(numbers, return_index=True)[1].tolist()
    return [range(*pair) for pair in pairwise([*firsts, len(seconds)])]


def part_of(totals: Totals, part: range) -> Totals:
    """The totals of some of the intervals."""
    return Totals(*(column[part.start : part.stop] for column in totals))
