"""The time limit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import perf_counter


class OutOfTimeError(Exception):
    """Unwinds a phase whose time is up. What it has learnt so far stays valid."""


class Clock:
    """A deadline that a phase can shorten for itself."""

    def __init__(self, limit: float) -> None:
        self._start = perf_counter()
        self._deadline = self._start + limit
        self._steps_left = inf

    def elapsed(self) -> float:
        """Seconds since the start."""
        return perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds until the deadline."""
        return max(self._deadline - perf_counter(), 0.0)

    def stop(self) -> None:
        """Let the time run out now."""
        self._deadline = perf_counter()

    def check(self) -> None:
        """Count a step, and raise `OutOfTimeError` once the time or the steps have run out."""
        self._steps_left -= 1
        if self._steps_left < 0 or perf_counter() >= self._deadline:
            raise OutOfTimeError

    def aside(self, work: Callable[[], None], grace: float) -> float:
        """Do work that is not counted as elapsed, in the time left plus `grace`, and time it."""
        start, outer = perf_counter(), (self._deadline, self._steps_left)
        self._deadline, self._steps_left = max(self._deadline, start) + grace, inf
        try:
            with suppress(OutOfTimeError):
                work()
        finally:
            self._deadline, self._steps_left = outer
        seconds = perf_counter() - start
        self._start += seconds
        return seconds

    @contextmanager
    def share(self, fraction: float, seconds: float = inf, steps: float = inf) -> Iterator[None]:
        """Give a block part of the remaining time, and leave it quietly when that is used.

        `seconds` and `steps` cap the part. A cap in steps ends the block at the same point in
        every run, which keeps answers repeatable.
        """
        outer = self._deadline, self._steps_left
        part = min(fraction * self.remaining(), seconds)
        self._deadline, self._steps_left = min(outer[0], perf_counter() + part), steps
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._deadline, self._steps_left = outer
