"""The staff: each person's contract, and what they have asked for."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from queuectl.model.shifts import Window


@dataclass(frozen=True)
class Person:
    """None is no limit. `min_hours` and `max_hours` are paid hours in each week from Monday.

    `shifts` has the kinds that are allowed, each with the most in the whole roster. `available` has
    the hours of each weekday, where 0 is Monday; a day with an empty list is free of limits.
    """

    name: str
    place: str = ""
    wage: Fraction = Fraction(1)
    min_hours: Fraction | None = None
    max_hours: Fraction | None = None
    min_total_hours: Fraction | None = None
    max_total_hours: Fraction | None = None
    max_days_in_row: int | None = None
    min_days_in_row: int | None = None
    min_days_off_in_row: int | None = None
    max_weekends: int | None = None
    shifts: Mapping[str, int | None] | None = None
    available: Mapping[int, Sequence[Window]] | None = None


@dataclass(frozen=True)
class Request:
    """To work, or not to work, one kind of `shift` or any. With no `weight`, it must be granted."""

    name: str
    date: datetime.date
    shift: str
    is_to_work: bool
    weight: Fraction | None
    place: str = ""
