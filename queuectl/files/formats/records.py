"""What every file format is read into."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from queuectl.errors import InputError
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.reading.headers import Headers


class NumberText(str):
    """A number as its digits. It keeps every one of them, and JSON writes it without quotes."""

    __slots__ = ()


@dataclass(frozen=True)
class Record:
    """One row or object. `place` is for messages, and `problem` says why it cannot be used.

    `delimiter` is set for a row of a table, whose header holds for all its rows.
    """

    place: str
    cells: Sequence[tuple[str, object]] = field(default_factory=tuple)
    problem: str = ""
    delimiter: str | None = None


# A row's number in the file, and its cells.
Line = tuple[int, Sequence[str]]


def header_rank(headers: Headers, cells: Sequence[str]) -> tuple[int, int]:
    """Higher for a row that is more likely the header. Its width decides only between equals."""
    score = headers.score(cells)
    return score, sum(bool(cell.strip()) for cell in cells) if score else 0


def table_records(
    lines: Iterable[Line], headers: Headers, delimiter: str, prefix: str = ""
) -> Iterator[Record]:
    """The rows below the header, less blank rows, comments and repeats of the header."""
    filled: Iterator[Line] = (line for line in lines if any(cell.strip() for cell in line[1]))
    top = list(islice(filled, 1))
    try:
        top += islice(filled, MAX_ROWS_ABOVE_HEADER)
    except InputError as error:
        filled = _fail(error)  # the rows before the fault still count
    if not top:
        return
    position = max(range(len(top)), key=lambda n: header_rank(headers, top[n][1]))
    names = _trimmed(top[position][1])
    if len(names) > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    for number, cells in chain(top[position + 1 :], filled):
        used = _trimmed(cells)
        if used == names or (len(used) == 1 < len(names) and used[0].startswith("#")):
            continue
        pairs = [
            (name or f"column_{n + 1}", cells[n] if n < len(cells) else "")
            for n, name in enumerate(names)
            if name or (n < len(used) and used[n])
        ]
        problem = ""
        if len(used) > len(names):
            problem = f"has {len(used)} cells, but the header has {len(names)}"
            if delimiter == ",":
                problem += "; a value with a comma in it needs quotes"
        yield Record(f"{prefix}row {number}", pairs, problem, delimiter)


def _trimmed(cells: Sequence[str]) -> list[str]:
    used = [cell.strip() for cell in cells]
    while used and not used[-1]:
        used.pop()
    return used


def _fail(error: InputError) -> Iterator[Line]:
    yield from ()
    raise error
