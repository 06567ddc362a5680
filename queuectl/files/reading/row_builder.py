"""From a block of cells to a block of instances, a field at a time.

A row keeps the first fault that is found in it: that of its shape, of its fields in order, of its
interval, of a missing field, and last of what lies between its fields.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import groupby

import numpy as np

from queuectl.errors import ColumnError, FlagError, InputError, Place, ZeroError, quoted
from queuectl.files.formats.records import CellBlock
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.columns.layout import FieldColumn, Layout
from queuectl.files.reading.field_columns import ReadColumn, read_column
from queuectl.files.reading.fields import (
    OPTIONAL,
    WITH_UNITS,
    Plain,
    field_text,
    has_rates,
    has_units,
    needed_fields,
    read_field,
    require_calculated,
)
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.rows import Fault, RowBlock
from queuectl.files.reading.times.stamps import Stamp
from queuectl.files.reading.times.steps import Steps, length_text
from queuectl.model.cells import cell_text
from queuectl.model.durations import has_unit
from queuectl.model.instance import PARAMETERS
from queuectl.model.rows import Column, Mapped, Repeated
from queuectl.model.words import joined

# A bare interval that is this many times off the rows' step is in another unit than was said.
_SUSPECT_RATIO = 4


def read_flag(
    options: ReadOptions, name: str, text: str | Fraction, *, in_seconds: bool = True
) -> Fraction:
    """The value of a flag. A fault in it is the whole command's, and is raised as such."""
    if isinstance(text, Fraction):
        return text
    try:
        plain = Numerals(options.decimal_mark).plain
        return read_field(name, text, plain, options.unit, in_seconds=in_seconds)
    except InputError as error:
        raise FlagError(error.cause, field=error.field, advice=error.advice) from None


class RowBuilder:
    """Reads the blocks of one layout. `blanks` counts the empty cells of optional fields."""

    def __init__(self, source: str, layout: Layout, plain: Plain) -> None:
        self.source, self.layout, self.plain = source, layout, plain
        self.blanks: Counter[str] = Counter()
        self.used_steps = False
        skipped = (*layout.options.flags, *layout.options.unread)
        fields = {name: each for name, each in layout.fields.items() if name not in skipped}
        order = (*FIELDS, *layout.options.extra_fields)
        # With several columns of arrivals, each has its own set of fields.
        self._queues = [
            {name: fields[name][n % len(fields[name])] for name in order if name in fields}
            for n in range(len(fields.get("arrivals", [None])))
        ]
        self.passed = self._passing_columns()

    def _passing_columns(self) -> dict[str, int]:
        """The name in the result, and the position, of each column that a result repeats."""
        layout = self.layout
        columns = [*(c for each in layout.fields.values() for c in each), layout.interval_label]
        own = {column.position for column in columns if column and column.is_own}
        taken = {
            *layout.fields,
            *layout.options.flags,
            *(["queue"] if len(self._queues) > 1 else []),
        }
        passed: dict[str, int] = {}
        for position, name in enumerate(layout.names):
            if position not in own:
                is_taken = name in taken or (position in layout.ignored and name in FIELDS)
                unique = name = f"input_{name}" if is_taken else name
                copies = 1
                while unique in passed:
                    copies += 1
                    unique = f"{name}_{copies}"
                passed[unique] = position
        return passed

    def blocks(
        self, cells: CellBlock, stamps: Sequence[Stamp] | None, steps: Steps | None
    ) -> Iterator[RowBlock]:
        """The rows, with one for each column of arrivals."""
        start = 0
        for in_units, run in groupby(self._kinds(cells)):
            stop = start + len(list(run))
            part = cells if stop - start == len(cells) else cells.take(range(start, stop))
            own = None if stamps is None else stamps[start:stop]
            built = [
                _Draft(self, part, own, fields, in_units).finish(steps) for fields in self._queues
            ]
            yield built[0] if len(built) == 1 else self._interleaved(built, part)
            start = stop

    def _kinds(self, cells: CellBlock) -> list[bool]:
        """Whether each row has durations, and not rates."""
        if (in_units := self.layout.in_units) is not None:
            return [in_units] * len(cells)
        given = (self.given_in(cells, row) for row in range(len(cells)))
        return [has_units(each) or not has_rates(each) for each in given]

    def given_in(self, cells: CellBlock, row: int) -> set[str]:
        """The fields that a row fills, or that a flag gives."""
        columns = self._queues[0].items()
        filled = {name for name, c in columns if cell_text(cells.columns[c.position][row]).strip()}
        return filled | self.layout.options.flags.keys()

    def _interleaved(self, built: Sequence[RowBlock], cells: CellBlock) -> RowBlock:
        rows = []
        for place, *each_queue in zip(cells.places, *built, strict=True):
            for row, fields in zip(each_queue, self._queues, strict=True):
                queue, own = fields["arrivals"].name, row.stamp or Stamp()
                row.stamp = own._replace(
                    queue=joined(own.queue, queue), when=own.when if own.label else place
                )
                if row.columns["name"] == own.label:
                    row.columns["name"] = row.stamp.label
                row.columns = {"queue": queue} | row.columns
                rows.append(row)
        return RowBlock.of(rows)


class _Draft:
    """One block while its fields are being read."""

    def __init__(
        self,
        builder: RowBuilder,
        cells: CellBlock,
        stamps: Sequence[Stamp] | None,
        columns: Mapping[str, FieldColumn],
        in_units: bool,
    ) -> None:
        self._builder, self._cells, self._stamps = builder, cells, stamps
        self._columns, self._in_units = columns, in_units
        self._layout, self._options = builder.layout, builder.layout.options
        self._read: dict[str, ReadColumn] = {}
        self._errors = {row: InputError(problem) for row, problem in cells.problems.items()}

    def finish(self, steps: Steps | None) -> RowBlock:
        """Read everything, and return the rows."""
        self._read_flags()
        self._read_cells()
        if self._in_units:
            self._settle_interval(steps)
        self._require_complete()
        source, filled = self._builder.source, self._filled_fields()
        places = Mapped(partial(Place, source), self._cells.places)
        block = RowBlock(
            source,
            places,
            {"name": self._names()}
            | {k: v.shown for k, v in filled.items()}
            | self._other_columns(filled),
            {name: column.values for name, column in filled.items()},
            {},
            self._stamps,
            self._in_units and (has_units(filled) or self._options.wants_head_counts),
            self._options.allow_surplus,
        )
        if "workers" in filled:
            self._check_instances(block)
        return replace(
            block, faults={n: self._fault(places[n], self._errors[n]) for n in sorted(self._errors)}
        )

    def _fail(self, rows: Sequence[int], error: InputError) -> None:
        for row in rows:
            self._errors.setdefault(row, error)

    def _fault(self, place: Place, error: InputError) -> Fault:
        column = self._columns.get(error.field or "")
        return Fault.of(
            error, place.in_column(column.name) if column and not column.is_own else place
        )

    def _column(self, name: str) -> ReadColumn:
        if name not in self._read:
            self._read[name] = ReadColumn.constant(None, None, len(self._cells))
        return self._read[name]

    def _read_flags(self) -> None:
        options, size = self._options, len(self._cells)
        for name, text in {**options.defaults, **options.flags}.items():
            is_cleared = name in OPTIONAL and not str(text).strip()
            if name != "name" and name not in options.unread and not is_cleared:
                timed = self._in_units or name in ("interval", "service_time")
                value = read_flag(options, name, text, in_seconds=timed)
                self._read[name] = ReadColumn.constant(
                    value, field_text(name, value, in_seconds=timed), size
                )
        for row in range(size) if self._layout.in_units is None else ():
            try:
                needed_fields(self._builder.given_in(self._cells, row))
            except InputError as error:
                self._fail([row], error)
        if not self._in_units and "interval" in self._read:
            self._fail(
                range(size),
                ColumnError("goes with arrivals, and not with arrival_rate", field="interval"),
            )

    def _read_cells(self) -> None:
        for name, column in self._columns.items():
            if name == "name" or (name == "interval" and not self._in_units):
                continue
            cells = self._cells.columns[column.position]
            read = read_column(
                name, cells, self._builder.plain, column.unit, in_seconds=self._in_units
            )
            blanks = read.blank_rows
            if name in OPTIONAL or name in self._options.defaults:
                self._builder.blanks[name] += len(blanks)
            if default := self._read.get(name):
                for row in blanks:
                    read.put(row, default.values.exact[0], default.shown[0])
            self._read[name] = read
            if name == "arrivals":
                merged = [
                    row for row, each in self._cells.merged.items() if column.position in each
                ]
                self._fail(
                    merged,
                    InputError(
                        "is merged with the cell above, so it would count twice", field="arrivals"
                    ),
                )
            if column.is_total:
                self._share_out(read)
            if name == "service_time":
                self._excuse_service_times(read, cells)
            for row, error in read.errors.items():
                self._fail([row], error)

    def _share_out(self, totals: ReadColumn) -> None:
        """Turn each row's total service time into the mean of the calls that were served."""
        calls = self._column("arrivals")
        if (position := self._layout.answered) is not None:
            cells = self._cells.columns[position]
            calls = read_column("arrivals", cells, self._builder.plain, None, in_seconds=True)
        for row, (total, count) in enumerate(
            zip([*totals.values.exact], calls.values.exact, strict=True)
        ):
            if total is not None:
                mean = total / count if count else None
                totals.put(row, mean, mean and field_text("service_time", mean))

    def _excuse_service_times(self, read: ReadColumn, cells: Sequence[object]) -> None:
        """Pass over what exports give as the service time of no calls: 0, a dash, #DIV/0!.

        With calls, a 0 says that nobody was served. The table fills that in from the rest of the
        day.
        """
        calls = self._column("arrivals").values.floats
        for row in list(read.errors):
            if calls[row] == 0:
                read.put(row, None, None)
            elif self._stamps and isinstance(read.errors[row], ZeroError):
                read.put(row, Fraction(0), cells[row])

    def _settle_interval(self, steps: Steps | None) -> None:
        column, stamps = self._columns.get("interval"), self._stamps
        if stamps and steps and self._layout.times.time is not None:
            if column is not None:
                self._check_bare_intervals(column, steps)
            elif "interval" not in self._read:
                self._intervals_from_times(stamps, steps)
        if "arrivals" in self._columns and (per := self._columns["arrivals"].per):
            calls, intervals = self._read["arrivals"], self._column("interval")
            for row in intervals.blank_rows:
                intervals.put(row, per, field_text("interval", per))
            for row, (rate, length) in enumerate(
                zip(list(calls.values.exact), intervals.values.exact, strict=True)
            ):
                if rate is not None and length is not None:
                    calls.put(row, rate * length / per, field_text("arrivals", rate * length / per))

    def _intervals_from_times(self, stamps: Sequence[Stamp], steps: Steps) -> None:
        time, intervals = self._layout.times.time or 0, self._column("interval")
        header, in_full = self._layout.names[time], cache(lambda n: (Fraction(n), f"{n}s"))
        step = steps.only_length
        if step and not intervals.errors and all(s.moment and not s.moment.length for s in stamps):
            self._read["interval"] = ReadColumn.constant(*in_full(step), len(stamps))
            self._builder.used_steps = True
            return
        for row, stamp in enumerate(stamps):
            try:
                if stamp.moment is None:
                    cell = self._cells.columns[time][row]
                    require_calculated(header, cell)
                    raise InputError(
                        f"{quoted(cell_text(cell))} in column {quoted(header)} is no "
                        "time of day, so the row has no interval",
                        field="interval",
                    )
                self._builder.used_steps |= not stamp.moment.length
                intervals.put(row, *in_full(stamp.moment.length or steps.length(stamp)))
            except InputError as error:
                if not (self._options.is_history and stamp.moment):
                    self._fail([row], error)

    def _check_bare_intervals(self, column: FieldColumn, steps: Steps) -> None:
        """--time-unit is meant for the calls, and a bare interval is often in another unit."""
        if column.unit != self._options.unit or not (found := steps.lengths()):
            return
        for row, length in enumerate(self._read["interval"].values.floats.tolist()):
            fits = any(step / _SUSPECT_RATIO <= length <= step * _SUSPECT_RATIO for step in found)
            if length > 0 and not (
                fits or has_unit(cell_text(self._cells.columns[column.position][row]))
            ):
                cause = (
                    f"reads as {length_text(length)}, "
                    f"but the rows are {length_text(found[0])} apart"
                )
                self._fail([row], ColumnError(cause, field="interval", advice="give --interval"))

    def _require_complete(self) -> None:
        options = self._options
        needed: Sequence[str] = WITH_UNITS if self._in_units else PARAMETERS
        for name in ("required", "interval") if options.wants_head_counts else needed:
            if name not in (*OPTIONAL, *options.unread, *options.may_lack):
                is_missing = np.isnan(self._column(name).values.floats)
                if name == "service_time":
                    is_missing &= self._column("arrivals").values.floats != 0
                self._fail(
                    np.flatnonzero(is_missing).tolist(), InputError("is missing", field=name)
                )

    def _check_instances(self, block: RowBlock) -> None:
        """Find the faults that lie between fields."""
        for n in range(len(block)):
            row = block.row(n)
            is_closed = self._options.may_be_closed and row.values.get("workers") == 0
            if n not in self._errors and not is_closed and row.values.get("service_time") != 0:
                try:
                    _ = row.instance
                except InputError as error:
                    self._fail([n], error)

    def _filled_fields(self) -> dict[str, ReadColumn]:
        """A field that no row has gets no column in the result."""
        return {
            name: column
            for name, column in self._read.items()
            if column.errors
            or not np.isnan(column.values.floats).all()
            or (
                name == "service_time"
                and name in self._columns
                and any(self._cells.columns[self._columns[name].position])
            )
        }

    def _names(self) -> Column:
        size, stated = len(self._cells), self._options.flags.get("name")
        labels = [stamp.label for stamp in self._stamps] if self._stamps else Repeated("", size)
        if stated or "name" not in self._columns:
            return Repeated(stated, size) if stated else labels
        cells = self._cells.columns[self._columns["name"].position]
        return [
            (cell.strip() if type(cell) is str else cell) if cell_text(cell).strip() else label
            for cell, label in zip(cells, labels, strict=True)
        ]

    def _other_columns(self, fields: Mapping[str, ReadColumn]) -> dict[str, Column]:
        layout, cells = self._layout, self._cells.columns
        others: dict[str, Column] = {
            name: cells[n]
            for name, n in self._builder.passed.items()
            if n not in layout.unnamed or any(cell_text(cell).strip() for cell in cells[n])
        }
        if self._stamps and self._stamps[0].sheet:
            others.setdefault("sheet", [self._stamps[0].sheet] * len(self._cells))
        # A label such as "07:00" is kept even where it is not the field.
        if (
            (label := layout.interval_label)
            and label.is_own
            and any(labels := list(cells[label.position]))
        ):
            if not self._in_units and "interval" not in fields:
                others["interval"] = labels
            elif "interval" not in fields or labels != list(fields["interval"].shown):
                others.setdefault("input_interval", labels)
        return {
            name: column for name, column in others.items() if name != "name" and name not in fields
        }
