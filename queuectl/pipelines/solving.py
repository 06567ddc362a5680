"""The pipeline of `solve`, `batch` and `sweep`: the best policy or rule for each row."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from queuectl.errors import InputError
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.rows import Row, RowBlock
from queuectl.files.writing.results import Schema, answer_cells, result_columns, setting_cells
from queuectl.model.cells import Cells
from queuectl.model.result import Result
from queuectl.model.settings import Settings
from queuectl.pipelines.base import RowJob, RowPipeline
from queuectl.pipelines.sweep import Sweep
from queuectl.running.executor import Task
from queuectl.solvers.solve import solve


class SolvePipeline(RowPipeline[Result]):
    """The best answer for each row, or with `axes` to vary, at each point of their grid."""

    def blocks_of(self, reader: InstanceReader) -> Iterable[RowBlock]:
        return Sweep(reader, self.given["axes"]) if "axes" in self.given else reader

    def make_schema(self) -> Schema:
        survey, trace = self.survey, bool(self.given.get("trace"))
        outputs = result_columns(survey, has_target=bool(self.targets.given), trace=trace)
        if survey.has_rules and not survey.has_policies:
            for settings in self.runs:
                settings.for_rules()  # refuses the paper's flags
        else:
            outputs.append("recheck_seconds")
        outputs += ["certificate"] if self.given.get("certificate") else []
        return Schema(survey, [*outputs, "proved_over"])

    def known(self, job: RowJob) -> Cells:
        rows = job.rows
        cells = setting_cells(job.settings, for_rules=bool(rows.has_rules[0]))
        with suppress(InputError):  # the row's task reports it
            cells["target_time"] = self.targets.for_unit(
                in_seconds=rows.in_seconds or bool(rows.faults)
            ).time
        return cells

    def task(self, row: Row, settings: Settings) -> Task[Result]:
        target, observer = self.targets_for(row).target_time, self.given.get("observer")
        task = partial(solve, row.instance, settings, observer=observer, target_time=target)
        return partial(_certified, task) if self.given.get("certificate") else task

    def cells(self, row: Row, value: Result) -> Cells:
        return answer_cells(value) | {"certificate": value.certificate}


def _certified(task: Task[Result]) -> Result:
    from queuectl.proof.certify import with_certificate  # most runs ask for none

    return with_certificate(task())
