"""A day's queue under given head counts: the model of docs/method.md, "The carried-over day"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.forecast import Interval
from queuectl.queueing.carried import kernel
from queuectl.queueing.carried.totals import Totals, back_room_seconds, ratios

UNLIMITED = 10**6  # a head count at which nobody ever waits
MOST_STATES = 2_000_000
MOST_WORK = 2e11  # states times steps, which is about a minute
# Up to this many people, every number on standby is tried. Above, the search climbs to a peak.
MOST_STANDBY_SCANNED = 24


class Passage(NamedTuple):
    """The totals of some intervals, the chances of each state at their end, and at each start."""

    totals: Totals
    end: Floats
    starts: Floats


@dataclass(frozen=True)
class CarriedQueue:
    """An entry for each interval, in seconds and rates a second.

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
        return cls(seconds, arrivals, service, impatience, places, trip, need)

    def __len__(self) -> int:
        return len(self.seconds)

    @cached_property
    def load(self) -> Floats:
        """The workers that it would take to serve every arrival."""
        return self.arrival_rate / self.service_rate

    def surged(self, factor: float) -> "CarriedQueue":
        """With the calls multiplied."""
        return replace(self, arrival_rate=self.arrival_rate * factor)

    def table(self, workers: Counts, pace: Counts | None = None) -> Floats:
        """The intervals in the kernel's columns."""
        columns = self.seconds, self.arrival_rate, self.service_rate, self.impatience, self.places
        return np.column_stack((*columns, workers, workers if pace is None else pace))

    def run(
        self,
        workers: Counts,
        target: float | None = None,
        *,
        standby: int = 0,
        pace: Counts | None = None,
        part: range | None = None,
        start: Floats | None = None,
        keep_starts: bool = False,
    ) -> Passage:
        """Measure the day, or a `part` of it from the chances at that part's `start`."""
        part = range(len(self)) if part is None else part
        table = self.table(workers, pace)
        if self.beyond is not None:
            table = np.vstack((table, self.beyond))
        rows = min(standby, int(workers.max())) + 1
        start = np.atleast_2d(self.start if start is None else start)
        before = float(workers[part.start - 1] if part.start else self.before)
        size = max(start.shape[1], self._likely_size)
        while True:
            self._require_small(rows, size)
            chances = _fitted(start, rows, size)
            sums = np.zeros((len(part), 7))
            starts = np.zeros((len(part) if keep_starts else 0, size))
            time = -1.0 if target is None else float(target)
            if kernel.sweep(chances, table, part.start, before, time, sums, starts):
                break
            size *= 2
        if part.stop == len(self) and self.beyond is None:
            sums[-1, kernel.WAITING] += _waiting_after_close(chances.sum(axis=0), table)
        answered, blocked, trips, waiting, serving, idle, present = sums.T
        own = slice(part.start, part.stop)
        calls, abandoned = (self.arrival_rate * self.seconds)[own], self.impatience[own] * waiting
        totals = Totals(
            calls,
            np.minimum(answered, calls),
            blocked,
            abandoned,
            trips,
            waiting,
            serving,
            idle,
            present,
        )
        return Passage(totals, chances, starts)

    @cached_property
    def _likely_size(self) -> int:
        load = float(self.load.max())
        return int(min(1.3 * load + 14 * math.sqrt(load) + 80, self.places.max() + 2))

    @cached_property
    def _events(self) -> float:
        return float(
            self.seconds
            @ (2 * self.arrival_rate + 20 * np.maximum(self.service_rate, self.impatience))
        )

    def _require_small(self, rows: int, size: int) -> None:
        in_use = min(size, 16 * math.sqrt(size))
        if rows * size > MOST_STATES or rows * in_use * self._events > MOST_WORK:
            raise TooLargeError(
                f"carry_over: this day is past the limit of {MOST_STATES:,} states, or of "
                f"{MOST_WORK:.0e} states times steps"
            )

    def back_room(self, totals: Totals, workers: Counts, max_occupancy: float = 1.0) -> Floats:
        """The seconds of back-room work in each interval."""
        return back_room_seconds(totals, workers * self.seconds, self.switch_time, max_occupancy)

    def figures(self, totals: Totals, workers: Counts, back_room: Floats) -> list[dict[str, Any]]:
        """Each interval's measures by their column names. One that has no calls has no shares."""
        named = ratios(totals, self.seconds, workers - self.need, back_room)
        return [
            {
                k: float(top[n] / bottom[n]) if bottom[n] > 0 else None
                for k, (top, bottom) in named.items()
            }
            for n in range(len(self))
        ]

    def best_standby(
        self, workers: Counts, max_occupancy: float = 1.0, guess: int | None = None
    ) -> int:
        """The number on standby that leaves the most back-room work, once each need is met."""
        if not self.switch_time.any():
            return 0

        @cache
        def work(standby: int) -> tuple[float, float]:
            done = self.back_room(self.run(workers, standby=standby).totals, workers, max_occupancy)
            short = np.maximum(self.need * self.seconds - done, 0)[self.need > 0]
            # Rounded, so that the fewest on standby win a tie.
            return -round(float(short.sum()), 6), round(float(done.sum()), 6)

        most = int(workers.max())
        if most <= MOST_STANDBY_SCANNED:
            return max(range(most + 1), key=work)
        best = min(self.likely_standby if guess is None else guess, most)
        for step in (-1, 1):
            while 0 <= best + step <= most and work(best + step) > work(best):
                best += step
        return best

    @property
    def likely_standby(self) -> int:
        """s on standby idle for s/2 and cut the trips to one call in s + 1.

        This balances the two.
        """
        lost = float(np.average(self.arrival_rate * self.switch_time, weights=self.seconds))
        return max(round(math.sqrt(2 * lost) - 1), 0)


def _fitted(start: Floats, rows: int, size: int) -> Floats:
    """The chances in an array of this shape. Anyone idle beyond its rows is sent back."""
    chances = np.zeros((rows, size))
    for idle, row in enumerate(start):
        chances[min(idle, rows - 1), : len(row)] += row
    return chances


def _waiting_after_close(present: Floats, table: Floats) -> float:
    """The last interval's team serves who is left.

    Callers who never give up get the last there was.
    """
    last = table[-1]
    if not (last[kernel.WORKERS] or last[kernel.IMPATIENCE]):
        last = next((row for row in table[::-1] if row[kernel.WORKERS]), last)
    counts = np.arange(int(last[kernel.WORKERS]) + 1, len(present))
    serving = np.minimum(counts, last[kernel.PACE])
    leaving = serving * last[kernel.SERVICE_RATE] + (counts - serving) * last[kernel.IMPATIENCE]
    if not leaving.all():
        return 0.0  # nobody was ever on duty, so the day's own waiting says it all
    return float(present[counts] @ ((counts - last[kernel.WORKERS]) / leaving).cumsum())
