"""The rows of one sheet, with notes on how they were read.

A sheet of plain instances streams, a block at a time. A log streams into its counts. A sheet whose
rows have dates or times is held whole, since its queues and intervals depend on all of its rows.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from string import ascii_letters
from typing import NamedTuple

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import CellBlock, Header, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading import account
from queuectl.files.reading.account import ColumnUse
from queuectl.files.reading.columns.contents import SheetContents
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.columns.tables import blocks_of
from queuectl.files.reading.columns.vocabulary import role_of
from queuectl.files.reading.columns.wide import WideColumns
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.pooling import fill_service_times, pooled
from queuectl.files.reading.row_builder import RowBuilder, read_flag
from queuectl.files.reading.rows import Fault, RowBlock
from queuectl.files.reading.times.call_log import CallCounter
from queuectl.files.reading.times.stamps import Stamp, Stamper
from queuectl.files.reading.times.steps import length_text
from queuectl.files.reading.times.timeline import Timeline
from queuectl.files.reading.totals import Summaries, labelled_totals
from queuectl.model.words import counted, joined, listing

# JSON objects may each have their own keys. Past this many sets, the memory of them is cleared.
_MOST_LAYOUTS = 256
_MOST_LENGTHS_SHOWN = 4
_ONE_OFFSET = (
    "its times are in UTC, or a fixed time from it, and so is the forecast; where the clocks "
    "change, give --time-zone, such as Europe/London, or the peak will be an hour off"
)
# Long blocks are staffed faster, and short ones keep the memory flat where rows stream.
_ROWS_IN_A_BLOCK, _ROWS_IN_A_HELD_BLOCK = 2048, 8192


class _DataBlock(NamedTuple):
    """Rows of data with their builder, and their stamps if the table has any."""

    cells: CellBlock
    builder: RowBuilder
    stamps: list[Stamp] | None


class TableReader:
    """The reader of one sheet. Its `label` is in its rows' names, where a file has several."""

    def __init__(self, source: Source, sheet: Sheet, options: ReadOptions) -> None:
        self.source, self.sheet, self.options = source, sheet, options
        self.label = ""
        self._place = source.locate(sheet.name and f"sheet {sheet.name}")
        self._numerals = Numerals(options.decimal_mark, self._numbers, self._other_cells)
        self._plain = partial(self._numerals.plain, delimiter=sheet.delimiter)
        self._builders: dict[Header, RowBuilder] = {}
        self._contents = SheetContents(self._cell_blocks)
        self._timeline: Timeline | None = None
        self._left_out: list[str] = []
        self._remarks: list[str] = []
        self._wide_uses: list[ColumnUse] = []

    @cached_property
    def layout(self) -> Layout | None:
        """That of the first rows, if there are any. A wide table is made long on the way."""
        with suppress(InputError):  # `blocks` reports it
            first = next((block for block in self._cell_blocks() if block.columns), None)
            if first is not None:
                layout = self._builder(first.header).layout
                return self._lengthened(first.header, layout) or layout
        return None

    def blocks(self) -> Iterator[RowBlock]:
        """The rows. A fault of the header is one row, and ends a sheet of lines."""
        layout = self.layout
        if self.options.log:
            counter, counts = self._counted
            yield from (RowBlock.failed(fault) for fault in counter.faults)
            yield from counts.blocks()
        elif layout is not None and not layout.problem and self._has_stamps(layout):
            blocks, error = self._held
            yield from blocks
            if error is not None:
                raise error
        else:
            for builder in self._builders.values():
                builder.blanks.clear()
            yield from self._built(self._data_blocks())

    def _is_held(self, header: Header) -> bool:
        has_times = not {"date", "time"}.isdisjoint(map(role_of, header.names))
        return has_times and not self.options.log

    def _cell_blocks(self) -> Iterator[CellBlock]:
        """A table with times is held in memory anyway, so its first whole pass is kept."""
        sheet, options, kept = self.sheet, self.options, list[CellBlock]()

        def most_rows(header: Header) -> int:
            return _ROWS_IN_A_HELD_BLOCK if self._is_held(header) else _ROWS_IN_A_BLOCK

        for block in blocks_of(sheet, options.headers, options.header_row, most_rows):
            if sheet.lines is not None and (kept or self._is_held(block.header)):
                kept.append(block)
            yield block
        if kept and self.sheet is sheet:
            self.sheet = replace(sheet, blocks=kept)

    def _builder(self, header: Header) -> RowBuilder:
        if header not in self._builders:
            if len(self._builders) > _MOST_LAYOUTS:
                self._builders.clear()
            layout = Layout(header, self._contents, self.options)
            self._builders[header] = RowBuilder(self.source.label, layout, self._plain)
        return self._builders[header]

    def _lengthened(self, header: Header, layout: Layout) -> Layout | None:
        """Replace the sheet, if its counts lie in a column for each day or interval."""
        field = "required" if self.options.wants_head_counts else "arrivals"
        if (wide := None if self.options.log else WideColumns.find(layout, field)) is None:
            return None
        whole = CellBlock.of(
            [
                record
                for block in self._cell_blocks()
                for record in block.records()
                if record.header.names[: len(header.names)] == header.names
            ]
        )
        long, empty = wide.lengthened(whole)
        self._wide_uses = [
            ColumnUse(name, field, f"by {wide.role}")
            if n in (*wide.positions, wide.counts)
            else ColumnUse(name, account.UNUSED)
            for n, name in enumerate(header.names)
            if name not in long.header.names
        ]
        if empty:
            self._remarks.append(f"{counted(empty, 'empty cell')} of {field} left out as closed")
        self.sheet = replace(self.sheet, blocks=[long])
        mapped = {k: headers for k, headers in self.options.headers.mapped.items() if k != field}
        self.options = replace(self.options, headers=Headers(mapped))
        self._builders, self._contents = {}, SheetContents(self._cell_blocks)
        return self._builder(long.header).layout

    def _has_stamps(self, layout: Layout) -> bool:
        return bool(layout.times.time is not None or layout.times.dates or self.label)

    def _data_blocks(self) -> Iterator[_DataBlock]:
        """A fresh pass over the sheet, less its totals and lines of text."""
        stamper = Stamper(self.label, self.options)
        summaries, left_out = Summaries(), list[str]()

        def without(cells: CellBlock, rows: set[int]) -> CellBlock:
            left_out.extend(cells.places[row].rpartition(", ")[2] for row in sorted(rows))
            return cells.take([n for n in range(len(cells)) if n not in rows]) if rows else cells

        for cells in self._cell_blocks():
            builder = self._builder(cells.header)
            layout, stamps = builder.layout, None
            cells = without(cells, labelled_totals(cells, layout))
            if self._has_stamps(layout):
                stamps = stamper.stamps(cells, layout.times, has_lengths=not self.options.log)
                if layout.times.time is not None:
                    rows = summaries.among(cells, stamps, layout)
                    cells = without(cells, rows)
                    stamps = [stamp for n, stamp in enumerate(stamps) if n not in rows]
            if len(cells):
                yield _DataBlock(cells, builder, stamps)
        self._left_out = left_out
        if len(stamper.offsets) == 1 and stamper.offsets != {None} and not self.options.time_zone:
            self._remarks.append(_ONE_OFFSET)

    def _built(self, blocks: Iterator[_DataBlock]) -> Iterator[RowBlock]:
        steps = self._timeline.steps if self._timeline else None
        for cells, builder, stamps in blocks:
            if not (problem := builder.layout.problem):
                yield from builder.blocks(cells, stamps, steps)
            elif self.sheet.objects is None:
                yield RowBlock.failed(Fault.shared(problem, self._place))
                return
            else:
                for row, place in enumerate(map(self.source.locate, cells.places)):
                    error = InputError(cells.problems[row]) if row in cells.problems else problem
                    yield RowBlock.failed(Fault.shared(error, place))

    @cached_property
    def _held(self) -> tuple[list[RowBlock], InputError | None]:
        """All the rows, and the fault of the file that ended them, if one did."""
        data, error = list[_DataBlock](), None
        try:
            data.extend(self._data_blocks())
        except InputError as fault:
            error = fault
        stamps = [stamp for each in data for stamp in each.stamps or [Stamp()] * len(each.cells)]
        self._timeline = Timeline(stamps, self._unused_cells(data), self.options)
        final = iter(self._timeline.stamps)
        blocks = list(
            self._built(
                each._replace(stamps=[next(final) for _ in each.cells.places]) for each in data
            )
        )
        has_unserved = any((block.floats("service_time") == 0).any() for block in blocks)
        if blocks and (has_unserved or self.options.pool):
            rows = list(chain.from_iterable(blocks))
            if filled := fill_service_times(rows):
                self._remarks.append(
                    f"nobody was served at {listing([quoted(row.label) for row in filled])}, "
                    "so the "
                    "day's mean service time is taken there; --service-time gives one for all"
                )
            blocks = [RowBlock.of(pooled(rows) if self.options.pool else rows)]
        return blocks, error

    def _unused_cells(self, data: Sequence[_DataBlock]) -> dict[str, list[str]]:
        """The columns that could turn out to name a queue."""
        layout, stamper = self.layout, Stamper("", self.options)
        assert layout is not None
        names = [column.position for column in layout.fields.get("name", ())]
        columns: dict[str, list[str]] = {layout.names[n]: [] for n in (*names, *layout.free)}
        for cells, builder, _ in data:
            for name, column in columns.items():
                own = [n for n, each in enumerate(builder.layout.names) if each == name]
                column += stamper.carried(cells, own[:1])
        return columns

    @cached_property
    def _counted(self) -> tuple[CallCounter, "TableReader"]:
        """A log's counts, and the reader of the forecast that they make."""
        options = self.options
        interval = read_flag(options, "interval", options.flags["interval"])
        counter = CallCounter(self.source.label, interval, self._plain, options)
        for cells, builder, stamps in self._data_blocks():
            if builder.layout.problem or stamps is None:
                error = InputError(cells.problems[0]) if 0 in cells.problems else None
                error = error or builder.layout.problem or InputError("has no times")
                counter.faults.append(Fault.shared(error, self._place))
                break
            counter.add(cells, stamps, builder.layout)
        records = list(counter.records(self.sheet.name))
        counted_options = replace(
            options, log=False, pool=False, headers=Headers({}), ignored_columns=()
        )
        reader = TableReader(self.source, Sheet(objects=lambda: iter(records)), counted_options)
        reader.label = self.label
        return counter, reader

    def _numbers(self) -> Iterator[str]:
        """The cells of the fields, which show the file's decimal mark."""
        with suppress(InputError):
            for block in self._cell_blocks():
                for name, columns in self._builder(block.header).layout.fields.items():
                    for column in columns if name != "name" else ():
                        cells = (c for c in block.columns[column.position] if isinstance(c, str))
                        yield from {cell.rstrip(ascii_letters + " ") for cell in cells}  # no unit

    def _other_cells(self) -> Iterator[str]:
        layout = self.layout
        for position in layout.free if layout else ():
            assert layout is not None
            yield from (cell.rstrip("% ") for cell in layout.contents(position).values)

    def column_uses(self) -> list[ColumnUse]:
        """After a full pass: what became of each column."""
        queues = self._timeline.queue_columns if self._timeline else ()
        layouts = (builder.layout for builder in self._builders.values())
        uses = list(
            dict.fromkeys(use for each in layouts for use in account.column_uses(each, queues))
        )
        return uses[:-2] + self._wide_uses if self._wide_uses else uses

    def notes(self) -> Iterator[str]:
        """After a full pass: what was left out, which column was read as what, and each guess."""
        yield from (f"{self._place}: {note}" for note in self.sheet.notes())
        if self._left_out:
            yield f"{self._place}: left out as totals or text: {listing(self._left_out)}"
        layout = self.layout
        if layout is None or layout.problem:
            return
        uses = self.column_uses()
        said = [self._counted[0].summary()] if self.options.log else []
        if len(layout.unnamed) == len(layout.names):
            said.append("no header, which --header-row overrules")
        said += account.meanings_note(uses) + self._interval_note(layout)
        blanks = sum((builder.blanks for builder in self._builders.values()), Counter[str]())
        said += account.defaults_note(layout, blanks, is_needed=bool(said))
        if note := joined(*said, *account.unused_note(uses), by="; "):
            yield f"{self.source.label}: {note}"
        yield from (f"{self._place}: {guess}" for guess in self._guesses())

    def _guesses(self) -> list[str]:
        if self.options.log:
            return self._counted[0].notes + self._counted[1]._guesses() + self._remarks
        return (self._timeline.notes if self._timeline else []) + self._remarks

    def _interval_note(self, layout: Layout) -> list[str]:
        if self._timeline is None or layout.times.time is None:
            return []
        steps, time = self._timeline.steps, quoted(layout.names[layout.times.time])
        found = " or ".join(map(length_text, steps.lengths()[:_MOST_LENGTHS_SHOWN]))
        if found and any(builder.used_steps for builder in self._builders.values()):
            gaps = f"with {counted(steps.gaps, 'gap')}" if steps.gaps else ""
            return [joined(f"interval {found} from the step in {time}", gaps, by=", ")]
        if "interval" in self.options.flags:
            stated = read_flag(self.options, "interval", self.options.flags["interval"])
            if not found or stated in steps.lengths():
                return []
            return [
                f"interval {length_text(float(stated))} as given, "
                f"though the step in {time} is {found}"
            ]
        moments = (stamp.moment for stamp in self._timeline.stamps)
        ranges = sorted({moment.length for moment in moments if moment and moment.length})
        if not ranges or "interval" in layout.fields:
            return []
        found = " or ".join(map(length_text, ranges[:_MOST_LENGTHS_SHOWN]))
        return [f"interval {found} from the ranges in {time}"]
