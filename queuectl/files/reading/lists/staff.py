"""Reading people, their requests, the people required for each shift, and an earlier roster."""

import datetime
import json
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.memory import memory_source
from queuectl.files.formats.records import ClockText
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import ColumnNames
from queuectl.files.reading.columns.vocabulary import in_english_units, plain, role_of
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.availability import availability_of
from queuectl.files.reading.lists.entries import DAYS_OFF, TO_WORK, Entry, ListTable, located
from queuectl.files.reading.lists.names import Names, folded
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.calendar import Calendar
from queuectl.model.durations import DAY, HOUR, has_unit, seconds
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.people import Person, Request
from queuectl.model.roster import EarlierAssignment, ShiftNeed
from queuectl.model.shifts import ShiftKind
from queuectl.model.words import listing

Item = TypeVar("Item")

_HOURS = ("min_hours", "max_hours", "min_total_hours", "max_total_hours")
_COUNTS = ("max_days_in_row", "min_days_in_row", "min_days_off_in_row", "max_weekends")
_LEAST_AND_MOST = (_HOURS[:2], _HOURS[2:], ("min_days_in_row", "max_days_in_row"))
_MOST_COUNT = 10**6
_MOST_MONEY = 10**12
_LARGEST_JSON = 1 << 27  # bytes, which is more than the largest roster takes


def with_not_next(kinds: Sequence[ShiftKind]) -> list[ShiftKind]:
    """The kinds, with the cells of `not_next` turned into names."""
    names, resolved = Names((kind.name for kind in kinds), "shifts"), []
    for kind in kinds:
        with located(kind.place):
            listed = (name for cell in kind.not_next for name, _ in names.listed("not_next", cell))
            resolved.append(replace(kind, not_next=tuple(listed)))
    return resolved


def lists_shift_needs(source: Source, options: ReadOptions) -> bool:
    """Whether a table has people for each shift, and not for each time."""
    with suppress(InputError):
        table = ListTable(source, "needs", options, lambda note: None)
        names = list(table.columns())
        has_times = any("time" in (options.headers.field(name), role_of(name)) for name in names)
        return "shift" in map(table.field_of, names) and not has_times
    return False


@dataclass
class StaffReader:
    """Reads the lists that name the `kinds` of shift."""

    kinds: Sequence[ShiftKind]
    options: ReadOptions
    warn: Callable[[str], None]

    def __post_init__(self) -> None:
        self._shifts = Names((kind.name for kind in self.kinds), "shifts")

    def _dated(
        self,
        source: Source,
        kind: str,
        known: Sequence[datetime.date],
        read: Callable[[Entry, list[datetime.date]], Iterable[Item]],
    ) -> list[Item]:
        entries = ListTable(source, kind, self.options, self.warn).entries()
        calendar: Calendar = values.calendar_of(entries, self.options, known)
        items: list[Item] = []
        for entry in entries:
            with located(entry.place):
                items += read(entry, values.dates_in(entry.require("date"), calendar))
        if not entries:
            self.warn(f"{source.label}: has no {kind}")
        if calendar.guess:
            self.warn(f"{source.label}: {calendar.guess}")
        return items

    def people(self, source: Source, columns: ColumnNames | None) -> list[Person]:
        """Every row, or an error for the first that cannot be read."""
        table = ListTable(source, "people", self.options, self.warn, "--people-column", columns)
        people: dict[str, Person] = {}
        entries = table.entries()
        unpaid = [Place.of(entry.place).last for entry in entries if not entry.text("wage")]
        if 0 < len(unpaid) < len(entries):
            self.warn(f"{source.label}: wage is empty in {listing(unpaid)}, so it is 1 there")
        for entry in entries:
            with located(entry.place):
                person = self._person(entry)
                if earlier := people.get(folded(person.name)):
                    row = Place.of(earlier.place).last
                    raise InputError(f"{quoted(person.name)} is already in {row}", field="name")
            people[folded(person.name)] = person
        if not people:
            raise InputError("has no people", place=source.label)
        return list(people.values())

    def _person(self, entry: Entry) -> Person:
        wage, available = _money(entry, "wage"), entry.text("available")
        limits: dict[str, Any] = {name: _hours(entry, name) for name in _HOURS}
        limits |= {name: entry.count(name, _MOST_COUNT) for name in _COUNTS}
        person = Person(
            str(entry.require("name")),
            entry.place,
            Fraction(1) if wage is None else wage,
            **limits,
            shifts=self._allowed(entry.text("shifts")),
            available=availability_of(available) if available else None,
        )
        for least, most in _LEAST_AND_MOST:
            low, high = getattr(person, least), getattr(person, most)
            if low is not None and high is not None and low > high:
                raise InputError(f"{float(low):g} is above {most}, {float(high):g}", field=least)
        has_hours = any((person.available or {}).values())
        if has_hours and any(kind.starts is None for kind in self.kinds):
            raise InputError("has times of day, but some shifts have no start", field="available")
        return person

    def _allowed(self, text: str) -> dict[str, int | None] | None:
        word = "" if self._shifts.find(text) else plain(text)
        if not text or word in ("all", "any", "none"):
            return {} if word == "none" else None
        allowed: dict[str, int | None] = {}
        for name, most in self._shifts.listed("shifts", text):
            if most is not None and not re.fullmatch(r"[0-9]{1,6}", most):
                raise InputError(
                    f"a limit is a whole number, as in late=3, got {quoted(most)}", field="shifts"
                )
            if name in allowed:
                raise InputError(f"{quoted(name)} is listed twice", field="shifts")
            allowed[name] = None if most is None else int(most)
        return allowed

    def requests(
        self, source: Source, people: Sequence[Person], dates: Sequence[datetime.date]
    ) -> list[Request]:
        """`dates` are all those of the roster. A range of dates is a request for each."""
        names = Names((person.name for person in people), "people")

        def read(entry: Entry, own: list[datetime.date]) -> Iterator[Request]:
            name = names.require("name", entry.require("name"))
            shift = entry.text("shift") and self._shifts.require("shift", entry.text("shift"))
            wish = entry.require("request")
            if plain(wish) not in TO_WORK | DAYS_OFF:
                raise InputError(f"must be work or off, got {quoted(wish)}", field="request")
            inside = [date for date in own if dates[0] <= date <= dates[-1]]
            if not inside:
                raise InputError(
                    f"{entry.text('date')} is outside the roster, {dates[0]} to {dates[-1]}",
                    field="date",
                )
            weight = _money(entry, "weight")
            for date in inside:
                yield Request(name, date, shift, plain(wish) in TO_WORK, weight, entry.place)

        return self._dated(source, "requests", dates, read)

    def needs(self, sources: Sequence[Source]) -> list[ShiftNeed]:
        """The people required for each shift."""
        places: dict[tuple[datetime.date, str], str] = {}

        def read(entry: Entry, dates: list[datetime.date]) -> Iterator[ShiftNeed]:
            shift = self._shifts.require("shift", entry.require("shift"))
            entry.require("required")
            required = math.ceil(entry.number("required") or 0)
            if required > MAX_WORKERS:
                raise InputError(f"is above the limit of {MAX_WORKERS:,}", field="required")
            for date in dates:
                if (earlier := places.setdefault((date, shift), entry.place)) != entry.place:
                    row = Place.of(earlier).last
                    raise InputError(
                        f"{quoted(shift)} on {date} is already in {row}", field="shift"
                    )
                prices = _money(entry, "under_cost"), _money(entry, "over_cost")
                yield ShiftNeed(date, shift, required, *prices)

        return [need for source in sources for need in self._dated(source, "needs", (), read)]

    def earlier_roster(
        self, source: Source, people: Sequence[Person], dates: Collection[datetime.date]
    ) -> list[EarlierAssignment]:
        """People who have left, and dates that are no longer asked for, get a note."""
        names, seen = Names((person.name for person in people), "people"), set()

        def read(entry: Entry, own: list[datetime.date]) -> Iterator[EarlierAssignment]:
            written, shift = entry.require("name"), entry.require("shift")
            if (name := names.find(written)) is None:
                self.warn(f"{source.label}: {quoted(written)} is no longer among the people")
            start, end = (
                values.time_of_day(field, entry.text(field)) % DAY if entry.text(field) else None
                for field in ("start", "end")
            )
            for date in own:
                if (written, date) in seen:
                    raise InputError(
                        f"{quoted(written)} has a second shift on {date}", field="date"
                    )
                seen.add((written, date))
                if date in dates:
                    kind = self._shifts.require("shift", shift)
                    breaks = entry.text("break")
                    yield EarlierAssignment(name or written, date, kind, start, end, breaks)
                else:
                    self.warn(f"{source.label}: dates outside this roster are left out")

        if not (kept := self._dated(_assignments_in(source), "assignments", sorted(dates), read)):
            raise InputError("has no shift on any date of this roster", place=source.label)
        return kept


def _assignments_in(source: Source) -> Source:
    """A roster in JSON is one object, which has them as a list."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if source.sheet is None and source.path.stat().st_size <= _LARGEST_JSON:
            rows = json.loads(source.path.read_bytes())["assignments"]
            return memory_source(list(rows), source.label)
    return source


def _money(entry: Entry, name: str) -> Fraction | None:
    if (amount := entry.number(name)) is not None and amount > _MOST_MONEY:
        raise InputError(f"is above the limit of {_MOST_MONEY:,}", field=name)
    return amount


def _hours(entry: Entry, name: str) -> Fraction | None:
    """`37.5`, `37:30` or `37h30m`."""
    text = entry.text(name)
    if isinstance(text, ClockText):
        return Fraction(text.seconds) / HOUR
    if text and has_unit(text := in_english_units(text) if type(text) is str else text):
        return seconds(name, text, entry.plain, Fraction(HOUR)) / HOUR
    if (hours := entry.number(name)) is not None and hours > _MOST_COUNT:
        raise InputError(f"is above the limit of {_MOST_COUNT:,}", field=name)
    return hours and hours * (entry.units.get(name) or HOUR) / HOUR
