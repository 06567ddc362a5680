"""Reading a rota that exists, as a row for each shift worked, whichever way it was written.

A cell of a grid has a shift's name, its times or both, and perhaps breaks and a role. Where the
shifts or the hours run down its side, a cell has names.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from queuectl.errors import InputError, located, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.cells.dates import weekday_of
from queuectl.files.reading.cells.days import DASH, date_texts, dates_in
from queuectl.files.reading.cells.hours import TIME, is_bare, time_of_day
from queuectl.files.reading.cells.marks import is_blank, mark_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.cells.words import has_word, plain, words
from queuectl.files.reading.layout.reshape import Label, day_in, unpivot, wide_columns
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.lists.grids import NAMING, dates_of_labels, day_labels, take_names
from queuectl.files.reading.table import Table
from queuectl.model.durations import DAY, HOUR, NOON, clock_text
from queuectl.model.roster import EarlierAssignment
from queuectl.model.shifts import Breaks, Shift, ShiftKind
from queuectl.model.words import joined

_DAY_OR_NIGHT = ("day", "night")  # as in "Study day", though a shift may have that name
_TIMES = re.compile(rf"(?<![\w:])({TIME}){DASH}({TIME})", re.IGNORECASE)
_BREAKS = re.compile(rf"\bbreak:? ({TIME}{DASH}{TIME})", re.IGNORECASE)
_NAMES = "names"  # the field of a grid's cells, where they have people
Dated = tuple[Entry, datetime.date]


class RotaRows(NamedTuple):
    """The shifts of a rota, and all the `dates` that it tells of."""

    shifts: list[EarlierAssignment]
    dates: set[datetime.date]


def long_rota(table: Table, shifts: Names, people: Names) -> Table:
    """A rota with a row for each date and person, if it has a column for each of either."""
    if "date" in table.fields:
        if not NAMING.isdisjoint(table.fields) or not (people.is_open or table.free):
            return table
        labels = wide_columns(table, {"name": str})
        labels = {n: label for n, label in labels.items() if not _has_weekdays(table, n)}
        is_of_people = people.is_open or any(people.has(table.names[n]) for n in labels)
        return _unpivoted(table, labels, "shift") if labels and is_of_people else table
    if not (labels := wide_columns(table, {"date": day_in})):
        return table
    side = table.contents(0)
    has_names = not NAMING.isdisjoint(table.fields) or 0 in labels or side.mostly(people.has)
    has_times = side.mostly(moment_of) and not side.mostly(shifts.has)
    if not has_names and (has_times or side.mostly(shifts.has) or table.position("shift") == 0):
        table.take("shift")
        table.take("start")
        table.take("start" if has_times else "shift", 0)
        return unpivot(table, labels, _NAMES)
    take_names(table, labels)
    return _unpivoted(table, labels, "shift")


def _has_weekdays(table: Table, position: int) -> bool:
    cells = table.contents(position).values
    return bool(cells) and all(weekday_of(cell) is not None for cell in cells)


def _unpivoted(table: Table, labels: Mapping[int, Label], field: str) -> Table:
    """A grid has no column for what its cells say."""
    for name in table.fields.keys() & {"shift", "shift_id", "start", "end", "break"}:
        header = quoted(table.fields[name][0].header)
        advice = f"write it in the grid's cells, or give --ignore-column {header}"
        cause = f"column {header} does not go with a grid"
        raise InputError(cause, field=name, place=table.ledger.place, advice=advice)
    return unpivot(table, labels, field)


def read_rota(tables: Sequence[Table], known: Known, firsts: Sequence[datetime.date]) -> RotaRows:
    """Every shift of a long rota. A grid with no full dates starts on one of the `firsts`."""
    rota, seen = RotaRows([], set()), set[object]()
    roles = Names(known.roles, "roles of the needs")
    for table in tables:
        dated = list(_dated(table, known, firsts))
        rota.dates.update(date for _, date in dated)
        for entry, date in _each_name(dated, known) if _NAMES in table.fields else dated:
            with located(entry.place):
                own = (_shift_of(each, date, known, roles) for each in _each_shift(entry, known))
                for shift in filter(None, own):
                    if shift[:5] in seen:
                        cause = f"{quoted(shift.name)} has that shift twice on {date}"
                        raise InputError(cause, field="date")
                    seen.add(shift[:5])
                    rota.shifts.append(shift)
    return rota


def _dated(table: Table, known: Known, firsts: Sequence[datetime.date]) -> Iterator[Dated]:
    entries = list(entries_of([table]))
    if day_labels(texts := [entry.text("date") for entry in entries]):
        for entry, date in zip(entries, dates_of_labels(table, texts, firsts), strict=True):
            name = entry.text("name")
            if plain(name) in words("grid_totals") and not known.person_names.has(name):
                table.ledger.leave_out(entry.place.within, "totals", [name])
            else:
                yield entry, date
        return
    calendar = table.calendar(date_texts(texts), known.dates)
    for entry in entries:
        with located(entry.place):
            dates = dates_in(entry.require("date"), calendar)
            if entry.text("end") or not {"shift", "shift_id", "start"} & table.fields.keys():
                entry.require("start" if entry.text("end") else "shift")
        yield from ((entry, date) for date in dates)


def _each_name(dated: Sequence[Dated], known: Known) -> Iterator[Dated]:
    """An entry for each name in a cell. A blank side is the one above, and hours in a row join."""
    side, slots = "", defaultdict[tuple[str, datetime.date], dict[int, Entry]](dict)
    field = "start" if dated and "start" in dated[0][0].table.fields else "shift"
    spans: dict[int, int | None] = {}
    for entry, date in dated:
        side = entry.text(field) or side
        moment = moment_of(side) if field == "start" else None
        spans |= {moment.seconds: moment.length} if moment else {}
        for name in (
            () if is_blank(cell := entry.text(_NAMES)) else known.person_names.several(cell)
        ):
            if moment:
                slots[name, date][moment.seconds] = entry
            else:
                yield entry.with_cells(name=name, start="", shift=side), date
    step = min((after - before for before, after in pairwise(sorted(spans))), default=HOUR)
    for (name, date), own in slots.items():
        ends = {start: start + (spans[start] or step) for start in sorted(own)}
        pauses = [(end, start) for end, start in zip(ends.values(), list(ends)[1:], strict=False)]
        breaks = " ".join(f"{clock_text(a)}-{clock_text(b)}" for a, b in pauses if a < b)
        start, end = (ClockText(clock_text(t), t % DAY) for t in (min(ends), max(ends.values())))
        yield own[min(own)].with_cells(name=name, start=start, end=end, **{"break": breaks}), date


def _each_shift(entry: Entry, known: Known) -> list[Entry]:
    """A cell may have several, as in `am + pm`. The ranges of a split shift are one."""
    cell, names = known.shift_in(entry), known.shift_names
    if names.has(cell) or not re.search(r"[+,;/&]", cell):
        return [entry]
    if len(cells := cell.split("\n+\n")) > 1:  # as our own grid has them
        return [own for each in cells for own in _each_shift(entry.with_cells(shift=each), known)]
    lines = _BREAKS.sub("", cell).splitlines()
    ranges = [_clock_times(pair, ()) for line in lines for pair in _TIMES.findall(line)]
    if len(ranges) > 1 and (kind := next((k for k in known.kinds if _parts(k) == ranges), None)):
        later = cell.splitlines()[1:]
        unread = [line for line in later if line != kind.name and not _TIMES.match(line)]
        role = re.findall(r"\(.*\)", cell.partition("\n")[0])
        return [entry.with_cells(shift="\n".join([joined(kind.name, *role), *unread]))]
    if names.has_all(cell):
        cells = names.several(cell)
    elif len(cells := re.split(r"\s+\+\s+|(?<=\w)\+(?=\w)", cell)) < len(ranges):
        cells = re.split(r"\s*[+,;/&]\s*", cell)
    return [entry.with_cells(shift=each) for each in cells] if len(cells) > 1 else [entry]


def _parts(kind: ShiftKind) -> list[tuple[int, int]]:
    """The times of day of each part of a kind, if it has only one start and length."""
    if kind.has_windows or kind.starts is None or kind.lengths is None:
        return []
    parts = Shift(kind, kind.starts.first, kind.lengths.first).parts
    return [(first % DAY, last % DAY) for first, last in parts]


def _breaks_in(text: str) -> Breaks:
    """Breaks as in `11:00-11:30 14:00-14:15`, in seconds from midnight."""
    breaks = []
    for part in filter(None, re.split(r"[\s,;]+", re.sub(DASH, "-", text))):
        if len(times := [time_of_day("break", each) for each in part.split("-")]) != 2:
            cause = f"must be ranges of times, as in 11:00-11:30, got {quoted(text)}"
            raise InputError(cause, field="break")
        breaks.append((times[0], times[1]))
    return tuple(breaks)


def _shift_of(
    entry: Entry, date: datetime.date, known: Known, roles: Names
) -> EarlierAssignment | None:
    """What an entry says was worked, or None for a day off."""
    cell, role = known.shift_in(entry), entry.text("role")
    breaks, times = entry.text("break"), (entry.text("start"), entry.text("end"))
    if not known.shift_names.has(cell):
        if _is_off(cell, known) and not any(times):
            if entry.text("name") not in ("", "-"):
                known.person_in(entry)  # which notes someone who has left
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
    name = known.person_in(entry) or entry.person
    shift = _kind_name(cell, start, end, date, known)
    own = known.people[name].roles if name in known.people else [role]
    if role and known.roles and not (roles.has(role) or Names(own, "").has(role)):
        roles.require("role", role)
    is_in_doubt = not role and (name not in known.people or any(map(roles.has, own)))
    worked_as = None if is_in_doubt else roles.find(role) or ""
    return EarlierAssignment(
        name, date, shift, start, end, _breaks_in(breaks), worked_as, entry.place
    )


def _is_off(cell: str, known: Known) -> bool:
    is_code = known.rest_codes.has(cell) or plain(cell) in ("x", "o", "do", "rd")
    is_no = mark_of(cell) is False and plain(cell) != "n"
    return is_blank(cell) or is_code or is_no


def _is_leave(text: str, known: Known) -> bool:
    """Whether a cell's words are for leave. Any times beside them are those that were missed."""
    if known.shift_names.has(text) or re.search(r"\d", text) or has_word(text, "doubts"):
        return False
    if not has_word(text, "rest", "leave"):
        return False
    parts = re.findall(r"[^\s()]+", text)
    if any(known.shift_names.has(part) and plain(part) not in _DAY_OR_NIGHT for part in parts):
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
        time_of_day(field, text) % DAY if text else None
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
    kinds = sorted(known.kinds, key=lambda kind: any(each.is_gap for each in kind.breaks))
    kinds.sort(key=lambda kind: not kind.is_on_offer(date, date.weekday()))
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
