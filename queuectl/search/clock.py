"""The time limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class OutOfTimeError(Exception):
    """Unwinds a phase whose time is up. What it has learnt so far stays valid."""


class Clock:
    """A deadline that a phase can shorten for itself."""

    def __init__(self, limit: float) -> None:
        self._start = perf_counter()
        self._deadline = self._start + limit

    def elapsed(self) -> float:
        """Seconds since the start."""
        return perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds until the deadline."""
        return max(self._deadline - perf_counter(), 0.0)

    def check(self) -> None:
        """Raise `OutOfTimeError` once the deadline has passed."""
        if perf_counter() >= self._deadline:
            raise OutOfTimeError

    @contextmanager
    def share(self, fraction: float, most: float = float("inf")) -> Iterator[None]:
        """Give a block part of the remaining time, and leave it quietly when that is used."""
        deadline = self._deadline
        self._deadline = min(deadline, perf_counter() + min(fraction * self.remaining(), most))
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._deadline = deadline
