"""The pipeline of `solve`, `batch` and `sweep`: the best policy or rule for each row."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from queuectl.errors import InputError
from queuectl.files.reading.rows import Row, RowBlock
from queuectl.files.writing.results import Schema, answer_cells, result_columns, setting_cells
from queuectl.model.cells import Cells
from queuectl.model.result import Result
from queuectl.model.settings import Settings
from queuectl.pipelines.base import RowJob, RowPipeline
from queuectl.pipelines.keywords import TargetsByUnit
from queuectl.running.executor import Task
from queuectl.solvers.paper.state import Observer
from queuectl.solvers.solve import solve


class SolvePipeline(RowPipeline[Result]):
    """Each row is solved by each of `runs`."""

    def __init__(
        self,
        blocks: Iterable[RowBlock],
        runs: Sequence[Settings],
        targets: TargetsByUnit,
        *,
        trace: bool = False,
        certificate: bool = False,
        observer: Observer | None = None,
    ) -> None:
        self._trace, self._certificate, self._observer = trace, certificate, observer
        super().__init__(blocks, runs, targets)

    def make_schema(self) -> Schema:
        survey = self.survey
        outputs = result_columns(survey, has_target=bool(self.targets.given), trace=self._trace)
        if survey.has_rules and not survey.has_policies:
            for settings in self.runs:
                settings.for_rules()  # refuses the paper's flags
        else:
            outputs.append("recheck_seconds")
        return Schema(
            survey, [*outputs, *(["certificate"] if self._certificate else []), "proved_over"]
        )

    def known(self, job: RowJob) -> Cells:
        rows = job.rows
        cells = setting_cells(job.settings, for_rules=bool(rows.has_rules[0]))
        with suppress(InputError):  # the row's task reports it
            cells["target_time"] = self.targets.for_unit(
                in_seconds=rows.in_seconds or bool(rows.faults)
            ).time
        return cells

    def task(self, row: Row, settings: Settings) -> Task[Result]:
        target = self.targets_for(row).target_time
        task = partial(solve, row.instance, settings, observer=self._observer, target_time=target)
        return partial(_certified, task) if self._certificate else task

    def cells(self, row: Row, value: Result) -> Cells:
        return answer_cells(value) | {"certificate": value.certificate}


def _certified(task: Task[Result]) -> Result:
    from queuectl.proof.certify import with_certificate  # most runs ask for none

    return with_certificate(task())
