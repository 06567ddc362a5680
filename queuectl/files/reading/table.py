"""One sheet of a run: its rows, which column holds which field, and how it writes its values."""

import datetime
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import cached_property, partial
from string import ascii_letters
from typing import NamedTuple

from queuectl.errors import InputError, Place
from queuectl.files.formats.records import CellBlock, Header, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.dates import Calendar, orders_proved_by, read_calendar
from queuectl.files.reading.cells.numbers import CURRENCY, Numerals, Plain
from queuectl.files.reading.cells.words import parse_header, plain
from queuectl.files.reading.layout.contents import Contents
from queuectl.files.reading.layout.header_rows import HeaderFinder
from queuectl.files.reading.layout.segment import Lines, Objects
from queuectl.files.reading.ledger import IGNORED, UNUSED, ColumnUse, Ledger
from queuectl.files.reading.meaning.schema import Schema
from queuectl.files.reading.options import ReadOptions
from queuectl.model.cells import cell_text
from queuectl.model.durations import length_text

# Long blocks are staffed faster, and short ones keep the memory flat where rows stream.
_ROWS_IN_A_BLOCK, _ROWS_IN_A_HELD_BLOCK = 2048, 20_000
_UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours"}
_NUMERIC = ("number", "count", "calls", "money", "hours", "duration", "share")


class Column(NamedTuple):
    """A field's column, with any that are `added` to it. `is_own` if it has the field's own name.

    `unit` is that of a bare duration, and `per` the time that a count is over.
    """

    position: int
    header: str
    unit: Fraction | None = None
    per: Fraction | None = None
    is_own: bool = False
    added: Sequence["Column"] = ()


class ColumnFlag(NamedTuple):
    """The `headers` that the user has given to some fields, and the `flag` that does that."""

    headers: Mapping[str, Sequence[str]]
    flag: str = "--column"


class Table:
    """The rows of a sheet, and its `fields` so far. `problem` says why it cannot be read, if so.

    A column that is `spent` has its meaning, but is no field's. The `others` are all the tables of
    the run, whose evidence it shares.
    """

    def __init__(
        self,
        source: Source,
        sheet: Sheet,
        schema: Schema,
        mapped: ColumnFlag,
        options: ReadOptions,
        note: Callable[[str], None],
    ) -> None:
        self.source, self.sheet, self.schema = source, sheet, schema
        self.mapped, self.flag, self.options = mapped.headers, mapped.flag, options
        self.ledger = Ledger(source.locate(sheet.name and f"sheet {sheet.name}"), note)
        self.others: Sequence[Table] = ()
        self.is_held = True  # whether its first whole pass is kept
        self._kept = sheet.blocks
        self._contents: dict[int, Contents] = {}
        if sheet.blocks is not None:
            self.header = sheet.blocks[0].header if sheet.blocks else Header(())
        elif sheet.objects is not None:
            self._rows: Lines | Objects = Objects(sheet, schema)
        else:
            finder = HeaderFinder(schema, [h for own in self.mapped.values() for h in own])
            self._rows = Lines(sheet, finder, options.header_row, self.ledger)
        if sheet.blocks is None:
            self.header = self._rows.header
        self.names = [name or f"column_{n + 1}" for n, name in enumerate(self.header.names)]
        self._width = len(self.names)  # as it was written
        self.fields: dict[str, list[Column]] = {}
        self.spent: dict[int, tuple[str, str]] = {}
        self.problem: InputError | None = None
        self.origins: Sequence[int] = ()  # in a table that was made long, each row's written one

    @property
    def is_named_for_it(self) -> bool:
        """Whether the sheet's name says that it is this kind of table."""
        return plain(self.sheet.name) in self.schema.sheets

    def is_twin_of(self, other: "Table") -> bool:
        """Whether the two are readings of one sheet."""
        is_in_memory = self.source.sheet is not None
        is_same_file = self.source.path == other.source.path and not is_in_memory
        return other is self or (is_same_file and self.sheet.name == other.sheet.name)

    def blocks(self) -> Iterator[CellBlock]:
        """The rows, a run of them at a time."""
        if self._kept is not None:
            yield from self._kept
            return
        kept = []
        for block in self._rows.blocks(_ROWS_IN_A_HELD_BLOCK if self.is_held else _ROWS_IN_A_BLOCK):
            kept += [block] * self.is_held
            yield block
        self._kept = kept if self.is_held else None

    @cached_property
    def whole(self) -> CellBlock:
        """All the rows at once."""
        return CellBlock.joined(self.header, list(self.blocks()))

    def with_rows(self, block: CellBlock) -> "Table":
        """The same table with other rows, which may have further columns."""
        table = copy(self)
        vars(table).pop("whole", None)
        table._contents = {}
        table._kept, table.header, table.fields = [block], block.header, dict(self.fields)
        table.names = [*self.names, *block.header.names[len(self.names) :]]
        return table

    def turned(self, block: CellBlock) -> "Table":
        """The table whose rows are some of this one's columns. It has no fields so far."""
        table = self.with_rows(block)
        table.names, table.fields, table.spent, table._width = list(block.header.names), {}, {}, 0
        return table

    def leaving_out(self, block: CellBlock, rows: Collection[int], taken_for: str) -> CellBlock:
        """A block without some rows, whose text the ledger keeps."""
        for row in sorted(rows):
            cells = (column[row] for column in block.columns)
            self.ledger.leave_out(block.places[row], taken_for, cells)
        return block.without(rows)

    def texts(self, position: int) -> list[str]:
        """Every cell of a column, without its spaces."""
        return [cell_text(cell).strip() for cell in self.whole.columns[position]]

    def texts_of(self, *fields: str) -> list[str]:
        """The same for all the columns of some fields."""
        columns = (column for field in fields for column in self.fields.get(field, ()))
        return [text for column in columns for text in self.texts(column.position)]

    def contents(self, position: int) -> Contents:
        """A sample of a column. Where the rows are not held, one pass samples all the columns."""
        if position not in self._contents:
            sampled = {
                n: Contents() for n in ([position] if self.is_held else range(len(self.names)))
            }
            with suppress(InputError):  # the pass for the rows reports it
                for block in self.blocks():
                    for n, contents in sampled.items():
                        contents.add(block.columns[n])
            self._contents |= sampled
        return self._contents[position]

    def column(self, position: int) -> Column:
        """A column, with the unit that its header gives."""
        return Column(position, self.names[position], *parse_header(self.names[position])[2:])

    def take(self, field: str, *positions: int) -> None:
        """Give a field these columns, in place of any that it had."""
        self.fields.pop(field, None)
        for position in positions:
            column = self.column(position)._replace(is_own=self.names[position] == field)
            self.fields.setdefault(field, []).append(column)

    def position(self, field: str) -> int | None:
        """The first column of a field, if it has one."""
        return self.fields[field][0].position if field in self.fields else None

    @property
    def free(self) -> list[int]:
        """The columns that have no meaning so far."""
        taken = {column.position for _, column in self._bound()} | self.spent.keys()
        return [n for n in range(len(self.names)) if n not in taken]

    def free_contents(self) -> dict[str, Contents]:
        """What each of those holds, by its header."""
        return {self.names[n]: self.contents(n) for n in self.free}

    def _bound(self) -> Iterator[tuple[str, Column]]:
        for field, columns in self.fields.items():
            yield from ((field, part) for column in columns for part in (column, *column.added))

    def uses(self) -> list[ColumnUse]:
        """What became of each column, less those that have neither a name nor a cell."""
        found = {column.position: self._use(field, column) for field, column in self._bound()}
        found |= self.spent
        for position in self.free:
            if self.header.names[position]:
                found[position] = UNUSED, ""
            elif examples := self.contents(position).examples():
                found[position] = UNUSED, examples
        return [ColumnUse(self.names[n], *found[n]) for n in sorted(found) if n < self._width]

    def _use(self, field: str, column: Column) -> tuple[str, str]:
        if column.per and field == "arrivals":
            return field, f"for each {length_text(float(column.per))}"
        is_duration = field in self.schema.fields and self.schema.fields[field].value == "duration"
        if is_duration and column.unit:
            return field, f"in {_UNIT_NAMES.get(int(column.unit), 'milliseconds')}"
        return field, ""

    def ignore_columns(self) -> None:
        """Spend the free columns that the user has said mean nothing."""
        ignored = (n for n in self.free if self.options.ignores(self.names[n], n))
        self.spent |= dict.fromkeys(ignored, (IGNORED, ""))

    @cached_property
    def plain(self) -> Plain:
        """Gives a number its decimal point, by the mark that this table shows, or else its like."""
        alike = [each for each in self.others if each.sheet.delimiter == self.sheet.delimiter]
        numerals = Numerals(
            self.options.decimal_mark,
            self._numbers,
            lambda: (c.rstrip("% ") for n in self.free for c in self.contents(n).values),
            lambda: (number for table in alike for number in table._numbers()),
        )
        return partial(numerals.plain, delimiter=self.sheet.delimiter)

    def _numbers(self) -> Iterator[str]:
        numeric = {name for name, field in self.schema.fields.items() if field.value in _NUMERIC}
        positions = [column.position for field, column in self._bound() if field in numeric]
        with suppress(InputError):
            for block in self.blocks():
                cells = {c for n in positions for c in block.columns[n] if isinstance(c, str)}
                yield from (cell.rstrip(ascii_letters + " ").strip(CURRENCY) for cell in cells)

    def calendar(self, texts: Iterable[str], near: Sequence[datetime.date] = ()) -> Calendar:
        """The dates of some of its texts. Where their order is in doubt, the run's files tell."""
        calendar = read_calendar(texts, self.options.date_format, near, self._proved_orders)
        self.ledger.remark(calendar.guess)
        return calendar

    def _proved_orders(self) -> dict[str, str]:
        proved: dict[str, str] = {}
        for table in self.others:
            cells = (cell for n in range(len(table.names)) for cell in table.contents(n).values)
            proved |= dict.fromkeys(orders_proved_by([*table.names, *cells]), table.source.label)
        return proved

    def place_of(self, within: str) -> Place:
        """The file, and a row or a cell of it."""
        return self.source.locate(within)
