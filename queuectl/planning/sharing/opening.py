"""An *opening*: intervals without a pause, which start empty. Its conditions, as sums of parts."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Day, Interval, days_in
from queuectl.model.goal import DayGoal
from queuectl.model.teams import MAX_CALLS, MAX_ON_DUTY, Sharing
from queuectl.planning.sharing.grid import on_the_grid
from queuectl.queueing.carried.conditions import Conditions
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals
from queuectl.simulation.calls.centre import Rates, centre_of, simulate

BACK_ROOM_HOURS = "back_room_hours"


class QueueDay(NamedTuple):
    """One `queue`'s day, cut for the grid. It is the `span` of its opening's intervals.

    Its last callers may wait on `until` a later one.
    """

    day: Day
    queue: int
    span: range
    until: int
    conditions: Conditions


class Condition(NamedTuple):
    """A target over some of an opening's intervals, for one `queue` or with "" for everyone."""

    target: str
    window: range
    queue: str = ""


class Means(NamedTuple):
    """A day's, for each set of head counts and each interval, with one more after the close.

    The `totals` are then by queue, and `serving` is in seconds by skill.
    """

    totals: Totals
    serving: Floats


class Opening:
    """The queues' days in some `intervals`, which are the `span` of the whole grid.

    Each of the `conditions` is a sum of *parts*, and each part lies in one of the `part_intervals`.
    """

    def __init__(
        self, sharing: Sharing, goal: DayGoal, grid: Sequence[Interval], span: range
    ) -> None:
        self.span, self.intervals, self.goal = span, grid[span.start : span.stop], goal
        self.seconds = np.array([float(each.seconds) for each in self.intervals])
        starts, queues = [each.start or 0 for each in self.intervals], sharing.queues
        days = [d for d in sharing.days if starts[0] <= d.opens < self.intervals[-1].end]
        self.calls, self.needs, self._trips, *rates = np.zeros((6, len(span), len(queues)))
        rates[0][:], self.days = 1, list[QueueDay]()
        for day in (on_the_grid(day, starts) for day in sorted(days, key=lambda day: day.opens)):
            own, queue = CarriedQueue.of(day.intervals), queues.index(day.queue)
            first = bisect_left(starts, day.opens)
            at = range(first, first + len(own))
            self.calls[at, queue], self.needs[at, queue] = own.calls, own.need
            self._trips[at, queue] = own.switch_time
            for table, column in zip(
                rates, (own.service_rate, own.impatience, own.places), strict=True
            ):
                table[at, queue], table[at.stop :, queue] = column, column[-1]
            later = (d.opens for d in days if d.queue == day.queue and d.opens > day.opens)
            until = min((bisect_left(starts, time) for time in later), default=len(span) + 1)
            asked = goal.for_queue(day.queue)
            asked = replace(asked, targets=asked.targets.without_occupancy())
            self.days.append(QueueDay(day, queue, at, until, Conditions(own, asked)))
        if self.calls.sum() * goal.targets.surge_factor > MAX_CALLS:
            raise TooLargeError(
                f"queues that share people may have {MAX_CALLS:,} calls without a pause"
            )
        self.loads = self.calls / self.seconds[:, None] / rates[0]
        times = {queue: goal.for_queue(queue).targets.time or 0.0 for queue in queues}
        self.centre = centre_of(self.seconds, Rates(*rates), times, sharing.teams, sharing.routing)
        self._list_conditions()

    def _list_conditions(self) -> None:
        self.conditions = list[Condition]()
        numbers, intervals, queues = list[int](), list[int](), list[int]()
        for day, queue, span, _, own in self.days:
            for row in own.numbers:
                numbers += np.where(row < len(own.all), row + len(self.conditions), -1).tolist()
                intervals += span
                queues += [queue] * len(span)
            self.conditions += (
                Condition(target, span[window.start : window.stop], day.queue)
                for target, window, _ in own.all
            )
        self._shared = list(self._shared_conditions())
        for condition, _ in self._shared:
            numbers += [len(self.conditions)] * len(condition.window)
            intervals += condition.window
            self.conditions.append(condition)
        self.part_conditions, self.part_intervals = np.array([numbers, intervals], np.intp)
        # Those of everyone together are past the last queue.
        self.part_queues = np.array(queues + [self.calls.shape[1]] * (len(numbers) - len(queues)))
        parts = np.flatnonzero(self.part_conditions >= 0)
        entries = np.ones(len(parts)), (self.part_conditions[parts], parts)
        self._adding = csr_array(entries, (len(self.conditions), len(numbers)))

    def _shared_conditions(self) -> Iterator[tuple[Condition, float]]:
        """Those on everyone together, each with the hours that it asks for."""
        hours = self.needs.sum(axis=1) * self.seconds / HOUR
        for number in range(len(self.span)):
            own = range(number, number + 1)
            if self.goal.targets.max_occupancy is not None and self.calls[number].any():
                yield Condition("max_occupancy", own), hours[number]
            if hours[number]:
                yield Condition("back_room_min", own), hours[number]
        for day, owed in zip(
            days_in(self.intervals), self.goal.hours_of(self.intervals), strict=True
        ):
            if owed:
                yield Condition(BACK_ROOM_HOURS, day), owed

    def simulated(
        self, on_duty: Counts, days: int, factor: float, chance: np.random.Generator
    ) -> Means:
        """So many days with their calls multiplied, under each of some sets of head counts."""
        if on_duty.sum(axis=2).max() > MAX_ON_DUTY:
            raise TooLargeError(
                f"queues that share people may have {MAX_ON_DUTY:,} on duty at once"
            )
        counts = chance.poisson(self.calls * factor, (days, *self.calls.shape))
        sums = simulate(self.centre, counts, on_duty, chance)
        counted = np.moveaxis(sums.counts / days, -1, 0)
        serving = sums.serving / days @ np.eye(self.calls.shape[1])[self.centre.queues]
        calls = np.broadcast_to(np.pad(counts.mean(axis=0), ((0, 1), (0, 0))), serving.shape)
        unused = np.zeros(serving.shape)
        totals = Totals._make((calls, *counted, serving, unused, unused))
        return Means(totals, sums.serving / days)

    def totals_of(self, day: QueueDay, totals: Totals) -> Totals:
        """One queue's. Waiting and giving up after its close count in its last interval."""
        own = Totals(
            *(each[:, day.span.start : day.span.stop, day.queue].copy() for each in totals)
        )
        for mine, whole in ((own.waiting, totals.waiting), (own.abandoned, totals.abandoned)):
            mine[:, -1] += whole[:, day.span.stop : day.until, day.queue].sum(axis=1)
        return own

    def back_room(self, on_duty: Counts, totals: Totals) -> Floats:
        """The hours of that work in each interval. The idle time that a cap asks for is none."""
        serving = totals.serving[:, :-1].sum(axis=2)
        in_front = serving + (totals.trips[:, :-1] * self._trips).sum(axis=2)
        capped = serving / float(self.goal.targets.max_occupancy or 1)
        return np.asarray(on_duty.sum(axis=2) * self.seconds - np.maximum(in_front, capped)) / HOUR

    def parts(self, on_duty: Counts, surged: Totals, usual: Totals) -> Floats:
        """For each set of head counts: the targets' at the surge, and the back room's as usual."""
        parts = [np.zeros((len(on_duty), 0))]
        for day in self.days:
            at = np.arange(len(day.span))
            parts += day.conditions.shares(self.totals_of(day, surged), at, None, at)
        needed = surged.serving[:, :-1].sum(axis=2) / float(self.goal.targets.max_occupancy or 1)
        spare = (on_duty.sum(axis=2) * self.seconds - needed) / HOUR
        done = self.back_room(on_duty, usual)
        for (target, window, _), hours in self._shared:
            own = spare if target == "max_occupancy" else done
            parts.append(own[:, window.start : window.stop] - hours / len(window))
        return np.hstack(parts)

    def losses(self, on_duty: Counts, totals: Totals) -> Floats:
        """By how much each part is below that of a centre in which nobody waits or works."""
        none = np.zeros(totals.calls.shape)
        best = Totals(totals.calls, totals.calls, none, none, none, none, none, none, none)
        return self.parts(on_duty[:1].repeat(len(on_duty), 0), best, best) - self.parts(
            on_duty, totals, totals
        )

    def slacks(self, parts: Floats) -> Floats:
        """For each row of parts, each condition's."""
        return np.asarray(self._adding @ parts.T).T
