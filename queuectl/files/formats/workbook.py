"""Reading .xlsx workbooks, with what their cells show and what they hide."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape

from queuectl.files.formats.merging import put, with_merged_cells
from queuectl.files.formats.records import (
    Line,
    Sheet,
)
from queuectl.files.formats.sheet_markup import Markup
from queuectl.files.formats.shown import (
    LOCAL_FORMATS,
    UNCALCULATED,
    counts_elapsed_time,
    hidden_rows_note,
    readable,
    shown_text,
)

# Parsing is slow, and a sheet is read several times, so one of ordinary size is kept.
_MOST_CELLS_KEPT = 500_000
_STRICT = re.compile(rb"""(=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Every worksheet. Formulas give their saved values."""
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
    with readable(".xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if any(
            _STRICT.search(archive.read(n))
            for n in archive.namelist()
            if n.endswith("workbook.xml")
        ):
            content = _as_transitional(archive)
            archive = zipfile.ZipFile(io.BytesIO(content))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        # openpyxl reports this flag as set wherever the file is silent, so it is read here.
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        awaits_excel = any(
            re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(name)) for name in parts
        )
        readers = [(sheet, _Reader(sheet, archive, awaits_excel)) for sheet in book.worksheets]
        return [
            Sheet(reader.lines, None, sheet.title, "", sheet.sheet_state != "visible", reader.notes)
            for sheet, reader in readers
        ]


class _Reader:
    def __init__(self, sheet: Any, archive: zipfile.ZipFile, awaits_excel: bool) -> None:
        self._sheet, self._archive, self._awaits_excel = sheet, archive, awaits_excel
        self._kept: list[Line] | None = None

    @cached_property
    def _markup(self) -> Markup:
        with self._archive.open(self._sheet._worksheet_path) as part:
            return Markup(part, zeros_are_placeholders=self._awaits_excel)

    def notes(self) -> Iterator[str]:
        return hidden_rows_note(self._markup.hidden_rows)

    def lines(self) -> Iterator[Line]:
        if self._kept is not None:
            yield from self._kept
            return
        kept: list[Line] = []
        cells = 0
        with readable(".xlsx"):
            for line in self._parse():
                cells += len(line[1]) + 1
                if cells <= _MOST_CELLS_KEPT:
                    kept.append(line)
                yield line
        if cells <= _MOST_CELLS_KEPT:
            self._kept = kept

    def _parse(self) -> Iterator[Line]:
        self._sheet.reset_dimensions()  # some programs store a size that is too small
        return with_merged_cells(self._rows(), self._markup.merged)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            cells = list(map(_text, row))
            for column in self._markup.uncalculated.get(number, ()):
                put(cells, column, UNCALCULATED)
            yield number, cells


def _text(cell: Any) -> str:
    """openpyxl knows no local format by its number, and leaves the escapes in text as they are."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return str(unescape(value))
    if not (local := LOCAL_FORMATS.get(cell.style_array.numFmtId)):
        return shown_text(value, cell.number_format or "")
    if type(value) in (int, float) and is_date_format(local):
        value = from_excel(value, cell.parent.parent.epoch, timedelta=counts_elapsed_time(local))
    return shown_text(value, local)


def _as_transitional(archive: zipfile.ZipFile) -> bytes:
    """A workbook that was saved as "Strict Open XML", in the namespaces that openpyxl knows."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name,
                _STRICT.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", archive.read(name)),
            )
    return content.getvalue()
