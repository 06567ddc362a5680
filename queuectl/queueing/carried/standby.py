"""The standby rule's one number: how many may stay idle in front before one is sent back.

It changes no wait. More on standby idle for longer and make fewer trips, so the best number is the
one that leaves the most back-room work, once each row of the forecast has its own need met.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from queuectl.clock import OutOfTimeError
from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.carried.day import CarriedQueue, Passage

# Up to this many people, the best number is proved. Above, the search climbs to a peak.
MOST_STANDBY_SCANNED = 24


class Standby(NamedTuple):
    """A day under one number, with the seconds of back-room work in each interval."""

    number: int
    passage: Passage
    back_room: Floats


class StandbySearch:
    """The numbers on standby for one day at some head counts. `check` may raise to end a run."""

    def __init__(
        self, queue: CarriedQueue, workers: Counts, max_occupancy: float, check: Callable[[], None]
    ) -> None:
        self._queue, self._workers, self._cap, self._check = queue, workers, max_occupancy, check
        self._tried: dict[int, Standby] = {}

    def at(self, number: int) -> Standby:
        """The day under this number."""
        if number not in self._tried:
            passage = self._queue.run(self._workers, standby=number, check=self._check)
            done = self._queue.back_room(passage.totals, self._workers, self._cap)
            self._tried[number] = Standby(number, passage, done)
        return self._tried[number]

    def best(self, known: Standby | None = None, guess: int | None = None) -> Standby:
        """The best number, or the best so far if the time runs out once there is one."""
        self._tried |= {known.number: known} if known else {}
        most = int(self._workers.max()) if self._queue.switch_time.any() else 0
        if most <= MOST_STANDBY_SCANNED:
            self.at(0)
            search = self._scan
        else:
            self.at(known.number if known else min(self._likely if guess is None else guess, most))
            search = self._climb
        with suppress(OutOfTimeError):
            search(most)
        return self._best_tried()

    def _worth(self, tried: Standby) -> tuple[float, float, int]:
        """Rounded, so that the fewest on standby win a tie."""
        queue = self._queue
        lacks = np.maximum(queue.over_rows(queue.need * queue.seconds - tried.back_room), 0)
        short = sum(lacks[row.start] for row in queue.rows if queue.need[row.start])
        return -round(float(short), 6), round(float(tried.back_room.sum()), 6), -tried.number

    def _best_tried(self) -> Standby:
        return max(self._tried.values(), key=self._worth)

    def _scan(self, most: int) -> None:
        """Idling only grows with the number, so it ends once that alone loses too much."""
        on_duty = float(self._workers @ self._queue.seconds)
        for number in range(1, most + 1):
            totals = self.at(number).passage.totals
            unmet, done, _ = self._worth(self._best_tried())
            if not unmet and on_duty - (totals.serving + totals.idle).sum() <= done:
                return

    def _climb(self, most: int) -> None:
        for step in (-1, 1):
            while 0 <= (number := self._best_tried().number + step) <= most:
                if self.at(number) is not self._best_tried():
                    break

    @property
    def _likely(self) -> int:
        """s on standby idle for s/2 and cut the trips to one call in s + 1. This balances them."""
        queue = self._queue
        lost = float(np.average(queue.arrival_rate * queue.switch_time, weights=queue.seconds))
        return max(round(math.sqrt(2 * lost) - 1), 0)
