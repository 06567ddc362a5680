"""Reading CSV, whether its cells are split by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain, islice
from typing import TextIO

from queuectl.errors import InputError
from queuectl.files.formats.encoding import lines
from queuectl.files.formats.limits import MAX_ROW_CHARACTERS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import Line, Sheet

# Excel reads, and some programs write, a first line that names the delimiter.
_STATED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


# Higher for a row that is more likely the header.
Rank = Callable[[Sequence[str]], tuple[int, int]]


def delimited_sheet(open_file: Callable[[], AbstractContextManager[TextIO]], rank: Rank) -> Sheet:
    """The rows of a CSV file. The delimiter is the one that splits off the best header."""
    with open_file() as file:
        top = list(islice(lines(file), 2 * MAX_ROWS_ABOVE_HEADER))
    stated = _STATED.fullmatch(top[0]) if top else None
    delimiter = stated[1] if stated else max(",;\t|", key=lambda mark: _best_rank(top, mark, rank))

    def rows() -> Iterator[Line]:
        with open_file() as file:
            text = lines(file)
            if stated:
                text = chain("\n", islice(text, 1, None))
            yield from split_rows(text, delimiter)

    return Sheet(rows, delimiter=delimiter)


def split_rows(text: Iterable[str], delimiter: str, *, trim: bool = True) -> Iterator[Line]:
    """Each row with the number of its first line."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))
    ended = False

    def end() -> Iterator[str]:
        nonlocal ended
        ended = True
        yield from ()

    trim &= delimiter != " "
    reader = csv.reader(chain(text, end()), delimiter=delimiter, skipinitialspace=trim)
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


def _best_rank(top: list[str], delimiter: str, rank: Rank) -> tuple[int, int, int]:
    rows = [line.split(delimiter) for line in top if line.strip()]
    # A header split at the wrong mark can still look like a field, so the width counts too.
    rows = [cells for cells in rows if len(cells) > 1 or cells[0].count(",") < 2]
    ranks = [(*rank(cells), len(cells)) for cells in rows]
    return max(ranks, key=lambda each: each[:2], default=(0, 0, 0))
