"""Telling the rows that sum others, and lines of text, from the rows of data."""

from collections.abc import Sequence

from queuectl.files.formats.records import CellBlock
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.columns.vocabulary import is_total
from queuectl.files.reading.times.stamps import Stamp
from queuectl.model.cells import cell_text
from queuectl.model.rows import Mapped


def labelled_totals(block: CellBlock, layout: Layout) -> set[int]:
    """The rows that say "Total" in the first column, or in one that labels a row."""
    names = (column.position for column in layout.fields.get("name", ()))
    rows: set[int] = set()
    for position in {0, *layout.times.labels, *names} if block.columns else ():
        cells = block.columns[position]
        if not isinstance(cells, Mapped):  # which holds only numbers
            words = {cell for cell in cells if isinstance(cell, str) and cell[-1:] > "9"}
            if totals := list(filter(is_total, words)):
                rows.update(row for row, cell in enumerate(cells) if cell in totals)
    return rows


class Summaries:
    """Finds the totals and lines of text among the rows whose time cannot be read."""

    def __init__(self) -> None:
        self._calls_above = 0.0

    def among(self, block: CellBlock, stamps: Sequence[Stamp], layout: Layout) -> set[int]:
        """Takes the blocks of one table in order. A row that it does not name is at fault."""
        rows = set()
        for row, (stamp, calls) in enumerate(zip(stamps, _calls(block, layout), strict=True)):
            if stamp.moment is not None:
                self._calls_above += calls
                continue
            cells = [cell_text(column[row]).strip() for column in block.columns]
            filled = set(cells) - {""}
            is_text = len(filled) == 1 and len(cells) > 1 and min(filled)[0].isalpha()
            is_sum = 0 < calls == self._calls_above and not any(
                cells[n] for n in layout.times.labels
            )
            if is_text or is_sum or any(is_total(c, loosely=True) for c in filled if c[0] > "9"):
                rows.add(row)
            self._calls_above = 0.0
        return rows


def _calls(block: CellBlock, layout: Layout) -> list[float]:
    def number(cell: object) -> float:
        try:
            return float(cell_text(cell))
        except ValueError:
            return 0.0

    if "arrivals" not in layout.fields:
        return [0.0] * len(block)
    cells = block.columns[layout.fields["arrivals"][0].position]
    try:
        return list(map(float, cells))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return list(map(number, cells))
