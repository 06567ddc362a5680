"""The library's own values as rows of a table, so that they are read and checked as a file is."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from queuectl.files.formats.records import cell_of
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.fields import field_text, fields_of
from queuectl.files.writing.results import answer_cells
from queuectl.model.cells import Cells
from queuectl.model.durations import clock_text
from queuectl.model.instance import Instance
from queuectl.model.people import Person, Request
from queuectl.model.plan import Plan
from queuectl.model.result import Result
from queuectl.model.roster import Roster
from queuectl.model.rows import Rows
from queuectl.model.shifts import ShiftOffer, Window
from queuectl.model.staffing import Staffing

Value = Instance | Person | Request | ShiftOffer | Result | Plan | Roster
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def rows_of(items: Iterable[object]) -> Iterator[object]:
    """Each value's rows. Anything else is passed on as it is, for the reader to judge."""
    for item in items:
        if isinstance(item, Plan):
            yield from item.intervals
        elif isinstance(item, Roster):
            yield from item.assignments
        elif isinstance(item, Result):
            yield Rows.of(list(row := result_row(item)), [row])[0]
        elif isinstance(item, Instance):
            yield _instance_row(item)
        elif isinstance(item, Person):
            row = _given_fields(item)
            yield row | {
                "shifts": _shifts_text(item.shifts),
                "available": _hours_text(item.available),
            }
        elif isinstance(item, Request):
            row = _given_fields(item)
            wish = "work" if row.pop("is_to_work") else "off"
            yield row | {"request": wish}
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


def _shifts_text(shifts: Mapping[str, int | None] | Iterable[str] | str | None) -> str | None:
    if shifts is None or isinstance(shifts, str):
        return shifts
    limits = shifts if isinstance(shifts, Mapping) else dict.fromkeys(shifts)
    return "; ".join(k if most is None else f"{k}={most}" for k, most in limits.items()) or "none"


def _hours_text(available: Mapping[int, Sequence[Window]] | str | None) -> str | None:
    if available is None or isinstance(available, str):
        return available
    days = (
        " ".join([_WEEKDAYS[day], *(f"{clock_text(a)}-{clock_text(b)}" for a, b in windows)])
        for day, windows in available.items()
    )
    return "; ".join(days) or "none"
