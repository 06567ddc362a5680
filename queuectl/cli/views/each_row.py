"""An answer in full for each row, as sections on the terminal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from rich.console import RenderableType

from queuectl.cli.output import Output
from queuectl.model.cells import one_line
from queuectl.model.input_rows import Row
from queuectl.pipelines.base import Answers
from queuectl.reports.terminal.text import heading

Value = TypeVar("Value")


@dataclass
class EachRow(Generic[Value]):
    """A heading and some `tables` for each row. The heading leaves out the field `hide`."""

    output: Output
    tables: Callable[[Row, Value], list[RenderableType]]
    hide: str = ""

    def add(self, answers: Answers[Value]) -> None:
        """Show a row's answer, or its error."""
        row, value = answers.rows.row(0), answers.value
        parts = [one_line(answers.faults[0].message)] if value is None else self.tables(row, value)
        self.output.show_section(heading(row, hide=self.hide), "", *parts)

    def finish(self) -> None:
        """Nothing is held back."""
