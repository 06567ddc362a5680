"""Choosing the reader for a file, by what is in it."""

from collections.abc import Callable, Iterator

from queuectl.errors import InputError
from queuectl.files.formats.delimited import delimited_records
from queuectl.files.formats.encoding import detect_encoding, open_text
from queuectl.files.formats.json_text import json_records
from queuectl.files.formats.records import Record
from queuectl.files.formats.sources import Source
from queuectl.files.reading.headers import Headers

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_records(
    source: Source, headers: Headers, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[Record]:
    """The records of a file. A fault of the whole file comes last, as a record with no place."""
    empty = True
    try:
        for record in _records(source, headers, encoding, warn):
            empty = False
            yield record
        if empty:
            raise InputError("has no rows of data")
    except InputError as error:
        yield Record("", problem=str(error))
    except OSError as error:
        yield Record("", problem=f"cannot be read: {error.strerror}")


def _records(
    source: Source, headers: Headers, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[Record]:
    with source.open() as binary:
        magic = binary.read(4)
        if magic == _OLD_OFFICE:
            raise InputError("is an old or password-protected workbook; save it as .xlsx or CSV")
        if magic == _ZIP:
            from queuectl.files.formats.workbook import (
                workbook_records,
            )  # zipfile is slow to import

            yield from workbook_records(binary, headers)
            return
    ending = source.path.suffix.lower()
    with open_text(source, detect_encoding(source, encoding, warn)) as file:
        start = "".join(file.read(4096).split())[:2]
        file.seek(0)
        if start in ('{"', "{}", "[{", "[]", "[[") or ending in (".json", ".jsonl", ".ndjson"):
            yield from json_records(file, one_per_line=ending in (".jsonl", ".ndjson"))
        else:
            yield from delimited_records(file, headers)
