"""Where a command's answers go. Each sink leaves its output complete, even after Ctrl-C."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Protocol

from queuectl.cli.output import Destination, Output
from queuectl.files.reading.saved_runs import RESULTS_SHEET
from queuectl.files.writing.writers import RowWriter
from queuectl.model.cells import Cells
from queuectl.model.rows import Columns, Rows
from queuectl.pipelines.base import Answers


class Sink(Protocol):
    """Takes a pipeline's answers."""

    def add(self, answers: Answers[Any]) -> None:
        """Write or show them, or keep them for later."""

    def finish(self) -> None:
        """Write what is left, after the last answers or after Ctrl-C."""


class RowSink:
    """Flat rows, as CSV, JSON or a workbook. `written` counts those that a resumed file has.

    In a workbook, `times` hold times of day, `details` are folded away, and `summaries` gives
    further sheets.
    """

    def __init__(
        self,
        output: Output,
        form: str,
        columns: Sequence[str],
        written: int = 0,
        times: Collection[str] = (),
        details: Collection[str] = (),
        summaries: Callable[[], dict[str, list[Cells]]] = dict,
    ) -> None:
        self._output, self._summaries, self._is_empty = output, summaries, True
        if form == "xlsx":
            from queuectl.files.writing.workbook import Book, SheetWriter  # slow to import

            self._book = Book()
            self._writer: RowWriter | SheetWriter = SheetWriter(
                self._book, RESULTS_SHEET, columns, times, details
            )
        else:
            self._writer = RowWriter(output.write, form, columns, written)

    def write(self, columns: Columns) -> None:
        """Some rows."""
        self._writer.add(columns)
        self._is_empty = False

    def add(self, answers: Answers[Any]) -> None:
        """The rows of some answers."""
        self.write(answers.columns)

    def finish(self) -> None:
        """Close the list, or save the workbook if it has anything."""
        if isinstance(self._writer, RowWriter):
            self._writer.finish()
            return
        for title, rows in self._summaries().items():
            self._book.add_table(title, rows, ["peak_at"])
        content = self._book.finish()
        self._output.write_bytes(b"" if self._is_empty else content)


def write_rows(
    destination: Destination,
    rows: Rows | Sequence[Cells],
    times: Collection[str] = (),
    *,
    is_whole: bool = True,
) -> None:
    """Write rows that are all known, with the first one's columns."""
    columns = (rows if isinstance(rows, Rows) else Rows.of(list(rows[0]), rows)).columns
    with destination.open() as output:
        sink = RowSink(output, destination.form, list(columns), times=times)
        sink.write(columns)
        sink.finish()
        output.draft.is_whole = is_whole
