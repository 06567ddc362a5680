"""Telling the rows that sum others, and lines of text, from the rows of data."""

from collections.abc import Sequence

from queuectl.files.formats.records import CellBlock
from queuectl.files.reading.cells.words import is_total
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.rows import Mapped
from queuectl.model.stamps import Stamp


class Summaries:
    """Finds them in the blocks of one pass over a table, in order."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._calls_above: list[object] = []  # since the last row with no time
        columns = (c for name in ("date", "time", "queue") for c in table.fields.get(name, ()))
        self._labels = [column.position for column in columns]

    def labelled(self, block: CellBlock) -> set[int]:
        """The rows that say "Total" in the first column, or in one that labels a row."""
        rows: set[int] = set()
        for position in {0, self._table.position("name") or 0, *self._labels}:
            cells = block.columns[position]
            if not isinstance(cells, Mapped):  # which holds only numbers
                words = {cell for cell in cells if isinstance(cell, str) and cell[-1:] > "9"}
                if totals := list(filter(is_total, words)):
                    rows.update(row for row, cell in enumerate(cells) if cell in totals)
        return rows

    def untimed(self, block: CellBlock, stamps: Sequence[Stamp]) -> set[int]:
        """Those among the rows whose time cannot be read. Any other such row is at fault."""
        rows, start, position = set(), 0, self._table.position("arrivals")
        calls = () if position is None else block.columns[position]
        for row in (n for n, stamp in enumerate(stamps) if stamp.moment is None):
            above = sum(map(_number, [*self._calls_above, *calls[start:row]]))
            self._calls_above, start = [], row + 1
            cells = [cell_text(column[row]).strip() for column in block.columns]
            filled = set(cells) - {""}
            is_text = len(filled) == 1 and len(cells) > 1 and min(filled)[0].isalpha()
            is_unlabelled = not any(cells[n] for n in self._labels)
            is_sum = is_unlabelled and above > 0 and _number(calls[row]) == above
            if is_text or is_sum or any(is_total(c, loosely=True) for c in filled if c[0] > "9"):
                rows.add(row)
        self._calls_above += calls[start:]
        return rows


def _number(cell: object) -> float:
    try:
        return float(cell_text(cell))
    except ValueError:
        return 0.0
