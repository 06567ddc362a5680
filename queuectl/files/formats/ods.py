"""Reading .ods workbooks, in one pass over their XML.

The libraries for them either fill a sheet's whole rectangle, or lose its merged cells and errors.
Here a repeated row is kept once, and empty cells are not kept at all.
"""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.parsers import expat

from queuectl.errors import InputError
from queuectl.files.formats import limits
from queuectl.files.formats.merging import MergedAreas, with_merged_cells
from queuectl.files.formats.records import Line, Sheet
from queuectl.files.formats.shown import (
    UNCALCULATED,
    hidden_rows_note,
    length_or_clock,
    plain_number,
    readable,
    shown_text,
)

Attributes = dict[str, str]
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?"
)
# A comment, the reading aid above some characters, and the saved values of a link to another file.
_ASIDES = ("annotation", "ruby-text", "dde-links")
_CELLS = ("table-cell", "covered-table-cell")
_MOST_SPACES = 1_000
_ZONE_OF_A_DATE = re.compile(r"(?<=-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)$")


def ods_sheets(content: bytes) -> list[Sheet]:
    """Every sheet. Formulas give their saved values."""
    with readable(".ods"), zipfile.ZipFile(io.BytesIO(content)).open("content.xml") as part:
        parser = expat.ParserCreate()
        book = _Book(parser)
        parser.ParseFile(part)
    return [
        Sheet(t.lines, None, t.name, "", t.is_hidden, partial(hidden_rows_note, t.hidden_rows))
        for t in book.tables
    ]


@dataclass
class _Table:
    """One sheet's rows that have anything, each with the numbers of all that repeat it."""

    name: str
    is_hidden: bool
    rows: list[tuple[range, list[str]]] = field(default_factory=list)
    merged: MergedAreas = field(default_factory=lambda: defaultdict(list))
    hidden_rows: int = 0

    def lines(self) -> Iterator[Line]:
        rows = ((number, list(cells)) for numbers, cells in self.rows for number in numbers)
        return with_merged_cells(rows, self.merged)


class _Book:
    """The `tables`, as a parser finds them."""

    def __init__(self, parser: expat.XMLParserType) -> None:
        self.tables: list[_Table] = []
        self._hidden_styles, self._style = set[str](), ""
        self._row: Attributes = {}
        self._cell: Attributes | None = None
        self._cells, self._paragraphs = list[str](), list[list[str]]()
        self._number = self._column = self._count = 0
        # How deep the parser is in a paragraph of a cell, and in anything else there, as a comment.
        self._in_text = self._in_other = 0
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._add_text, True

    def _start(self, name: str, given: Attributes) -> None:
        tag, attributes = name.rpartition(":")[2], _local(given)
        if self._in_other or tag in _ASIDES:
            self._in_other += 1
        elif self._cell is not None:
            self._start_in_cell(tag, attributes)
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
            # LibreOffice marks an error in a namespace of its own.
            self._cell["value-type"] = given.get(
                "office:value-type", attributes.get("value-type", "")
            )
        elif tag == "table-row":
            self._row, self._cells, self._column = attributes, [], 0
        elif tag == "table":
            is_hidden = attributes.get("style-name") in self._hidden_styles
            self.tables.append(_Table(attributes.get("name", ""), is_hidden))
            self._number = 1
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def _start_in_cell(self, tag: str, attributes: Attributes) -> None:
        if not (self._in_text or tag in ("p", "h")):
            self._in_other += 1
            return
        if not self._in_text:
            self._paragraphs.append([])
        self._in_text += 1
        spaces = " " * min(int(attributes.get("c", 1)), _MOST_SPACES)
        self._add_text({"s": spaces, "tab": "\t", "line-break": "\n"}.get(tag, ""))

    def _add_text(self, text: str) -> None:
        if self._in_text and not self._in_other:
            self._paragraphs[-1].append(text)

    def _end(self, name: str) -> None:
        if self._in_other:
            self._in_other -= 1
        elif self._in_text:
            self._in_text -= 1
        elif self._cell is not None:
            self._end_cell(self._cell, is_covered=name.endswith(_CELLS[1]))
        elif name.endswith("table-row"):
            repeats, table = int(self._row.get("number-rows-repeated", 1)), self.tables[-1]
            if self._cells:
                self._require_small(self._number + repeats - 1, repeats * len(self._cells))
                table.rows.append((range(self._number, self._number + repeats), self._cells))
                table.hidden_rows += repeats * (self._row.get("visibility", "visible") != "visible")
            self._number += repeats

    def _end_cell(self, cell: Attributes, *, is_covered: bool) -> None:
        first, self._cell = self._column, None
        self._column += int(cell.get("number-columns-repeated", 1))
        if is_covered or not (text := _text(cell, "\n".join(map("".join, self._paragraphs)))):
            return
        rows, columns = (int(cell.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if max(self._column, first + columns) > limits.MAX_SHEET_COLUMNS:
            raise InputError(f"has more than the limit of {limits.MAX_COLUMNS:,} columns")
        self._cells += [""] * (first - len(self._cells)) + [text] * (self._column - first)
        if rows > 1 or columns > 1:
            area = self._number + rows - 1, range(first, first + columns)
            self.tables[-1].merged[self._number].append(area)

    def _require_small(self, last_row: int, cells: int) -> None:
        self._count += cells
        if last_row > limits.MAX_SHEET_ROWS or self._count > limits.MAX_WORKBOOK_CELLS:
            raise InputError(
                f"is past the limit of {limits.MAX_SHEET_ROWS:,} rows in a sheet, or of "
                f"{limits.MAX_WORKBOOK_CELLS:,} cells"
            )


def _local(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _text(cell: Attributes, shown: str) -> str:
    kind = cell["value-type"]
    if kind in ("float", "currency", "percentage") and "value" in cell and shown[:4] != "Err:":
        is_error = shown.startswith("#") and shown.strip("#")
        number = plain_number(float(cell["value"]))
        return shown if is_error else shown_text(number, "%" if kind == "percentage" else "")
    if kind == "time" and (found := _DURATION.fullmatch(cell.get("time-value", ""))):
        parts = zip(found.groups()[1:], (86400, 3600, 60, 1), strict=True)
        seconds = sum(float(part or 0) * unit for part, unit in parts) * (-1 if found[1] else 1)
        return shown_text(length_or_clock(seconds), _time_format(seconds, shown))
    if kind == "date" and "date-value" in cell:
        moment = datetime.datetime.fromisoformat(_ZONE_OF_A_DATE.sub("", cell["date-value"]))
        moment = moment.replace(tzinfo=None)  # the cell shows the time as it stands
        if moment.year <= 1900:  # a time in a date's format, which counts from this day
            seconds = (moment - datetime.datetime(1899, 12, 30)).total_seconds()
            return shown_text(length_or_clock(seconds), "h:mm")
        return shown_text(moment, "")
    if kind == "boolean":
        return shown_text(cell.get("boolean-value") == "true", "")
    is_unsaved = "formula" in cell and not (kind or shown)
    return UNCALCULATED if is_unsaved else cell.get("string-value") or shown


def _time_format(seconds: float, shown: str) -> str:
    """The format of a time, as far as what the cell shows tells it."""
    numbers = [int(part) for part in re.findall(r"(?<![.,\d])\d+", shown)]
    if len(numbers) == 3:
        return "h:mm:ss"
    minutes, rest = divmod(round(seconds), 60)
    if seconds and numbers in ([minutes, rest], [minutes % 60, rest]):
        return "[mm]:ss" if numbers[0] >= 60 else "mm:ss"
    return "h:mm"
