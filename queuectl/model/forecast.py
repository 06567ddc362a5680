"""A forecast: days of intervals, each with its calls or with the people that it requires."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.instance import Instance


@dataclass(frozen=True)
class Interval:
    """`start` is in seconds from the day's midnight, and goes on past the next one.

    `row` is the number, within its day, of the forecast's row that it comes from. A table of head
    counts gives `required`, and an `instance` with no calls. It may price each person too few or
    too many.
    """

    label: str
    start: int | None
    seconds: Fraction
    instance: Instance
    row: int = 0
    required: int | None = None
    actual_arrivals: Fraction | None = None
    under_cost: Fraction | None = None
    over_cost: Fraction | None = None

    @property
    def hours(self) -> float:
        """Its length."""
        return float(self.seconds / HOUR)

    @property
    def calls(self) -> float:
        """The calls that are forecast."""
        return float(self.instance.arrival_rate * self.seconds)

    @property
    def end(self) -> float:
        """On the scale of `start`."""
        return (self.start or 0) + float(self.seconds)

    def part(self, start: int, end: float) -> "Interval":
        """A piece of it, with calls at the same rate."""
        seconds = Fraction(end - start)
        amounts = {
            name: (amount := getattr(self, name)) and amount * seconds / self.seconds
            for name in ("actual_arrivals", "under_cost", "over_cost")
        }
        return replace(self, label=clock_text(start), start=start, seconds=seconds, **amounts)


@dataclass(frozen=True)
class Day:
    """One queue's intervals for one day, in order and without a gap. `weekday` is 0 for Monday."""

    name: str
    intervals: Sequence[Interval]
    queue: str = ""
    date: datetime.date | None = None
    weekday: int | None = None

    @property
    def opens(self) -> int:
        """The start of its first interval."""
        return self.intervals[0].start or 0

    @property
    def closes(self) -> float:
        """The end of its last interval."""
        return self.intervals[-1].end

    @property
    def is_round_the_clock(self) -> bool:
        """Whether it ends at the time of day at which it starts."""
        return self.intervals[0].start is not None and self.closes - self.opens == DAY

    def follows(self, before: "Day") -> bool:
        """Whether it starts at the moment that another day of its queue ends."""
        if self.queue != before.queue or None in (
            self.intervals[0].start,
            before.intervals[0].start,
        ):
            return False
        if self.date is not None and before.date is not None:
            days = (self.date - before.date).days
        elif self.weekday is not None and before.weekday is not None:
            days = (self.weekday - before.weekday) % 7
        else:
            days = 1
        return self.opens + days * DAY == before.closes
