"""When people can work: a row for each person and day, whether or not it was written as a grid."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.dates import weekday_of
from queuectl.files.reading.cells.days import date_texts, days_in
from queuectl.files.reading.cells.hours import DayKey, hours_of, split_hours, window_between
from queuectl.files.reading.cells.marks import crosses_say_no, is_blank, is_yes, mark_of
from queuectl.files.reading.cells.words import has_word, plain, words
from queuectl.files.reading.layout.reshape import FIELD, Axes, day_in, unpivot, wide_columns
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.lists.grids import NAMING, dates_of_labels, day_labels, take_names
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Table
from queuectl.model.people import Hours, Person, Request, hours_on
from queuectl.model.shifts import Window
from queuectl.model.words import counted

_FIELD, _CELL = "available", "can_work"  # a column of yes and no, and the cells of a grid
_IN_A_GRID = frozenset((_CELL, "start", "end", "hours"))
ALL_DAY: Sequence[Window] = ()


class Said(NamedTuple):
    """What a row or a cell says of one person's day: that they `can` work then, or cannot.

    That is in its `hours` and on its `shifts`, where it has any.
    """

    can: bool
    hours: Sequence[Window] = ALL_DAY
    shifts: Sequence[str] = ()
    name: str = ""
    day: DayKey = 0
    place: str = ""


def availability_grid(table: Table, shifts: Axes) -> Table | None:
    """The long table of any columns for each day, as `Mon` or `Mon Start`, or for each shift."""

    def field_in(header: str) -> str | None:
        field = schema_of("availability").field_of(header)
        if field == _FIELD:
            return _CELL
        return field if field in _IN_A_GRID else None

    labels = {}
    if "date" not in table.fields:
        labels = wide_columns(table, {"date": day_in, FIELD: field_in, **shifts})
    elif not {"shift", "shift_id"} & table.fields.keys():
        labels = wide_columns(table, shifts, of_marks=True)
    if not labels:
        return None
    take_names(table, labels)
    long = unpivot(table, labels, _CELL)
    if table.schema.kind == "people":  # its other columns are the contract's
        long.fields = {k: v for k, v in long.fields.items() if k in NAMING or k not in table.fields}
    return long


def read_availability(table: Table, known: Known) -> list[Said]:
    """All that a long table says. In a grid, an empty cell is the opposite of the filled ones."""
    entries, cells = list(entries_of([table])), table.texts_of(_CELL)
    is_cross_no, are_shifts = crosses_say_no(cells), _are_shifts(table, cells, known)
    found, blanks = list[Said](), list[Said]()
    for entry, days in zip(entries, _days_of(table, entries, known), strict=True):
        with located(entry.place):
            cell = entry.text(_CELL)
            is_no = cell and (is_blank(cell) or (is_cross_no and plain(cell) == "x"))
            said = _said(entry.with_cells(can_work="no") if is_no else entry, known, are_shifts)
            if (name := known.person_in(entry)) is None:
                continue
        is_empty = bool(table.origins) and _IN_A_GRID.isdisjoint(entry.cells)
        own = (said._replace(name=name, day=day, place=entry.place) for day in days)
        (blanks if is_empty else found).extend(own)
    if table.origins:
        found += _left_unsaid(table, found, blanks, known)
    _tell_how_it_is_taken(table, found)
    return found


def _days_of(table: Table, entries: Sequence[Entry], known: Known) -> Iterator[Iterable[DayKey]]:
    """Each entry's weekdays or dates. A shift that has dates of its own needs no other."""
    texts = [entry.text("date") for entry in entries]
    weekdays = list(map(weekday_of, day_labels(texts).values()))
    # A weekday that comes twice is of two weeks, unless each is for another shift.
    is_a_week = len(set(weekdays)) == len(weekdays) or "shift" in table.fields
    if None in weekdays or not is_a_week:
        yield from ([date] for date in dates_of_labels(table, texts, known.dates_around()))
        return
    calendar = table.calendar(date_texts(texts), known.dates)
    for entry, text in zip(entries, texts, strict=True):
        with located(entry.place):
            shift = known.shift_names.find(known.shift_in(entry))
            dates = [d for kind in known.kinds if kind.name == shift for d in kind.dates or ()]
            days = days_in(entry.require("date"), calendar) if text or not dates else dates
        yield days


def _said(entry: Entry, known: Known, are_shifts: bool) -> Said:
    """What all the cells of a row say together."""
    table, parts = entry.table, list[Said]()
    if _FIELD in table.fields:
        parts.append(_cell(entry.require(_FIELD), known))
    for name in (_CELL, "hours"):
        if text := entry.text(name):
            parts.append(_cell(text, known, is_a_shift=are_shifts))
    if _is_a_day_off(entry.text("start")) or is_yes("unavailable", entry.text("unavailable")):
        parts.append(Said(can=False))
    if {"start", "end"} & entry.cells.keys() and not _is_a_day_off(entry.text("start")):
        parts.append(Said(True, [window_between("start", *map(entry.require, ("start", "end")))]))
    if shift := known.shift_in(entry):
        parts.append(_cell(shift, known, is_a_shift=True))
    elif not parts and "shift" in table.fields and any(table.texts_of("shift")):
        raise InputError("is empty, beside rows that list shifts; write all or no", field="shift")
    hours = [window for part in parts for window in part.hours]
    return Said(all(part.can for part in parts), hours, [s for part in parts for s in part.shifts])


def _is_a_day_off(text: str) -> bool:
    return plain(text) in words("rest", "leave")


def _cell(text: str, known: Known, *, is_a_shift: bool = False) -> Said:
    names = known.shift_names
    if names.has(text) and (is_a_shift or mark_of(text) is None):
        return Said(True, shifts=[names.require(_FIELD, text)])
    if (mark := False if _is_a_day_off(text) else mark_of(text)) is not None:
        return Said(mark)
    others, hours = split_hours(_FIELD, text)
    shifts = [names.find(word) for word, _ in names.items(others)]
    if None in shifts or (hours and shifts):
        if not hours and has_word(others, "leave"):
            return Said(can=False)
        cause = f"must be yes or no, hours such as 09:00-17:00, or shifts, got {quoted(text)}"
        raise InputError(cause, field=_FIELD)
    return Said(True, hours, list(filter(None, shifts)))


def _are_shifts(table: Table, cells: Sequence[str], known: Known) -> bool:
    """Whether a cell such as `N`, which is both a mark and a shift, is the shift in this grid."""
    marks = {cell for cell in set(cells) if mark_of(cell) is not None}
    shifts = set(filter(known.shift_names.has_all, set(cells)))
    has_letters = any(len(cell) == 1 and mark_of(cell) for cell in marks - shifts)
    has_words = any(len(cell) > 1 and mark_of(cell) is False for cell in marks)
    if (both := marks & shifts) and bool(shifts - marks or has_words) == has_letters:
        cause = f"{quoted(min(both))} may be a mark or a shift; write yes and no in full"
        raise InputError(cause, field=_FIELD, place=table.ledger.place)
    return not has_letters


def _left_unsaid(
    table: Table, found: Sequence[Said], blanks: Sequence[Said], known: Known
) -> Iterator[Said]:
    """The noes of a grid that says only yes: its empty cells, and the days that have no column."""
    meanings = {said.can for said in found}
    if blanks and len(meanings) > 1:
        cause = "is empty, in a grid that says both yes and no; write one of them"
        raise InputError(cause, field=_FIELD, place=blanks[0].place)
    days = {said.day for said in (*found, *blanks)}
    lacking = [date for date in known.dates if not {date, date.weekday()} & days]
    if found and (blanks or lacking):
        what = "an empty cell" if blanks else f"a day with no column, such as {lacking[0]},"
        table.ledger.remark(f"{what} is read as {'not ' * (True in meanings)}available")
    if True in meanings:
        yield from (said._replace(can=False) for said in blanks)
        # Someone who has no day at all in a grid of those who can must not look like one of leave.
        names = dict.fromkeys(said.name for said in (*found, *blanks))
        has_a_yes = {said.name for said in found if said.can}
        for name in (name for name in names if name not in has_a_yes):
            yield from (Said(False, name=name, day=date) for date in known.dates)


def _tell_how_it_is_taken(table: Table, found: Sequence[Said]) -> None:
    """Teams call their leave `availability` too."""
    if can := {said.name for said in found if said.can}:
        people = counted(len(can), "person", "people")
        is_bare = not {_CELL, _FIELD, "unavailable"} & table.fields.keys()
        cure = "; if it lists their leave, give it as --requests" * is_bare
        table.ledger.remark(f"it says when {people} can work, and they work at no other time{cure}")
    else:
        table.ledger.remark("it says when people cannot work" if found else "it binds nobody")


def with_availability(known: Known, said: Iterable[Said]) -> tuple[list[Person], list[Request]]:
    """The people, each bound by what is said of them too, and the shifts that this rules out."""
    by_name: dict[str, dict[DayKey, list[Said]]] = defaultdict(lambda: defaultdict(list))
    people, requests = [], list[Request]()
    for each in said:
        if each.hours and any(kind.starts is None for kind in known.kinds):
            cause = "has times of day, but some shifts have no start"
            raise InputError(cause, field=_FIELD, place=each.place)
        by_name[each.name][each.day].append(each)
    for person in known.people.values():
        if own := by_name.get(person.name):
            days = {date: _of_a_date(own, date) for date in known.dates}
            person = _bound(person, days, has_yes=any(each.can for each in chain(*own.values())))
            for date, day in days.items():
                requests += _shifts_off(day, date, known)
        people.append(person)
    return people, requests


def _of_a_date(said: Mapping[DayKey, list[Said]], date: datetime.date) -> list[Said]:
    """A yes for a date overrules all that is said of its weekday."""
    dated = said.get(date, [])
    return dated if any(each.can for each in dated) else dated + said.get(date.weekday(), [])


def _bound(person: Person, days: dict[datetime.date, list[Said]], *, has_yes: bool) -> Person:
    """Someone with a yes can work only then. One with none can work except where there is a no."""
    available: dict[DayKey, Sequence[Window] | None] = {}
    unavailable = dict(person.unavailable or {})
    for date, said in days.items():
        hours = hours_of((date, each.hours) for each in said if each.can).get(date)
        is_off = any(not (each.can or each.hours or each.shifts) for each in said)
        if is_off or (has_yes and hours is None):
            available[date] = None
        else:
            available[date] = _shared(hours or ALL_DAY, person.available, date)
        if away := [(date, each.hours) for each in said if each.hours and not each.can]:
            earlier = hours_on(person.unavailable or {}, date)
            unavailable |= hours_of(away if earlier is None else [*away, (date, earlier)])
    return replace(person, available=available, unavailable=unavailable or None)


def _shared(
    hours: Sequence[Window], stated: Hours | None, date: datetime.date
) -> Sequence[Window] | None:
    """The hours of a date that the person's own row allows too, or None if there are none."""
    own = ALL_DAY if stated is None else hours_on(stated, date)
    if own is None:
        return None
    if not (own and hours):
        return hours or own
    pairs = [Window(max(a.first, b.first), min(a.last, b.last)) for a in hours for b in own]
    return [each for each in pairs if each.first < each.last] or None


def _shifts_off(said: Sequence[Said], date: datetime.date, known: Known) -> Iterator[Request]:
    yes = [each for each in said if each.can]
    for kind in dict.fromkeys(kind.name for kind in known.kinds):
        causes = [each for each in said if not each.can and kind in each.shifts]
        causes += yes if all(each.shifts and kind not in each.shifts for each in yes) else []
        yield from (Request(each.name, date, kind, place=each.place) for each in causes[:1])
