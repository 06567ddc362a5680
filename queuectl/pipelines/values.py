"""The library's own values as rows of a table, so that they are checked as a file's are."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from queuectl.files.formats.records import cell_of
from queuectl.files.writing.results import answer_cells
from queuectl.model.fields import FIELDS, fields_of
from queuectl.model.instance import Instance
from queuectl.model.people import Person, Request
from queuectl.model.plan import Plan
from queuectl.model.result import Result
from queuectl.model.roster import Roster
from queuectl.model.rows import Rows
from queuectl.model.shifts import ShiftOffer
from queuectl.model.staffing import Staffing
from queuectl.model.teams import priorities_of, priorities_text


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
            yield fields_of(item)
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


def _given_fields(value: Person | Request | ShiftOffer) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value) if each.name != "place"}


def request_row(request: Request) -> dict[str, Any]:
    """A request as a row of a table of requests."""
    row = _given_fields(request)
    wish = "work" if row.pop("is_to_work") else "off"
    times = [datetime.timedelta(seconds=each) for each in row.pop("hours") or ()]
    row |= dict(zip(("start_time", "end_time"), times, strict=False))
    return row | {"request": "leave" if row.pop("is_leave") else wish}


def person_row(person: Person) -> dict[str, Any]:
    """A person as a row of a staff list."""
    row = _given_fields(person)
    if ranks := row.pop("priorities"):
        row["roles"] = priorities_text(priorities_of(person.roles, ranks))
    if person.max_days_in_row is None:  # the column would stand in place of the default
        del row["max_days_in_row"]
    shifts, weekly = row["shifts"], row.pop("weekly_shifts")
    if weekly or not (shifts is None or isinstance(shifts, str)):
        listed = [shifts] if isinstance(shifts, str) else shifts or ()
        limits = shifts if isinstance(shifts, Mapping) else dict.fromkeys(listed)
        row["shifts"] = {
            **limits,
            **{(name, "week"): most for name, most in (weekly or {}).items()},
        }
    return row | {name: row[name] or None for name in ("roles", "not_shifts", "not_with")}
