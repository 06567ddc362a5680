"""The question of `solve`, `batch` and `sweep`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from queuectl.errors import InputError
from queuectl.files.writing.results import (
    Schema,
    Survey,
    answer_cells,
    result_columns,
    setting_cells,
)
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job, Question, TargetsByUnit
from queuectl.running.executor import Outcome, Task
from queuectl.search.settings import Settings
from queuectl.search.solve import solve
from queuectl.search.state import Observer


class SolveQuestion(Question):
    """The best policy for each row, by each of `runs`."""

    def __init__(
        self,
        runs: Sequence[Settings],
        targets: TargetsByUnit,
        *,
        trace: bool = False,
        certificate: bool = False,
        observer: Observer | None = None,
    ) -> None:
        self.runs, self.targets = runs, targets
        self._trace, self._certificate, self._observer = trace, certificate, observer

    def schema(self, survey: Survey) -> Schema:
        self.targets.check(survey)
        if survey.has_rules and not survey.has_policies:
            for settings in self.runs:
                settings.for_rules()
        outputs = result_columns(survey, has_target=bool(self.targets.given), trace=self._trace)
        extras = ["recheck_seconds"] * (survey.has_policies or not survey.has_rules) + [
            "certificate"
        ] * self._certificate
        return Schema(survey, [*outputs, *extras])

    def known(self, job: Job) -> Cells:
        cells = setting_cells(job.settings, for_rules=job.row.has_rules)
        try:
            return cells | {"target_time": self.targets.of(job.row).time}
        except InputError:
            return cells

    def task(self, job: Job) -> Task:
        work = _solve_and_certify if self._certificate else solve
        target = self.targets.of(job.row).target_time
        return partial(
            work, job.row.instance, job.settings, observer=self._observer, target_time=target
        )

    def answer(self, job: Job, outcome: Outcome) -> Cells:
        cells = answer_cells(outcome)
        del cells["target_time"]
        return cells | {"certificate": outcome.certificate}


def _solve_and_certify(*arguments: Any, **keywords: Any) -> Any:
    from queuectl.proof.certify import with_certificate  # most runs ask for none

    return with_certificate(solve(*arguments, **keywords))
