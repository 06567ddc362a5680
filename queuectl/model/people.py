"""The staff: each person's contract, and what they have asked for."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from queuectl.model.durations import DAY
from queuectl.model.shifts import Shift, Window
from queuectl.model.tabular import Tabular

# The hours of some weekdays, where 0 is Monday, and of some dates, which overrule their weekday.
# An empty list is the whole day, and None is no part of it.
Hours = Mapping[int | datetime.date, Sequence[Window] | None]


def hours_on(hours: Hours, date: datetime.date) -> Sequence[Window] | None:
    """The hours that hold on a date, or None if there are none."""
    return hours.get(date, hours.get(date.weekday()))


@dataclass(frozen=True)
class Person(Tabular):
    """Someone who can be given shifts, with the rules of their contract.

    A rule that is None does not apply, except that `max_days_in_row` is 6 if nobody has one. In a
    list for `roster`, each field may also be given as its cell in a table would be:
    `wage=18.5`, `available="Mon-Fri 09:00-15:00"`.

    Attributes:
        name: It must be different for each person.
        place: The file and row that they were read from, for messages.
        wage: A shift costs its own cost, by default its paid hours, times this.
        min_hours, max_hours: Paid hours in each week.
        min_total_hours, max_total_hours: Paid hours in the whole roster.
        max_days_in_row, min_days_in_row: The lengths of runs of working days.
        min_days_off_in_row, max_days_off_in_row: The lengths of runs of days off.
        max_weekends: Weekends in which a Saturday or a Sunday is worked.
        shifts: The kinds that are allowed, each with the most in the whole roster, or None.
        available: The hours of each weekday, where 0 is Monday, or of each date. An empty list is
            the whole day.
        roles: Those that they may take, one for a whole shift.
        min_shifts, max_shifts: Shifts in the whole roster.
        whole_weekends: Whether they work both Saturday and Sunday, or neither.
        same_shift: "week" for one kind of shift in each week.
        weekly_shifts: Further kinds that are allowed, each with the most in a week.
        not_shifts: The kinds that are not allowed.
        unavailable: As `available`, for when they cannot work.
        max_shifts_per_week, max_hours_per_day: Shifts in each week, and paid hours on each date.
        max_shifts_per_day: By default 1.
        overtime_after, overtime_rate: A week's hours beyond that cost their wage times this.
        not_with: The names of people who may not be on duty at the same time as they are.
        priorities: With `share`, a rank for each of their roles, where the least comes first.
    """

    name: str
    place: str = ""
    wage: Fraction | int = 1
    min_hours: Fraction | int | None = None
    max_hours: Fraction | int | None = None
    min_total_hours: Fraction | int | None = None
    max_total_hours: Fraction | int | None = None
    max_days_in_row: int | None = None
    min_days_in_row: int | None = None
    min_days_off_in_row: int | None = None
    max_weekends: int | None = None
    shifts: Mapping[str, int | None] | None = None
    available: Hours | None = None
    roles: Sequence[str] = ()
    min_shifts: int | None = None
    max_shifts: int | None = None
    max_days_off_in_row: int | None = None
    whole_weekends: bool = False
    same_shift: str | None = None
    weekly_shifts: Mapping[str, int] | None = None
    not_shifts: Sequence[str] = ()
    unavailable: Hours | None = None
    max_shifts_per_week: int | None = None
    max_hours_per_day: Fraction | int | None = None
    max_shifts_per_day: int | None = None
    overtime_after: Fraction | int | None = None
    overtime_rate: Fraction | int | None = None
    not_with: Sequence[str] = ()
    priorities: Sequence[int] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.place, str):
            raise TypeError(f"a wage is given by name, as in Person({self.name!r}, wage=20)")


@dataclass(frozen=True)
class Request(Tabular):
    """One person's wish for one date, which by default is a day off that must be granted.

    Attributes:
        name: The person's.
        date: In a list for `roster`, it may also be text, such as "2027-03-01..2027-03-05".
        shift: The kind of shift that it is about, or "" for any.
        is_to_work: Whether they ask to work it, and not to be off.
        weight: The cost of refusing it. With None, it must be granted.
        place: The file and row that it was read from, for messages.
        is_leave: Leave counts towards the contract, and rules out the night that runs into it.
        hours: The seconds from that date's midnight between which they are off, if not all day.
    """

    name: str
    date: datetime.date
    shift: str = ""
    is_to_work: bool = False
    weight: Fraction | int | None = None
    place: str = ""
    is_leave: bool = False
    hours: Window | None = None

    def is_about(self, shift: Shift, days_later: int) -> bool:
        """Whether it is about a shift whose date is so many days after its own."""
        midnight = shift.start - shift.start % DAY - days_later * DAY
        if self.shift not in ("", shift.kind.name):
            return False
        if self.hours is not None:
            return shift.overlaps(midnight + self.hours.first, midnight + self.hours.last)
        is_eve = self.is_leave and days_later == -1 and shift.kind.starts is not None
        return days_later == 0 or (is_eve and shift.end > midnight)
