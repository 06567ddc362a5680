"""What the calendar says of each day, as the columns that a forecast is fitted on."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.history import ForecastProblem
from queuectl.planning.forecasting.tuning import ForecastModelTuning

_YEAR = 365.25
_QUALIFIER = re.compile(r"(?<=\S)\s*\([^()]*\)$")
# The spells round Christmas, in days from it.
_CHRISTMAS_SPELLS = (range(-6, -1), range(-1, 8), range(8, 13))
# Those round the turn of a month, in days from its first.
_MONTH_SPELLS = (range(-3, 0), range(-1, 1), range(3), range(7))


class Part(IntEnum):
    """What a column stands for."""

    WEEKDAY = 0
    SEASON = 1
    MONTH = 2  # a day near the turn of a month, when pay and bills come
    NEAR = 3  # a day beside a holiday, or round Christmas
    HOLIDAY = 4
    NAME = 5
    EVENT = 6


class Calendar:
    """The days from the `first` ordinal, each a row of `columns` whose `parts` say what they are.

    `names` are those of each day's holidays and events. `factors` has any that the user stated, and
    is NaN elsewhere. A day of the weekend may officially be a working day.
    """

    def __init__(
        self, problem: ForecastProblem, first: int, last: int, tuning: ForecastModelTuning
    ) -> None:
        self.tuning = tuning
        self.first, days = first, np.arange(first, last + 1)
        self.weekend = problem.weekend
        self.factors = np.full(len(days), np.nan)
        self.names: dict[int, list[str]] = defaultdict(list)
        self._named: dict[tuple[Part, str], Flags] = defaultdict(lambda: np.zeros(len(days), bool))
        self.is_holiday = np.zeros(len(days), bool)
        for date, names in (problem.holidays or {}).items():
            for name in names.split("; ") if first <= date.toordinal() <= last else ():
                self._name(date, Part.NAME, name)
                self.is_holiday[date.toordinal() - first] = True
        for date, name, factor in problem.events:
            if first <= date.toordinal() <= last:
                self._name(date, Part.EVENT, name)
                if factor is not None:
                    row = date.toordinal() - first
                    self.factors[row] = factor * np.nan_to_num(self.factors[row], nan=1)
        self.is_working_day = np.isin(days, [date.toordinal() for date in problem.working_days])
        for day in days[self.is_working_day].tolist():
            self._name(datetime.date.fromordinal(day), Part.EVENT, "official working day")
        self.is_special = np.isin(days, list(self.names))
        is_rest = np.isin(weekdays_of(days), list(problem.weekend)) & ~self.is_working_day
        found = [*_seasons(days, tuning)]
        # With no holidays named, Christmas Day would be blamed on the days round it.
        found += [] if problem.holidays is None else _holidays(days, self.is_holiday, is_rest)
        found += [(part, own) for (part, _), own in sorted(self._named.items())]
        parts, columns = zip(*found, strict=True)
        self.parts, self.columns = np.array(parts), np.column_stack(columns).astype(float)

    def _name(self, date: datetime.date, part: Part, name: str) -> None:
        self.names[date.toordinal()].append(name)
        # "Christmas Day (observed)" is learnt with "Christmas Day" too.
        stem = _QUALIFIER.sub("", name) if part is Part.NAME else name
        for each in (name, stem):
            self._named[part, each.casefold()][date.toordinal() - self.first] = True

    def like(self, day: int, *, exactly: bool = False) -> Counts:
        """The days that share a name with a day, or all of it if it is `exactly`."""
        names = [name.casefold() for name in self.names[day]]
        own = [
            days
            for (_, name), days in self._named.items()
            if days[day - self.first] and (name in names or not exactly)
        ]
        return self.first + np.flatnonzero(np.any(own, axis=0))


def _seasons(days: Counts, tuning: ForecastModelTuning) -> Iterator[tuple[Part, Floats | Flags]]:
    yield from ((Part.WEEKDAY, weekdays_of(days) == weekday) for weekday in range(7))
    for wave in range(1, tuning.waves + 1):
        angles = 2 * np.pi * wave * days / _YEAR
        yield from ((Part.SEASON, each(angles)) for each in (np.sin, np.cos))
    dates = _dates(days)
    offsets = (dates - (dates + np.timedelta64(15, "D")).astype("M8[M]")).astype(np.intp)
    yield from ((Part.MONTH, np.isin(offsets, spell)) for spell in _MONTH_SPELLS)


def _holidays(days: Counts, holiday: Flags, is_rest: Flags) -> Iterator[tuple[Part, Flags]]:
    """Any holiday, the days beside one, a lone working day between, and those round Christmas."""
    yield from ((Part.HOLIDAY, each) for each in (holiday, holiday & is_rest))
    is_work = ~(holiday | is_rest)
    before, after = np.append(holiday[1:], False), np.append(False, holiday[:-1])
    for each in (before, after):
        yield from ((Part.NEAR, each & own) for own in (is_work, is_rest & ~holiday))
    is_alone = ~np.append(is_work[1:], True) & ~np.append(True, is_work[:-1])
    yield Part.NEAR, is_work & is_alone & (before | after)
    offsets = days_from_christmas(days)
    for spell in _CHRISTMAS_SPELLS:
        yield from ((Part.NEAR, np.isin(offsets, spell) & own) for own in (is_work, ~holiday))
    yield from ((Part.NEAR, (offsets == n) & ~holiday) for n in _CHRISTMAS_SPELLS[1])


def _dates(days: Counts) -> np.ndarray:
    return (days - datetime.date(1970, 1, 1).toordinal()).astype("M8[D]")


def weekdays_of(days: Counts) -> Counts:
    """The weekday of each ordinal, where 0 is Monday."""
    return (days - 1) % 7


def days_from_christmas(days: Counts) -> Counts:
    """How long after the nearest 25 December each day is."""
    dates = _dates(days)
    new_years = (dates + np.timedelta64(182, "D")).astype("M8[Y]").astype("M8[D]")
    return np.asarray((dates - new_years).astype(np.intp) + 7)
