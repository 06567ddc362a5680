"""Reading .xls workbooks, with xlrd, which keeps their formats, merged cells and errors."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from queuectl.files.formats.merging import MergedAreas, with_merged_cells
from queuectl.files.formats.records import Line, Sheet
from queuectl.files.formats.shown import (
    LOCAL_FORMATS,
    UNCALCULATED,
    counts_elapsed_time,
    hidden_rows_note,
    length_or_clock,
    plain_number,
    readable,
    shown_text,
)
from queuectl.model.durations import DAY

_FORMULA, _EMPTY_RESULT = 0x0006, (3, 0xFFFF)
_FIRST_DATE, _LAST_DATE = 61, 2_900_000  # in days from 1900; a smaller value is a length of time


def xls_sheets(content: bytes) -> list[Sheet]:
    """Every worksheet. Formulas give their saved values."""
    with readable(".xls"):
        options = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
        empty_text = UNCALCULATED if _was_never_calculated(book) else ""
        return [
            Sheet(
                partial(_lines, book, sheet, empty_text),
                name=sheet.name,
                delimiter="",
                is_hidden=bool(sheet.visibility),
                notes=partial(hidden_rows_note, sum(r.hidden for r in sheet.rowinfo_map.values())),
            )
            for sheet in book.sheets()
        ]


def _was_never_calculated(book: Any) -> bool:
    """Whether it has formulas and every one has an empty result, as a program leaves them."""
    place, results = book.base, set()
    while place + 18 <= book.base + book.stream_len:
        code, length = struct.unpack_from("<HH", book.mem, place)
        if code == _FORMULA:
            results.add(struct.unpack_from("<B5xH", book.mem, place + 10))
        place += 4 + length
    return results == {_EMPTY_RESULT}


def _lines(book: Any, sheet: Any, empty_text: str) -> Iterator[Line]:
    merged: MergedAreas = defaultdict(list)
    for top, bottom, left, right in sheet.merged_cells:
        merged[top + 1].append((bottom, range(left, right)))
    rows = (
        (number + 1, [_text(book, cell, empty_text) for cell in sheet.row(number)])
        for number in range(sheet.nrows)
    )
    with readable(".xls"):
        yield from with_merged_cells(rows, merged)


def _text(book: Any, cell: Any, empty_text: str) -> str:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value) or empty_text
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return shown_text(bool(cell.value), "")
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return ""
    key = book.xf_list[cell.xf_index].format_key
    number_format = book.format_map[key].format_str or LOCAL_FORMATS.get(key, "")
    value: object = plain_number(cell.value)
    is_short = cell.ctype == xlrd.XL_CELL_DATE and cell.value < _FIRST_DATE
    if is_short or counts_elapsed_time(number_format):
        value = length_or_clock(cell.value * DAY)
    elif cell.ctype == xlrd.XL_CELL_DATE and cell.value < _LAST_DATE:
        value = xlrd.xldate_as_datetime(cell.value, book.datemode)
    return shown_text(value, number_format)
