"""Writing the outcomes of many solves, and keeping the exit status that they add up to."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from queuectl.cli.exits import BAD_INPUT, INTERNAL
from queuectl.cli.inputs import Survey
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.views.listing import Listing
from queuectl.files.reading.instances import Row
from queuectl.files.writing.results import RESULT_COLUMNS, arrange, error_cells, result_cells
from queuectl.files.writing.writers import Cells, RowWriter
from queuectl.running.executor import Failure, Outcome, Task
from queuectl.search.result import Result, Status
from queuectl.search.settings import Settings
from queuectl.search.solve import solve

Job = tuple[Row, Settings]
Write = Callable[[Row, Cells], None]

_MOST_ERRORS_TOLD = 20


def jobs_for(
    rows: Iterable[Row], runs: Sequence[Settings], function: Callable[..., Result] = solve
) -> Iterator[tuple[Job, Task | Failure]]:
    """A task for each row and method, in the order of the results."""
    for row in rows:
        for settings in runs:
            task = Failure(row.error) if row.error else partial(function, row.instance, settings)
            yield (row, settings), task


def result_columns(survey: Survey, destination: Destination, *, trace: bool = False) -> list[str]:
    """The trace is long and differs from run to run, so CSV has it only on request."""
    traced = trace or destination.form != "csv"
    return arrange(survey.columns, [*RESULT_COLUMNS, *["trace"] * traced])


def listing_columns(runs: Sequence[Settings]) -> tuple[list[str], list[str]]:
    """The columns of a listing that only some settings need: before the status, and after it."""
    return ["method"] * (len(runs) > 1), ["dedicated"] * runs[0].dedicated


@contextmanager
def row_writer(
    output: Output, form: str, columns: Sequence[str], written: int = 0
) -> Iterator[RowWriter]:
    """CSV or JSON that is complete when the block ends, by Ctrl-C too."""
    writer = RowWriter(output.write, form, columns, written)
    try:
        yield writer
    finally:
        writer.finish()


class Recorder:
    """Turns each outcome into a result row, for `write`."""

    def __init__(self, write: Write, *, tell_errors: bool) -> None:
        self.status = 0
        self._write = write
        self._tell_errors = tell_errors
        self._errors = 0

    def record(self, job: Job, outcome: Outcome) -> Cells:
        """Write one row, and return it."""
        row, settings = job
        if isinstance(outcome, Failure):
            cells = error_cells(row, settings, row.error or row.located(outcome.message))
            self.count_error(str(cells["message"]), internal=outcome.internal)
        else:
            cells = result_cells(row, outcome)
            if outcome.status is Status.ERROR:
                self.count_error(row.located(outcome.message), internal=True)
        self._write(row, cells)
        return cells

    def count_error(self, message: str, *, internal: bool) -> None:
        """Note a row that has no answer. Bad input outranks our own failure in the status."""
        self.status = max(self.status, INTERNAL if internal else BAD_INPUT)
        self._errors += 1
        if self._tell_errors and self._errors <= _MOST_ERRORS_TOLD:
            tell(f"error: {message}")
        elif self._tell_errors and self._errors == _MOST_ERRORS_TOLD + 1:
            tell("error: more rows failed; see the message column")


@contextmanager
def recording(
    output: Output,
    form: str,
    columns: Sequence[str],
    listing: Callable[[], Listing],
    written: int = 0,
) -> Iterator[Recorder]:
    """A recorder that writes in the chosen format."""
    if form == "table":
        yield Recorder(listing().add, tell_errors=not output.is_terminal)
        return
    with row_writer(output, form, columns, written) as writer:
        yield Recorder(lambda row, cells: writer.add(cells), tell_errors=True)
