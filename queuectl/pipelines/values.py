"""The library's own values as rows of a table, so that they are read and checked as a file is."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from queuectl.files.formats.records import cell_of
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.fields import field_text, fields_of
from queuectl.files.writing.results import answer_cells
from queuectl.model.cells import Cells
from queuectl.model.durations import WEEKDAY_NAMES, clock_text
from queuectl.model.instance import Instance
from queuectl.model.people import Hours, Person, Request
from queuectl.model.plan import Plan
from queuectl.model.result import Result
from queuectl.model.roster import Roster
from queuectl.model.rows import Rows
from queuectl.model.shifts import ShiftOffer
from queuectl.model.staffing import Staffing
from queuectl.model.words import joined

Value = Instance | Person | Request | ShiftOffer | Result | Plan | Roster


def rows_of(items: Iterable[object]) -> Iterator[object]:
    """Each value's rows. Anything else is passed on as it is, for the reader to judge."""
    for item in items:
        if isinstance(item, Plan):
            yield from item.intervals
        elif isinstance(item, Roster):
            # A row with no shift says that the roster's first day is known, though nobody works.
            if item.days and not item.days[0]["people"]:
                yield {"name": "-", "date": item.days[0]["date"], "shift": "-"}
            yield from item.assignments
        elif isinstance(item, Result):
            yield Rows.of(list(row := result_row(item)), [row])[0]
        elif isinstance(item, Instance):
            yield _instance_row(item)
        elif isinstance(item, Person):
            yield person_row(item)
        elif isinstance(item, Request):
            yield request_row(item)
        elif isinstance(item, ShiftOffer):
            yield {"break" if k == "breaks" else k: each for k, each in _given_fields(item).items()}
        else:
            yield item


def result_row(result: Result) -> dict[str, Any]:
    """A result of `solve`, `staff` or `sweep`, with its instance's fields."""
    given = vars(result.instance)
    names = (name for name in (*FIELDS, "time_unit") if name in given and name != "interval")
    row: dict[str, Any] = {name: cell_of(given[name]) or None for name in names}
    row |= answer_cells(result) | {"certificate": result.certificate}
    if isinstance(result, Staffing):
        row |= {k: getattr(result, k) for k in ("workers", "scheduled", "workers_lower_bound")}
    del row["trace"]
    return row


def _instance_row(instance: Instance) -> Cells:
    return {
        name: value
        if isinstance(value, str)
        else field_text(name, value, in_seconds=instance.in_seconds)
        for name, value in fields_of(instance).items()
    }


def _given_fields(value: Person | Request | ShiftOffer) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value) if each.name != "place"}


def request_row(request: Request) -> dict[str, Any]:
    """A request as a row of a table of requests."""
    row = _given_fields(request)
    wish = "work" if row.pop("is_to_work") else "off"
    return row | {"request": wish}


def person_row(person: Person) -> dict[str, Any]:
    """A person as a row of a staff list."""
    row = _given_fields(person)
    if person.max_days_in_row is None:  # the column would stand in place of the default
        del row["max_days_in_row"]
    weekly = [f"{name}={most}/week" for name, most in (row.pop("weekly_shifts") or {}).items()]
    return row | {
        "shifts": joined(_shifts_text(person.shifts), *weekly, by="; ") or None,
        "available": _hours_text(person.available),
        "unavailable": _hours_text(person.unavailable),
        "roles": _names_text(person.roles),
        "not_shifts": _names_text(person.not_shifts),
    }


def _names_text(names: Sequence[str] | str | None) -> str | None:
    """A lone name with spaces gets a semicolon too, so that it is not taken for several."""
    if names is None or isinstance(names, str):
        return names
    return "; ".join(names) + ";" * (len(names) == 1 and " " in names[0])


def _shifts_text(shifts: Mapping[str, int | None] | Iterable[str] | str | None) -> str | None:
    if shifts is None or isinstance(shifts, str):
        return shifts
    limits = shifts if isinstance(shifts, Mapping) else dict.fromkeys(shifts)
    return "; ".join(k if most is None else f"{k}={most}" for k, most in limits.items()) or "none"


def _hours_text(hours: Hours | str | None) -> str | None:
    if hours is None or isinstance(hours, str):
        return hours
    days = (
        joined(day_text(day), *(f"{clock_text(a)}-{clock_text(b)}" for a, b in windows))
        for day, windows in hours.items()
        if windows is not None
    )
    return "; ".join(days) or "none"


def day_text(day: int | datetime.date) -> str:
    """A weekday or a date, as a list writes it."""
    return WEEKDAY_NAMES[day] if isinstance(day, int) else day.isoformat()
