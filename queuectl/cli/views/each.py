"""A view with a heading and some tables for each row."""

from collections.abc import Callable
from dataclasses import dataclass

from rich.console import RenderableType

from queuectl.cli.output import Output, one_line
from queuectl.cli.views.text import heading
from queuectl.files.reading.rows import Row
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job
from queuectl.running.executor import Failure, Outcome


@dataclass
class EachRow:
    """`tables` makes them from a row and its outcome. The heading leaves out the field `hide`."""

    output: Output
    tables: Callable[[Row, Outcome], list[RenderableType]]
    hide: str = ""
    _shown: int = 0

    def add(self, job: Job, outcome: Outcome, cells: Cells) -> None:
        """Show a row's answer, or its error."""
        is_failure = isinstance(outcome, Failure)
        parts = [one_line(str(cells["message"]))] if is_failure else self.tables(job.row, outcome)
        self.output.show(*[""] * bool(self._shown), heading(job.row, hide=self.hide), "", *parts)
        self._shown += 1

    def finish(self) -> None:
        """Nothing is held back."""
