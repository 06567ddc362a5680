"""Reading a list: its header, and an entry for each row. Every column is accounted for.

A column that is not understood is an error if it could change the answer: if it holds figures,
times, days or marks, or has a name such as "skill". Any other is a note, and is named as unused.
"""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path

from queuectl.errors import InputError, quoted, unreadable
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.records import Record, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.account import IGNORED, UNUSED, ColumnUse, meanings_note, unused_note
from queuectl.files.reading.columns.headers import ColumnNames, Headers, field_named
from queuectl.files.reading.columns.tables import records_of
from queuectl.files.reading.columns.vocabulary import is_total, meanings, parse_name, plain
from queuectl.files.reading.fields import Plain, read_field, require_calculated
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.calendar import weekday_of
from queuectl.model.cells import NumberText, cell_text
from queuectl.model.numbers import decimal_text, whole
from queuectl.model.words import joined

_DATA = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))
_HARMLESS, _WEIGHTY, _NOTHING, DAYS_OFF, TO_WORK, YES, NO = (
    frozenset(_DATA[name].split())
    for name in ("harmless", "weighty", "nothing", "days_off", "to_work", "yes", "no")
)
_REPEATABLE = ("break", "break_start", "break_end")
_CURRENCY = "$€£¥ \u00a0"
_MISSPELT = 0.8  # the likeness from which a header is taken for a misspelt one
MAX_ENTRIES = 200_000


@dataclass(frozen=True)
class Entry:
    """One row. `cells` has the filled ones of each field, and `units` those that headers give."""

    place: str
    cells: Mapping[str, Sequence[str]]
    plain: Plain
    units: Mapping[str, Fraction | None] = field(default_factory=dict)

    def text(self, name: str) -> str:
        """A field's cell, or "" if it is empty."""
        cell = next(iter(self.cells.get(name, ())), "")
        return cell.strip() if type(cell) is str else cell

    def require(self, name: str) -> str:
        """A field's cell, which must be filled."""
        if not self.text(name):
            raise InputError("is missing", field=name)
        return self.text(name)

    def number(self, name: str) -> Fraction | None:
        """A field that is a number or an amount of money."""
        text = self.text(name)
        return (
            read_field(
                name, text if isinstance(text, NumberText) else text.strip(_CURRENCY), self.plain
            )
            if text
            else None
        )

    def count(self, name: str, most: int, least: int = 0) -> int | None:
        """A field that is a whole number."""
        number = self.number(name)
        return None if number is None else whole(name, decimal_text(number), least, most)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Start any error of the block with the file and row."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None
    except OSError as error:
        raise unreadable(error, place) from None


class _ListHeaders(Headers):
    def __init__(self, kind: str, mapped: Mapping[str, Sequence[str]]) -> None:
        super().__init__({})
        self._names = {k: v for k, v in meanings(_DATA[kind].items()).items() if v not in mapped}
        self._chosen = {
            plain(header): name for name, headers in mapped.items() for header in headers
        }

    def field(self, header: str) -> str | None:
        words, _, per = parse_name(header)
        whole_name = plain(re.sub(r"[(\[].*[)\]]", "", header))
        names: Sequence[str] = (
            ("".join(words) + "perhour",) if per == 3600 else (whole_name, "".join(words))
        )
        # "Cost (per week)" is no cost of a shift.
        if "per" in words and "per" not in whole_name and words[-1] != "shift":
            names = ()
        found = (
            self._names.get(name) or self._names.get(name.rstrip("0123456789")) for name in names
        )
        return self._chosen.get(plain(header)) or next(filter(None, found), None)


class ListTable:
    """The rows of a list of this `kind`.

    `flag` is the option that maps its columns, if it has one.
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
        self.label = source.label
        self.options = options
        self.warn = warn
        self._kind = kind
        self._flag = flag
        self._mapped = {
            field_named(name, flag.lstrip("-").replace("-", "_"), list(_DATA[kind])): [
                h for h in ([headers] if isinstance(headers, str) else headers or ()) if h
            ]
            for name, headers in (columns or {}).items()
        }
        self._headers = _ListHeaders(kind, self._mapped)
        self.records: list[Record] = []
        self.uses: list[ColumnUse] = []
        self._delimiter: str | None = None
        with located(source.label):
            sheets = [
                s
                for s in open_sheets(source, self._headers.rank, options.encoding, warn)
                if not s.is_hidden
            ]
            scores = list(map(self._score, sheets))
            for sheet, score in zip(sheets, scores, strict=True):
                if score == max(scores):
                    self._read(source, sheet)
                elif score >= 0:
                    warn(
                        f"{self.label}: sheet {quoted(sheet.name)} is skipped: "
                        f"it is no list of {kind}"
                    )

    def _score(self, sheet: Sheet) -> int:
        """Higher for the sheets that are this kind of list. One of its name wins."""
        first = next(records_of(sheet, self._headers), None)
        if first is None:
            return -1
        fields = set(map(self._headers.field, first.header.names)) - {None}
        return 4 if plain(sheet.name) == self._kind else min(len(fields), 3)

    def _read(self, source: Source, sheet: Sheet) -> None:
        self._delimiter = sheet.delimiter
        for note in sheet.notes():
            self.warn(f"{self.label}: {note}")
        for record in records_of(sheet, self._headers):
            place, first = source.locate(record.place), cell_text(next(iter(record.cells), ""))
            if is_total(first) and re.search("total|gesamt|summe", first, re.IGNORECASE):
                self.warn(f"{place}: left out as totals")
            elif len(self.records) == MAX_ENTRIES:
                raise InputError(f"is past the limit of {MAX_ENTRIES:,} rows")
            else:
                self.records.append(record._replace(place=place))

    def columns(self) -> dict[str, list[str]]:
        """Each column's text in every row, less those that the user ignores. Names are distinct."""
        columns: dict[str, list[str]] = {}
        for row, record in enumerate(self.records):
            for position, (name, cell) in enumerate(
                zip(self._names(record), record.cells, strict=True)
            ):
                if not self.options.ignores(name, position):
                    columns.setdefault(name, [""] * len(self.records))[row] = cell_text(cell)
        return columns

    @staticmethod
    def _names(record: Record) -> list[str]:
        names = record.header.names
        return [
            f"column_{n + 1}"
            if not name
            else f"{name} {names[:n].count(name) + 1}"
            if name in names[:n]
            else name
            for n, name in enumerate(names)
        ]

    def field_of(self, name: str) -> str | None:
        """The field that a column holds, by the user's word or by its header."""
        names = self._names(self.records[0]) if self.records else []
        number = f"#{names.index(name) + 1}" if name in names else ""
        return next(
            (k for k, headers in self._mapped.items() if number in headers), None
        ) or self._headers.field(name)

    def entries(self, others: Mapping[str, str] | None = None) -> list[Entry]:
        """An entry for each row. `others` gives further columns a field of the caller's own."""
        for record in self.records:
            if record.problem:
                raise InputError(record.problem, place=record.place)
        columns = self.columns()
        with located(self.label):
            fields = self._fields(columns, others or {})
        self._account(columns, fields)
        numerals = Numerals(
            self.options.decimal_mark,
            lambda: (
                c.strip(_CURRENCY)
                for name, k in fields.items()
                if k not in ("name", "start", "end", "date")
                for c in columns[name]
            ),
        )
        plain_number = partial(numerals.plain, delimiter=self._delimiter)
        units = {k: parse_name(name).unit for name, k in fields.items()}
        entries = []
        for record in self.records:
            cells: dict[str, list[str]] = {}
            for name, cell in zip(self._names(record), record.cells, strict=True):
                for item in (cell if isinstance(cell, list) else [cell]) if name in fields else ():
                    with located(record.place):
                        require_calculated(fields[name], item)
                    text = cell_text(item)
                    if _says_something(fields[name], text.strip().lower()):
                        cells.setdefault(fields[name], []).append(text)
            entries.append(Entry(record.place, cells, plain_number, units))
        return entries

    def _fields(
        self, columns: Mapping[str, Sequence[str]], others: Mapping[str, str]
    ) -> dict[str, str]:
        fields: dict[str, str] = {}
        for name, cells in columns.items():
            found = others.get(name) or self.field_of(name)
            earlier = next((each for each, k in fields.items() if k == found), None)
            if found is None:
                self._require_harmless(name, cells)
            elif earlier is None or found in _REPEATABLE or name in others:
                fields[name] = found
            elif found != "name":  # a second name is only a label
                raise InputError(
                    f"comes from two columns, {quoted(earlier)} and {quoted(name)}; "
                    "give --ignore-column for one",
                    field=found,
                )
        for name, headers in self._mapped.items():
            if headers and name not in fields.values():
                raise InputError(
                    f"is missing; no column is called {quoted(headers[0])}", field=name
                )
        return fields

    def _require_harmless(self, name: str, cells: Sequence[str]) -> None:
        filled = sorted(
            {cell.strip() for cell in cells if cell.strip().lower() not in ("", *_NOTHING)}
        )
        words = parse_name(name).words
        is_label = plain(name) in _HARMLESS or (
            words and words[-1] in _HARMLESS and _WEIGHTY.isdisjoint(words[:-1])
        )
        close = difflib.get_close_matches(plain(name), list(_DATA[self._kind]), 1, _MISSPELT)
        is_weighty = len(filled) > 1 and not _WEIGHTY.isdisjoint(words)
        if (
            not filled
            or is_label
            or (words and words[-1] in ("note", "notes", "comment", "description", "id"))
        ):
            return
        if not (close or is_weighty or any(map(_could_be_a_rule, filled))):
            return
        choices = (
            ["cost", "hourly_cost"]
            if self._kind == "shifts" and {"wage", "rate", "salary", "pay", "cost"} & set(words)
            else close
        )
        mapping = " or ".join(
            f"{self._flag} {each}={quoted(name)}" for each in choices or ["FIELD"]
        )
        question = f"did you mean {close[0]}? " if close else ""
        shown = ", ".join(quoted(each, 20)[1:-1] for each in filled[:3])
        cures = joined(mapping if self._flag else "", f"--ignore-column {quoted(name)}", by=", or ")
        raise InputError(
            f"column {quoted(name)} ({shown}) could change the answer, but is not understood; "
            f"{question}give {cures}"
        )

    def _account(self, columns: Mapping[str, Sequence[str]], fields: Mapping[str, str]) -> None:
        names = dict.fromkeys(name for record in self.records for name in self._names(record))
        self.uses = [
            ColumnUse(name, fields.get(name, UNUSED if name in columns else IGNORED))
            for name in names
            if not name.startswith("column_") or any(columns.get(name, ()))
        ]
        if note := joined(*meanings_note(self.uses), *unused_note(self.uses), by="; "):
            self.warn(f"{self.label}: {note}")


def _says_something(field_name: str, text: str) -> bool:
    """A dash is an empty cell, except as a name. No shifts at all is not the same as any shift."""
    is_meant = field_name in ("name", "shift") or (
        text == "none" and field_name in ("shifts", "available")
    )
    return bool(text) and (is_meant or text not in _NOTHING)


def _could_be_a_rule(cell: str) -> bool:
    """A figure, a time, a date, a weekday or a mark, and not a word or a sentence."""
    first = re.split(r"[\s,;/-]+", cell)[0]
    is_figure = re.fullmatch(r"[^\w]*\d[\d\W]*(?:[a-zA-Z]{1,7}\b[\d\W]*){0,2}|\d+h\d+m?", cell)
    return (
        bool(is_figure)
        or cell.lower() in YES | NO
        or (len(first) > 2 and weekday_of(first) is not None and len(cell) < 30)
    )
