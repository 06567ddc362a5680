"""A forecast: days of intervals, each with its calls or with the people that it requires."""

import datetime
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.instance import Instance


@dataclass(frozen=True)
class Interval:
    """A row of a forecast, or a piece of one that was cut where a shift starts or stops.

    `start` is in seconds from the day's midnight, and goes on past the next one. `row` is the
    number, within its day, of the row that it comes from, and `day` tells apart days that are on
    one scale. A table of head counts gives `required`, and an `instance` with no calls. It may
    price each person too few, down to its `minimum`, and each too many. In a roster, only the
    people who work in its `role` count for it.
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
    day: int = 0
    minimum: int = 0
    role: str = ""
    back_room_hours: float | None = None  # of its whole day, where that has its own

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
    def role(self) -> str:
        """In a roster, the role whose people serve it, or "" for everyone."""
        return self.intervals[0].role

    @property
    def is_round_the_clock(self) -> bool:
        """Whether it ends at the time of day at which it starts."""
        return self.intervals[0].start is not None and self.closes - self.opens == DAY

    def days_after(self, before: "Day") -> int:
        """How many dates later than another day it is. With no date or weekday, it is the next."""
        if self.date is not None and before.date is not None:
            return (self.date - before.date).days
        if self.weekday is not None and before.weekday is not None:
            return (self.weekday - before.weekday) % 7
        return 1

    def follows(self, before: "Day") -> bool:
        """Whether it starts at the moment that another day of its queue ends."""
        has_times = None not in (self.intervals[0].start, before.intervals[0].start)
        meets = self.opens + self.days_after(before) * DAY == before.closes
        return self.queue == before.queue and has_times and meets


def on_one_scale(days: Sequence[Day], seconds: int = 0) -> list[Day]:
    """The days with their intervals numbered by day, and the first one's midnight at `seconds`."""
    scaled = list[Day]()
    for number, day in enumerate(days):
        seconds += DAY * day.days_after(days[number - 1]) if number else 0
        intervals = [
            replace(each, start=None if each.start is None else each.start + seconds, day=number)
            for each in day.intervals
        ]
        scaled.append(replace(day, intervals=intervals))
    return scaled


def spans_of(keys: Iterable[Hashable]) -> list[range]:
    """The places of each run of equal keys."""
    spans = list[range]()
    for _, run in groupby(keys):
        first = spans[-1].stop if spans else 0
        spans.append(range(first, first + sum(1 for _ in run)))
    return spans


def days_in(intervals: Sequence[Interval]) -> list[range]:
    """The places of each day's intervals."""
    return spans_of(each.day for each in intervals)
