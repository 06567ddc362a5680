"""A day's queue under given head counts: the model of docs/method.md, "The carried-over day"."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.forecast import Interval, spans_of
from queuectl.queueing.carried import kernel
from queuectl.queueing.carried.totals import Totals, ratios

UNLIMITED = 10**6  # a head count at which nobody ever waits
MOST_STATES = 2_000_000
MOST_WORK = 2e11  # states times steps, which is about a minute
_WORK_BETWEEN_CHECKS = 5e7  # of the clock, which also lets Ctrl-C through


class Passage(NamedTuple):
    """The totals of some intervals, the chances of each state at their end, and at each start."""

    totals: Totals
    end: Floats
    starts: Floats


@dataclass(frozen=True)
class CarriedQueue:
    """The queue of one day or of several in a row, with an entry for each interval.

    Times are in seconds, and rates a second. `origins` has the day and the row of the forecast that
    each interval was cut from; without them, each is a row of one day.

    A day that follows another without a pause has that one's end as its `start`, with `before`
    people on duty. One that another follows is not closed, and has its first intervals as `beyond`,
    in the kernel's columns.
    """

    seconds: Floats
    arrival_rate: Floats
    service_rate: Floats
    impatience: Floats
    places: Floats
    switch_time: Floats
    need: Floats
    start: Floats = field(default_factory=lambda: np.ones((1, 1)))
    before: int = 0
    beyond: Floats | None = None
    origins: Sequence[tuple[int, int]] = ()

    @classmethod
    def of(cls, intervals: Sequence[Interval]) -> "CarriedQueue":
        """A day that starts empty, and closes."""
        rows = [
            (
                interval.seconds,
                (each := interval.instance).arrival_rate,
                each.service_rate,
                1 / each.patience if each.patience else 0,
                each.capacity or math.inf,
                each.switch_time or 0,
                each.back_room_min,
            )
            for interval in intervals
        ]
        seconds, arrivals, service, impatience, places, trip, need = np.array(rows, float).T
        origins = [(each.day, each.row) for each in intervals]
        return cls(seconds, arrivals, service, impatience, places, trip, need, origins=origins)

    def __len__(self) -> int:
        return len(self.seconds)

    @cached_property
    def load(self) -> Floats:
        """The workers that it would take to serve every arrival."""
        return self.arrival_rate / self.service_rate

    @cached_property
    def calls(self) -> Floats:
        """The calls that are offered in each interval."""
        return self.arrival_rate * self.seconds

    @cached_property
    def rows(self) -> list[range]:
        """The intervals that were cut from each row of the forecast."""
        return spans_of(self.origins or range(len(self)))

    @cached_property
    def days(self) -> list[range]:
        """The intervals of each day."""
        return spans_of(day for day, _ in self.origins) or [range(len(self))]

    def over_rows(self, amounts: Floats) -> Floats:
        """For each interval, the sum over all that were cut from the same row."""
        sums = np.add.reduceat(amounts, [row.start for row in self.rows])
        return np.repeat(sums, [len(row) for row in self.rows])

    @cached_property
    def charged_to(self) -> Counts:
        """For each interval, the one that its waiting and giving up count in.

        That is itself if it has calls. Otherwise it is the day's last one before it that has some,
        or else the first after it.
        """
        numbers = np.arange(len(self))
        for day in self.days:
            if len(busy := day.start + np.flatnonzero(self.calls[day])):
                numbers[day] = busy[np.maximum(busy.searchsorted(day, "right") - 1, 0)]
        return numbers

    def surged(self, factor: float) -> "CarriedQueue":
        """The same day with its calls multiplied."""
        return replace(self, arrival_rate=self.arrival_rate * factor)

    def starting_with(self, chances: Floats) -> "CarriedQueue":
        """The same day after another, which ended with these chances."""
        return replace(self, start=chances[:, : np.nonzero(chances)[1].max() + 1])

    def part(self, span: range) -> "CarriedQueue":
        """Some of its intervals in a row, with its own start and end."""
        if len(span) == len(self):
            return self
        own = slice(span.start, span.stop)
        rates = self.arrival_rate[own], self.service_rate[own], self.impatience[own]
        rooms = self.places[own], self.switch_time[own], self.need[own]
        ends = self.start, self.before, self.beyond
        return CarriedQueue(self.seconds[own], *rates, *rooms, *ends, self.origins[own])

    def table(self, workers: Counts, fewest: Counts | None = None) -> Floats:
        """The intervals in the kernel's columns. `fewest` is as for `run`."""
        columns = self.seconds, self.arrival_rate, self.service_rate, self.impatience, self.places
        # Callers who give up sooner than they would be served leave faster with fewer workers.
        is_hasty = self.impatience > self.service_rate
        pace = workers if fewest is None else np.where(is_hasty, fewest, workers)
        return np.column_stack((*columns, workers, pace))

    def run(
        self,
        workers: Counts,
        target: float | None = None,
        *,
        standby: int = 0,
        fewest: Counts | None = None,
        part: range | None = None,
        start: Floats | None = None,
        keep_starts: bool = False,
        check: Callable[[], None] = lambda: None,
    ) -> Passage:
        """Measure the day, or a `part` of it from the chances at that part's `start`.

        With `fewest`, it gives a bound: no head counts from those up to `workers` leave an emptier
        room or a shorter wait. A long run calls `check` now and then, which may raise to end it.
        """
        part = range(len(self)) if part is None else part
        table = self.table(workers, fewest)
        if self.beyond is not None:
            table = np.vstack((table, self.beyond))
        rows = min(standby, int(workers.max())) + 1
        start = np.atleast_2d(self.start if start is None else start)
        size, time = max(start.shape[1], self._likely_size), -1.0 if target is None else target
        while True:
            batches, chances = self._batches(part, rows, size), _fitted(start, rows, size)
            sums = np.zeros((len(part), 7))
            starts = np.zeros((len(part) if keep_starts else 0, size))
            for first, last in batches:
                if first > part.start:
                    check()
                own = slice(first - part.start, last - part.start)
                before = float(workers[first - 1] if first else self.before)
                if not kernel.sweep(
                    chances, table, first, before, float(time), sums[own], starts[own]
                ):
                    break
            else:
                break
            size *= 2
        if part.stop == len(self):
            after_close = self.waiting_after_close(workers, fewest, size)
            sums[-1, kernel.WAITING] += chances.sum(axis=0) @ after_close
        answered, blocked, trips, waiting, *others = sums.T
        own = slice(part.start, part.stop)
        calls, abandoned = self.calls[own], self.impatience[own] * waiting
        answered = np.minimum(answered, calls)
        totals = Totals(calls, answered, blocked, abandoned, trips, waiting, *others)
        return Passage(totals, chances, starts)

    def waiting_after_close(self, workers: Counts, fewest: Counts | None, size: int) -> Floats:
        """The seconds of waiting that are left, for each number present at the close.

        The last interval's team serves them. If it has nobody, callers who never give up get the
        last team there was, so a bound must count on the best that this could be.
        """
        waiting, least = np.zeros(size), workers if fewest is None else fewest
        if self.beyond is not None or not (self.impatience[-1] or least.any()):
            return waiting  # with nobody ever on duty, the day's own waiting says it all
        teams = self.table(workers, fewest)[-1 if self.impatience[-1] else least.nonzero()[0][-1] :]
        if not self.impatience[-1]:
            teams = teams[teams[:, kernel.WORKERS] > 0]
        most = int(teams[:, kernel.WORKERS].max())
        present = np.arange(most + 1, size)[:, None]
        serving = np.minimum(present, teams[:, kernel.PACE])
        leaving = serving * teams[:, kernel.SERVICE_RATE]
        leaving += (present - serving) * teams[:, kernel.IMPATIENCE]
        waiting[most + 1 :] = ((present[:, 0] - most) / leaving.max(axis=1)).cumsum()
        return waiting

    @cached_property
    def _likely_size(self) -> int:
        load = float(self.load.max())
        return int(min(1.3 * load + 14 * math.sqrt(load) + 80, self.places.max() + 2))

    @cached_property
    def events(self) -> Floats:
        """Roughly how many steps the kernel takes in each interval."""
        leaving = np.maximum(self.service_rate, self.impatience)
        events: Floats = self.seconds * (2 * self.arrival_rate + 20 * leaving)
        return events

    def _batches(self, part: range, rows: int, size: int) -> list[tuple[int, int]]:
        """The first and the end of each run of intervals that the kernel takes in one call."""
        states = rows * min(size, 16 * math.sqrt(size))
        work = states * self._events_a_day
        if rows * size > MOST_STATES or work > MOST_WORK:
            raise TooLargeError(
                f"this day is past the limit of {MOST_STATES:,} states, or of "
                f"{MOST_WORK:.0e} states times steps; --no-carry-over takes each row alone",
                field="carry_over",
            )
        if work < _WORK_BETWEEN_CHECKS or not part:
            return [(part.start, part.stop)]
        batch = (states * self.events[part]).cumsum() // _WORK_BETWEEN_CHECKS
        firsts = part.start + np.unique(batch, return_index=True)[1]
        return list(pairwise([*firsts.tolist(), part.stop]))

    @cached_property
    def _events_a_day(self) -> float:
        return max(float(self.events[day].sum()) for day in self.days)

    def back_room(self, totals: Totals, workers: Counts, max_occupancy: float = 1.0) -> Floats:
        """The seconds of back-room work in each interval.

        The idle time that a cap on occupancy asks for, over a row of the forecast, is no such work.
        """
        in_front = totals.serving + totals.idle + self.switch_time * totals.trips
        capped = totals.serving / max(max_occupancy, 1e-300)
        is_capped = self.over_rows(capped - in_front) > 0
        return workers * self.seconds - np.where(is_capped, capped, in_front)

    def ratios(
        self, totals: Totals, workers: Counts, back_room: Floats
    ) -> dict[str, tuple[Floats, Floats]]:
        """Each measure by its column name, as a numerator and a denominator that both add up."""
        waiting, abandoned = (
            np.bincount(self.charged_to, each, len(self)).astype(float)
            for each in (totals.waiting, totals.abandoned)
        )
        charged = totals._replace(waiting=waiting, abandoned=abandoned)
        return ratios(charged, self.seconds, workers - self.need, back_room)

    def figures(self, totals: Totals, workers: Counts, back_room: Floats) -> list[dict[str, Any]]:
        """Each interval's measures by their column names. One that has no calls has no shares."""
        named = self.ratios(totals, workers, back_room)
        return [
            {
                k: float(top[n] / bottom[n]) if bottom[n] > 0 else None
                for k, (top, bottom) in named.items()
            }
            for n in range(len(self))
        ]


def _fitted(start: Floats, rows: int, size: int) -> Floats:
    """The chances in an array of this shape. Anyone idle beyond its rows is sent back."""
    chances = np.zeros((rows, size))
    for idle, row in enumerate(start):
        chances[min(idle, rows - 1), : len(row)] += row
    return chances
