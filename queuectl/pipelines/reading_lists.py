"""`read` for the lists of a roster: each row as it was understood, with no other file at hand."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from queuectl.errors import InputError, quoted
from queuectl.files.formats.sources import Source
from queuectl.files.reading.account import ColumnUse
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.files.reading.lists.availability import hours_of
from queuectl.files.reading.lists.availability_table import read_availability
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.entries import ListTable
from queuectl.files.reading.lists.headers import names_a_day
from queuectl.files.reading.lists.needs import read_needs
from queuectl.files.reading.lists.people import read_people
from queuectl.files.reading.lists.requests import read_requests
from queuectl.files.reading.lists.roles import claim_role_marks
from queuectl.files.reading.lists.shifts import read_shifts
from queuectl.files.reading.marks import has_marks
from queuectl.files.reading.weekly import Weeks
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.numbers import decimal_text
from queuectl.model.roster import EarlierAssignment
from queuectl.model.rows import Rows
from queuectl.model.shifts import BreakRule, ShiftKind, Window
from queuectl.model.words import joined, listing
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.keywords import Keywords, read_options
from queuectl.pipelines.lists import RotaTables, columns_keyword, open_list
from queuectl.pipelines.values import day_text, person_row, request_row

Row = dict[str, Any]
_A_MONDAY = datetime.date(2001, 1, 1)


class ReadList(NamedTuple):
    """A list of some `kind`: its `rows` as they were understood, and what became of each column."""

    kind: str
    rows: Rows
    uses: list[ColumnUse]


def read_list(inputs: Inputs, source: Source, given: Keywords, kind: str) -> ReadList:
    """A list of one of the `KINDS`."""
    if kind not in KINDS:
        raise InputError(f"must be forecast, {', '.join(KINDS)}, got {quoted(kind)}", field="as")
    table, read = _open(inputs, source, given, kind)
    rows = list(read())
    cells = [{name: _cell(value) for name, value in row.items() if name != "place"} for row in rows]
    names = dict.fromkeys(name for row in cells for name in row)
    filled = [name for name in names if any(row.get(name) for row in cells)]
    return ReadList(kind, Rows.of(filled, cells), table.uses)


def likeliest_kind(source: Source, given: Keywords, *, may_fail: bool) -> str | None:
    """The kind that understands most of a list's columns, or else the one that its name says.

    One that can read it comes first. Only with `may_fail` is another taken, for its error.
    """
    scores = {}
    for kind in KINDS:
        with ExitStack() as cleanup, suppress(InputError):
            inputs, is_named = Inputs(cleanup, (), None), kind[:5] in plain(source.path.stem)
            fields = _open(inputs, source, given, kind)[0].fields().values()
            if may_fail and (is_named or ("name" in fields and len(fields) > 1)):
                scores[kind] = False, len(fields), is_named
            read_list(inputs, source, given, kind)
            scores[kind] = True, len(fields), is_named
    return max(scores, key=scores.__getitem__, default=None)


def _open(
    inputs: Inputs, source: Source, given: Keywords, kind: str
) -> tuple[ListTable, Callable[[], Iterator[Row]]]:
    """A table, and what reads its rows. `--column` maps its columns, whatever its kind."""
    name, options = "given" if kind == "rota" else kind, read_options({**given, "columns": None})
    mapped = {columns_keyword(name): given.get("columns")}
    if kind == "rota":
        rota = RotaTables(inputs, name, source, mapped, options)
        return rota.tables[0], lambda: map(_worked_row, rota.read(Known()).shifts)
    table = open_list(inputs, name, source, mapped, options)
    return table, partial(_READERS[kind], table)


def _people(table: ListTable) -> Iterator[Row]:
    claim_role_marks(table, ())
    marked = [name for name, cells in table.unread().items() if any(cells) and has_marks(cells)]
    if len(marked) > 1 and "roles" not in table.fields().values():
        claim_role_marks(table, marked)
        table.warn(f"{table.label}: {listing(marked)} are roles only where the needs name them")
    people, known = read_people(table, Known()), Known()
    known.learn_people(people)
    said = defaultdict(list)
    for each in read_availability(table, known):
        said[each.name, each.can].append((each.day, each.hours))
    for person in people:
        if can := said[person.name, True]:
            person = replace(person, available=hours_of(can))
        elif cannot := said[person.name, False]:
            person = replace(person, unavailable=hours_of(cannot))
        yield person_row(person)


def _requests(table: ListTable) -> Iterator[Row]:
    return map(request_row, read_requests(table, Known()))


def _availability(table: ListTable) -> Iterator[Row]:
    for name, day, can, hours, shifts, _ in read_availability(table, Known()):
        times = " ".join(f"{clock_text(first)}-{clock_text(last)}" for first, last in hours)
        row = {"name": name, "day": day_text(day), "available": "yes" if can else "no"}
        yield row | {"hours": times, "shift": "; ".join(shifts)}


def _needs(table: ListTable) -> Iterator[Row]:
    days = [
        *table.cells_of("date"),
        *table.cells_of("weekday"),
        *filter(names_a_day, table.columns),
    ]
    is_dated = any(character.isdigit() for text in days for character in text)
    for need in read_needs([table], Known(), Weeks(None if is_dated else _A_MONDAY)):
        date = day_text(need.date if is_dated else need.date.weekday())
        yield need._asdict() | {"date": date, "minimum": need.minimum or None}


def _shifts(table: ListTable) -> Iterator[Row]:
    return map(_shift_row, read_shifts(table, None))


def _shift_row(kind: ShiftKind) -> Row:
    return {
        "name": kind.name,
        "start": _window(kind.starts, clock_text),
        "end": _window(kind.ends, clock_text),
        "length": _window(kind.lengths, _length),
        "break": "; ".join(map(_break, kind.breaks)),
        "cost": kind.cost,
        "hourly_cost": kind.hourly_cost,
        "max": kind.most,
        "every": kind.every and _length(kind.every),
        "date": "; ".join(map(day_text, sorted(kind.dates or ()))),
        "days": " ".join(map(day_text, sorted(kind.weekdays or ()))),
        "not_next": "; ".join(kind.not_next),
        "min_in_row": kind.min_in_row,
        "max_in_row": kind.max_in_row,
    }


def _window(window: Window | None, text: Callable[[int], str]) -> str:
    return "..".join(dict.fromkeys(map(text, window or ())))


def _length(seconds: int) -> str:
    parts = seconds // HOUR, seconds % HOUR // 60, seconds % 60
    return (
        "".join(f"{count}{unit}" for count, unit in zip(parts, "hms", strict=True) if count) or "0m"
    )


def _break(rule: BreakRule) -> str:
    if rule.at is not None:
        return f"{clock_text(rule.at)}-{clock_text((rule.at + rule.length) % DAY)}"
    return joined(_length(rule.length), _window(rule.after, _length), by=" after ")


def _worked_row(worked: EarlierAssignment) -> Row:
    start, end = (None if time is None else clock_text(time) for time in (worked.start, worked.end))
    row = {"name": worked.name, "date": worked.date, "shift": worked.shift}
    return row | {"start": start, "end": end, "break": worked.breaks, "role": worked.role}


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else None
    if isinstance(value, Fraction | int):
        return NumberText(decimal_text(Fraction(value)))
    return value.isoformat() if isinstance(value, datetime.date) else value or None


_READERS: dict[str, Callable[[ListTable], Iterator[Row]]] = {
    "needs": _needs,
    "people": _people,
    "requests": _requests,
    "availability": _availability,
    "shifts": _shifts,
}
# Of two that understand a list equally well, the earlier one is taken.
KINDS: Sequence[str] = ("needs", "people", "rota", "requests", "availability", "shifts")
