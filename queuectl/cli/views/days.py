"""The sinks of the commands whose answers are whole days."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from rich.console import RenderableType

from queuectl.cli.output import Output
from queuectl.cli.sinks import RowSink
from queuectl.model.plan import Plan
from queuectl.model.result import Status
from queuectl.model.rows import Columns
from queuectl.pipelines.base import Answers


@dataclass
class EachDay:
    """Some `tables` for each day as it is answered, and an `overview` after several days."""

    output: Output
    tables: Callable[[Plan], list[RenderableType]]
    overview: Callable[[Sequence[Plan]], list[RenderableType]] | None = None
    _plans: list[Plan] = field(default_factory=list)

    def add(self, answers: Answers[Plan]) -> None:
        """Show a day."""
        assert answers.value is not None
        self.output.show_section(*self.tables(answers.value))
        self._plans.append(answers.value)

    def finish(self) -> None:
        """Show the overview."""
        if self.overview and len(self._plans) > 1:
            self.output.show_section(*self.overview(self._plans))


class PlanObjects(RowSink):
    """JSON with an object for each plan."""

    def __init__(self, output: Output, form: str) -> None:
        super().__init__(output, form, list(Plan("", Status.ERROR).as_dict()))

    def add(self, answers: Answers[Plan]) -> None:
        """Write a plan."""
        assert answers.value is not None
        self.write({name: [cell] for name, cell in answers.value.as_dict().items()})


@dataclass
class PlanDocument:
    """A page or a workbook, which is written once all the plans are known."""

    output: Output
    form: str
    times: Collection[str]
    details: Collection[str]
    _plans: list[Plan] = field(default_factory=list)
    _intervals: list[Columns] = field(default_factory=list)

    def add(self, answers: Answers[Plan]) -> None:
        """Keep a plan."""
        assert answers.value is not None
        self._plans.append(answers.value)
        self._intervals.append(answers.columns)

    def finish(self) -> None:
        """Each writer is slow to import, so only the one that is needed is."""
        if self._plans and self.form == "xlsx":
            from queuectl.reports.workbooks import plan_workbook

            self.output.write_bytes(
                plan_workbook(self._plans, self._intervals, self.times, self.details)
            )
        elif self._plans:
            from queuectl.reports.pages.plan import plan_page

            self.output.write_bytes(plan_page(self._plans))
