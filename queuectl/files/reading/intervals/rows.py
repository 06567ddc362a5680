"""From a block of cells to a block of instances, a field at a time.

A row keeps the first fault that is found in it: that of its shape, of its fields in order, of its
interval, of a missing field, and last of what lies between its fields.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby

import numpy as np

from queuectl.errors import ColumnError, FlagError, InputError, Place, ZeroError, quoted
from queuectl.files.formats.records import CellBlock
from queuectl.files.reading.cells.numbers import Numerals, read_field, require_calculated
from queuectl.files.reading.intervals.columns import OPTIONAL, IntervalTable
from queuectl.files.reading.intervals.field_columns import ReadColumn, read_column
from queuectl.files.reading.intervals.service_times import TOTAL
from queuectl.files.reading.intervals.steps import Steps
from queuectl.files.reading.ledger import IGNORED
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.table import Column
from queuectl.model import rows
from queuectl.model.cells import cell_text
from queuectl.model.durations import has_unit, length_text
from queuectl.model.fields import FIELDS, field_text, has_rates, has_units
from queuectl.model.input_rows import Fault, RowBlock
from queuectl.model.instance import MIXED_UNITS
from queuectl.model.stamps import Stamp
from queuectl.model.words import joined

# A bare interval that is this many times off the rows' step is in another unit than was said.
_SUSPECT_RATIO = 4


def read_stated(options: ReadOptions, name: str, *, in_seconds: bool = True) -> Fraction:
    """The value of a field's flag. A fault in it is the whole command's, and is raised as such."""
    try:
        plain = Numerals(options.decimal_mark).plain
        return read_field(name, options.stated[name], plain, options.unit, in_seconds=in_seconds)
    except InputError as error:
        raise FlagError(error.cause, field=error.field, advice=error.advice) from None


class RowBuilder:
    """Reads the blocks of one table. `blanks` counts the empty cells of optional fields."""

    def __init__(self, columns: IntervalTable) -> None:
        self.columns, self.table = columns, columns.table
        self.blanks: Counter[str] = Counter()
        self.used_steps = False
        fields, skipped = self.table.fields, (*columns.options.stated, *columns.purpose.unread)
        read = [n for n in (*FIELDS, *columns.purpose.extras) if n in fields and n not in skipped]
        # With several columns of arrivals, each has its own set of fields.
        self._queues = [
            {name: fields[name][n % len(fields[name])] for name in read}
            for n in range(len(fields["arrivals"]) if "arrivals" in read else 1)
        ]
        self.passed = self._passing_columns()

    def _passing_columns(self) -> dict[str, int]:
        """The name in the result, and the position, of each column that a result repeats."""
        table, label = self.table, self.columns.interval_label
        values = [name for name in (*FIELDS, *self.columns.purpose.extras) if name in table.fields]
        own = [label, *(column for name in values for column in table.fields[name])]
        dropped = {column.position for column in own if column and column.is_own}
        if table.origins:
            dropped |= {n for n, use in table.spent.items() if use[0] != IGNORED}
        taken = {*values, *self.columns.options.stated, *["queue"] * (len(self._queues) > 1)}
        passed: dict[str, int] = {}
        for position, name in enumerate(table.names):
            if position not in dropped:
                is_taken = name in taken or (position in table.spent and name in FIELDS)
                unique = name = f"input_{name}" if is_taken else name
                copies = 1
                while unique in passed:
                    copies += 1
                    unique = f"{name}_{copies}"
                passed[unique] = position
        return passed

    def blocks(
        self, cells: CellBlock, stamps: Sequence[Stamp] | None, steps: Steps | None = None
    ) -> Iterator[RowBlock]:
        """The rows, with one for each column of arrivals."""
        start = 0
        for in_units, run in groupby(self._kinds(cells)):
            stop = start + len(list(run))
            part = cells if stop - start == len(cells) else cells.take(range(start, stop))
            own = None if stamps is None else stamps[start:stop]
            built = [_Draft(self, part, own, each, in_units).finish(steps) for each in self._queues]
            yield built[0] if len(built) == 1 else self._interleaved(built, part)
            start = stop

    def _kinds(self, cells: CellBlock) -> list[bool]:
        """Whether each row has durations, and not rates."""
        if (in_units := self.columns.in_units) is not None:
            return [in_units] * len(cells)
        given = (self.given_in(cells, row) for row in range(len(cells)))
        return [has_units(each) or not has_rates(each) for each in given]

    def given_in(self, cells: CellBlock, row: int) -> set[str]:
        """The fields that a row fills, or that a flag gives."""
        columns = self._queues[0].items()
        filled = {name for name, c in columns if cell_text(cells.columns[c.position][row]).strip()}
        return filled | self.columns.options.stated.keys()

    def _interleaved(self, built: Sequence[RowBlock], cells: CellBlock) -> RowBlock:
        found = []
        for place, *each_queue in zip(cells.places, *built, strict=True):
            for row, fields in zip(each_queue, self._queues, strict=True):
                queue, own = fields["arrivals"].header, row.stamp or Stamp()
                when = own.when if own.label else place
                row.stamp = own._replace(queue=joined(own.queue, queue), when=when)
                if row.columns["name"] == own.label:
                    row.columns["name"] = row.stamp.label
                row.columns = {"queue": queue} | row.columns
                found.append(row)
        return RowBlock.of(found)


class _Draft:
    """One block while its fields are being read."""

    def __init__(
        self,
        builder: RowBuilder,
        cells: CellBlock,
        stamps: Sequence[Stamp] | None,
        columns: Mapping[str, Column],
        in_units: bool,
    ) -> None:
        self._builder, self._cells, self._stamps = builder, cells, stamps
        self._columns, self._in_units, self._table = columns, in_units, builder.table
        self._purpose, self._options = builder.columns.purpose, builder.columns.options
        self._read: dict[str, ReadColumn] = {}
        self._errors = {row: InputError(problem) for row, problem in cells.problems.items()}

    def finish(self, steps: Steps | None) -> RowBlock:
        """Read everything, and return the rows."""
        self._read_flags()
        for name, column in self._columns.items():
            if name != "name" and (name != "interval" or self._in_units):
                self._read_cells(name, column)
        if self._in_units:
            self._settle_interval(steps)
        self._require_complete()
        filled = self._filled_fields()
        shown = {name: column.shown for name, column in filled.items()}
        block = RowBlock(
            self._table.source.label,
            rows.Mapped(partial(Place, self._table.source.label), self._cells.places),
            {"name": self._names()} | shown | self._other_columns(filled),
            {name: column.values for name, column in filled.items()},
            {},
            self._stamps,
            self._in_units and (has_units(filled) or self._purpose.counts == "required"),
            self._purpose.allow_surplus,
        )
        if "workers" in filled:
            self._check_instances(block)
        faults = {n: self._fault(block.places[n], self._errors[n]) for n in sorted(self._errors)}
        return replace(block, faults=faults)

    def _fail(self, numbers: Iterable[int], error: InputError) -> None:
        for row in numbers:
            self._errors.setdefault(row, error)

    def _fault(self, place: Place, error: InputError) -> Fault:
        column = self._columns.get(error.field or "")
        is_named = column is None or column.is_own
        return Fault.of(error, place.in_column(column.header) if column and not is_named else place)

    def _column(self, name: str) -> ReadColumn:
        if name not in self._read:
            self._read[name] = ReadColumn.constant(None, None, len(self._cells))
        return self._read[name]

    def _read_flags(self) -> None:
        size, need = len(self._cells), Fraction(0)
        if self._purpose.has_default_need:
            self._read["back_room_min"] = ReadColumn.constant(need, field_text("", need), size)
        for name, given in self._options.stated.items():
            is_cleared = name in OPTIONAL and isinstance(given, str) and not given.strip()
            if name not in ("name", *self._purpose.unread) and not is_cleared:
                timed = self._in_units or name in ("interval", "service_time")
                value = read_stated(self._options, name, in_seconds=timed)
                shown = field_text(name, value, in_seconds=timed)
                self._read[name] = ReadColumn.constant(value, shown, size)
        for row in range(size) if self._builder.columns.in_units is None else ():
            if error := _mixed_units(self._builder.given_in(self._cells, row)):
                self._fail([row], error)
        if not self._in_units and "interval" in self._read:
            cause = "goes with arrivals, and not with arrival_rate"
            self._fail(range(size), ColumnError(cause, field="interval"))

    def _cells_as(self, name: str, column: Column) -> ReadColumn:
        cells, unit = (
            self._cells.columns[column.position],
            column.unit or self._builder.columns.unit,
        )
        return read_column(name, cells, self._table.plain, unit, in_seconds=self._in_units)

    def _read_cells(self, name: str, column: Column) -> None:
        read = self._cells_as(name, column)
        for part in column.added:
            _add_part(read, self._cells_as(name, part))
        if name in OPTIONAL or name in self._read:
            self._builder.blanks[name] += len(read.blank_rows)
        if default := self._read.get(name):
            for row in read.blank_rows:
                read.put(row, default.values.exact[0], default.shown[0])
        self._read[name] = read
        if name == "arrivals":
            merged = (row for row, own in self._cells.merged.items() if column.position in own)
            cause = "is merged with the cell above, so it would count twice"
            self._fail(merged, InputError(cause, field=name))
        if name == "service_time":
            if TOTAL in self._table.mapped:
                self._share_out(read)
            self._excuse_service_times(read, self._cells.columns[column.position])
        for row, error in read.errors.items():
            self._fail([row], error)

    def _share_out(self, totals: ReadColumn) -> None:
        """Turn each row's total service time into the mean of the calls that were served."""
        calls = self._column("arrivals")
        for column in self._table.fields.get("answered", ()):
            calls = self._cells_as("arrivals", column)
        pairs = zip([*totals.values.exact], calls.values.exact, strict=True)
        for row, (total, count) in enumerate(pairs):
            if total is not None:
                mean = total / count if count else None
                totals.put(row, mean, mean and field_text("service_time", mean))

    def _excuse_service_times(self, read: ReadColumn, cells: Sequence[object]) -> None:
        """Pass over what exports give as the service time of no calls: 0, a dash, #DIV/0!.

        With calls, a 0 says that nobody was served, and the rest of the day fills that in.
        """
        calls = self._column("arrivals").values.floats
        for row in list(read.errors):
            if calls[row] == 0:
                read.put(row, None, None)
            elif self._stamps and isinstance(read.errors[row], ZeroError):
                read.put(row, Fraction(0), cells[row])

    def _settle_interval(self, steps: Steps | None) -> None:
        if self._stamps and steps and "time" in self._table.fields:
            if "interval" in self._columns:
                self._check_bare_intervals(self._columns["interval"], steps.lengths())
            elif "interval" not in self._read:
                self._intervals_from_times(self._stamps, steps)
        if "arrivals" in self._columns and (per := self._columns["arrivals"].per):
            calls, intervals = self._read["arrivals"], self._column("interval")
            for row in intervals.blank_rows:
                intervals.put(row, per, field_text("interval", per))
            pairs = zip([*calls.values.exact], intervals.values.exact, strict=True)
            for row, (rate, length) in enumerate(pairs):
                if rate is not None and length is not None:
                    calls.put(row, rate * length / per, field_text("arrivals", rate * length / per))

    def _intervals_from_times(self, stamps: Sequence[Stamp], steps: Steps) -> None:
        if (step := steps.only_length) and all(s.moment and not s.moment.length for s in stamps):
            self._read["interval"] = ReadColumn.constant(Fraction(step), f"{step}s", len(stamps))
            self._builder.used_steps = True
            return
        time, intervals = self._table.fields["time"][0], self._column("interval")
        for row, stamp in enumerate(stamps):
            try:
                if stamp.moment is None:
                    require_calculated(time.header, cell := self._cells.columns[time.position][row])
                    raise InputError(
                        f"{quoted(cell_text(cell))} in column {quoted(time.header)} is no "
                        "time of day, so the row has no interval",
                        field="interval",
                    )
                self._builder.used_steps |= not stamp.moment.length
                length = stamp.moment.length or steps.length(stamp)
                intervals.put(row, Fraction(length), f"{length}s")
            except InputError as error:
                if not (self._purpose.is_history and stamp.moment):
                    self._fail([row], error)

    def _check_bare_intervals(self, column: Column, steps: Sequence[int]) -> None:
        """--time-unit is meant for the calls, and a bare interval is often in another unit."""
        unit = column.unit or self._builder.columns.unit
        if unit != self._options.unit or not steps:
            return
        for row, length in enumerate(self._read["interval"].values.floats.tolist()):
            fits = any(step / _SUSPECT_RATIO <= length <= step * _SUSPECT_RATIO for step in steps)
            cell = self._cells.columns[column.position][row]
            if length > 0 and not fits and not has_unit(cell_text(cell)):
                apart = length_text(steps[0])
                cause = f"reads as {length_text(length)}, but the rows are {apart} apart"
                self._fail([row], ColumnError(cause, field="interval", advice="give --interval"))

    def _require_complete(self) -> None:
        for name in self._builder.columns.needed(in_units=self._in_units):
            is_missing = np.isnan(self._column(name).values.floats)
            if name == "service_time":
                is_missing &= self._column("arrivals").values.floats != 0
            self._fail(np.flatnonzero(is_missing).tolist(), InputError("is missing", field=name))

    def _check_instances(self, block: RowBlock) -> None:
        """Find the faults that lie between fields."""
        for n, row in enumerate(block):
            is_closed = self._purpose.may_be_closed and row.values.get("workers") == 0
            if n not in self._errors and not is_closed and row.values.get("service_time") != 0:
                try:
                    _ = row.instance
                except InputError as error:
                    self._fail([n], error)

    def _filled_fields(self) -> dict[str, ReadColumn]:
        """A field that no row has gets no column in the result."""
        excused = self._columns.get("service_time")
        kept = ["service_time"] if excused and any(self._cells.columns[excused.position]) else []
        return {
            name: column
            for name, column in self._read.items()
            if column.errors or name in kept or not np.isnan(column.values.floats).all()
        }

    def _names(self) -> rows.Column:
        size = len(self._cells)
        if stated := self._options.stated.get("name"):
            return rows.Repeated(stated, size)
        labels = [stamp.label for stamp in self._stamps] if self._stamps else [""] * size
        if "name" not in self._columns:
            return labels
        cells = self._cells.columns[self._columns["name"].position]
        return [
            (cell.strip() if type(cell) is str else cell) if cell_text(cell).strip() else label
            for cell, label in zip(cells, labels, strict=True)
        ]

    def _other_columns(self, fields: Mapping[str, ReadColumn]) -> dict[str, rows.Column]:
        cells, headers = self._cells.columns, self._table.header.names
        others: dict[str, rows.Column] = {
            name: cells[n]
            for name, n in self._builder.passed.items()
            if headers[n] or any(cell_text(cell).strip() for cell in cells[n])
        }
        if self._stamps and self._stamps[0].sheet:
            others.setdefault("sheet", [self._stamps[0].sheet] * len(self._cells))
        # A label such as "07:00" is kept even where it is not the field.
        label = self._builder.columns.interval_label
        if label and label.is_own and any(labels := list(cells[label.position])):
            if not self._in_units and "interval" not in fields:
                others["interval"] = labels
            elif "interval" not in fields or labels != list(fields["interval"].shown):
                others.setdefault("input_interval", labels)
        return {name: column for name, column in others.items() if name not in ("name", *fields)}


def _add_part(whole: ReadColumn, part: ReadColumn) -> None:
    """Add hold or wrap-up to the talk time. Any of them may be 0, or empty."""
    for row, length in enumerate(part.values.exact):
        faults = (each.errors[row] for each in (whole, part) if row in each.errors)
        if error := next((each for each in faults if not isinstance(each, ZeroError)), None):
            whole.errors[row] = error
        elif length:
            total = (whole.values.exact[row] or 0) + length
            whole.put(row, total, field_text("service_time", total))


def _mixed_units(given: Collection[str]) -> InputError | None:
    for rate, other in (("arrival_rate", "arrivals"), ("service_rate", "service_time")):
        if rate in given and other in given:
            return InputError(f"is given together with {other}; give only one", field=rate)
    rates = [name for name in ("arrival_rate", "service_rate") if name in given]
    return ColumnError(MIXED_UNITS, field=rates[0]) if rates and has_units(given) else None
