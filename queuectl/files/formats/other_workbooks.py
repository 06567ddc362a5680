"""Reading .xls, .xlsb and .ods workbooks, with python-calamine.

It gives values and no formats, so a percentage reads as its number, and a time of whole hours and
minutes is taken to have been typed as "4:00".
"""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import python_calamine

from queuectl.errors import InputError
from queuectl.files.formats.merging import MergedAreas, with_merged_cells
from queuectl.files.formats.records import ClockText, Line, Sheet, cell_of


def other_workbook_sheets(content: bytes) -> list[Sheet]:
    """Every worksheet. Formulas give their saved values."""
    try:
        book = python_calamine.load_workbook(io.BytesIO(content))
        return [
            Sheet(
                partial(_lines, book.get_sheet_by_name(each.name)),
                name=each.name,
                is_hidden=each.visible != python_calamine.SheetVisibleEnum.Visible,
            )
            for each in book.sheets_metadata
            if each.typ == python_calamine.SheetTypeEnum.WorkSheet
        ]
    except KeyboardInterrupt:
        raise
    except BaseException:  # a damaged file may make the library panic, which is no Exception
        raise InputError(
            "is a damaged or password-protected workbook; save it as .xlsx or CSV"
        ) from None


def _lines(sheet: python_calamine.CalamineSheet) -> Iterator[Line]:
    merged: MergedAreas = defaultdict(list)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        merged[top + 1].append((bottom + 1, range(left, right + 1)))
    rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
    return with_merged_cells(((number, list(map(_text, row))) for number, row in rows), merged)


def _text(value: object) -> str:
    text = cell_of(int(value) if isinstance(value, float) and value.is_integer() else value)
    if isinstance(text, ClockText):
        hours, rest = divmod(round(text.seconds), 3600)
        if hours and not rest % 60:
            text.typed = f"{hours}:{rest // 60:02}"
    return text
