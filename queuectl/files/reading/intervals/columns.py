"""What only the cells can say of a table's columns, and why it cannot be read, if it cannot."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.marks import mark_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.words import has_word, is_total, parse_header, plain
from queuectl.files.reading.intervals import service_times
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.intervals.targets import find_targets
from queuectl.files.reading.intervals.time_columns import (
    counts_rows,
    find_times,
    holds_times,
    moment_reader,
)
from queuectl.files.reading.layout.reshape import Axes, day_in, time_in, unpivot, wide_columns
from queuectl.files.reading.ledger import UNUSED
from queuectl.files.reading.meaning import advice
from queuectl.files.reading.meaning.binding import bind
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Column, Table
from queuectl.model.durations import HOUR, SECONDS
from queuectl.model.fields import FIELDS, flag_of, has_rates, has_units
from queuectl.model.instance import PARAMETERS
from queuectl.model.words import counted

OPTIONAL = ("capacity", "patience", "switch_time")
_WITH_UNITS = ("workers", "arrivals", "service_time", "back_room_min", "interval")
# A missing field is an error anyway, but an optional one makes a header an error only this close.
_MISSPELT_OPTIONAL = 0.81
_FINEST_USUAL_STEP = 300  # seconds; times that are mostly off this grid are those of calls


class IntervalTable:
    """A long `table` with the fields for a purpose. A roster's needs may have further wide `axes`.

    `read_moment` reads its times of day, and `unit` is that of a bare duration.
    """

    def __init__(self, table: Table, purpose: Purpose, axes: Axes | None = None) -> None:
        self.table, self.purpose, self.options = table, purpose, table.options
        self.unit = self.options.unit
        self.interval_label: Column | None = None  # a column called Interval that has no lengths
        self.is_nearly_complete = False  # a column was offered for the field that it lacks
        named = map(table.schema.field_of, table.names)
        table.is_held = not (self.options.log or {"date", "time"}.isdisjoint(named))
        self._bind()
        if not (self.options.log or has_rates(self._given)):
            self._lengthen(axes or {})
        self.read_moment = find_times(self.table)
        if "interval" in self.table.fields:
            self._tell_interval_from_time()

    @property
    def _given(self) -> set[str]:
        return {*self.table.fields, *self.options.stated}

    def _bind(self) -> None:
        table, purpose = self.table, self.purpose
        headers = set(map(plain, table.names))
        own = {name for name, field in table.schema.fields.items() if headers & field.own_names}
        given = {*self.options.stated, *purpose.unread}
        if has_rates(stated := own | given | table.mapped.keys()) and not has_units(stated):
            given |= {"arrivals", "service_time", "interval"}
        wanted = {*FIELDS, *purpose.extras, *purpose.labels}
        is_a_result = {"status", "proved_over"} <= set(table.names)
        bind(table, wanted - {"back_room_hours"} if is_a_result else wanted, given=given)
        # A result that was read into a DataFrame has plain numbers, and says their unit.
        for position in (n for n in table.free if table.names[n] == "time_unit"):
            if table.contents(position).values == [SECONDS]:
                table.spent[position] = "time_unit", ""
                self.unit = self.unit or Fraction(1)
        if purpose.has_targets and not is_a_result:
            find_targets(table)
        if purpose.counts == "arrivals":
            service_times.find_parts(table)
            return
        is_staffed = "workers_lower_bound" in table.names  # it is the answer of `staff`
        if "required" not in self._given and "workers" in table.fields:
            if is_staffed and "scheduled" in table.names:
                table.take("required", table.names.index("scheduled"))
            elif is_staffed or "arrivals" not in self._given:
                table.take("required", table.fields["workers"][0].position)
        for name in set(FIELDS) - {"name", "interval"}:
            table.take(name)

    def _lengthen(self, axes: Axes) -> None:
        """Its counts may lie in a column for each day or interval, or else shift or role."""
        table, counts = self.table, self.purpose.counts
        marks = wide_columns(table, {"date": day_in}, of_marks=True)
        if counts == "required" and len(marks) > 1 and counts in table.fields:
            self._count_on_marked_days(unpivot(table, marks, "mark"))
        others = (
            n for n in table.free if n not in marks and not has_word(table.names[n], "labels")
        )
        # Marks beside names are a list's, and beside other figures they are no counts.
        is_marked = len(marks) > 1 and len(marks) == len(wide_columns(table, {"date": day_in}))
        is_a_list = counts == "arrivals" and "name" in table.fields
        if is_marked and (
            is_a_list or any(table.contents(n).mostly(str.isdecimal) for n in others)
        ):
            return
        if counts in (*self._given, *table.mapped):
            return
        every = {"date": day_in, "time": time_in, **axes}
        for axis in (axis for axis in every if axis not in table.fields):
            labels = wide_columns(table, {axis: every[axis]} | every)
            if len(labels) > (0 if axes else 1):
                totals = (n for n in table.free if is_total(table.names[n]))
                table.spent |= dict.fromkeys(totals, (UNUSED, ""))
                self._keep_filled(unpivot(table, labels, counts), is_by_date=axis == "date")
                return

    def _count_on_marked_days(self, long: Table) -> None:
        columns, position = list(long.whole.columns), long.fields["required"][0].position
        pairs = zip(columns[position], long.texts_of("mark"), strict=True)
        columns[position] = [count if mark_of(mark) else "0" for count, mark in pairs]
        long.spent[long.fields.pop("mark")[0].position] = "mark", ""
        self._keep_filled(long.with_rows(replace(long.whole, columns=columns)), is_by_date=True)

    def _keep_filled(self, long: Table, *, is_by_date: bool) -> None:
        """An empty cell is closed. Intervals come day by day."""
        counts = long.texts_of(self.purpose.counts)
        rows = [row for row, count in enumerate(counts) if count]
        if is_by_date and "shift" not in long.fields:
            days = long.whole.columns[long.fields["date"][0].position]
            rows.sort(key=lambda row: getattr(days[row], "position", ()))
        if empty := len(counts) - len(rows):
            cells = counted(empty, "empty cell")
            long.ledger.remark(f"{cells} of {self.purpose.counts} left out as closed")
        self.table = long.with_rows(long.whole.take(rows))

    def _tell_interval_from_time(self) -> None:
        """A column called "Interval" may hold lengths, times of day, or the rows' numbers."""
        table = self.table
        [column, *_] = table.fields["interval"]
        contents, has_clock = table.contents(column.position), "time" in table.fields
        is_clock = column.unit in (None, HOUR) and holds_times(contents, beside_a_clock=has_clock)
        is_field = "interval" not in self.options.stated and self.in_units is not False
        if is_clock is None and is_field:
            table.problem = table.problem or InputError(
                f"{quoted(contents.values[0])} in column {quoted(column.header)} may be a "
                "time of day or a length; give --interval, or write lengths as in 30m",
                field="interval",
            )
        if is_clock or not is_field or counts_rows(contents):
            self.interval_label = table.fields.pop("interval")[0]
        if is_clock is not False and not has_clock and "time" not in table.mapped:
            self.read_moment = moment_reader("time", contents) or self.read_moment
            table.take("time", column.position)

    @property
    def in_units(self) -> bool | None:
        """Whether the rows have durations, and not rates. None where each row decides."""
        table, given = self.table, self._given
        if has_rates(given):
            return None if has_units(given) else False
        if has_units([*given, *table.mapped]) or "interval" in self.options.stated:
            return True
        is_the_papers = not table.names or "workers" in table.fields or "capacity" in table.fields
        return self.options.log or self.purpose.counts == "required" or not is_the_papers

    def needed(self, *, in_units: bool | None) -> list[str]:
        """The fields that every row must have."""
        purpose = self.purpose
        names: Collection[str] = _WITH_UNITS if in_units else PARAMETERS
        if purpose.counts == "required":
            names = "required", "interval"
        elif in_units is None:
            names = "workers", "back_room_min"
        return [
            name for name in names if name not in (*OPTIONAL, *purpose.unread, *purpose.optional)
        ]

    @cached_property
    def problem(self) -> InputError | None:
        """Why none of its rows can be read, if so."""
        table, given = self.table, self._given
        if self.options.log and "time" not in table.fields:
            cause = "needs a column with the time of each call; give --column time=HEADER"
            return table.problem or InputError(cause, field="log")
        given |= {"back_room_min"} if self.purpose.has_default_need else set()
        if self.options.log:
            given |= {"arrivals", *(["service_time"] if "end" in table.fields else [])}
        if "time" in table.fields or any(each.per for each in table.fields.get("arrivals", ())):
            given.add("interval")
        for name in self.needed(in_units=self.in_units):
            if name not in given and not table.problem:
                return InputError("is missing", field=name, advice=self._advice(name))
        return table.problem or self._misspelt_option() or service_times.problem_of(table)

    def _misspelt_option(self) -> InputError | None:
        """A header that is nearly an optional field's is not passed over."""
        table, free = self.table, self.table.free_contents()
        bare = {" ".join(parse_header(name).words): name for name in free if name != "back_room"}
        options = (*OPTIONAL, *["back_room_min"] * self.purpose.has_default_need)
        for name in options if self.purpose.counts == "arrivals" and not self.options.log else ():
            if name in (*self._given, *table.mapped, *self.purpose.unread):
                continue
            close = advice.lookalike(name, bare, _MISSPELT_OPTIONAL)
            nearly = [h for h in free if table.schema.fields[name].other_words(h) and "(" in h]
            if header := bare[close] if close else next(iter(nearly), None):
                cure = f"{self._offer(name, [header])}, or --column {name}= for none"
                return InputError("is missing", field=name, advice=cure)
        return None

    def _offer(self, field: str, names: Collection[str]) -> str:
        self.is_nearly_complete, free = True, self.table.free_contents()
        return advice.offer(field, self.table.flag, {name: free[name] for name in names})

    def _advice(self, name: str) -> str:
        table = self.table
        if not table.names:
            return f"give {flag_of(name)}, or a file"
        time, free = table.position("time"), table.free_contents()
        if name == "interval" and time is None and free:
            return "give --interval; or, if a column has each row's start, --column time=HEADER"
        if name == "arrivals" and time is not None and table.contents(time).mostly(_is_off_grid):
            return "a row looks like one call, so give --log and --interval, such as 30m"
        field = schema_of("intervals").fields[name]
        offered = advice.candidates(table.schema.fields.get(name, field), free)
        if name == "service_time":
            if cure := service_times.offer_totals(table, offered):
                self.is_nearly_complete = True
                return cure
            free = {h: own for h, own in free.items() if not service_times.is_a_total(table, h)}
            offered = [header for header in offered if header in free]
        flags = f"{flag_of(name)} or --column" if name in FIELDS else "--column"
        cure = (
            self._offer(name, offered) if offered else advice.without_candidates(field, flags, free)
        )
        if name == "required":
            return f"{cure}; or, to plan for calls, give a target: --service-level 80/20s"
        is_maybe_a_log = name == "arrivals" and time is not None and not offered
        return cure + "; if a row is one call, give --log" * is_maybe_a_log


def _is_off_grid(cell: str) -> bool:
    moment = moment_of(cell)
    return moment is not None and bool(moment.seconds % _FINEST_USUAL_STEP)
