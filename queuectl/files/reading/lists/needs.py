"""Reading the people who are required on each shift."""

import datetime
import math
from collections.abc import Sequence

from queuectl.errors import InputError, Place, quoted
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.context import Known, money
from queuectl.files.reading.lists.dates import calendar_of, dates_in
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.grids import day_columns
from queuectl.files.reading.lists.names import Names
from queuectl.files.reading.times.calendar import Calendar
from queuectl.files.reading.times.moments import is_date
from queuectl.files.reading.weekly import Weeks
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.roster import ShiftNeed

# How the field starts of a column that has the people required on one date, or for one shift.
_OWN_COLUMNS = {"date": "required on ", "shift": "required for "}


def claim_day_columns(table: ListTable) -> None:
    """Take a column for each weekday or date as the people required, where no other says that."""
    if {"required", "date"}.isdisjoint(table.fields().values()):
        for header in day_columns(table):
            table.claim(header, _OWN_COLUMNS["date"] + header)


def claim_shift_columns(table: ListTable, shifts: Names) -> None:
    """The same for a column for each shift."""
    if {"required", "shift"}.isdisjoint(table.fields().values()):
        for header in filter(shifts.has, table.columns):
            if not any(map(is_date, table.columns[header])):  # "Day" may be a shift, or the day
                table.claim(header, _OWN_COLUMNS["shift"] + header)


def read_needs(tables: Sequence[ListTable], known: Known, weeks: Weeks) -> list[ShiftNeed]:
    """The needs of every table. Those that are given by weekday fall in the `weeks`."""
    needs: dict[tuple[datetime.date, str, str], ShiftNeed] = {}
    for table in tables:
        entries = [each for entry in table.entries() for each in _one_by_one(entry)]
        roles = Names([*(key[2] for key in needs), *(e.text("role") for e in entries)], "roles")
        calendar = calendar_of(map(_day_text, entries), table.options)
        for entry in entries:
            with located(entry.place):
                for date in _dates(entry, calendar, weeks):
                    need = _need(entry, date, known, roles.find(entry.text("role")) or "")
                    if (earlier := needs.setdefault((*need[:2], need.role), need)) is not need:
                        row, what = Place.of(earlier.place).last, quoted(need.shift)
                        raise InputError(f"{what} on {date} is already in {row}", field="shift")
        if not entries:
            raise InputError("has no needs", place=table.label)
        if calendar.guess:
            table.warn(f"{table.label}: {calendar.guess}")
    return list(needs.values())


def _one_by_one(entry: Entry) -> list[Entry]:
    """An entry for each day or shift that has a column of its own, or else the entry itself."""
    return [
        entry.with_cells(**{name: field.removeprefix(start)}, required=entry.text(field))
        for name, start in _OWN_COLUMNS.items()
        for field in entry.cells
        if field.startswith(start)
    ] or [entry]


def _day_text(entry: Entry) -> str:
    return entry.text("date") or entry.text("weekday")


def _dates(entry: Entry, calendar: Calendar, weeks: Weeks) -> list[datetime.date]:
    text = _day_text(entry)
    if any(map(str.isdigit, text)):
        return weeks.dated(dates_in(text, calendar))
    if not text and weeks.first is None:
        entry.require("date")
    return weeks.dates_of(values.weekdays_of("date", text) if text else range(7))


def _need(entry: Entry, date: datetime.date, known: Known, role: str) -> ShiftNeed:
    shift = known.shift_names.require("shift", entry.require("shift"))
    if entry.has_column("required") or not entry.text("minimum"):
        entry.require("required")
    minimum = math.ceil(entry.number("minimum") or 0)
    required = math.ceil(entry.number("required") or 0) if entry.text("required") else minimum
    if required > MAX_WORKERS:
        raise InputError(f"is above the limit of {MAX_WORKERS:,}", field="required")
    if minimum > required:
        raise InputError(f"{minimum} is above required, {required}", field="minimum")
    prices = money(entry, "under_cost"), money(entry, "over_cost")
    return ShiftNeed(date, shift, required, *prices, role, minimum, entry.place)
