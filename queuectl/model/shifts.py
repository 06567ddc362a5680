"""Shifts. A row of a shifts file is a `ShiftKind`, which gives one `Shift` or many on each day.

Times of day are in seconds from midnight, and a break's are from the start of its shift.
"""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from queuectl.model.durations import HOUR, clock_text


class Window(NamedTuple):
    """From `first` to `last`, both included. They are equal for a single value."""

    first: int
    last: int

    def values(self, step: int) -> range:
        """Those that a step from the first one lands on."""
        return range(self.first, self.last + 1, step)


class BreakRule(NamedTuple):
    """An unpaid break: `at` a time of day, `after` some time at work, or else mid-shift."""

    length: int
    at: int | None = None
    after: Window | None = None


@dataclass(frozen=True)
class ShiftKind:
    """It has `lengths` or `ends`, and may lack `starts` if people are required for each shift.

    `most` limits the people on all of its shifts of a day together. `every` is its windows' step.
    With `dates` or `weekdays`, it is on offer only then.
    """

    name: str
    starts: Window | None
    lengths: Window | None = None
    ends: Window | None = None
    breaks: Sequence[BreakRule] = ()
    cost: Fraction | None = None
    hourly_cost: Fraction | None = None
    most: int | None = None
    every: int | None = None
    dates: Collection[datetime.date] | None = None
    weekdays: Collection[int] | None = None
    not_next: Sequence[str] = ()
    place: str = ""

    @property
    def has_windows(self) -> bool:
        """Whether it stands for more than one start and end."""
        return any(
            each and each.first < each.last for each in (self.starts, self.lengths, self.ends)
        )


class Break(NamedTuple):
    """A break of one shift, with the times at which it may start."""

    length: int
    starts: Sequence[int]


# One person's breaks, each as its start and end.
Breaks = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Shift:
    """One start and length of a kind. Its `breaks` are taken in order, and never overlap."""

    kind: ShiftKind
    start: int
    length: int
    breaks: Sequence[Break] = ()
    day: int = 0  # in a roster, whose times count from its first midnight

    @property
    def end(self) -> int:
        """On the scale of `start`."""
        return self.start + self.length

    @property
    def paid_seconds(self) -> int:
        """Its length less its breaks."""
        return self.length - sum(each.length for each in self.breaks)

    @property
    def paid_hours(self) -> Fraction:
        """The same, in hours."""
        return Fraction(self.paid_seconds, HOUR)

    @property
    def cost(self) -> Fraction:
        """Of one person who works it. By default an hour costs 1."""
        if self.kind.cost is not None:
            return self.kind.cost
        return self.paid_hours * (1 if self.kind.hourly_cost is None else self.kind.hourly_cost)

    def breaks_text(self, breaks: Breaks) -> str:
        """One person's, as times of day: `11:00-11:30 14:00-14:15`."""
        return " ".join("-".join(clock_text(self.start + time) for time in each) for each in breaks)
