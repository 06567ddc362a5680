"""A day's time limit, and why its searches ended."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from queuectl.errors import TooLargeError
from queuectl.planning.day.model import DayPlan
from queuectl.search.clock import Clock, OutOfTimeError
from queuectl.search.result import GAP_LEFT_OPEN, OUT_OF_TIME, Status


class Effort:
    """`cause` explains a gap that is left open."""

    def __init__(self, time_limit: float) -> None:
        self.clock = Clock(time_limit)
        self.is_interrupted = False
        self.cause = GAP_LEFT_OPEN

    @contextmanager
    def searching(self, share: float) -> Iterator[None]:
        """A search that may be cut short, by its share of the time, a size limit or Ctrl-C."""
        with self.clock.share(share):
            try:
                yield
            except OutOfTimeError:
                self.cause = OUT_OF_TIME
            except TooLargeError as error:
                self.cause = str(error)
            except KeyboardInterrupt:
                self.is_interrupted = True
        if self.is_interrupted:
            self.clock.stop()

    def judged(self, plan: DayPlan, gap: float, limit: float) -> DayPlan:
        """A plan that does all that was asked, with the status that its gap gives it."""
        if gap <= limit:
            return replace(plan, status=Status.OPTIMAL, message="", gap=gap)
        return replace(plan, status=Status.FEASIBLE, message=self.cause, gap=gap)
