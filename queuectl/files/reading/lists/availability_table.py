"""Availability as a table: a row for each person and day, or a grid of people by days.

A cell of a grid is a mark, a word, some hours, or the shifts that can be worked that day.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from queuectl.errors import InputError, Place, quoted
from queuectl.files.reading.columns.vocabulary import WEEKDAYS, parse_name, plain
from queuectl.files.reading.lists.availability import (
    DayKey,
    days_in,
    hours_of,
    split_hours,
    window_between,
)
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.dates import calendar_of
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.grids import (
    claim_names,
    dates_of_labels,
    require_only,
)
from queuectl.files.reading.lists.headers import names_a_day
from queuectl.files.reading.lists.words import AVAILABLE, DAYS_OFF
from queuectl.files.reading.marks import crosses_say_no, is_blank, is_yes, mark_of
from queuectl.files.reading.times.calendar import weekday_of
from queuectl.model.people import Hours, Person, Request, hours_on
from queuectl.model.shifts import Window

_FIELD, _ON = "available", "available on "


class Said(NamedTuple):
    """What a row or a cell says of one person's day: that they `can` work then, or cannot.

    That is in its `hours` and on its `shifts`, where it has any.
    """

    name: str
    day: DayKey
    can: bool
    hours: Sequence[Window] = ()
    shifts: Sequence[str] = ()
    place: str = ""


def claim_grid(table: ListTable) -> None:
    """Take each column that is named for a weekday or a date."""
    for header in (days := [each for each in table.unread() if names_a_day(_day_of(each))]):
        table.claim(header, _ON + header)
    if days:
        claim_names(table)


def _day_of(header: str) -> str:
    """A header less any word for availability beside its weekday, as in `avail_mon`."""
    words = parse_name(header).words
    days = [word for word in words if word in WEEKDAYS]
    is_marked = len(days) == 1 and all(w in days or w in AVAILABLE for w in words)
    return days[0] if is_marked else header


def read_availability(table: ListTable, known: Known) -> list[Said]:
    """All that a table says. A staff list says nothing here unless it has a grid."""
    if days := [header for header, field in table.fields().items() if field == _ON + header]:
        if table.kind == "availability":
            require_only(table, days, ["name"])
        return list(_grid(table, days, known))
    return list(_rows(table, known)) if table.kind == "availability" else []


def _rows(table: ListTable, known: Known) -> Iterator[Said]:
    entries = table.entries()
    calendar = calendar_of((e.text("date") for e in entries), table.options, known.dates)
    has_marks = _FIELD in table.fields().values()
    for entry in entries:
        with located(entry.place):
            said = _cell(entry, entry.require(_FIELD) if has_marks else "yes", known)
            for field in filter(entry.text, ("hours", "shift")):
                more = _cell(entry, entry.text(field), known, is_a_shift=field == "shift")
                hours, shifts = [*said.hours, *more.hours], [*said.shifts, *more.shifts]
                said = said._replace(can=said.can and more.can, hours=hours, shifts=shifts)
            if is_yes("unavailable", entry.text("unavailable")):
                said = said._replace(can=False)
            if plain(entry.text("start")) in DAYS_OFF:
                said = said._replace(can=False)
            elif entry.text("start") or entry.text("end"):
                window = window_between("start", entry.require("start"), entry.require("end"))
                said = said._replace(hours=[*said.hours, window])
            days = days_in("date", entry.require("date"), calendar)
            yield from (said._replace(day=day) for day in days)
    for note in filter(None, (calendar.guess, "" if entries else "has no rows")):
        table.warn(f"{table.label}: {note}")


def _grid(table: ListTable, headers: Sequence[str], known: Known) -> Iterator[Said]:
    """An empty cell is the opposite of the filled ones, and so is a day that has no column."""
    labels = list(map(_day_of, headers))
    days: Sequence[DayKey] = [each for each in map(weekday_of, labels) if each is not None]
    if len(days) < len(headers):
        with located(table.label):
            days = dates_of_labels(table, labels, known.dates_around())
    cells = [cell for header in headers for cell in table.columns[header]]
    is_cross_no, found, blanks = crosses_say_no(cells), list[Said](), list[Said]()
    are_shifts = _are_shifts(table, cells, known)
    for row, entry in enumerate(table.entries()):
        own = table.headers_of(row)
        for header, day in (pair for pair in zip(headers, days, strict=True) if pair[0] in own):
            with located(place := Place.of(entry.place).in_column(header)):
                cell = table.columns[header][row].strip()
                is_no = (cell and is_blank(cell)) or (is_cross_no and plain(cell) == "x")
                said = _cell(entry, "no" if is_no else cell or "yes", known, is_a_shift=are_shifts)
            (found if cell else blanks).append(said._replace(day=day, place=place))
    meanings = {said.can for said in found}
    if blanks and len(meanings) > 1:
        cause = "is empty, in a grid that says both yes and no; write one of them"
        raise InputError(cause, field=_FIELD, place=blanks[0].place)
    is_open = True not in meanings
    lacking = [d for d in known.dates if d not in days and d.weekday() not in days]
    if found and (blanks or lacking):
        what = "an empty cell" if blanks else f"a day with no column, such as {lacking[0]},"
        table.warn(f"{table.label}: {what} is read as {'' if is_open else 'not '}available")
    yield from found
    yield from () if is_open else (said._replace(can=False) for said in blanks)
    # Someone who has no day at all in a grid of those who can must not look like one of leave.
    for name in () if is_open else dict.fromkeys(said.name for said in found + blanks):
        yield from (Said(name, date, False) for date in lacking)


def _are_shifts(table: ListTable, cells: Sequence[str], known: Known) -> bool:
    """Whether a cell such as `N`, which is both a mark and a shift, is the shift in this grid."""
    marks = {cell for cell in set(cells) if mark_of(cell) is not None}
    shifts = {cell for cell in set(cells) if _lists_shifts(cell, known)}
    has_letters = any(len(cell.strip()) == 1 and mark_of(cell) for cell in marks - shifts)
    has_words = any(len(cell.strip()) > 1 and mark_of(cell) is False for cell in marks)
    if (both := marks & shifts) and bool(shifts - marks or has_words) == has_letters:
        cause = f"{quoted(min(both))} may be a mark or a shift; write yes and no in full"
        raise InputError(cause, field=_FIELD, place=table.label)
    return not has_letters


def _lists_shifts(cell: str, known: Known) -> bool:
    names = [name for name, _ in known.shift_names.items(cell)]
    return bool(names) and all(map(known.shift_names.has, names))


def _cell(entry: Entry, text: str, known: Known, *, is_a_shift: bool = False) -> Said:
    name = known.person_names.require("name", entry.require("name"))
    if known.shift_names.has(text) and (is_a_shift or mark_of(text) is None):
        return Said(name, 0, True, (), [known.shift_names.require(_FIELD, text)], entry.place)
    if (mark := False if plain(text) in DAYS_OFF else mark_of(text)) is not None:
        return Said(name, 0, mark, place=entry.place)
    words, hours = split_hours(_FIELD, text)
    shifts = [known.shift_names.find(word) for word, _ in known.shift_names.items(words)]
    if None in shifts or (hours and shifts):
        if not hours and not set(map(plain, words.split())).isdisjoint(DAYS_OFF - {"off"}):
            return Said(name, 0, False, place=entry.place)
        cause = f"must be yes or no, hours such as 09:00-17:00, or shifts, got {quoted(text)}"
        raise InputError(cause, field=_FIELD)
    return Said(name, 0, True, hours, list(filter(None, shifts)), entry.place)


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
            requests += (
                each for date, day in days.items() for each in _shifts_off(day, date, known)
            )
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
        available[date] = _shared(
            None if is_off else hours if has_yes else [], person.available, date
        )
        if away := [(date, each.hours) for each in said if each.hours and not each.can]:
            earlier = hours_on(person.unavailable or {}, date)
            unavailable |= hours_of(away if earlier is None else [*away, (date, earlier)])
    return replace(person, available=available, unavailable=unavailable or None)


def _shared(
    hours: Sequence[Window] | None, stated: Hours | None, date: datetime.date
) -> Sequence[Window] | None:
    """The hours of a date that the person's own row allows too."""
    own = [] if stated is None else hours_on(stated, date)
    if hours is None or own is None:
        return None
    pairs = [Window(max(a.first, b.first), min(a.last, b.last)) for a in hours for b in own]
    return [each for each in pairs if each.first < each.last] or None if pairs else hours or own


def _shifts_off(said: Sequence[Said], date: datetime.date, known: Known) -> Iterator[Request]:
    yes = [each for each in said if each.can]
    for kind in dict.fromkeys(kind.name for kind in known.kinds):
        causes = [each for each in said if not each.can and kind in each.shifts]
        causes += yes if all(each.shifts and kind not in each.shifts for each in yes) else []
        yield from (Request(each.name, date, kind, place=each.place) for each in causes[:1])
