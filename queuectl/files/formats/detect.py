"""Choosing the reader for a file, by what is in it."""

import re
from collections.abc import Callable, Iterator

from queuectl.errors import InputError
from queuectl.files.formats.delimited import Rank, delimited_sheet
from queuectl.files.formats.encoding import FENCE, detect_encoding, open_text
from queuectl.files.formats.json_text import json_records
from queuectl.files.formats.records import Record, Sheet
from queuectl.files.formats.sources import Source

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_sheets(
    source: Source, rank: Rank, encoding: str | None, warn: Callable[[str], None]
) -> list[Sheet]:
    """The tables of a file. `rank` says how much a row looks like a header."""
    if source.sheet is not None:
        return [source.sheet]
    with source.open() as binary:
        magic = binary.read(4)
        if magic == _OLD_OFFICE:
            raise InputError("is an old or password-protected workbook; save it as .xlsx or CSV")
        if magic == _ZIP:
            from queuectl.files.formats.workbook import workbook_sheets  # slow to import

            return workbook_sheets(magic + binary.read())
    ending = source.path.suffix.lower()
    code_page = detect_encoding(source, encoding, warn)
    with open_text(source, code_page) as file:
        start = "".join(re.sub(rf"^\s*{FENCE}", "", file.read(4096)).split())[:2]
    if start not in ('{"', "{}", "[{", "[]", "[[") and ending not in (".json", ".jsonl", ".ndjson"):
        return [delimited_sheet(lambda: open_text(source, code_page), rank)]

    def objects() -> Iterator[Record]:
        with open_text(source, code_page) as file:
            yield from json_records(file, one_per_line=ending in (".jsonl", ".ndjson"))

    return [Sheet(objects=objects)]
