"""Reading instances from files and flags: which sheets of each file, and then their rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from queuectl.errors import FlagError, InputError, located
from queuectl.files.formats.records import CellBlock, Header, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.intervals.columns import IntervalTable
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.intervals.rows import RowBuilder
from queuectl.files.reading.intervals.sheet_rows import SheetRows
from queuectl.files.reading.intervals.targets import target_columns
from queuectl.files.reading.layout.reshape import Axes
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.options import ColumnNames
from queuectl.files.reading.reader import Reader, column_flag
from queuectl.files.reading.saved_runs import INTERVALS_SHEET, RESULTS_SHEET, SUMMARY_SHEETS
from queuectl.files.reading.table import Table
from queuectl.model.fields import FIELDS
from queuectl.model.input_rows import Fault, RowBlock

# More files than this are opened afresh in each pass, which keeps the memory flat.
_MOST_FILES_KEPT = 16


class InstanceReader:
    """Blocks of rows from `sources`, or from the flags alone. It can be iterated again and again.

    After a pass, `time_columns` names the columns that hold times of day, and `target_columns` has
    the target of each that holds one.
    """

    def __init__(
        self,
        reader: Reader,
        sources: Sequence[Source],
        purpose: Purpose,
        columns: ColumnNames | None = None,
        axes: Axes | None = None,
    ) -> None:
        self.reader, self.sources, self.purpose, self.columns = reader, sources, purpose, columns
        self.time_columns: set[str] = set()
        self.target_columns: dict[str, str] = {}
        self._axes, self._kept = axes, dict[int, list[SheetRows]]()
        self._mapped = column_flag("intervals", columns)
        _require_one_for_each_queue(self._mapped.headers)
        if reader.options.log and "interval" not in reader.options.stated:
            raise InputError("is missing; --log needs --interval, such as 30m", field="interval")

    def __iter__(self) -> Iterator[RowBlock]:
        if not self.sources:
            yield self._from_flags()
        # A later file may show how the dates of an earlier one are meant.
        for number in range(len(self.sources) if len(self.sources) <= _MOST_FILES_KEPT else 0):
            with suppress(InputError):  # its turn reports it
                self.sheets(number)
        for number, source in enumerate(self.sources):
            try:
                with located(source.label):
                    yield from self._blocks(number)
            except FlagError as error:
                raise FlagError(error.cause, field=error.field, advice=error.advice) from None
            except InputError as error:
                yield RowBlock.failed(Fault(error))

    def _from_flags(self) -> RowBlock:
        cells = CellBlock(Header(()), [], [""])
        source, schema, reader = Source("", Path()), schema_of("intervals"), self.reader
        table = Table(
            source, Sheet(blocks=[cells]), schema, self._mapped, reader.options, reader.note
        )
        [block] = RowBuilder(columns := IntervalTable(table, self.purpose)).blocks(cells, None)
        return replace(block, faults={0: Fault(columns.problem)}) if columns.problem else block

    def _blocks(self, number: int) -> Iterator[RowBlock]:
        is_empty = True
        for sheet in self.sheets(number):
            for column in sheet.table.fields.get("time", ()):
                self.time_columns |= {column.header, "input_interval", "time"}
            self.target_columns |= target_columns(sheet.table)
            for block in sheet.blocks():
                is_empty = False
                yield block
            sheet.explain()
        if is_empty:
            raise InputError("has no rows of data")

    def sheets(self, number: int) -> list[SheetRows]:
        """Those to read of one source."""
        if number in self._kept:
            return self._kept[number]
        source, options = self.sources[number], self.reader.options
        opened: dict[Table, IntervalTable] = {}

        def choose(tables: list[Table]) -> dict[Table, str]:
            if any(map(_holds_results, tables)):
                tables = [table for table in tables if table.sheet.name not in SUMMARY_SHEETS]
            opened.update({each: IntervalTable(each, self.purpose, self._axes) for each in tables})
            chosen = _likeliest(list(opened.values()))
            return {
                table: "" if own in chosen else str(own.problem or "it has none of the fields")
                for table, own in opened.items()
            }

        kind = "log" if options.log else "intervals"
        with located(source.label):
            tables = self.reader.open(source, kind, self._mapped, choose, is_main=True)
            if options.sheets and len(self.sources) == 1 and not tables[0].sheet.name:
                raise InputError("is not a workbook, so it has no sheets to choose with --sheet")
        is_labelled = len(tables) > 1 or bool(options.sheets and tables[0].sheet.has_siblings)
        sheets = [SheetRows(opened[each], each.sheet.name * is_labelled) for each in tables]
        if len(self.sources) <= _MOST_FILES_KEPT:
            self._kept[number] = sheets
        return sheets


def _require_one_for_each_queue(mapped: Mapping[str, Sequence[str]]) -> None:
    queues = len(mapped.get("arrivals", ()))
    for field, headers in mapped.items():
        is_for_each_queue = field in ("arrivals", "service_time") and len(headers) == queues
        if len(set(headers)) > 1 and not (is_for_each_queue or field in ("date", "queue")):
            raise InputError(
                f"{field} is given {len(headers)} times; only arrivals can be "
                "repeated, and service_time as often",
                field="column",
            )


def _holds_results(table: Table) -> bool:
    return table.sheet.name in (RESULTS_SHEET, INTERVALS_SHEET) and "status" in table.names


def _likeliest(sheets: list[IntervalTable]) -> list[IntervalTable]:
    """The sheets that can be read, and those that were surely meant to be, for their errors."""
    if len(sheets) < 2:
        return sheets
    if named := [s for s in sheets if s.purpose.counts == "required" and s.table.is_named_for_it]:
        return named
    counts = {
        sheet: len(sheet.table.fields.keys() & {*FIELDS[1:], *sheet.purpose.extras})
        for sheet in sheets
    }
    complete = [s for s in sheets if not s.problem and (counts[s] or s.options.log)]
    most = max(counts[sheet] for sheet in complete or sheets)
    if not complete:
        return [sheet for sheet in sheets if counts[sheet] == most]
    return [
        sheet
        for sheet in sheets
        if sheet in complete
        or 2 * counts[sheet] > most
        or ("time" in sheet.table.fields and (counts[sheet] or sheet.is_nearly_complete))
    ]
