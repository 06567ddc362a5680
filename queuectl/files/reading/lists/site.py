"""A site's tables, joined: its needs, shifts, people, requests, availability and rotas.

All are opened before any is read, since each helps to tell the columns of the others.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from queuectl.errors import located
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.marks import has_marks
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.cells.words import plain, words
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.lists import availability
from queuectl.files.reading.lists.entries import Known, open_list
from queuectl.files.reading.lists.grids import day_labels
from queuectl.files.reading.lists.needs import Needs
from queuectl.files.reading.lists.people import find_status, read_people
from queuectl.files.reading.lists.requests import find_hours, read_requests
from queuectl.files.reading.lists.roles import SEPARATORS, role_marks
from queuectl.files.reading.lists.rotas import RotaRows, long_rota, read_rota
from queuectl.files.reading.lists.saved_rosters import saved_roster
from queuectl.files.reading.lists.shift_times import Opening
from queuectl.files.reading.lists.shifts import ShiftList, with_not_next
from queuectl.files.reading.meaning.unknown import require_understood
from queuectl.files.reading.options import ColumnNames
from queuectl.files.reading.reader import Reader, column_flag
from queuectl.files.reading.table import Table
from queuectl.model.forecast import Day
from queuectl.model.people import Person, Request
from queuectl.model.roster import Period, ShiftNeed
from queuectl.model.words import listing

ROTAS = ("keep", "after", "given")
_MOST_DAYS_BETWEEN = 60  # from a grid with no full dates to the roster that comes after it
_OF_AN_EXPORT = ("arrivals", "service_time", "status")


class Given(NamedTuple):
    """The files of one table, with the user's word on their `columns` and the `flag` for that."""

    sources: Sequence[Source]
    columns: ColumnNames | None = None
    flag: str = "--column"
    is_main: bool = False


def open_given(reader: Reader, kind: str, given: Given) -> list[Table]:
    """The tables of one kind of list, in all its files."""
    mapped = column_flag(kind, given.columns, given.flag)
    return [
        table
        for source in given.sources
        for table in open_list(reader, source, kind, mapped, is_main=given.is_main)
    ]


def explain(tables: Sequence[Table]) -> None:
    """Tell what became of each line and column of some lists."""
    for table in tables:
        if uses := table.uses():
            table.ledger.explain(uses)


def open_alone(reader: Reader, kind: str, given: Given) -> list[Table]:
    """The tables of a list that no other bears on, each with every column understood."""
    tables = open_given(reader, kind, given)
    require_understood([], tables)
    explain(tables)
    return tables


class Site:
    """The tables that are `given`, by their keywords. Each part is read when it is asked for.

    `known` grows as they are: first the shifts and the needs, and then the people.
    """

    def __init__(
        self, reader: Reader, given: Mapping[str, Given], purpose: Purpose, period: Period
    ) -> None:
        self._reader, self._period = reader, period
        self.lists = {
            kind: open_given(reader, kind, given.get(kind, Given(())))
            for kind in ("shifts", "people", "requests", "availability")
        }
        self._shifts = ShiftList(self.lists["shifts"])
        self.lists["shifts"] = self._shifts.tables
        self.needs = self._open_needs(given["needs"], purpose) if "needs" in given else None
        self._saved = {
            name: saved_roster(given[name].sources[0]) for name in ROTAS if name in given
        }
        names = [text for table in self.lists["people"] for text in table.texts_of("name")]
        people = Names(names or None, "people")
        self._rotas = {
            name: [
                [
                    long_rota(table, self._shifts.labels, people)
                    for table in open_given(reader, "rota", given[name]._replace(sources=[source]))
                ]
                for source in saved.sources
            ]
            for name, saved in self._saved.items()
        }
        self._lay_out_people()
        self._require_understood()

    def _open_needs(self, given: Given, purpose: Purpose) -> Needs:
        """Its columns may each be for a shift, or for a role that the people have."""
        roles: list[str] = []
        for table in self.lists["people"]:
            roles += (r for text in table.texts_of("roles") for r in re.split(SEPARATORS, text))
            roles += (role for text in table.texts_of("roles") for role in text.split())
            roles += (name for name, own in table.free_contents().items() if has_marks(own.values))
        axes = {"shift": self._shifts.labels.find, "role": Names(filter(None, roles), "").find}
        rows = InstanceReader(self._reader, given.sources, purpose, given.columns, axes)
        return Needs(rows, self._period, self.lists["shifts"])

    def _lay_out_people(self) -> None:
        shifts, self._role_marks = {"shift": self._shifts.labels.find}, dict[Table, Table]()
        self._grids = {
            table: availability.availability_grid(table, shifts)
            for table in (*self.lists["people"], *self.lists["availability"])
        }
        for table in self.lists["requests"]:
            find_hours(table)
        for table in self.lists["people"]:
            find_status(table)
            roles = self.needs.labels if self.needs else _marked_columns(table)
            if marks := role_marks(table, roles):
                self._role_marks[table] = marks

    def _require_understood(self) -> None:
        needs, exports = self.needs.tables if self.needs else [], []
        if self.needs and not self.needs.are_by_shift:
            self.needs.labels  # noqa: B018 (reading the rows may find the column of queues)
            named = {table.schema.field_of(name) or name for table in needs for name in table.names}
            if named.intersection(_OF_AN_EXPORT) or not self.needs.has_head_counts:
                needs, exports = [], needs
        lists = [table for own in self.lists.values() for table in own]
        rotas = [table for own in self._rotas.values() for tables in own for table in tables]
        require_understood([*needs, *lists], rotas, exports)
        explain([*(needs if self.needs and self.needs.are_by_shift else ()), *lists, *rotas])

    @cached_property
    def known(self) -> Known:
        """What the shifts say, as the hours and dates of any needs by time help to read them."""
        if not self.lists["shifts"]:
            return Known()
        days = self.needs.by_time if self.needs and not self.needs.are_by_shift else []
        known = self.shifts_for(days)
        known.kinds = [with_not_next(kind, known.shift_names) for kind in known.kinds]
        known.zone = self._reader.options.time_zone
        return known

    def shifts_for(self, days: Sequence[Day]) -> Known:
        """The shifts for some days. With none, they need no times."""
        dates = [day.date for day in days if day.date]
        return self._shifts.read(Opening.of(days) if days else None, dates)

    def read_needs(self) -> Sequence[ShiftNeed] | Sequence[Day]:
        """The needs, in which each queue is a role so far."""
        if self.needs is None:
            return []
        return self.needs.by_shift(self.known) if self.needs.are_by_shift else self.needs.by_time

    def read_people(self) -> list[Person]:
        """The staff list or, with none, everyone who is in a rota. Names must then be theirs."""
        known = self.known
        if self.lists["people"]:
            people, known.person_ids = read_people(self.lists["people"], self._role_marks, known)
        else:
            people = self._people_of_rotas()
        if people:
            self._learn(people)
        return people

    def _people_of_rotas(self) -> list[Person]:
        """Each may take the roles that they have worked in."""
        roles, places = defaultdict[str, set[str]](set), dict[str, str]()
        for name, tables in self._rotas.items():
            shifts = self.read_rota(name).shifts
            names = Names([*places, *(shift.name for shift in shifts)], "people")
            for shift in shifts:
                places.setdefault(person := names.require("name", shift.name), shift.place)
                roles[person] |= {shift.role} if shift.role else set()
            for table in tables[0]:
                idle = (each for each in table.texts_of("name") if _is_a_name(each))
                places |= {n: table.source.label for n in idle if not names.has(n)}
        return [Person(name, place, roles=sorted(roles[name])) for name, place in places.items()]

    def _learn(self, people: Sequence[Person]) -> None:
        self.known.people = {person.name: person for person in people}
        self.known.person_names = Names(self.known.people, "people")

    def read_requests(self) -> list[Request]:
        """Those of every file."""
        return [each for own in self.lists["requests"] for each in read_requests(own, self.known)]

    def read_availability(self, kind: str) -> list[availability.Said]:
        """What the grids among the `people` say, or the tables of `availability`."""
        tables = [self._grids[table] or table for table in self.lists[kind]]
        tables = [table for table in tables if kind == "availability" or table.origins]
        return [s for table in tables for s in availability.read_availability(table, self.known)]

    def with_availability(self) -> tuple[list[Person], list[Request]]:
        """The people as those bind them, and the shifts that this rules out."""
        requests: list[Request] = []
        for kind in ("people", "availability"):
            people, more = availability.with_availability(self.known, self.read_availability(kind))
            self._learn(people)
            requests += more
        return people, requests

    def read_rota(self, name: str) -> RotaRows:
        """That of `--keep`, `--after` or `--given`. A workbook of ours has it twice."""
        saved, known, tables = self._saved[name], self.known, self._rotas[name]
        firsts = saved.dates or known.dates_around()
        if name == "after" and not saved.dates and known.dates:
            # Its last day comes before the roster, so it starts at least its length before.
            grid = tables[0][0]
            days = len(day_labels(grid.whole.columns[grid.position("date") or 0]))
            before = range(days, days + _MOST_DAYS_BETWEEN)
            firsts = [known.dates[0] - datetime.timedelta(n) for n in before]
        with located(saved.sources[0].label):
            rotas = [read_rota(own, known, firsts) for own in tables]
            return saved.edited(rotas, partial(self.remark_on_rota, name))

    def remark_on_rota(self, name: str, text: str) -> None:
        """Give a note on a rota."""
        self._reader.note(f"{self._saved[name].sources[0].label}: {text}")


def _is_a_name(text: str) -> bool:
    return text not in ("", "-") and plain(text) not in words("grid_totals")


def _marked_columns(table: Table) -> list[str]:
    """With no needs at hand, several columns of marks are taken for roles."""
    marked = [
        name for name, own in table.free_contents().items() if own.values and has_marks(own.values)
    ]
    if len(marked) < 2 or "roles" in table.fields:
        return []
    table.ledger.remark(f"{listing(marked)} are roles only where the needs name them")
    return marked
