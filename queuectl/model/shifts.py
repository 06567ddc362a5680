"""Shifts. A row of a shifts file is a `ShiftKind`, which gives one `Shift` or many on each day.

Times of day are in seconds from midnight, and a break's are from the start of its shift.
"""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from queuectl.errors import InputError
from queuectl.model.clocks import utc_offset
from queuectl.model.durations import DAY, HOUR, Duration, clock_text
from queuectl.model.numbers import Number
from queuectl.model.roles import role_held
from queuectl.model.tabular import Tabular

_NIGHT_NAME = re.compile(r"night|noche|noite|nuit|nacht|noct|^n\d*$", re.IGNORECASE)


@dataclass(frozen=True)
class ShiftOffer(Tabular):
    """A shift, or a kind of shift with windows, as a program gives it to `plan` or `roster`.

    It is a row of a shifts table, and each field is written as that cell would be.

    Attributes:
        name: By default its times.
        start: "09:00", a window such as "07:00..12:00", or a split: "08:00-10:00 + 14:00-18:00".
        end: An end before the start is on the next day. Give this or `length`.
        length: "8h", or a window such as "4h..6h". It includes the breaks.
        breaks: "12:00-12:30", or "30m" to be placed, with semicolons between several.
        cost, hourly_cost: For one person, or for each paid hour. By default an hour costs 1.
        max: The most people on it in a day.
        every: The step of its windows.
        date, days: It is on offer only then: "2027-03-01", "Mon-Fri".
        not_next: The shifts that one person may not work on the next day.
        min_in_row, max_in_row: The days in a row on which one person works this kind of shift.
        paid_break: As `breaks`, but paid.
        min_rest: The least rest after it, in place of the common one.
    """

    name: str | None = None
    start: str | datetime.time | None = None
    end: str | datetime.time | None = None
    length: Duration | None = None
    breaks: str | None = None
    cost: Number | None = None
    hourly_cost: Number | None = None
    max: int | None = None
    every: Duration | None = None
    date: str | datetime.date | None = None
    days: str | None = None
    not_next: str | None = None
    min_in_row: int | None = None
    max_in_row: int | None = None
    paid_break: str | None = None
    min_rest: Duration | None = None


class Window(NamedTuple):
    """A range of times or lengths, with both ends included. They are equal for one value."""

    first: int
    last: int

    def values(self, step: int) -> range:
        """Those that a step from the first one lands on."""
        return range(self.first, self.last + 1, step)


class BreakRule(NamedTuple):
    """A break: `at` a time of day, `after` some time at work, or else mid-shift.

    The pause between the parts of a split shift `is_gap`: its people are not even on the site.
    """

    length: int
    at: int | None = None
    after: Window | None = None
    is_paid: bool = False
    is_gap: bool = False


@dataclass(frozen=True)
class ShiftKind:
    """A row of a shifts table, which stands for one start and length or for many.

    It has `lengths` or `ends`, and may lack `starts` if people are required for each shift.

    `most` limits the people on all of its shifts of a day together. `every` is its windows' step.
    With `dates` or `weekdays`, it is on offer only then. `min_rest` is in seconds.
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
    min_in_row: int | None = None
    max_in_row: int | None = None
    min_rest: int | None = None

    @property
    def has_windows(self) -> bool:
        """Whether it stands for more than one start and end."""
        return any(
            each and each.first < each.last for each in (self.starts, self.lengths, self.ends)
        )

    @property
    def cost_of_an_hour(self) -> Fraction:
        """Of a paid hour. With one `cost` for several lengths, it is that of the longest."""
        if self.cost is None:
            return Fraction(1) if self.hourly_cost is None else self.hourly_cost
        starts, ends = self.starts or Window(0, 0), self.ends or Window(0, 0)
        longest = self.lengths.last if self.lengths else ends.last - starts.first
        unpaid = sum(rule.length for rule in self.breaks if not rule.is_paid)
        return self.cost * HOUR / max(longest - unpaid, 1)

    def is_on_offer(self, date: datetime.date | None, weekday: int | None) -> bool:
        """Whether it may be worked on a day. One for some days only needs to know which it is."""
        for name, allowed, day in (("date", self.dates, date), ("days", self.weekdays, weekday)):
            if allowed is not None and day is None:
                raise InputError(
                    "limits the shift to some days, but the forecast's day has no date that could "
                    "be told; write one as in 2027-03-01, or give --ignore-column",
                    place=self.place,
                    field=name,
                )
            if allowed is not None and day not in allowed:
                return False
        return True

    def has_times(self, start: int, end: int) -> bool:
        """Whether one of its shifts could start and end at these times of day."""

        def is_within(window: Window | None, time: int) -> bool:
            return window is None or (time - window.first) % DAY <= window.last - window.first

        length = (end - start) % DAY or DAY
        is_timed = self.starts is not None and is_within(self.starts, start)
        return is_timed and is_within(self.lengths, length) and is_within(self.ends, end)


class Break(NamedTuple):
    """A break of one shift, with the times at which it may start."""

    length: int
    starts: Sequence[int]


# One person's breaks, each as its start and end.
Breaks = tuple[tuple[int, int], ...]


def breaks_in_turn(breaks: Sequence[Break], turn: int) -> Breaks:
    """The breaks of one of a shift's people, where nothing says when: each takes the next time."""
    taken: list[tuple[int, int]] = []
    for length, starts in breaks:
        possible = [time for time in starts if not taken or time >= taken[-1][1]]
        taken.append((time := possible[turn % len(possible)], time + length))
    return tuple(taken)


def breaks_text(breaks: Breaks, start: int = 0) -> str:
    """Breaks that count from a `start`, as times of day: `11:00-11:30 14:00-14:15`."""
    return " ".join("-".join(clock_text(start + time) for time in each) for each in breaks)


def from_start(breaks: Breaks, start: int) -> Breaks:
    """Breaks at times of day, as times from a shift's start."""
    counted = (((first - start) % DAY, (last - first) % DAY) for first, last in breaks)
    return tuple(sorted((first, first + length) for first, length in counted))


class Group(NamedTuple):
    """People whom a roster counts apart: those who hold some roles, or one `person`."""

    holds: frozenset[str] = frozenset()
    person: str = ""


@dataclass(frozen=True, eq=False)
class Shift:
    """One start and length of a kind. Its `breaks` are taken in order, and never overlap.

    Its times are on the local clock, which is ahead of UTC by its `offsets` at its start and end.
    """

    kind: ShiftKind
    start: int
    length: int
    breaks: Sequence[Break] = ()
    day: int = 0  # in a roster, whose times count from its first midnight
    role: str = ""  # in a roster, which has a copy of each shift for each role and group
    group: Group = field(default_factory=Group)
    offsets: tuple[int, int] = (0, 0)
    holders: frozenset[str] = frozenset()  # those who have begun it; then nobody else may take it

    @property
    def end(self) -> int:
        """On the scale of `start`."""
        return self.start + self.length

    @property
    def real_start(self) -> int:
        """On a scale that no change of the clocks disturbs."""
        return self.start - self.offsets[0]

    @property
    def real_end(self) -> int:
        """On the scale of `real_start`."""
        return self.end - self.offsets[1]

    def in_zone(self, date: datetime.date, zone: datetime.tzinfo | None) -> "Shift":
        """The shift as it is when it starts on a date, by the clock of a time zone."""
        if zone is None or self.kind.starts is None:
            return self
        start = self.start % DAY
        offsets = utc_offset(date, start, zone), utc_offset(date, start + self.length, zone)
        return replace(self, offsets=offsets)

    @cached_property
    def paid_seconds(self) -> int:
        """The time that really passes in it, less its unpaid breaks."""
        taken, rules = sum(each.length for each in self.breaks), self.kind.breaks
        allowed = sum(rule.length for rule in rules if rule.is_paid)
        due = sum(rule.length for rule in rules) - allowed
        unpaid = max(taken - allowed, min(taken, due))
        return max(self.real_end - self.real_start - unpaid, 0)

    @cached_property
    def parts(self) -> list[Window]:
        """The times on the site, on the scale of `start`. Only a split shift has several."""
        edges = [self.start]
        gaps = (((r.at or 0) - self.start) % DAY for r in self.kind.breaks if r.is_gap)
        lengths = (rule.length for rule in self.kind.breaks if rule.is_gap)
        for begin, length in zip(gaps, lengths, strict=True):
            if begin > 0 and begin + length < self.length:
                edges += [self.start + begin, self.start + begin + length]
        return list(map(Window, edges[::2], [*edges[1::2], self.end]))

    def overlaps(self, first: float, last: float) -> bool:
        """Whether any of its parts lies between two times on its scale."""
        return any(part.first < last and first < part.last for part in self.parts)

    @cached_property
    def paid_hours(self) -> Fraction:
        """The same, in hours."""
        return Fraction(self.paid_seconds, HOUR)

    @cached_property
    def cost(self) -> Fraction:
        """The cost of one person who works it. By default an hour costs 1."""
        if self.kind.cost is not None:
            return self.kind.cost
        return self.paid_hours * (1 if self.kind.hourly_cost is None else self.kind.hourly_cost)

    @cached_property
    def is_night(self) -> bool:
        """Whether three of its hours are from 23:00 to 06:00. With no times, its name says so."""
        if self.kind.starts is None:
            return bool(_NIGHT_NAME.search(self.kind.name))
        start = self.start % DAY
        nights = ((lap - HOUR, lap + 6 * HOUR) for lap in (0, DAY))
        seconds = sum(max(min(start + self.length, b) - max(start, a), 0) for a, b in nights)
        return seconds >= 3 * HOUR

    def allows(self, breaks: Breaks) -> bool:
        """Whether one person could take just these breaks."""
        return len(breaks) == len(self.breaks) and all(
            start in rule.starts and end - start == rule.length
            for (start, end), rule in zip(breaks, self.breaks, strict=True)
        )

    def serves(self, role: str) -> bool:
        """Whether its people count for a role. Everyone counts for none."""
        return role in ("", self.role) or role_held(role) in self.group.holds

    def breaks_text(self, breaks: Breaks) -> str:
        """One person's, as times of day: `11:00-11:30 14:00-14:15`."""
        return breaks_text(breaks, self.start)
