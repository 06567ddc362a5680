"""Reading a rota that exists: a row for each shift worked, or a grid of people by dates.

A cell of a grid has a shift's name, its times or both, and perhaps breaks and a role.
"""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from queuectl.errors import InputError, Place, quoted
from queuectl.files.reading.columns.vocabulary import WEEKDAYS, plain
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.dates import calendar_of, dates_in
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.grids import (
    claim_names,
    dates_of_labels,
    day_columns,
    require_only,
)
from queuectl.files.reading.lists.names import Names
from queuectl.files.reading.lists.shift_times import is_bare
from queuectl.files.reading.lists.words import DAYS_OFF, DOUBTS, GRID_TOTALS
from queuectl.files.reading.marks import is_blank, mark_of
from queuectl.model.durations import DAY, NOON
from queuectl.model.roster import EarlierAssignment
from queuectl.model.shifts import ShiftKind
from queuectl.model.words import joined
from queuectl.planning.shifts.expanding import is_on_offer

_ON, _OF = "shift on ", "shift of "  # start the fields of a date's column, and of a person's
_DAY_OR_NIGHT = ("day", "night")  # as in "Study day", though a shift may have that name
_TIMES = re.compile(rf"(?<![\w:])({values.TIME}){values.DASH}({values.TIME})", re.IGNORECASE)
_BREAKS = re.compile(rf"\bbreak:? ({values.TIME}{values.DASH}{values.TIME})", re.IGNORECASE)


class RotaRows(NamedTuple):
    """The shifts of a rota, and all the `dates` that it tells of, each with its first place."""

    shifts: list[EarlierAssignment]
    dates: dict[datetime.date, str]


def claim_rota_grid(table: ListTable) -> None:
    """Take each column that is named for a day, unless the rows have dates of their own."""
    if "date" not in table.fields().values() and (days := day_columns(table)):
        for header in days:
            table.claim(header, _ON + header)
        claim_names(table)


def claim_people_columns(table: ListTable, people: Names) -> None:
    """Take each column that is named for a person, where the rows have dates and no names."""
    fields = table.fields().values()
    if "date" in fields and "name" not in fields and any(map(people.has, table.unread())):
        for header, cells in table.unread().items():
            if people.has(header) or not all(plain(cell) in ("", *WEEKDAYS) for cell in cells):
                table.claim(header, _OF + header)


def read_rota(table: ListTable, known: Known, firsts: Iterable[datetime.date]) -> RotaRows:
    """Every shift of a rota. A grid with no full dates starts on one of the `firsts`."""
    rota, seen = RotaRows([], {}), dict[tuple[str, datetime.date], str]()
    roles = Names(known.roles, "roles of the needs")
    for entry, date in _days_worked(table, known, firsts):
        with located(entry.place):
            rota.dates.setdefault(date, entry.place)
            if (shift := _shift_of(entry, date, known, roles)) is None:
                continue
            if seen.setdefault((shift.name, date), entry.place) != entry.place:
                raise InputError(f"{quoted(shift.name)} has a second shift on {date}", field="date")
            rota.shifts.append(shift)
    return rota


def _days_worked(
    table: ListTable, known: Known, firsts: Iterable[datetime.date]
) -> Iterator[tuple[Entry, datetime.date]]:
    """An entry with a `shift` for each person and date, whichever way the table lies."""
    entries = table.entries()
    if not (headers := [name for name, field in table.fields().items() if field == _ON + name]):
        calendar = calendar_of((e.text("date") for e in entries), table.options, known.dates)
        if calendar.guess:
            table.warn(f"{table.label}: {calendar.guess}")
        fields = table.fields().values()
        if people := [name for name, field in table.fields().items() if field == _OF + name]:
            require_only(table, people, ["date"])
            entries = [_cell_as_entry(e, _OF, name, name=name) for e in entries for name in people]
        for entry in entries:
            with located(entry.place):
                dates = dates_in(entry.require("date"), calendar)
                if entry.text("end") or not (people or "shift" in fields or "start" in fields):
                    entry.require("start" if entry.text("end") else "shift")
            yield from ((entry, date) for date in dates)
        return
    require_only(table, headers, ("name", "role", "paid_hours"))
    with located(table.label):
        dates = dates_of_labels(table, headers, firsts)
    for entry in entries:
        cells = [entry.text(_ON + header) for header in headers]
        if not _is_a_margin(entry.text("name"), cells, known):
            for header, date in zip(headers, dates, strict=True):
                yield _cell_as_entry(entry, _ON, header), date


def _cell_as_entry(row: Entry, start: str, header: str, **cells: str) -> Entry:
    """One cell of a grid, whose column's field has this `start`, as a row with that `shift`."""
    place = Place.of(row.place).in_column(header)
    return replace(row, place=place).with_cells(shift=row.text(start + header), **cells)


def _is_a_margin(name: str, cells: Sequence[str], known: Known) -> bool:
    """Whether a grid's row has the days' totals, or their weekdays, and is no person's."""
    if known.person_names.has(name):
        return False
    return plain(name) in GRID_TOTALS or (
        not name and all(plain(c) in ("", *WEEKDAYS) for c in cells)
    )


def _shift_of(
    entry: Entry, date: datetime.date, known: Known, roles: Names
) -> EarlierAssignment | None:
    """What an entry says was worked, or None for a day off."""
    written, cell = entry.require("name"), entry.text("shift")
    breaks, times = entry.text("break"), (entry.text("start"), entry.text("end"))
    role = entry.text("role")
    if not known.shift_names.has(cell):
        if _is_off(cell, known) and not any(times):
            return None
        breaks = " ".join(_BREAKS.findall(cell)) or breaks
        # A name on a line of its own stays whole, though it may look like a time or a part of one.
        lines = _BREAKS.sub("", cell).splitlines()
        named = [line for line in lines[1:] if known.shift_names.has(line)][:1]
        cell = "\n".join(line for line in lines if line not in named)
        if len(ranges := list(_TIMES.finditer(cell))) == 1 and not any(times):
            times, cell = (ranges[0][1], ranges[0][2]), _TIMES.sub("", cell)
        cell, stated = _name_and_role("\n".join([*named, cell]), known)
        if _is_leave(joined(cell, "" if roles.has(stated) else stated), known):
            return None
        role = stated or role
    start, end = _clock_times(times, known.kinds)
    name = known.person_names.find(written) or written
    shift = _kind_name(cell, start, end, date, known)
    own = known.people[name].roles if name in known.people else [role]
    if role and known.roles and not (roles.has(role) or Names(own, "").has(role)):
        roles.require("role", role)
    is_in_doubt = not role and (name not in known.people or any(map(roles.has, own)))
    worked_as = None if is_in_doubt else roles.find(role) or ""
    return EarlierAssignment(name, date, shift, start, end, breaks, worked_as, entry.place)


def _is_off(cell: str, known: Known) -> bool:
    is_code = known.rest_codes.has(cell) or plain(cell) in ("x", "o", "do", "rd")
    is_no = mark_of(cell) is False and plain(cell) != "n"
    return is_blank(cell) or is_code or is_no


def _is_leave(text: str, known: Known) -> bool:
    """Whether a cell's words are for leave. Any times beside them are those that were missed."""
    words = re.findall(r"[^\s()]+", "" if known.shift_names.has(text) else text)
    own = set(map(plain, [text, *words] if words else ()))
    if own.isdisjoint(DAYS_OFF) or not own.isdisjoint(DOUBTS) or re.search(r"\d", text):
        return False
    if any(known.shift_names.has(word) and plain(word) not in _DAY_OR_NIGHT for word in words):
        cause = f"{quoted(text)} has both a shift and a word for leave; keep the one that holds"
        raise InputError(cause, field="shift")
    return True


def _name_and_role(cell: str, known: Known) -> tuple[str, str]:
    """A cell's shift and role, as in `early (Nurse)`, or as in our own grid, each on a line."""
    lines = list(filter(None, (line.strip(" ,") for line in cell.splitlines())))
    text = " ".join(lines)
    found = re.fullmatch(r"(.*?)\s*(?:\((.*)\)|\bas (.*))", text)
    if known.shift_names.has(text) or not found:
        return text, ""
    return found[1], found[2] or found[3] or ""


def _clock_times(
    times: tuple[str, str], kinds: Sequence[ShiftKind]
) -> tuple[int | None, int | None]:
    """A shift's two times. In `9-5` the end is after noon, as is a start if a shift then fits."""
    start, end = (
        values.time_of_day(field, text) % DAY if text else None
        for field, text in zip(("start", "end"), times, strict=True)
    )
    if start is None or end is None:
        return start, end
    starts, ends = (
        [t, (t + NOON) % DAY] if is_bare(x) else [t]
        for t, x in zip((start, end), times, strict=True)
    )
    for first, last in product(starts, ends):
        if any(kind.has_times(first, last) for kind in kinds):
            return first, last
    return start, min(ends, key=lambda time: (time - start) % DAY or DAY)


def _kind_name(
    text: str, start: int | None, end: int | None, date: datetime.date, known: Known
) -> str:
    """The kind by its name or else by its times, or "" for times that no kind has."""
    kinds = sorted(known.kinds, key=lambda kind: not is_on_offer(kind, date, date.weekday()))
    timed = [] if start is None or end is None else [k for k in kinds if k.has_times(start, end)]
    name = known.shift_names.find(text) if text else None
    if name is None and (start is None or end is None):
        return known.shift_names.require("shift", text)
    if name is None:
        return timed[0].name if timed else ""
    if timed and all(kind.name != name for kind in timed):
        cause = f"is {quoted(name)}, but has the times of {quoted(timed[0].name)}; correct one"
        raise InputError(cause, field="shift")
    return name
