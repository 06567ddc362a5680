"""Reading a list: its header, and an entry for each row. Every column is accounted for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial

from queuectl.errors import InputError, quoted, unreadable
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.records import Header, Record, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.account import IGNORED, UNUSED, ColumnUse, meanings_note, unused_note
from queuectl.files.reading.columns.headers import ColumnNames, field_named
from queuectl.files.reading.columns.tables import records_of
from queuectl.files.reading.columns.vocabulary import NOTHING, is_total, parse_name, plain, role_of
from queuectl.files.reading.fields import Plain, read_field, require_calculated
from queuectl.files.reading.lists.headers import ListHeaders
from queuectl.files.reading.lists.layouts import under_their_own_dates, with_whole_names
from queuectl.files.reading.lists.unknown import Columns, require_understood
from queuectl.files.reading.lists.words import FIELDS, SHEET_KINDS
from queuectl.files.reading.marks import has_marks
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.moments import moment_of
from queuectl.model.cells import NumberText, cell_text
from queuectl.model.numbers import decimal_text, whole
from queuectl.model.words import joined

_REPEATABLE = ("break", "break_start", "break_end", "roles")
_RANKED = ("shift", "request", "date", "role")  # of whose headers the plainest one wins
_CURRENCY = "$€£¥ \u00a0"
_TEXT_FIELDS = ("name", "code", "start", "end", "date", "last_date")
MAX_ENTRIES = 200_000


@dataclass(frozen=True)
class Entry:
    """One row. `cells` has the filled ones of each field, and `units` those that headers give.

    `cure` says how to supply a field that the table has no column for.
    """

    place: str
    cells: Mapping[str, Sequence[str]]
    plain: Plain
    units: Mapping[str, Fraction | None] = field(default_factory=dict)
    cure: Callable[[str], str] = lambda name: ""

    def text(self, name: str) -> str:
        """A field's cell, or "" if it is empty."""
        cell = next(iter(self.cells.get(name, ())), "")
        return cell.strip() if type(cell) is str else cell

    def has_column(self, name: str) -> bool:
        """Whether its table has a column for a field."""
        return name in self.units

    def require(self, name: str) -> str:
        """A field's cell, which must be filled."""
        if not self.text(name):
            raise InputError("is missing", field=name, advice=self.cure(name))
        return self.text(name)

    def number(self, name: str) -> Fraction | None:
        """A field that is a number or an amount of money."""
        if not (text := self.text(name)):
            return None
        bare = text if isinstance(text, NumberText) else text.strip(_CURRENCY)
        return read_field(name, bare, self.plain)

    def count(self, name: str, most: int, least: int = 0) -> int | None:
        """A field that is a whole number."""
        number = self.number(name)
        return None if number is None else whole(name, decimal_text(number), least, most)

    def with_cells(self, **cells: str) -> "Entry":
        """The same row, with these cells in some fields."""
        return replace(self, cells={**self.cells, **{k: [cell] for k, cell in cells.items()}})


@contextmanager
def located(place: str) -> Iterator[None]:
    """Start any error of the block with the file and row."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None
    except OSError as error:
        raise unreadable(error, place) from None


class ListTable:
    """The rows of a list of this `kind`, whose `columns` the user may map with a `flag`.

    A reader first claims the columns that only it can tell, and then takes the `entries`.
    """

    def __init__(
        self,
        source: Source,
        kind: str,
        options: ReadOptions,
        warn: Callable[[str], None],
        flag: str = "",
        columns: ColumnNames | None = None,
    ) -> None:
        self.label, self.kind, self.flag = source.label, kind, flag
        self.options, self.warn = options, warn
        self._mapped = {
            field_named(name, flag.lstrip("-").replace("-", "_"), FIELDS[kind]): [
                h for h in ([headers] if isinstance(headers, str) else headers or ()) if h
            ]
            for name, headers in (columns or {}).items()
        }
        self._headers, self._claimed = ListHeaders(kind, self._mapped), dict[str, str]()
        self.records: list[Record] = []
        self.uses: list[ColumnUse] = []
        self.sheets = 0  # those that were read
        self._delimiter: str | None = None
        with located(source.label):
            found = open_sheets(source, self._headers.rank, options.encoding, warn)
            sheets = [sheet for sheet in found if not sheet.is_hidden]
            scores = list(map(self._score, sheets))
            for sheet, score in zip(sheets, scores, strict=True):
                if score == max(scores):
                    self._read(source, sheet)
                elif score >= 0:
                    name = quoted(sheet.name)
                    warn(f"{self.label}: sheet {name} is skipped: it is no list of {kind}")

    def _records(self, sheet: Sheet) -> Iterator[Record]:
        return records_of(sheet, self._headers, self._headers.row_of_days(sheet))

    def _score(self, sheet: Sheet) -> int:
        """Higher for the sheets that are this kind of list. One of its name wins."""
        if (first := next(self._records(sheet), None)) is None:
            return -1
        fields = set(map(self._headers.field, first.header.names)) - {None}
        is_grid = self.kind in ("assignments", "availability") and self._headers.row_of_days(sheet)
        if plain(sheet.name) == self.kind:
            return 5
        if SHEET_KINDS.get(plain(sheet.name)) == self.kind and (is_grid or "name" in fields):
            return 4
        return 3 if is_grid else min(len(fields), 3)

    def _read(self, source: Source, sheet: Sheet) -> None:
        self._delimiter, self.sheets = sheet.delimiter, self.sheets + 1
        for note in sheet.notes():
            self.warn(f"{self.label}: {note}")
        records = under_their_own_dates(self._records(sheet), self._headers)
        for record in with_whole_names(records, self._headers):
            place, first = source.locate(record.place), cell_text(next(iter(record.cells), ""))
            if is_total(first) and re.search("total|gesamt|summe", first, re.IGNORECASE):
                self.warn(f"{place}: left out as totals")
            elif len(self.records) == MAX_ENTRIES:
                raise InputError(f"is past the limit of {MAX_ENTRIES:,} rows")
            else:
                self.records.append(record._replace(place=place))

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """Each column's text in every row, less those that the user ignores. Names are distinct."""
        columns: dict[str, list[str]] = {}
        is_ignored = cache(self.options.ignores)
        for row, record in enumerate(self.records):
            for position, name in enumerate(_names(record.header)):
                if not is_ignored(name, position):
                    if name not in columns:
                        columns[name] = [""] * len(self.records)
                    columns[name][row] = cell_text(record.cells[position])
        return columns

    def headers_of(self, row: int) -> frozenset[str]:
        """The columns that a row has. In a grid with a block for each week, that is not all."""
        return frozenset(_names(self.records[row].header))

    def field_of(self, name: str) -> str | None:
        """The field that a column holds: by a reader's claim, the user's word or its header."""
        names = _names(self.records[0].header) if self.records else ()
        number = f"#{names.index(name) + 1}" if name in names else ""
        numbered = next((k for k, headers in self._mapped.items() if number in headers), None)
        usual = None if name in self._outranked else self._headers.field(name)
        return self._claimed.get(name) or numbered or usual

    @cached_property
    def _outranked(self) -> set[str]:
        """The columns that only look like a field: `shift_id` beside `shift`, or marks as names."""
        rivals = defaultdict(list)
        for name in self.columns:
            rivals[self._headers.field(name)].append(name)
        outranked = {n for n in rivals["name"] if has_marks(self.columns[n]) and rivals["name"][1:]}
        for field_name in _RANKED:
            outranked.update(sorted(rivals[field_name], key=self._headers.place_in_list)[1:])
        return outranked

    def claim(self, name: str, meaning: str) -> None:
        """Give a column a field of the reader's own."""
        self._claimed[name] = meaning

    def fields(self) -> dict[str, str]:
        """The field of each column that has one."""
        return {name: found for name in self.columns if (found := self.field_of(name))}

    def unread(self) -> dict[str, list[str]]:
        """The columns that have no field so far."""
        return {name: cells for name, cells in self.columns.items() if not self.field_of(name)}

    def cells_of(self, field: str) -> list[str]:
        """Every cell of a field, as it stands."""
        return [c for name, k in self.fields().items() if k == field for c in self.columns[name]]

    def has_times(self) -> bool:
        """Whether any column is named for a time of day, or holds them, or may count periods."""
        unread = self.unread().items()
        return not self.records or any(
            role_of(name)
            or moment_of(name)
            or plain(name).startswith("interval")
            or any(map(moment_of, cells[:3]))
            for name, cells in unread
        )

    def understanding(self) -> Columns:
        """Its columns, for judging those that are not understood."""
        return Columns(self.label, self.kind, self.flag, self.columns, self.fields())

    def entries(self) -> list[Entry]:
        """An entry for each row."""
        for record in self.records:
            if record.problem:
                raise InputError(record.problem, place=record.place)
        require_understood([self.understanding()])
        with located(self.label):
            fields = self._distinct_fields()
        self._account(fields)
        numeric = [name for name, k in fields.items() if k not in _TEXT_FIELDS]
        numerals = Numerals(
            self.options.decimal_mark,
            lambda: (c.strip(_CURRENCY) for name in numeric for c in self.columns[name]),
        )
        plain_number = partial(numerals.plain, delimiter=self._delimiter)
        units = {k: parse_name(name).unit for name, k in fields.items()}

        def cure(name: str) -> str:
            is_absent = name not in units and name not in self._mapped
            return f"add that column, or give {self.flag} {name}=HEADER" if is_absent else ""

        return [
            Entry(record.place, _cells(record, fields), plain_number, units, cure)
            for record in self.records
        ]

    def _distinct_fields(self) -> dict[str, str]:
        fields: dict[str, str] = {}
        for name, found in self.fields().items():
            earlier = next((each for each, k in fields.items() if k == found), None)
            if earlier is None or found in _REPEATABLE or name in self._claimed:
                fields[name] = found
            elif found != "name":  # a second name is only a label
                raise InputError(
                    f"comes from two columns, {quoted(earlier)} and {quoted(name)}; "
                    "give --ignore-column for one",
                    field=found,
                )
        for name, headers in self._mapped.items():
            if headers and name not in fields.values():
                cause = f"is missing; no column is called {quoted(headers[0])}"
                raise InputError(cause, field=name)
        return fields

    def _account(self, fields: Mapping[str, str]) -> None:
        headers = dict.fromkeys(record.header for record in self.records)
        self.uses = [
            ColumnUse(name, fields.get(name, UNUSED if name in self.columns else IGNORED))
            for name in dict.fromkeys(name for header in headers for name in _names(header))
            if not name.startswith("column_") or any(self.columns.get(name, ()))
        ]
        # A claimed column's meaning ends with its own name, so one note serves for all of a grid.
        said = [
            use._replace(meaning=use.meaning.removesuffix(f" on {use.column}")) for use in self.uses
        ]
        if note := joined(*meanings_note(said), *unused_note(said), by="; "):
            self.warn(f"{self.label}: {note}")


@lru_cache(maxsize=256)
def _names(header: Header) -> tuple[str, ...]:
    """A header's names, each made distinct."""
    names = header.names
    return tuple(
        f"{name} ({count + 1})"
        if name and (count := names[:n].count(name))
        else name or f"column_{n + 1}"
        for n, name in enumerate(names)
    )


def _cells(record: Record, fields: Mapping[str, str]) -> dict[str, list[str]]:
    cells: dict[str, list[str]] = {}
    for name, cell in zip(_names(record.header), record.cells, strict=True):
        for item in (cell if isinstance(cell, list) else [cell]) if name in fields else ():
            try:
                require_calculated(fields[name], item)
            except InputError as error:
                raise error.at(record.place) from None
            if _says_something(fields[name], (text := cell_text(item)).strip().lower()):
                cells.setdefault(fields[name], []).append(text)
    return cells


def _says_something(field_name: str, text: str) -> bool:
    """A dash is an empty cell, except as a name. No shifts at all is not the same as any shift."""
    is_meant = field_name in ("name", "shift") or (
        text == "none" and field_name in ("shifts", "available")
    )
    return bool(text) and (is_meant or text not in NOTHING)
