"""Reading .xlsb workbooks, with python-calamine.

It gives values and no formats, so a percentage reads as its number, and a time of whole hours and
minutes is taken to have been typed as "4:00". It also drops errors and merged cells, and fills a
sheet's whole rectangle. So each sheet's records are looked through first.
"""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import python_calamine

from queuectl.errors import InputError, quoted
from queuectl.files.formats.limits import MAX_WORKBOOK_CELLS
from queuectl.files.formats.merging import MergedAreas, put, with_merged_cells
from queuectl.files.formats.records import Line, Sheet
from queuectl.files.formats.shown import plain_number, readable, shown_text

# The numbers of the records, from Microsoft's specification [MS-XLSB].
_ROW, _FILLED_CELLS, _ERRORS, _SHEET, _MERGED = 0, range(2, 12), (3, 11), 156, 176


def xlsb_sheets(content: bytes) -> list[Sheet]:
    """Every worksheet. Formulas give their saved values."""
    with readable(".xlsb"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        markups = {name: _Markup(name, archive.read(part)) for name, part in _parts(archive)}
        book = python_calamine.load_workbook(io.BytesIO(content))
        return [
            Sheet(
                partial(
                    markups[each.name].lines,
                    book.get_sheet_by_name(each.name, load_merged_cells=False),
                ),
                name=each.name,
                is_hidden=each.visible != python_calamine.SheetVisibleEnum.Visible,
            )
            for each in book.sheets_metadata
            if each.typ == python_calamine.SheetTypeEnum.WorkSheet
        ]


class _Markup:
    """One sheet's errors and merged cells. It refuses a sheet whose rectangle is too large."""

    def __init__(self, name: str, part: bytes) -> None:
        self._merged: MergedAreas = defaultdict(list)
        self._errors: dict[int, list[int]] = defaultdict(list)
        row = rows = columns = 0
        for code, data in _records(part):
            if code == _ROW:
                row = struct.unpack_from("<I", data)[0] + 1
            elif code in _FILLED_CELLS:
                [column] = struct.unpack_from("<I", data)
                rows, columns = max(rows, row), max(columns, column + 1)
                if code in _ERRORS:
                    self._errors[row].append(column)
            elif code == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                self._merged[top + 1].append((bottom + 1, range(left, right + 1)))
        if rows * columns > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"sheet {quoted(name)} reaches row {rows:,} and column {columns:,}, past the limit "
                f"of {MAX_WORKBOOK_CELLS:,} cells; delete any stray cell, or save it as .xlsx"
            )

    def lines(self, sheet: python_calamine.CalamineSheet) -> Iterator[Line]:
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        for number, columns in self._errors.items():
            rows += [[] for _ in range(number - len(rows))]
            for column in columns:
                put(rows[number - 1], column, "#VALUE!")
        return with_merged_cells(enumerate(rows, 1), self._merged)


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its file in the archive."""
    links = re.findall(r"<Relationship [^>]*", archive.read("xl/_rels/workbook.bin.rels").decode())
    targets = {
        (own := dict(re.findall(r'(\w+)="([^"]*)"', each)))["Id"]: own["Target"] for each in links
    }
    for code, data in _records(archive.read("xl/workbook.bin")):
        if code == _SHEET:
            end = 12 + 2 * struct.unpack_from("<I", data, 8)[0]
            link, name = data[12:end].decode("utf-16-le"), data[end + 4 :].decode("utf-16-le")
            yield name, "xl/" + targets[link].removeprefix("/xl/")


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and data. Its number and size each take seven bits of a few bytes."""
    place = 0
    while place < len(part):
        numbers = [0, 0]
        for which in range(2):
            for shift in range(0, 28, 7):
                numbers[which] |= (part[place] & 0x7F) << shift
                place += 1
                if part[place - 1] < 0x80:
                    break
        yield numbers[0], part[place : place + numbers[1]]
        place += numbers[1]


def _text(value: object) -> str:
    return shown_text(plain_number(value) if isinstance(value, float) else value, "mm:ss")
