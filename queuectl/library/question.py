"""The shape of a command's work: rows go in, jobs run, and a row of cells comes out of each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from queuectl.errors import InputError
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import Schema, Survey
from queuectl.files.writing.writers import Cells
from queuectl.planning.targets import ServiceTargets, has_bare_time
from queuectl.running.executor import Failure, Outcome, Ready, Task
from queuectl.search.result import Status
from queuectl.search.settings import Settings


class Job(NamedTuple):
    """One row of the result, before it has an answer."""

    row: Row
    settings: Settings


@dataclass(frozen=True)
class Block:
    """The outcome of many jobs that were answered together, and know the same: columns of cells."""

    jobs: Sequence[Job]
    answers: Mapping[str, list[Any]]

    def rows(self) -> Iterator[tuple[Job, dict[str, Any]]]:
        """Each job with its own cells."""
        for job, *values in zip(self.jobs, *self.answers.values(), strict=True):
            yield job, dict(zip(self.answers, values, strict=True))


class Question(ABC):
    """`runs` has the settings of each job that a row gives."""

    runs: Sequence[Settings] = (Settings(),)

    def prepare(self, request: Request) -> Request:
        """How the input must be read for this question."""
        return replace(request, allow_surplus=self.runs[0].dedicated)

    @abstractmethod
    def schema(self, survey: Survey) -> Schema:
        """The result's columns. It raises for flags that these rows cannot take."""

    @abstractmethod
    def task(self, job: Job) -> Task | Ready:
        """The work for a row that was read without fault."""

    @abstractmethod
    def answer(self, job: Job, outcome: Outcome) -> Cells:
        """The cells for what a task returned."""

    def known(self, job: Job) -> Cells:
        """The cells that are known before the work is done, such as the settings."""
        return {}

    def jobs(self, rows: Iterable[Row]) -> Iterator[Job]:
        """In the order of the results."""
        return (Job(row, settings) for row in rows for settings in self.runs)

    def work(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Task | Ready]]:
        """Each job with its task."""
        return ((job, self.guarded_task(job)) for job in jobs)

    def guarded_task(self, job: Job) -> Task | Ready:
        """A job's task, or its failure."""
        try:
            return Ready(Failure(job.row.error)) if job.row.error else self.task(job)
        except InputError as error:
            return Ready(Failure(str(error)))

    def cells(self, schema: Schema, job: Job, outcome: Outcome) -> dict[str, Any]:
        """The whole row, for any outcome."""
        if isinstance(outcome, Failure):
            message = job.row.error or job.row.located(outcome.message)
            answer: Cells = {"status": Status.ERROR, "message": message}
        else:
            answer = outcome if isinstance(outcome, dict) else self.answer(job, outcome)
        return schema.cells(job.row, {**self.known(job), **answer})

    def columns(self, schema: Schema, block: Block) -> dict[str, list[Any]]:
        """The whole rows of a block, a column at a time."""
        known, inputs = self.known(block.jobs[0]), [schema.inputs(job.row) for job in block.jobs]
        return {
            name: block.answers.get(name) or [known.get(name)] * len(inputs)
            if name in schema.outputs
            else [cells.get(name) for cells in inputs]
            for name in schema.columns
        }


class TargetsByUnit:
    """A user's targets, read once for rows in seconds and once for rows in rates."""

    def __init__(self, given: Mapping[str, Any], request: Request | None = None) -> None:
        request = request or Request()
        plain = Numerals(request.decimal_mark).plain_within
        self.given = {
            name: plain(name, value) if isinstance(value, str) else value
            for name, value in given.items()
            if value is not None
        }
        if request.unit not in (None, 1) and (bare := has_bare_time(self.given)):
            raise InputError(
                f"{bare}: needs a unit here, as in 20s, since --time-unit is for the input"
            )
        self._read = {True: ServiceTargets.read(in_seconds=True, **self.given)}

    @property
    def stated(self) -> ServiceTargets:
        """For seeing which targets there are."""
        return self._read[True]

    def check(self, survey: Survey) -> None:
        """Refuse times with a unit where no row has one."""
        if not survey.in_seconds and (survey.has_rules or survey.has_policies):
            self.for_unit(in_seconds=False)

    def for_unit(self, *, in_seconds: bool) -> ServiceTargets:
        """With their times in the rows' own unit."""
        if in_seconds not in self._read:
            self._read[in_seconds] = ServiceTargets.read(in_seconds=in_seconds, **self.given)
        return self._read[in_seconds]

    def of(self, row: Row) -> ServiceTargets:
        """For one row. One that is at fault is never refused again for its targets."""
        return self.for_unit(in_seconds=row.in_seconds or bool(row.error))
