"""A workbook's merged cells, each of which holds for all the rows and columns that it spans."""

from collections.abc import Iterable, Iterator

from queuectl.files.formats.limits import MAX_COLUMNS
from queuectl.files.formats.records import Line, MergedCells

# By their first row, which counts from 1: the last row, and the columns.
MergedAreas = dict[int, list[tuple[int, range]]]


def with_merged_cells(rows: Iterable[tuple[int, list[str]]], areas: MergedAreas) -> Iterator[Line]:
    """The rows that have something of their own, with each merged cell's text in all its places."""
    merging: list[tuple[int, range, str]] = []
    for number, cells in rows:
        above = [each for each in merging if each[0] >= number]
        merging = above + [
            (last, columns, cells[columns[0]] if columns[0] < len(cells) else "")
            for last, columns in areas.get(number, ())
        ]
        if not any(cells):
            continue
        if merging:
            cells = merged = MergedCells(cells)
            merged.from_above = [column for _, columns, _ in above for column in columns]
            for _, columns, text in merging:
                for column in columns[:MAX_COLUMNS]:
                    put(cells, column, text)
        yield number, cells


def put(cells: list[str], column: int, text: str) -> None:
    """Set a cell, in a row that may be too short to have it."""
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text
