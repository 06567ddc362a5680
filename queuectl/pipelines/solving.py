"""The pipeline of `solve`, `batch` and `sweep`: the best policy or rule for each row."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from queuectl.errors import InputError
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.writing.results import Schema, answer_cells, result_columns, setting_cells
from queuectl.model.cells import Cells
from queuectl.model.input_rows import Row, RowBlock
from queuectl.model.result import Result
from queuectl.model.settings import Settings
from queuectl.options.queues import Solving
from queuectl.options.tables import AnyTable
from queuectl.pipelines.base import RowJob, RowPipeline
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.sweep import Axes, Sweep
from queuectl.running.executor import Task
from queuectl.solvers.paper.state import Observer
from queuectl.solvers.solve import solve


class SolvePipeline(RowPipeline[Result]):
    """The best answer for each row, or with `axes` to vary, at each point of their grid."""

    def __init__(
        self,
        inputs: Inputs,
        table: AnyTable,
        options: Solving,
        runs: Sequence[Settings] = (),
        *,
        trace: bool = False,
        axes: Axes | None = None,
        observer: Observer | None = None,
    ) -> None:
        self._has_trace, self._axes, self._observer = trace, axes, observer
        self._is_certified, runs = bool(options.certificate), runs or options.runs()
        super().__init__(inputs, table, options, Purpose(allow_surplus=runs[0].dedicated), runs)

    def blocks_of(self, reader: InstanceReader) -> Iterable[RowBlock]:
        return reader if self._axes is None else Sweep(reader, self._axes)

    def make_schema(self) -> Schema:
        survey, has_target = self.survey, self.targets.time is not None
        outputs = result_columns(survey, has_target=has_target, trace=self._has_trace)
        if survey.has_rules and not survey.has_policies:
            for settings in self.runs:
                settings.for_rules()  # refuses the paper's flags
        else:
            outputs.append("recheck_seconds")
        outputs += ["certificate"] if self._is_certified else []
        return Schema(survey, [*outputs, "proved_over"])

    def known(self, job: RowJob) -> Cells:
        rows = job.rows
        cells = setting_cells(job.settings, for_rules=bool(rows.has_rules[0]))
        with suppress(InputError):  # the row's task reports it
            in_seconds = rows.in_seconds or bool(rows.faults)
            cells["target_time"] = self.targets_in(seconds=in_seconds).time
        return cells

    def task(self, row: Row, settings: Settings) -> Task[Result]:
        target = self.targets_for(row).target_time
        task = partial(solve, row.instance, settings, observer=self._observer, target_time=target)
        return partial(_certified, task) if self._is_certified else task

    def cells(self, row: Row, value: Result) -> Cells:
        return answer_cells(value) | {"certificate": value.certificate}


def _certified(task: Task[Result]) -> Result:
    from queuectl.proof.certify import with_certificate  # most runs ask for none

    return with_certificate(task())
