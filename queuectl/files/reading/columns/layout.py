"""Which column of a table is what."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from queuectl.errors import quoted
from queuectl.files.formats.records import Header, Record
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.columns.vocabulary import HINTS, parse_name, plain, role_of, usual_field
from queuectl.files.reading.fields import (
    ALTERNATIVES,
    OPTIONAL,
    WITH_UNITS,
    flag_of,
    has_rates,
    has_units,
)
from queuectl.files.reading.request import Request
from queuectl.files.reading.times.timeline import TimeColumns, holds_times, moment_reader, texts
from queuectl.queueing.durations import SECONDS
from queuectl.queueing.instance import PARAMETERS

# A missing field is an error anyway, but an optional one makes a header an error only this close.
_MISSPELT_OPTIONAL = 0.81


class Column(NamedTuple):
    """A field's column. One that has the field's own name does not pass through."""

    position: int
    name: str
    is_own: bool = False
    unit: Fraction | None = None
    per: Fraction | None = None


class Layout:
    """The columns of one header. `problem` says why none of its rows can be read, if so."""

    def __init__(self, header: Header, sample: Sequence[Record], request: Request) -> None:
        self.request = request
        self.names = [name or f"column_{n + 1}" for n, name in enumerate(header.names)]
        self.unnamed = {n for n, name in enumerate(header.names) if not name}
        self._parts = header.parts or [()] * len(self.names)
        # A result that was read into a DataFrame has plain numbers, and says their unit.
        says_seconds = "time_unit" in self.names and texts(sample, self.names.index("time_unit"))[
            :1
        ] == [SECONDS]
        self._unit = request.unit or (Fraction(1) if says_seconds else None)
        self.fields: dict[str, list[Column]] = {}
        self.problem = ""
        self.interval_label: Column | None = None
        self._find_named()
        self._find_usual()
        self.times = self._find_times(sample)
        self.problem = self.problem or self._why_incomplete()

    def _column(self, position: int, *, is_own: bool = False) -> Column:
        name = self.names[position]
        _, unit, per = parse_name(name)
        return Column(position, name, is_own, unit or self._unit, per)

    def _find_named(self) -> None:
        headers = self.request.headers
        for field, wanted in headers.mapped.items():
            for header in wanted:
                found = [n for n, name in enumerate(self.names) if plain(name) == plain(header)]
                found = found or [
                    n for n, parts in enumerate(self._parts) if plain(header) in map(plain, parts)
                ]
                if len(found) > 1:
                    # A queue's title may stand over several columns, of which one is this field.
                    found = [n for n in found if self._usual(n) == field] or found
                self._take(field, found, header)
        for position, name in enumerate(self.names):
            field = headers.field(name) or ""
            if not field or field in headers.mapped:
                continue
            if field in self.fields:
                self.problem = (
                    f"{field}: comes from two columns, "
                    f"{quoted(self.fields[field][0].name)} and {quoted(name)}"
                )
            self.fields[field] = [self._column(position, is_own=True)]

    def _take(self, field: str, found: Sequence[int], wanted: str = "") -> None:
        if len(found) > 1:
            one, other = (quoted(self.names[n]) for n in found[:2])
            self.problem = self.problem or (
                f"{field}: could come from two columns, {one} and {other}; choose with "
                f"--column {field}=HEADER"
            )
        elif found:
            self.fields.setdefault(field, []).append(self._column(found[0]))
        elif wanted:
            self.problem = self.problem or self.missing(field, wanted)

    def _usual(self, position: int) -> str | None:
        parts = self._parts[position]
        readings = [self.names[position], *(" ".join(parts[n:]) for n in range(1, len(parts)))]
        fields = (
            self.request.headers.field(each) or usual_field(each, in_log=self.request.log)
            for each in readings
        )
        return next(filter(None, fields), None)

    def _find_usual(self) -> None:
        """The usual headers count only for a field that is otherwise missing."""
        request = self.request
        given = {*self.fields, *request.flags, *request.headers.mapped, *request.ignored}
        if has_rates(given) and not has_units(given):
            given |= {*ALTERNATIVES.values(), "interval"}
        if request.log:
            given |= set(FIELDS) - {"service_time"}
        free = [n for n in range(len(self.names)) if n not in self._positions()]
        for field in FIELDS:
            if field not in given:
                found = [n for n in free if self._usual(n) == field]
                whole = [n for n in found if usual_field(self.names[n]) == field]
                self._take(field, whole or found)

    def _positions(self) -> set[int]:
        return {column.position for columns in self.fields.values() for column in columns}

    def _find_times(self, sample: Sequence[Record]) -> TimeColumns:
        # Under a group's title, the lower name says what a column is.
        pairs = zip(self.names, self._parts, strict=True)
        names = [parts[-1] if parts and not role_of(name) else name for name, parts in pairs]
        times = TimeColumns.find(names, sample, self._positions())
        if self.request.log:
            times = replace(times, end=None)
        if "interval" in self.fields:
            [column] = self.fields["interval"]
            cells = texts(sample, column.position)
            is_length = parse_name(column.name).unit not in (None, 3600)
            is_clock = not is_length and holds_times(cells, beside_a_clock=times.time is not None)
            is_field = "interval" not in self.request.flags and self.in_units is not False
            if is_clock is None and is_field:
                self.problem = self.problem or (
                    f"interval: {quoted(cells[0])} in column "
                    f"{quoted(column.name)} may be a time of "
                    "day or a length; give --interval, or write lengths as in 30m"
                )
            if is_clock is not False and times.time is None:
                times = replace(
                    times, time=column.position, read=moment_reader("", cells) or times.read
                )
            if is_clock or not is_field or _counts_rows(cells):
                self.interval_label = self.fields.pop("interval")[0]
        name = [column.position for column in self.fields.get("name", ())]
        free = [n for n in range(len(self.names)) if n not in self._positions()]
        return times if self.request.log else times.with_hidden_queue(sample, [*name, *free])

    @property
    def in_units(self) -> bool | None:
        """Whether the rows have durations, and not rates. None where each row decides."""
        given = {*self.fields, *self.request.flags}
        if has_rates(given):
            return None if has_units(given) else False
        looks_so = (
            has_units([*given, *self.request.headers.mapped]) or "interval" in self.request.flags
        )
        return (
            looks_so
            or self.request.log
            or bool(self.names and "workers" not in self.fields and "capacity" not in self.fields)
        )

    def _why_incomplete(self) -> str:
        request = self.request
        given = {
            *self.fields,
            *request.flags,
            *request.defaults,
            *request.ignored,
            *request.may_lack,
            *OPTIONAL,
        }
        if request.log:
            given |= {"arrivals"}
            if self.times.time is None:
                return "log: needs a column with the time of each call"
        if self.times.time is not None or any(c.per for c in self.fields.get("arrivals", ())):
            given.add("interval")
        needed = {True: WITH_UNITS, False: PARAMETERS, None: ("workers", "back_room_min")}
        for field in sorted(needed[self.in_units], key=lambda field: field == "interval"):
            if field not in given:
                return self.missing(field)
        free = [name for n, name in enumerate(self.names) if n not in self._positions()]
        for field in (*OPTIONAL, *request.defaults):
            if field in (*self.fields, *request.flags, *request.headers.mapped):
                continue
            bare = {" ".join(parse_name(name).words): name for name in free if name != "back_room"}
            if close := request.headers.lookalike(field, bare, _MISSPELT_OPTIONAL):
                advice = _did_you_mean(field, bare[close])
                return f"{field}: is missing; {advice}, or --column {field}= for none"
        return ""

    def missing(self, field: str, wanted: str = "") -> str:
        """Why a field has no value, and what to do about it."""
        if not self.names:
            return f"{field}: is missing; give {flag_of(field)}, or a file"
        free = [name for n, name in enumerate(self.names) if n not in self._positions()]
        likely = self.request.headers.lookalike(field, free)
        if not wanted and field in HINTS:
            hinted = [name for name in free if not HINTS[field].isdisjoint(parse_name(name).words)]
            hinted.sort(
                key=lambda name: ("time" in parse_name(name).words) == (field == "arrivals")
            )
            spelt = (
                self.request.headers.lookalike(word, free, 0.8) for word in sorted(HINTS[field])
            )
            likely = likely or next(iter(hinted), None) or next(filter(None, spelt), None)
        if likely is not None:
            advice = _did_you_mean(field, likely)
        elif wanted:
            advice = f"no column is called {quoted(wanted)}"
        else:
            advice = f"add the column, or give {flag_of(field)} or --column {field}=HEADER"
            advice += "; if a row is one call, give --log" * (
                field == "arrivals" and self.times.time is not None
            )
        return f"{field}: is missing; {advice}"


def _did_you_mean(field: str, header: str) -> str:
    return (
        f"did you mean {quoted(header)} for it? Rename that, or give --column "
        f"{field}={quoted(header)}"
    )


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column numbers its rows: 1, 2, 3."""
    numbers = [int(cell) for cell in cells[:4] if cell.strip().isdecimal() and len(cell) < 9]
    return len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(cells[:4])))
