"""Reading the staff list: each person's wage, roles and contract."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median
from typing import Any

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.columns.vocabulary import in_english_units, plain
from queuectl.files.reading.lists.availability import availability_of, parts_of, without_hours
from queuectl.files.reading.lists.context import Known, money
from queuectl.files.reading.lists.dates import calendar_of
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.names import folded
from queuectl.files.reading.lists.roles import roles_of
from queuectl.files.reading.lists.words import WEEKLY
from queuectl.files.reading.marks import is_yes
from queuectl.files.reading.times.calendar import Calendar
from queuectl.model.durations import HOUR, has_unit, seconds
from queuectl.model.people import Hours, Person
from queuectl.model.words import listing

_HOURS = ("min_hours", "max_hours", "min_total_hours", "max_total_hours")
_COUNTS = (
    *("min_shifts", "max_shifts", "min_days_in_row", "max_days_in_row"),
    *("min_days_off_in_row", "max_days_off_in_row", "max_weekends"),
)
_MOST_COUNT = 10**6
_FACTORS = 0.5, 2.0  # wages that are mostly in this range are factors, so an empty one is 1


def read_people(table: ListTable, known: Known) -> list[Person]:
    """Every row, or an error for the first that cannot be read."""
    entries, people = table.entries(), dict[str, Person]()
    cells = (entry.text(name) for entry in entries for name in ("available", "unavailable"))
    days = (without_hours(part) for cell in cells for part in parts_of(cell))
    calendar = calendar_of(days, table.options, known.dates)
    for entry, roles in zip(entries, roles_of(table, entries, known.roles), strict=True):
        with located(entry.place):
            person = replace(_person(entry, known, calendar), roles=roles)
            if earlier := people.get(folded(person.name)):
                row = Place.of(earlier.place).last
                raise InputError(f"{quoted(person.name)} is already in {row}", field="name")
        people[folded(person.name)] = person
    if not people:
        raise InputError("has no people", place=table.label)
    _judge_empty_wages(table, entries)
    if calendar.guess:
        table.warn(f"{table.label}: {calendar.guess}")
    return list(people.values())


def _judge_empty_wages(table: ListTable, entries: Sequence[Entry]) -> None:
    unpaid = [entry.place for entry in entries if not entry.text("wage")]
    wages = [wage for entry in entries if (wage := money(entry, "wage"))]
    if not (unpaid and wages):
        return
    if not _FACTORS[0] <= (usual := median(wages)) <= _FACTORS[1]:
        raise InputError(
            f"is empty, among wages of about {float(usual):g}; write it, or 0 for unpaid work",
            place=unpaid[0],
            field="wage",
        )
    rows = listing([Place.of(place).last for place in unpaid])
    table.warn(f"{table.label}: wage is empty in {rows}, so it is 1 there")


def _person(entry: Entry, known: Known, calendar: Calendar) -> Person:
    wage = money(entry, "wage")
    limits: dict[str, Any] = {name: _hours(entry, name) for name in _HOURS}
    limits |= {name: entry.count(name, _MOST_COUNT) for name in _COUNTS}
    for least, low in limits.items():
        high = limits.get(most := least.replace("min", "max"))
        if low is not None and high is not None and low > high:
            raise InputError(f"{float(low):g} is above {most}, {float(high):g}", field=least)
    shifts, weekly_shifts = _allowed(entry.text("shifts"), known)
    return Person(
        str(entry.require("name")),
        entry.place,
        Fraction(1) if wage is None else wage,
        **limits,
        shifts=shifts,
        weekly_shifts=weekly_shifts or None,
        not_shifts=_forbidden(entry.text("not_shifts"), known),
        available=_times(entry, "available", known, calendar),
        unavailable=_times(entry, "unavailable", known, calendar),
        whole_weekends=is_yes("whole_weekends", entry.text("whole_weekends")),
        same_shift=_same_shift(entry.text("same_shift")),
    )


def _hours(entry: Entry, name: str) -> Fraction | None:
    """`37.5`, `37:30` or `37h30m`, to the nearest second."""
    text, length = entry.text(name), None
    if isinstance(text, ClockText):
        length = Fraction(text.seconds)
    elif text and has_unit(text := in_english_units(text) if type(text) is str else text):
        length = seconds(name, text, entry.plain, Fraction(HOUR))
    elif (hours := entry.number(name)) is not None:
        if hours > _MOST_COUNT:
            raise InputError(f"is above the limit of {_MOST_COUNT:,}", field=name)
        length = hours * (entry.units.get(name) or HOUR)
    return None if length is None else Fraction(round(length), HOUR)


def _allowed(text: str, known: Known) -> tuple[dict[str, int | None] | None, dict[str, int]]:
    """The kinds that are allowed, with any most in the roster, and the most of some in a week."""
    word = "" if known.shift_names.has(text) else plain(text)
    if not text or word in ("all", "any", "none"):
        return {} if word == "none" else None, {}
    allowed, weekly, seen = dict[str, int | None](), dict[str, int](), set[tuple[str, bool]]()
    for name, limit in known.shift_names.listed("shifts", text):
        most, _, period = (each.strip() for each in (limit or "").partition("/"))
        if limit is not None and not re.fullmatch(r"[0-9]{1,6}", most):
            raise InputError(
                f"a limit is a whole number, as in late=3 or night=2/week, got {quoted(limit)}",
                field="shifts",
            )
        if (name, bool(period)) in seen:
            raise InputError(f"{quoted(name)} is listed twice", field="shifts")
        seen.add((name, bool(period)))
        if period:
            weekly[name] = int(most)
            allowed.setdefault(name, None)
        else:
            allowed[name] = int(most) if most else None
    return allowed, weekly


def _forbidden(text: str, known: Known) -> tuple[str, ...]:
    listed = list(known.shift_names.listed("not_shifts", text))
    if any(limit is not None for _, limit in listed):
        raise InputError("takes no limits; those go in the column shifts", field="not_shifts")
    return tuple(name for name, _ in listed)


def _times(entry: Entry, field: str, known: Known, calendar: Calendar) -> Hours | None:
    if not (text := entry.text(field)):
        return None
    hours = availability_of(field, text, calendar)
    if any(hours.values()) and any(kind.starts is None for kind in known.kinds):
        raise InputError("has times of day, but some shifts have no start", field=field)
    return hours


def _same_shift(text: str) -> str | None:
    if plain(text) in WEEKLY:
        return "week"
    try:
        return "week" if is_yes("same_shift", text) else None
    except InputError:
        raise InputError(
            f"must be week, or empty, got {quoted(text)}", field="same_shift"
        ) from None
