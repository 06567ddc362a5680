"""Choosing the reader for a file, by what is in it."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace

from queuectl.errors import InputError
from queuectl.files.formats.archives import ZIP_MARK
from queuectl.files.formats.delimited import Rank, delimited_sheet
from queuectl.files.formats.encoding import FENCE, Encodings, open_text
from queuectl.files.formats.limits import MAX_WORKBOOK_BYTES
from queuectl.files.formats.records import Record, Sheet
from queuectl.files.formats.sources import Source

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_sheets(source: Source, rank: Rank, encodings: Encodings) -> list[Sheet]:
    """The tables of a file. `rank` says how much a row looks like a header."""
    if source.sheet is not None:
        return [source.sheet]
    if sheets := workbook_sheets_of(source):
        return sheets
    ending = source.path.suffix.lower()
    code_page = encodings.of(source)
    with open_text(source, code_page) as file:
        start = "".join(re.sub(rf"^\s*{FENCE}", "", file.read(4096)).split())[:2]
    if start not in ('{"', "{}", "[{", "[]", "[[") and ending not in (".json", ".jsonl", ".ndjson"):
        return [delimited_sheet(lambda: open_text(source, code_page), rank)]

    def objects() -> Iterator[Record]:
        from queuectl.files.formats.json_text import json_records  # few runs need its library

        with open_text(source, code_page) as file:
            yield from json_records(file, one_per_line=ending in (".jsonl", ".ndjson"))

    return [Sheet(objects=objects)]


def workbook_sheets_of(source: Source) -> list[Sheet]:
    """The sheets of a workbook, or none for any other source."""
    if source.sheet is not None:
        return []
    with source.open() as binary:
        if (magic := binary.read(4)) not in (ZIP_MARK, _OLD_OFFICE):
            return []
        if not (sheets := _workbook_sheets(magic + binary.read())):
            raise InputError("is a workbook with no worksheet")
        return [replace(sheet, has_siblings=len(sheets) > 1) for sheet in sheets]


def _workbook_sheets(content: bytes) -> list[Sheet]:
    """Each reader is slow to import, so only the one that is needed is."""
    if not content.startswith(ZIP_MARK):
        _require_small(len(content))
        from queuectl.files.formats.xls import xls_sheets

        return xls_sheets(content)
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError):
        raise InputError("is not a readable .xlsx workbook (BadZipFile)") from None
    _require_small(sum(part.file_size for part in parts))
    names = {part.filename for part in parts}
    if "mimetype" in names:
        from queuectl.files.formats.ods import ods_sheets

        return ods_sheets(content)
    if "xl/workbook.bin" in names:
        from queuectl.files.formats.xlsb import xlsb_sheets

        return xlsb_sheets(content)
    from queuectl.files.formats.workbook import workbook_sheets

    return workbook_sheets(content)


def _require_small(size: int) -> None:
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB")
