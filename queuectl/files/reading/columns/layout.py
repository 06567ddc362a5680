"""Which column of a table is what.

The user's `--column` comes first, then a field's own name, then a planner's usual header for a
field that is still missing. The columns that remain may say when and where a row is. Any other is
unused, and the note on the file names it.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from queuectl.errors import InputError, MissingColumnError, quoted
from queuectl.files.formats.records import Header
from queuectl.files.reading.columns import advice
from queuectl.files.reading.columns.contents import Contents, SheetContents
from queuectl.files.reading.columns.headers import FIELDS, ROLES, TOTAL_TIME
from queuectl.files.reading.columns.totals_of_time import is_a_total
from queuectl.files.reading.columns.vocabulary import (
    ANSWERED,
    parse_name,
    plain,
    role_of,
    usual_field,
)
from queuectl.files.reading.fields import (
    ALTERNATIVES,
    OPTIONAL,
    WITH_UNITS,
    flag_of,
    has_rates,
    has_units,
)
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.columns import (
    TimeColumns,
    counts_rows,
    holds_times,
    moment_reader,
)
from queuectl.files.reading.times.moments import moment_of
from queuectl.model.durations import SECONDS
from queuectl.model.instance import PARAMETERS

# A missing field is an error anyway, but an optional one makes a header an error only this close.
_MISSPELT_OPTIONAL = 0.81
_FINEST_USUAL_STEP = 300  # seconds; times that are mostly off this grid are those of calls


class FieldColumn(NamedTuple):
    """A field's column. One that has the field's own name does not pass through."""

    position: int
    name: str
    is_own: bool = False
    unit: Fraction | None = None
    per: Fraction | None = None
    is_total: bool = False  # of all the row's calls


class Layout:
    """The columns of one header. `problem` says why none of its rows can be read, if so."""

    def __init__(self, header: Header, sheet: SheetContents, options: ReadOptions) -> None:
        self.options, self._sheet = options, sheet
        self.contents = contents = partial(sheet.of, header)
        self.names = [name or f"column_{n + 1}" for n, name in enumerate(header.names)]
        self.unnamed = {n for n, name in enumerate(header.names) if not name}
        self.ignored = {n for n, name in enumerate(self.names) if options.ignores(name, n)}
        self.fields: dict[str, list[FieldColumn]] = {}
        self.problem: InputError | None = None
        self.is_nearly_complete = False  # a column was offered for the field that it lacks
        self.interval_label: FieldColumn | None = None  # an "Interval" that is no length
        self._parts = header.parts or [()] * len(self.names)
        self._roles: dict[str, list[int]] = {}
        self._unit = options.unit
        # A result that was read into a DataFrame has plain numbers, and says their unit.
        position = self.names.index("time_unit") if "time_unit" in self.names else None
        self.unit_column = (
            position if position is not None and contents(position).values == [SECONDS] else None
        )
        if self.unit_column is not None:
            self._unit = self._unit or Fraction(1)
        self.times = TimeColumns()
        self._find_named()
        self._find_usual()
        self._find_times()
        self.problem = self.problem or self._why_incomplete() or self._total_as_mean()

    @property
    def free(self) -> list[int]:
        """The columns that have no meaning so far."""
        fields = (column.position for columns in self.fields.values() for column in columns)
        named = (position for positions in self._roles.values() for position in positions)
        taken = {*fields, *named, *self.times.positions, *self.ignored}
        return [n for n in range(len(self.names)) if n not in taken]

    @property
    def in_units(self) -> bool | None:
        """Whether the rows have durations, and not rates. None where each row decides."""
        options = self.options
        given = {*self.fields, *options.flags}
        if has_rates(given):
            return None if has_units(given) else False
        if has_units([*given, *options.headers.mapped]) or "interval" in options.flags:
            return True
        is_the_papers = not self.names or "workers" in self.fields or "capacity" in self.fields
        return options.log or options.wants_head_counts or not is_the_papers

    @property
    def answered(self) -> int | None:
        """The column of the calls that were answered, if a total service time is theirs."""
        if not any(column.is_total for column in self.fields.get("service_time", ())):
            return None
        counts = advice.candidates("arrivals", self._free_contents(), self.options.headers)
        own = [name for name in counts if not ANSWERED.isdisjoint(parse_name(name).words)]
        return self.names.index(own[0]) if len(own) == 1 else None

    def _is_a_total(self, name: str, *, surely: bool = False) -> bool | None:
        if self.options.log or "arrivals" not in self.fields:
            return False
        positions = self.names.index(name), self.fields["arrivals"][0].position
        return is_a_total(name, *map(self._sheet.first_amounts, positions), surely=surely)

    def _total_as_mean(self) -> InputError | None:
        """A usual header such as "Handle Time" is a total in some exports."""
        options = self.options
        if "service_time" in (*options.flags, *options.headers.mapped):
            return None
        for column in self.fields.get("service_time", ()):
            if not (column.is_own or column.is_total) and self._is_a_total(
                column.name, surely=True
            ):
                self.is_nearly_complete = True
                cure = advice.offer_totals({column.name: self.contents(column.position)}, ())
                return self._missing("service_time", cure)
        return None

    def _column(self, position: int, *, is_own: bool = False) -> FieldColumn:
        name = self.names[position]
        _, unit, per = parse_name(name)
        return FieldColumn(position, name, is_own, unit or self._unit, per)

    def _find_named(self) -> None:
        headers, extras = self.options.headers, self.options.extra_fields
        for field, wanted in headers.mapped.items():
            if field in ROLES:
                self._roles[field] = []
            for header in wanted:
                found = self._called(header)
                if len(found) > 1:
                    # A queue's title may stand over several columns, of which one is this field.
                    found = [n for n in found if self._usual(n) == field] or found
                if not found:
                    self.problem = self.problem or self._misnamed(field, header)
                elif field in ROLES:
                    self._roles[field].append(found[0])
                elif field in FIELDS or field in extras:
                    self._take(field, found)
                elif field == TOTAL_TIME:
                    self.fields["service_time"] = [self._column(found[0])._replace(is_total=True)]
        for position in self.free:
            name = self.names[position]
            field = headers.field(name) or next((f for f in extras if plain(f) == plain(name)), "")
            if not field or field in headers.mapped:
                continue
            if field in self.fields:
                first = quoted(self.fields[field][0].name)
                self.problem = InputError(
                    f"comes from two columns, {first} and {quoted(name)}", field=field
                )
            self.fields[field] = [self._column(position, is_own=True)]

    def _called(self, header: str) -> list[int]:
        """The columns that a user may mean by a header, or by `#3` for the third."""
        if (numbered := header.strip()) in (
            numbers := [f"#{n + 1}" for n in range(len(self.names))]
        ):
            return [
                self.names.index(numbered) if numbered in self.names else numbers.index(numbered)
            ]
        found = [n for n, name in enumerate(self.names) if plain(name) == plain(header)]
        return found or [
            n for n, each in enumerate(self._parts) if plain(header) in map(plain, each)
        ]

    def _take(self, field: str, found: Sequence[int]) -> None:
        if len(found) > 1:
            one, other = (quoted(self.names[n]) for n in found[:2])
            held = "; ".join(self.contents(n).examples() for n in found[:2])
            self.problem = self.problem or InputError(
                f"could come from two columns, {one} and {other} ({held}); choose with "
                f"--column {field}=HEADER",
                field=field,
            )
        elif found:
            self.fields.setdefault(field, []).append(self._column(found[0]))

    def _usual(self, position: int) -> str | None:
        parts, options = self._parts[position], self.options
        readings = [self.names[position], *(" ".join(parts[n:]) for n in range(1, len(parts)))]
        fields = (options.headers.field(r) or usual_field(r, in_log=options.log) for r in readings)
        return next(filter(None, fields), None)

    def _find_usual(self) -> None:
        options = self.options
        given = {*self.fields, *options.flags, *options.headers.mapped, *options.unread}
        if has_rates(given) and not has_units(given):
            given |= {*ALTERNATIVES.values(), "interval"}
        if options.log:
            given |= set(FIELDS) - {"service_time"}
        free = self.free
        for field in (*FIELDS, *options.extra_fields):
            if field not in given:
                found = [n for n in free if self._usual(n) == field]
                whole = [n for n in found if usual_field(self.names[n]) == field]
                self._take(field, whole or found)
        if options.wants_head_counts:
            if "required" not in self.fields and "arrivals" not in {*self.fields, *options.flags}:
                workers = [n for n in self.free if self._usual(n) == "workers"]
                self._take(
                    "required", [c.position for c in self.fields.pop("workers", ())] or workers
                )
            kept = ("name", "interval", *options.extra_fields)
            self.fields = {name: each for name, each in self.fields.items() if name in kept}

    def _find_times(self) -> None:
        # Under a group's title, the lower name says what a column is.
        pairs = zip(self.names, self._parts, strict=True)
        names = [parts[-1] if parts and not role_of(name) else name for name, parts in pairs]
        self.times = TimeColumns.find(names, self.contents, self.free, self._roles, self.options)
        if "interval" in self.fields:
            self._tell_interval_from_time()

    def _tell_interval_from_time(self) -> None:
        """A column called "Interval" may hold lengths, times of day, or the rows' numbers."""
        [column] = self.fields["interval"]
        contents, has_clock = self.contents(column.position), self.times.time is not None
        is_length = parse_name(column.name).unit not in (None, 3600)
        is_clock = not is_length and holds_times(contents, beside_a_clock=has_clock)
        is_field = "interval" not in self.options.flags and self.in_units is not False
        if is_clock is None and is_field:
            self.problem = self.problem or InputError(
                f"{quoted(contents.values[0])} in column {quoted(column.name)} may be a "
                "time of day or a length; give --interval, or write lengths as in 30m",
                field="interval",
            )
        if is_clock is not False and not has_clock and "time" not in self._roles:
            read = moment_reader("", contents) or self.times.read
            self.times = replace(self.times, time=column.position, read=read)
        if is_clock or not is_field or counts_rows(contents):
            self.interval_label = self.fields.pop("interval")[0]

    def _why_incomplete(self) -> InputError | None:
        options, has_clock = self.options, self.times.time is not None
        given = {*self.fields, *options.flags, *options.defaults, *options.unread}
        given |= {*options.may_lack, *OPTIONAL}
        if options.log:
            if not has_clock:
                return InputError(
                    "needs a column with the time of each call; give --column time=HEADER",
                    field="log",
                )
            given |= {"arrivals", "service_time"} if self._has_call_ends() else {"arrivals"}
        if has_clock or any(column.per for column in self.fields.get("arrivals", ())):
            given.add("interval")
        needed: Collection[str] = {
            True: ("required", "interval") if options.wants_head_counts else WITH_UNITS,
            False: PARAMETERS,
            None: ("workers", "back_room_min"),
        }[self.in_units]
        for field in sorted(needed, key=lambda field: field == "interval"):
            if field not in given:
                return self._missing(field, self._advice(field))
        return None if options.wants_head_counts else self._misspelt_option()

    def _has_call_ends(self) -> bool:
        """Whether a log's durations come from its stamps. If not, its `end` means nothing."""
        times, free = self.times, self._free_contents()
        is_given = "service_time" in {*self.fields, *self.options.flags}
        # Without the time of the answer, a column of waits shows that the stamps include a wait.
        has_wait = any("wait" in "".join(parse_name(name).words) for name in free)
        is_doubtful = advice.candidates("service_time", free, self.options.headers) or (
            has_wait and times.answer is None
        )
        if is_given or times.end is None or (is_doubtful and "end" not in self._roles):
            self.times = replace(times, end=None, answer=None)
        return self.times.end is not None

    def _misspelt_option(self) -> InputError | None:
        options = self.options
        names = [self.names[n] for n in self.free]
        bare = {" ".join(parse_name(name).words): name for name in names if name != "back_room"}
        for field in (*OPTIONAL, *options.defaults):
            if field in (*self.fields, *options.flags, *options.headers.mapped):
                continue
            if close := options.headers.lookalike(field, bare, _MISSPELT_OPTIONAL):
                offer = self._offer(field, [bare[close]])
                return self._missing(field, f"{offer}, or --column {field}= for none")
        return None

    def _missing(self, field: str, cure: str) -> InputError:
        kind = (
            InputError if self.is_nearly_complete or self._looks_like_a_log else MissingColumnError
        )
        return kind("is missing", field=field, advice=cure)

    @property
    def _looks_like_a_log(self) -> bool:
        time = self.times.time
        return time is not None and self.contents(time).mostly(_is_off_grid)

    def _free_contents(self) -> dict[str, Contents]:
        return {self.names[n]: self.contents(n) for n in self.free}

    def _offer(self, field: str, names: Sequence[str]) -> str:
        self.is_nearly_complete = True
        return advice.offer(field, {name: self.contents(self.names.index(name)) for name in names})

    def _misnamed(self, field: str, header: str) -> InputError:
        close = self.options.headers.lookalike(field, [self.names[n] for n in self.free])
        cause = self._offer(field, [close]) if close else f"no column is called {quoted(header)}"
        return self._missing(field, cause)

    def _advice(self, field: str) -> str:
        if not self.names:
            return f"give {flag_of(field)}, or a file"
        time, free = self.times.time, self._free_contents()
        if field == "required":
            offered = advice.candidates(field, free, self.options.headers)
            cure = (
                self._offer(field, offered) if offered else advice.without_candidates(field, free)
            )
            return f"{cure}; or, to plan for calls, give a target: --service-level 80/20s"
        if field == "interval" and time is None and free:
            return "give --interval; or, if a column has each row's start, --column time=HEADER"
        if field == "arrivals" and self._looks_like_a_log:
            return "a row looks like one call, so give --log and --interval, such as 30m"
        if offered := advice.candidates(field, free, self.options.headers):
            totals = {n: self._is_a_total(n) for n in offered} if field == "service_time" else {}
            if means := [name for name in offered if totals.get(name, False) is False]:
                return self._offer(field, means)
            self.is_nearly_complete = True
            doubtful = [name for name in offered if totals[name] is None]
            return advice.offer_totals({name: free[name] for name in offered}, doubtful)
        if field == "service_time":
            free = {name: each for name, each in free.items() if not self._is_a_total(name)}
        text = advice.without_candidates(field, free)
        if field == "arrivals" and time is not None:
            text += "; if a row is one call, give --log"
        return text


def _is_off_grid(cell: str) -> bool:
    moment = moment_of(cell)
    return moment is not None and bool(moment.seconds % _FINEST_USUAL_STEP)
