"""Reading instances from files and flags."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from queuectl.errors import FlagError, InputError, quoted
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.records import Header, Record, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.row_builder import RowBuilder
from queuectl.files.reading.rows import Row
from queuectl.files.reading.table_reader import TableReader
from queuectl.files.reading.times.steps import Steps

# More files than this are opened afresh in each pass, which keeps the memory flat.
_MOST_FILES_KEPT = 16


class InstanceReader:
    """Instances from `sources`, or from the flags alone. It can be iterated again and again."""

    def __init__(
        self,
        sources: Sequence[Source],
        request: Request,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        if request.log and "interval" not in request.flags:
            raise InputError("interval: is missing; --log needs --interval, such as 30m")
        self.sources, self.request, self.warn = sources, request, warn
        self.time_columns: set[str] = set()
        self._tables: dict[int, list[TableReader]] = {}

    def with_flags(self, flags: dict[str, str]) -> "InstanceReader":
        """The same input, with more fields overridden."""
        request = replace(self.request, flags={**self.request.flags, **flags})
        return InstanceReader(self.sources, request, self.warn)

    def __iter__(self) -> Iterator[Row]:
        if not self.sources:
            layout = Layout(Header(()), [], self.request)
            builder = RowBuilder("", layout, Numerals(), None, lambda: Steps(()))
            [row] = builder.rows("", Record(""), None)
            yield replace(row, error=layout.problem) if layout.problem else row
        for number, source in enumerate(self.sources):
            try:
                yield from self._rows(number, source)
            except FlagError:
                raise
            except (InputError, OSError) as error:
                cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else error
                yield Row(source.label, {"name": ""}, error=f"{source.label}: {cause}")

    def _rows(self, number: int, source: Source) -> Iterator[Row]:
        tables = self._tables.get(number) or self._choose(source)
        if len(self.sources) <= _MOST_FILES_KEPT:
            self._tables[number] = tables
        is_empty = True
        for table in tables:
            if (layout := table.layout) is not None and layout.times.time is not None:
                self.time_columns |= {layout.names[layout.times.time], "input_interval", "time"}
            for row in table.rows():
                is_empty = False
                yield row
            for note in table.notes():
                self.warn(note)
        if is_empty:
            raise InputError("has no rows of data")

    def _choose(self, source: Source) -> list[TableReader]:
        """The sheets to read. Any other that has something on it gets a note."""
        request = self.request
        sheets = open_sheets(source, request.headers.rank, request.encoding, self.warn)
        if request.sheets and sheets and sheets[0].name:
            tables = [
                TableReader(source, _named(sheets, name), request)
                for name in dict.fromkeys(request.sheets)
            ]
        elif request.sheets and len(self.sources) == 1:
            raise InputError("is not a workbook, so it has no sheets to choose with --sheet")
        else:
            every = [TableReader(source, sheet, request) for sheet in sheets]
            tables = _forecasts([table for table in every if not table.sheet.is_hidden])
            for table in every:
                if table not in tables and (cause := _why_skipped(table)):
                    self.warn(
                        f"{source.label}: sheet {quoted(table.sheet.name)} is skipped: {cause}"
                    )
        for table in tables:
            table.label = (
                table.sheet.name if len(tables) > 1 or (request.sheets and len(sheets) > 1) else ""
            )
        return tables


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
        if not layout.problem and (named(table) or table.request.log)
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
        or (layout.times.time is not None and (named(table) or "did you mean" in layout.problem))
    ]


def _why_skipped(table: TableReader) -> str:
    sheet = table.sheet
    if sheet.is_hidden:
        return "it is hidden; --sheet reads it"
    if table.layout is not None:
        return table.layout.problem or "it has none of the fields"
    return "it has no rows of data" if sheet.lines and next(sheet.lines(), None) else ""
