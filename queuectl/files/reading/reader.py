"""Opening the files of one run as tables, which share their evidence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from queuectl.errors import InputError, quoted
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.encoding import Encodings
from queuectl.files.formats.records import Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.layout.header_rows import HeaderFinder
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.options import ColumnNames, ReadOptions
from queuectl.files.reading.table import ColumnFlag, Table

# Past this many, a table is not remembered, which keeps the memory flat for a large directory.
MOST_TABLES_KEPT = 64


def column_flag(kind: str, columns: ColumnNames | None, flag: str = "--column") -> ColumnFlag:
    """The user's word on the columns of one kind of table, by the fields' own names."""
    headers: dict[str, list[str]] = {}
    for name, given in (columns or {}).items():
        field = schema_of(kind).require(name, flag.lstrip("-").replace("-", "_"))
        several = [given] if isinstance(given, str) else given or ()
        headers.setdefault(field, []).extend(each for each in several if each.strip())
    return ColumnFlag(headers, flag)


class Reader:
    """The `tables` of a run so far. `note` hears how they are read."""

    def __init__(self, options: ReadOptions, note: Callable[[str], None]) -> None:
        self.options, self.note = options, note
        self.tables: list[Table] = []
        self._encodings = Encodings(options.encoding, note)

    def open(
        self,
        source: Source,
        kind: str,
        mapped: ColumnFlag,
        choose: Callable[[list[Table]], Mapping[Table, str]],
        *,
        is_main: bool,
    ) -> list[Table]:
        """The tables of one kind in a file: the sheets that the user names, or those that fit.

        `choose` gives them their meaning, and says of each why it is skipped, or "" if it is not.
        `--sheet` and `--header-row` are only for the command's main input.
        """
        options = self.options if is_main else replace(self.options, sheets=(), header_row=None)
        schema, wanted = schema_of(kind), options.sheets
        finder = HeaderFinder(schema, [h for own in mapped.headers.values() for h in own])
        sheets = open_sheets(source, finder.rank, self._encodings)
        is_asked = bool(wanted and sheets[0].name)
        if is_asked:
            sheets = [_named(sheets, name) for name in dict.fromkeys(wanted)]
        for sheet in (each for each in sheets if each.is_hidden and not is_asked):
            self._skip(source, sheet, "it is hidden; --sheet reads it")
        shown = [sheet for sheet in sheets if is_asked or not sheet.is_hidden]
        tables = [Table(source, each, schema, mapped, options, self.note) for each in shown]
        chosen = []
        for table, cause in choose([each for each in tables if each.names] or tables[:1]).items():
            if cause and not is_asked:
                self._skip(source, table.sheet, cause)
                continue
            chosen.append(table)
            table.others = self.tables
            for note in table.sheet.notes():
                table.ledger.remark(note)
        self.tables += chosen[: max(MOST_TABLES_KEPT - len(self.tables), 0)]
        return chosen

    def _skip(self, source: Source, sheet: Sheet, cause: str) -> None:
        self.note(f"{source.label}: sheet {quoted(sheet.name)} is skipped: {cause}")


def _named(sheets: Sequence[Sheet], name: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    names = ", ".join(quoted(sheet.name) for sheet in sheets[:20])
    raise InputError(f"has no sheet called {quoted(name)}; its sheets are {names}")
