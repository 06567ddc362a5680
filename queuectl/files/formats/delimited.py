"""Reading CSV, whether its cells are split by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TextIO

from queuectl.errors import InputError
from queuectl.files.formats.encoding import lines
from queuectl.files.formats.limits import MAX_ROW_CHARACTERS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import Line, Record, header_rank, table_records
from queuectl.files.reading.headers import Headers

# Excel reads, and some programs write, a first line that names the delimiter.
_STATED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def delimited_records(file: TextIO, headers: Headers) -> Iterator[Record]:
    """The rows of a CSV file. The delimiter is the one that splits off the best header."""
    text = lines(file)
    top = list(islice(text, 2 * MAX_ROWS_ABOVE_HEADER))
    if top and (stated := _STATED.fullmatch(top[0])):
        delimiter, top[0] = stated[1], "\n"
    else:
        delimiter = max(",;\t|", key=lambda mark: _best_rank(top, mark, headers))
    return table_records(split_rows(chain(top, text), delimiter), headers, delimiter)


def split_rows(text: Iterable[str], delimiter: str) -> Iterator[Line]:
    """Each row with the number of its first line."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from text
        ended = True

    reader = csv.reader(watched(), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 1
    try:
        for cells in reader:
            # The reader asks for a line beyond a row's last only when it is inside quotes.
            if ended:
                raise InputError(f"row {number} opens a quote that is never closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells: {error}") from None


def _best_rank(top: list[str], delimiter: str, headers: Headers) -> tuple[int, int, int]:
    rows = [line.split(delimiter) for line in top if line.strip()]
    # A header split at the wrong mark can still look like a field, so the width counts too.
    ranks = [(*header_rank(headers, cells), len(cells)) for cells in rows]
    return max(ranks, key=lambda rank: rank[:2], default=(0, 0, 0))
