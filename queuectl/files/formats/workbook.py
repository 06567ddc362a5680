"""Reading .xlsx workbooks."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

from queuectl.errors import InputError, import_extra
from queuectl.files.formats.limits import MAX_ROWS_ABOVE_HEADER, MAX_WORKBOOK_BYTES
from queuectl.files.formats.records import Line, NumberText, Record, table_records
from queuectl.files.reading.headers import Headers


def workbook_records(file: BinaryIO, headers: Headers) -> Iterator[Record]:
    """The rows of the visible sheets whose header names the most fields. Formulas give values."""
    openpyxl = import_extra("openpyxl", "xlsx", "reading .xlsx")
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
    try:
        if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        scores = [_score(sheet, headers) for sheet in sheets]
        for sheet, score in zip(sheets, scores, strict=True):
            if score == max(scores):
                prefix = f"sheet {sheet.title}, " if len(sheets) > 1 else ""
                yield from table_records(_lines(sheet), headers, "", prefix)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways inside openpyxl
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__})") from None


def _score(sheet: Any, headers: Headers) -> int:
    top = islice(_lines(sheet), MAX_ROWS_ABOVE_HEADER + 1)
    # A sheet without names is still a sheet of instances.
    return max(
        (headers.score(c for c in cells if headers.field(c) != "name") for _, cells in top),
        default=0,
    )


def _lines(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # some programs store a size that is too small
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [_text(value) for value in values]


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return NumberText(repr(value))
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value)
