"""Reading instances from files and flags: which sheets of each file, and then their rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import FlagError, InputError, quoted, unreadable
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.records import CellBlock, Header, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.account import ColumnUse
from queuectl.files.reading.columns.contents import SheetContents
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.row_builder import RowBuilder
from queuectl.files.reading.rows import Fault, Row, RowBlock
from queuectl.files.reading.saved_runs import INTERVALS_SHEET, RESULTS_SHEET, SUMMARY_SHEETS
from queuectl.files.reading.table_reader import TableReader

# More files than this are opened afresh in each pass, which keeps the memory flat.
_MOST_FILES_KEPT = 16


class InstanceReader:
    """Blocks of rows from `sources`, or from the flags alone. It can be iterated again and again.

    After a pass, `time_columns` names the columns that hold times of day, and `column_uses` says
    what became of each column of each table.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        options: ReadOptions,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        if options.log and "interval" not in options.flags:
            raise InputError("is missing; --log needs --interval, such as 30m", field="interval")
        self.sources, self.options, self.warn = sources, options, warn
        self.time_columns: set[str] = set()
        self.column_uses: dict[str, list[ColumnUse]] = {}
        self._tables: dict[int, list[TableReader]] = {}

    def with_flags(self, flags: Mapping[str, str | Fraction]) -> "InstanceReader":
        """The same input, with more fields overridden."""
        options = replace(self.options, flags={**self.options.flags, **flags})
        return InstanceReader(self.sources, options, self.warn)

    def rows(self) -> list[Row]:
        """All the rows, for a command that holds its input whole."""
        return [row for block in self for row in block]

    def __iter__(self) -> Iterator[RowBlock]:
        if not self.sources:
            yield self._from_flags()
        for number, source in enumerate(self.sources):
            try:
                yield from self._blocks(number, source)
            except FlagError:
                raise
            except (InputError, OSError) as error:
                error = unreadable(error) if isinstance(error, OSError) else error
                yield RowBlock.failed(Fault(error.at(source.label)))

    def _from_flags(self) -> RowBlock:
        layout = Layout(Header(()), SheetContents(lambda: iter(())), self.options)
        builder = RowBuilder("", layout, Numerals().plain)
        [block] = builder.blocks(CellBlock(Header(()), [], [""]), None, None)
        return replace(block, faults={0: Fault(layout.problem)}) if layout.problem else block

    def _blocks(self, number: int, source: Source) -> Iterator[RowBlock]:
        tables = self._tables.get(number) or self._choose(source)
        is_empty = True
        for table in tables:
            if (layout := table.layout) is not None and layout.times.time is not None:
                self.time_columns |= {layout.names[layout.times.time], "input_interval", "time"}
            for block in table.blocks():
                is_empty = False
                yield block
            for note in table.notes():
                self.warn(note)
            if len(self.sources) <= _MOST_FILES_KEPT:
                self._tables[number] = tables
                self.column_uses[source.locate(table.label)] = table.column_uses()
        if is_empty:
            raise InputError("has no rows of data")

    def _choose(self, source: Source) -> list[TableReader]:
        """The sheets to read. Any other that has something on it gets a note."""
        options = self.options
        sheets = open_sheets(source, options.headers.rank, options.encoding, self.warn)
        if options.sheets and sheets and sheets[0].name:
            tables = [
                TableReader(source, _named(sheets, name), options)
                for name in dict.fromkeys(options.sheets)
            ]
        elif options.sheets and len(self.sources) == 1:
            raise InputError("is not a workbook, so it has no sheets to choose with --sheet")
        else:
            every = [TableReader(source, sheet, options) for sheet in sheets]
            if any(map(_holds_results, every)):
                every = [table for table in every if table.sheet.name not in SUMMARY_SHEETS]
            tables = _forecasts([table for table in every if not table.sheet.is_hidden])
            for table in every:
                if table not in tables and (cause := _why_skipped(table)):
                    self.warn(
                        f"{source.label}: sheet {quoted(table.sheet.name)} is skipped: {cause}"
                    )
        for table in tables:
            table.label = (
                table.sheet.name if len(tables) > 1 or (options.sheets and len(sheets) > 1) else ""
            )
        return tables


def _holds_results(table: TableReader) -> bool:
    is_named = table.sheet.name in (RESULTS_SHEET, INTERVALS_SHEET)
    return is_named and table.layout is not None and "status" in table.layout.names


def _named(sheets: Sequence[Sheet], name: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    names = ", ".join(quoted(sheet.name) for sheet in sheets[:20])
    raise InputError(f"has no sheet called {quoted(name)}; its sheets are {names}")


def _forecasts(tables: list[TableReader]) -> list[TableReader]:
    """The sheets that can be read, and those that were surely meant to be, for their errors."""
    layouts = {table: layout for table in tables if (layout := table.layout) is not None}
    if len(tables) == 1 or not layouts:
        return tables[:1]

    def named(table: TableReader) -> int:
        return len(layouts[table].fields.keys() - {"name"})

    complete = [
        table
        for table, layout in layouts.items()
        if not layout.problem and (named(table) or table.options.log)
    ]
    if not complete:
        most = max(map(named, layouts))
        return [table for table in layouts if named(table) == most]
    most = max(map(named, complete))
    return [
        table
        for table, layout in layouts.items()
        if table in complete
        or 2 * named(table) > most
        or (layout.times.time is not None and (named(table) or layout.is_nearly_complete))
    ]


def _why_skipped(table: TableReader) -> str:
    sheet = table.sheet
    if sheet.is_hidden:
        return "it is hidden; --sheet reads it"
    if table.layout is not None:
        return str(table.layout.problem or "") or "it has none of the fields"
    return "it has no rows of data" if sheet.lines and next(sheet.lines(), None) else ""
