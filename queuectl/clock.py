"""The time limit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import perf_counter

from queuectl.control import NO_CONTROL, Control, current_control


class OutOfTimeError(Exception):
    """Unwinds a phase whose time is up. What it has learnt so far stays valid."""


class Clock:
    """A deadline that a phase can shorten for itself. It has no time left once interrupted.

    That is by Ctrl-C, or by the caller's `control`.
    """

    def __init__(self, limit: float, control: Control = NO_CONTROL) -> None:
        self.control = control
        self._left_out = 0.0
        self._start = self._now()
        self._deadline = self._start + limit
        self._steps_left = inf
        self._is_interrupted = False
        self.has_run_out = False  # whether any phase was cut short

    @classmethod
    def for_a_search(cls, limit: float) -> "Clock":
        """One that the present caller can cancel."""
        return cls(limit, current_control())

    @property
    def is_interrupted(self) -> bool:
        """Whether the best answer is wanted now."""
        return self._is_interrupted or self.control.is_cancelled

    @is_interrupted.setter
    def is_interrupted(self, value: bool) -> None:
        self._is_interrupted = value

    def elapsed(self) -> float:
        """Seconds since the start."""
        return self._now() - self._start

    def remaining(self) -> float:
        """Seconds until the deadline."""
        return 0.0 if self.is_interrupted else max(self._deadline - self._now(), 0.0)

    def check(self) -> None:
        """Count a step, and raise `OutOfTimeError` once the time or the steps have run out."""
        self._steps_left -= 1
        if self._steps_left < 0 or self._now() >= self._deadline or self.is_interrupted:
            self.has_run_out = True
            raise OutOfTimeError

    def aside(self, work: Callable[[], None], grace: float) -> float:
        """Do work that is not counted as elapsed, in the time left plus `grace`, and time it."""
        start, outer = self._now(), (self._deadline, self._steps_left)
        self._deadline, self._steps_left = max(self._deadline, start) + grace, inf
        try:
            with suppress(OutOfTimeError):
                work()
        finally:
            self._deadline, self._steps_left = outer
        seconds = self._now() - start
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
        self._deadline, self._steps_left = min(outer[0], self._now() + part), steps
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._deadline, self._steps_left = outer

    def part(self, fraction: float) -> "Clock":
        """A clock of its own with part of the remaining time, for a phase or another thread."""
        return Clock(fraction * self.remaining(), self.control)

    def leave_out(self, seconds: float) -> None:
        """Go on as if the last seconds had not passed, in every phase."""
        self._left_out += seconds

    def _now(self) -> float:
        return perf_counter() - self._left_out

    @contextmanager
    def extended(self, seconds: float) -> Iterator[None]:
        """Give a block at least this long, even past the deadline, but not after Ctrl-C."""
        outer = self._deadline
        self._deadline = max(outer, self._now() + seconds)
        try:
            yield
        finally:
            self._deadline = outer

    @contextmanager
    def phase(self, fraction: float, seconds: float = inf) -> Iterator[None]:
        """As `share`, but Ctrl-C ends the block quietly too, so that its best answer is kept."""
        with self.share(fraction, seconds):
            try:
                yield
            except KeyboardInterrupt:
                self.is_interrupted = True


@contextmanager
def side_clock(seconds: float = inf) -> Iterator[Clock]:
    """A clock for a step outside the time limit. A Ctrl-C noted on it is raised afterwards."""
    yield (clock := Clock(seconds))
    if clock.is_interrupted:
        raise KeyboardInterrupt
