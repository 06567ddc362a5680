"""A table that never breaks a word or a time. One that is too wide goes on below itself."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

_GAP = 2  # between two columns
_LONGEST_WORD = 30  # anything longer is a path or a code, and may be folded


class Column(NamedTuple):
    """A column of words, or else of figures."""

    header: str
    cells: Sequence[Text]
    is_text: bool = True

    def widths(self) -> tuple[int, int]:
        """That of its longest word or figure, and that of its longest line."""
        lines = [line for cell in self.cells for line in cell.plain.splitlines()]
        words = [word for line in lines for word in (line.split() if self.is_text else [line])]
        least = max(map(cell_len, [*words, *self.header.split()]), default=1)
        return min(least, _LONGEST_WORD), max(map(cell_len, [*lines, self.header, " "]))


class FittedTable:
    """Each part of it starts with its first column."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._columns = list(columns)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        widths, parts = [each.widths() for each in self._columns], [[0]]
        for number in range(1, len(widths)):
            needed = sum(widths[n][0] + _GAP for n in parts[-1]) + widths[number][0]
            if needed > options.max_width and len(parts[-1]) > 1:
                parts.append([0])
            parts[-1].append(number)
        for number, part in enumerate(parts):
            yield from [""] if number else []
            yield _table(
                [self._columns[n] for n in part],
                _shared([widths[n] for n in part], options.max_width),
            )


def _shared(widths: Sequence[tuple[int, int]], room: int) -> list[int]:
    """Each column has its least width. What is left goes first to those that lack least."""
    given = [least for least, _ in widths]
    left = room - sum(given) - _GAP * (len(given) - 1)
    for number in sorted(range(len(widths)), key=lambda n: widths[n][1] - widths[n][0]):
        more = max(min(widths[number][1] - given[number], left), 0)
        given[number], left = given[number] + more, left - more
    return given


def _table(columns: Sequence[Column], widths: Sequence[int]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, width in zip(columns, widths, strict=True):
        table.add_column(
            Text(column.header),
            justify="left" if column.is_text else "right",
            overflow="fold",
            max_width=width,
        )
    for cells in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*cells)
    return table
