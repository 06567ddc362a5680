"""Reading shifts as people write them. docs/files.md lists the forms."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.dates import Calendar, Date
from queuectl.files.reading.cells.days import DASH, date_texts, dates_in, weekdays_of
from queuectl.files.reading.cells.hours import length_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.cells.words import plain, words
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Cell, Entry, Known
from queuectl.files.reading.lists.shift_breaks import breaks_of
from queuectl.files.reading.lists.shift_marks import marked_entries, shift_marks, upright
from queuectl.files.reading.lists.shift_times import (
    BREAK_HOURS,
    SHIFT_HOURS,
    Opening,
    TimeReader,
    length_in,
)
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.durations import HOUR, NOON, clock_text
from queuectl.model.roster import MAX_REST
from queuectl.model.shifts import ShiftKind, Window
from queuectl.model.words import joined, listing

MAX_SHIFT_ROWS = 5_000
_LONGEST_CODE = 3  # characters of a name that, with no times, stands for a day off
_BETWEEN_PARTS = r"\s*(?:[+&/;,\n]|\band\b)\s*"
_END_OF_A_RANGE = re.compile(r"\d[\d:.h ]*(?:[apAP]\.?\s?[mM]?\.?)?")


class ShiftList:
    """The `tables` of the shifts on offer, and what they are called before they are read."""

    def __init__(self, written: Sequence[Table]) -> None:
        upright_tables = list(map(upright, written))
        self.tables = list(dict.fromkeys([*written, *upright_tables]))
        self._marks = {table: shift_marks(table) for table in upright_tables}
        for table in upright_tables:  # a second name is a code, as `shift_id` beside `shift`
            others = (n for n in table.free if table.schema.field_of(table.names[n]) == "name")
            if codes := [*others, *(c.position for c in table.fields.get("code", ()))]:
                table.take("code", *codes)
        labels = (text for table in upright_tables for text in table.texts_of("name", "code"))
        self.labels = Names(filter(None, labels), "shifts")

    def read(self, opening: Opening | None, dates: Sequence[Date]) -> Known:
        """The kinds, with all their names. With no `opening`, times are optional."""
        kinds, rest_codes = list[ShiftKind](), list[str]()
        codes, ids = defaultdict[str, set[str]](set), dict[str, str]()
        for table, marks in self._marks.items():
            entries = [_with_range_split(_as_one(each)) for each in marked_entries(table, marks)]
            if len(kinds) + len(entries) > MAX_SHIFT_ROWS:
                cause = f"is past the limit of {MAX_SHIFT_ROWS:,} shifts"
                raise InputError(cause, place=table.ledger.place)
            clock = TimeReader.of(entries, opening)
            calendar = table.calendar(date_texts(table.texts_of("date")), dates)
            for entry in entries:
                own = [str(cell.value) for n in ("name", "code") for cell in entry.cells.get(n, ())]
                with located(entry.place):
                    if _is_a_day_off(entry):
                        rest_codes += own
                        table.ledger.remark(f"{quoted(joined(*own))} is left out as a day off")
                        continue
                    kinds.append(_distinct(_kind(entry, clock, calendar), entry, kinds))
                for code in own:
                    codes[code].add(kinds[-1].name)
                ids[entry.text("shift_id")] = kinds[-1].name
        if not kinds:
            raise InputError("has no shifts", place=self.tables[0].source.label)
        unpriced = [kind.name for kind in kinds if kind.cost is None and kind.hourly_cost is None]
        if 0 < len(unpriced) < len(kinds):
            self.tables[0].ledger.remark(f"with no cost, an hour of {listing(unpriced)} costs 1")
        sure = {code: own.pop() for code, own in codes.items() if len(own) == 1}
        names = Names((kind.name for kind in kinds), "shifts", sure)
        return Known(kinds, names, Names((), "shifts", ids), Names(rest_codes, "days off"))


def with_not_next(kind: ShiftKind, names: Names) -> ShiftKind:
    """A kind whose `not_next` has the names of shifts, in place of its cell."""
    with located(kind.place):
        listed = (name for cell in kind.not_next for name, _ in names.listed("not_next", cell))
        return replace(kind, not_next=tuple(listed))


def _as_one(entry: Entry) -> Entry:
    """A split shift runs from its first start to its last end, with a `gap` between its parts."""
    starts, ends = ([cell_text(c.value) for c in entry.cells.get(n, ())] for n in ("start", "end"))
    for name in ("hours", "start", "name") if not ends else ():
        cells = [cell_text(cell.value) for cell in entry.cells.get(name, ())]
        ranges = [re.split(DASH, part) for cell in cells for part in re.split(_BETWEEN_PARTS, cell)]
        is_split = len(ranges) > 1 and all(
            len(own) == 2 and all(map(_END_OF_A_RANGE.fullmatch, own)) for own in ranges
        )
        if is_split and (name == "start" or not starts):
            starts, ends = ([own[n] for own in ranges] for n in (0, 1))
            entry = entry if name == "name" else entry.with_cells(**{name: ""})
            break
    if max(len(starts), len(ends)) < 2:
        return entry
    if len(starts) != len(ends):
        raise InputError(
            "each part of a split shift needs a start and an end", field="start", place=entry.place
        )
    gaps = {"gap": [Cell(pair) for pair in zip(ends, starts[1:], strict=False)]}
    whole = entry.with_cells(start=starts[0], end=ends[-1])
    return replace(whole, cells={**whole.cells, **gaps})


def _with_range_split(entry: Entry) -> Entry:
    """`9:00 AM - 5:00 PM`, under any header or as the name, gives a start and an end."""
    for name in ("hours", "start", "length", "name") if "end" not in entry.cells else ():
        ends = re.split(DASH, entry.text(name))
        is_range = len(ends) == 2 and all(map(_END_OF_A_RANGE.fullmatch, ends))
        if is_range and (name == "start" or "start" not in entry.cells):
            moment = moment_of(entry.text(name))
            if moment and moment.names_half and not re.search("[apAP]", ends[0]):
                ends[0] += " PM" if moment.seconds >= NOON else " AM"
            emptied = {} if name == "name" else {name: ""}
            entry = entry.with_cells(**emptied | {"start": ends[0], "end": ends[1]})
            break
    cells = dict(entry.cells)
    has_length = "end" in cells or "length" in cells
    if "hours" in cells and not (has_length and "start" in cells):
        [(text, unit), *_] = cells.pop("hours")
        cells["start" if has_length else "length"] = [Cell(text, unit or Fraction(HOUR))]
    return replace(entry, cells=cells)


def _is_a_day_off(entry: Entry) -> bool:
    start, end, length = map(entry.text, ("start", "end", "length"))
    name, days_off = entry.text("name"), words("rest", "leave")
    if any(time.strip("0:.") for time in (start, end, length)):
        return plain(start or length) in days_off
    is_a_code = not start and (bool(length) or 0 < len(name) <= _LONGEST_CODE)
    return is_a_code or plain(name) in (*days_off, "o", "x")


def _kind(entry: Entry, clock: TimeReader, calendar: Calendar) -> ShiftKind:
    starts, lengths, ends = clock.times(entry)
    if entry.text("cost") and entry.text("hourly_cost"):
        raise InputError("is given together with hourly_cost; give only one", field="cost")
    name = entry.text("name") or entry.text("code")
    ids = entry.table.fields.get("shift_id", ())
    if not name and (starts is None or any("shift" in plain(each.header) for each in ids)):
        name = entry.text("shift_id")  # a column that is just called id may only count the rows
    if not name and starts is None:
        raise InputError("is missing", field="name")
    steps = [length_in(entry, "every", cell, BREAK_HOURS) for cell in entry.cells.get("every", ())]
    if any(step < 60 for step in steps):
        raise InputError("must be at least a minute", field="every")
    date, days = entry.text("date"), entry.text("days")
    kind = ShiftKind(
        str(name) or _name_of(starts or Window(0, 0), lengths, ends),
        starts,
        lengths,
        ends,
        cost=values.number(entry, "cost"),
        hourly_cost=values.number(entry, "hourly_cost"),
        most=values.count(entry, "max"),
        every=steps[0] if steps else None,
        dates=frozenset(dates_in(date, calendar)) if date else None,
        weekdays=weekdays_of("days", values.list_text(entry.cells["days"][0].value))
        if days
        else None,
        not_next=tuple(values.list_text(cell.value) for cell in entry.cells.get("not_next", ())),
        place=entry.place,
        min_in_row=values.count(entry, "min_in_row"),
        max_in_row=values.count(entry, "max_in_row"),
        min_rest=_rest_after(entry),
    )
    if kind.max_in_row is not None and (least := kind.min_in_row or 0) > kind.max_in_row:
        raise InputError(f"{least} is above max_in_row, {kind.max_in_row}", field="min_in_row")
    kind = replace(kind, breaks=breaks_of(entry, kind))
    if kind.lengths and not kind.has_windows:
        unpaid = sum(rule.length for rule in kind.breaks if not rule.is_paid)
        _check_stated_hours(entry, kind.lengths.first, unpaid)
    return kind


def _rest_after(entry: Entry) -> int | None:
    if "min_rest" not in entry.cells:
        return None
    if (rest := values.hours(entry, "min_rest") * HOUR) > MAX_REST:
        raise InputError(f"must be at most {MAX_REST // HOUR} hours", field="min_rest")
    return round(rest)


def _check_stated_hours(entry: Entry, length: int, unpaid: int) -> None:
    """A column of hours beside the times must agree with them, or a break has gone unsaid."""
    paid = length - unpaid
    for name in ("hours", "paid_hours", *["length"] * ("end" in entry.cells)):
        for cell in entry.cells.get(name, ()):
            stated, _ = length_of(name, entry.text(name), entry.table.plain, cell.unit, SHIFT_HOURS)
            if all(abs(stated - own) >= 60 for own in (paid, *[length] * (name != "paid_hours"))):
                raise InputError(
                    f"is {quoted(entry.text(name))}, but the times and breaks give "
                    f"{paid / HOUR:g} hours; add the break, or give --ignore-column for it",
                    field=name,
                )


def _distinct(kind: ShiftKind, entry: Entry, earlier: Sequence[ShiftKind]) -> ShiftKind:
    """Rows may share a name if they are for different days."""
    namesakes = [each for each in earlier if each.name == kind.name]
    if any(_share_a_day(kind, each) for each in namesakes):
        if entry.text("name"):
            raise InputError(f"{quoted(kind.name)} is that of an earlier shift", field="name")
        count = sum(each.name.startswith(kind.name) for each in earlier)
        return replace(kind, name=f"{kind.name} ({count + 1})")
    runs = {(each.min_in_row, each.max_in_row) for each in (kind, *namesakes)}
    if len(runs) > 1:
        cause = f"and max_in_row must be those of the earlier {quoted(kind.name)}"
        raise InputError(cause, field="min_in_row")
    return kind


def _share_a_day(one: ShiftKind, other: ShiftKind) -> bool:
    if one.dates is not None and other.dates is not None:
        return not set(one.dates).isdisjoint(other.dates)
    return not set(_weekdays(one)).isdisjoint(_weekdays(other))


def _weekdays(kind: ShiftKind) -> Collection[int]:
    named = range(7) if kind.weekdays is None else kind.weekdays
    return named if kind.dates is None else {date.weekday() for date in kind.dates} & {*named}


def _name_of(starts: Window, lengths: Window | None, ends: Window | None) -> str:
    last = ends.last if ends else starts.last + (lengths.last if lengths else 0)
    return f"{clock_text(starts.first)}-{clock_text(last)}"
