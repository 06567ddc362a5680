"""Reading .xlsx workbooks, with what their cells show and what they hide."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

import openpyxl

from queuectl.errors import InputError
from queuectl.files.formats.merging import put, with_merged_cells
from queuectl.files.formats.records import (
    ClockText,
    Line,
    PercentText,
    Sheet,
    Uncalculated,
    cell_of,
)
from queuectl.files.formats.sheet_markup import Markup

# Parsing is slow, and a sheet is read several times, so one of ordinary size is kept.
_MOST_CELLS_KEPT = 500_000
_STRICT = re.compile(rb"""(=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_UNCALCULATED = Uncalculated("(formula)")


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Every worksheet. Formulas give their saved values."""
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
    with _readable():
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


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways inside openpyxl
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__})") from None


class _Reader:
    def __init__(self, sheet: Any, archive: zipfile.ZipFile, awaits_excel: bool) -> None:
        self._sheet, self._archive, self._awaits_excel = sheet, archive, awaits_excel
        self._kept: list[Line] | None = None

    @cached_property
    def _markup(self) -> Markup:
        with self._archive.open(self._sheet._worksheet_path) as part:
            return Markup(part, zeros_are_placeholders=self._awaits_excel)

    def notes(self) -> Iterator[str]:
        if count := self._markup.hidden_rows:
            yield f"{count:,} hidden row{' is' if count == 1 else 's are'} read like any other"

    def lines(self) -> Iterator[Line]:
        if self._kept is not None:
            yield from self._kept
            return
        kept: list[Line] = []
        cells = 0
        with _readable():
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
            cells = [_text(cell) for cell in row]
            for column in self._markup.uncalculated.get(number, ()):
                put(cells, column, _UNCALCULATED)
            yield number, cells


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


@lru_cache(maxsize=256)
def _symbols(number_format: str) -> str:
    """A number format less its literal text, colours and locale."""
    return re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())


def _text(cell: Any) -> str:
    value = cell.value
    text = cell_of(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return PercentText(text) if "%" in _symbols(cell.number_format) else text
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        # A time of a day or more, in a format that has no room for the days.
        text = cell_of(value - datetime.datetime(1899, 12, 31))
    if isinstance(text, ClockText):
        shown = _symbols(cell.number_format)
        hours, rest = divmod(round(text.seconds), 3600)
        # Excel stores a typed 4:00 as four hours, and then shows it without seconds, or without
        # the hours in a cell that was formatted for minutes, or as 25:30:00 from 24 up.
        hides_its_meaning = "s" not in shown or hours >= (24 if "h" in shown else 1)
        if not rest % 60 and hides_its_meaning and "[m" not in shown and "[s" not in shown:
            text.typed = f"{hours}:{rest // 60:02}"
    return text
