"""A field's value, by the kind that its schema declares. A cell is text, or a program's value."""

import datetime
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import ClockText, PercentText
from queuectl.files.reading.cells.dates import Calendar
from queuectl.files.reading.cells.hours import days_and_hours
from queuectl.files.reading.cells.marks import is_yes, mark_of
from queuectl.files.reading.cells.numbers import CURRENCY, read_field, without_noise
from queuectl.files.reading.cells.words import in_english_units, plain, words
from queuectl.files.reading.lists.entries import Entry, Known
from queuectl.model.cells import NumberText, cell_text
from queuectl.model.durations import HOUR, has_unit, seconds
from queuectl.model.numbers import exact, whole
from queuectl.model.people import Hours
from queuectl.model.shifts import Window

_MOST_COUNT, _MOST_MONEY = 10**6, 10**12
_LARGEST_FACTOR = 5


def number(entry: Entry, name: str, most: int = _MOST_MONEY) -> Fraction | None:
    """A number or an amount of money, or None for an empty cell."""
    if name not in entry.cells:
        return None
    if not isinstance(given := entry.cells[name][0].value, Fraction | NumberText):
        given = cell_text(given).strip(CURRENCY)
    if (amount := read_field(name, given, entry.table.plain)) > most:
        raise InputError(f"is above the limit of {most:,}", field=name)
    return amount


def count(entry: Entry, name: str) -> int | None:
    """A whole number."""
    if (amount := number(entry, name, _MOST_COUNT)) is None:
        return None
    is_noise = without_noise(entry.text(name), is_whole=True) != entry.text(name)
    return round(amount) if is_noise else whole(name, amount, 0, _MOST_COUNT)


def hours(entry: Entry, name: str) -> Fraction:
    """`37.5`, `37:30` or `37h30m`, to the nearest second."""
    given, unit = entry.cells[name][0]
    if isinstance(given, ClockText):
        length = Fraction(given.seconds)
    elif type(given) is str and has_unit(text := in_english_units(given)):
        length = seconds(name, text, entry.table.plain, Fraction(HOUR))
    else:
        length = (number(entry, name, _MOST_COUNT) or 0) * (unit or Fraction(HOUR))
    return Fraction(round(length), HOUR)


def share(entry: Entry, name: str) -> float:
    """A number or a percentage, or for a factor the word `closed`."""
    text = entry.require(name)
    if text.lower() == "closed":
        return 0.0
    if text[0] in "+-":
        raise InputError(f"takes no sign: 1.2 is a fifth more, got {quoted(text)}", field=name)
    figure = text if isinstance(text, PercentText) else text.rstrip("% ")
    return float(exact(name, entry.table.plain(name, figure))) / (100 if text.endswith("%") else 1)


class Values:
    """Reads the fields of one table's entries. Some name the run's shifts, or have dates."""

    def __init__(self, known: Known, calendar: Calendar) -> None:
        self._known, self._calendar = known, calendar
        self._readers: dict[str, Callable[[Entry, str], Any]] = {
            "money": number,
            "count": count,
            "hours": hours,
            "mark": lambda entry, name: is_yes(name, entry.text(name)),
            "period": _period,
            "factor": _factor,
            "people": _people,
            "shifts": self._shifts,
            "shift_limits": self._shift_limits,
            "days_and_hours": self._days_and_hours,
        }

    def of(self, entry: Entry) -> dict[str, Any]:
        """Each filled field that has one of these kinds of value."""
        fields = (entry.table.schema.fields.get(name) for name in entry.cells)
        return {
            field.name: self._readers[field.value](entry, field.name)
            for field in fields
            if field and field.value in self._readers
        }

    def _shifts(self, entry: Entry, name: str) -> tuple[str, ...]:
        given, names = entry.cells[name][0].value, self._known.shift_names
        if isinstance(given, list):
            return tuple(names.require(name, cell_text(each)) for each in given)
        listed = list(names.listed(name, cell_text(given)))
        if any(limit is not None for _, limit in listed):
            raise InputError("takes no limits; those go in the column shifts", field=name)
        return tuple(shift for shift, _ in listed)

    def _shift_limits(self, entry: Entry, name: str) -> dict[tuple[str, bool], int | None] | None:
        """The most of each shift that is allowed, and whether that is for a week. None is any.

        A program gives a mapping, in which a weekly limit is under the shift and "week".
        """
        given, names = entry.cells[name][0].value, self._known.shift_names
        if isinstance(given, Mapping):
            keys = [(key[0], True) if isinstance(key, tuple) else (key, False) for key in given]
            limits = [None if k is None else whole(name, k, 0, _MOST_COUNT) for k in given.values()]
            keys = [(names.require(name, str(shift)), is_weekly) for shift, is_weekly in keys]
            return dict(zip(keys, limits, strict=True))
        text = list_text(given)
        if not names.has(text) and plain(text) in ("all", "any", "none"):
            return {} if plain(text) == "none" else None
        found: dict[tuple[str, bool], int | None] = {}
        for shift, limit in names.listed(name, text):
            most, _, period = (each.strip() for each in (limit or "").partition("/"))
            if limit is not None and not re.fullmatch(r"[0-9]{1,6}", most):
                cause = "a limit is a whole number, as in late=3 or night=2/week"
                raise InputError(f"{cause}, got {quoted(limit)}", field=name)
            if (shift, bool(period)) in found:
                raise InputError(f"{quoted(shift)} is listed twice", field=name)
            found[shift, bool(period)] = int(most) if most else None
        return found

    def _days_and_hours(self, entry: Entry, name: str) -> Hours:
        given = entry.cells[name][0].value
        if isinstance(given, Mapping):
            found = _checked_hours(name, given)
        else:
            found = days_and_hours(name, list_text(given), self._calendar)
        if any(found.values()) and any(kind.starts is None for kind in self._known.kinds):
            raise InputError("has times of day, but some shifts have no start", field=name)
        return found


def list_text(given: object) -> str:
    """A cell's text, where JSON may have its parts as a list."""
    return "; ".join(map(cell_text, given)) if isinstance(given, list) else cell_text(given)


def _checked_hours(name: str, given: Mapping[Any, Any]) -> Hours:
    try:
        return {
            day if type(day) is datetime.date else range(7)[day]: own
            and [Window(int(first), int(last)) for first, last in own]
            for day, own in given.items()
        }
    except (TypeError, ValueError, IndexError):
        cause = "must give each weekday or date its windows, or be text such as Mon-Fri 09:00-15:00"
        raise InputError(cause, field=name) from None


def _period(entry: Entry, name: str) -> str | None:
    text = entry.text(name)
    if plain(text) not in words("weekly") and mark_of(text) is None:
        raise InputError(f"must be week, or empty, got {quoted(text)}", field=name)
    return None if mark_of(text) is False else "week"


def _factor(entry: Entry, name: str) -> Fraction:
    """`1.5`, `1.5x` or `150%`."""
    text = entry.text(name)
    figure = text if isinstance(text, NumberText) else text.strip("x\u00d7% ")
    factor = exact(name, entry.table.plain(name, figure)) / (100 if text.endswith("%") else 1)
    if not 1 <= factor <= _LARGEST_FACTOR:
        cause = f"must be from 1 to {_LARGEST_FACTOR}, as 1.5 is for time and a half"
        raise InputError(f"{cause}, got {quoted(text)}", field=name)
    return factor


def _people(entry: Entry, name: str) -> tuple[str, ...]:
    """Cells that name people, who may be listed further down."""
    given = entry.cells[name][0].value
    return tuple(map(cell_text, given if isinstance(given, list) else [given]))
