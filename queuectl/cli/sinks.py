"""Rows into CSV, JSON or a workbook, which are complete when the block ends, by Ctrl-C too."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from queuectl.cli.output import Destination, Output
from queuectl.files.writing.results import RESULTS_SHEET
from queuectl.files.writing.writers import Cells, RowWriter


class Sink(Protocol):
    """Takes rows."""

    def add(self, cells: Cells) -> None:
        """Write one."""


@contextmanager
def row_sink(
    output: Output,
    destination: Destination,
    columns: Sequence[str],
    written: int = 0,
    times: Collection[str] = (),
    summary: Callable[[], dict[str, list[Cells]]] = dict,
) -> Iterator[Sink]:
    """`written` counts those that a resumed file has."""
    if destination.form != "xlsx":
        writer = RowWriter(output.write, destination.form, columns, written)
        try:
            yield writer
        finally:
            writer.finish()
        return
    from queuectl.files.writing.workbook import Book, SheetWriter  # slow to import

    book = Book()
    try:
        yield SheetWriter(book, RESULTS_SHEET, columns, times)
    finally:
        for title, rows in summary().items():
            book.add_table(title, rows, ["peak_at"])
        output.write_bytes(book.finish())


def write_rows(destination: Destination, rows: Sequence[Cells]) -> None:
    """Write rows that are all known, with the first one's columns."""
    with destination.open() as output, row_sink(output, destination, list(rows[0])) as sink:
        for row in rows:
            sink.add(row)
