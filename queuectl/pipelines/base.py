"""The one loop of every command: a pipeline makes jobs, they run, and each answer is passed on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any, Generic, TypeVar

from queuectl.errors import InputError
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.writing.results import Schema, Survey
from queuectl.model.cells import Cells
from queuectl.model.input_rows import Fault, Row, RowBlock
from queuectl.model.result import Result, Status
from queuectl.model.rows import Columns, Repeated, cell_at
from queuectl.model.settings import Settings
from queuectl.model.targets import ServiceTargets, any_of
from queuectl.options.goals import Measured
from queuectl.options.tables import AnyTable
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.targets import own_targets
from queuectl.running.batch import run_batch
from queuectl.running.executor import Executor, Failure, Ready, Task

Job = TypeVar("Job")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Answers(Generic[Value]):
    """What one job gave: flat rows, and the `value` that they show, if there is one.

    `size` is its part of the pipeline's `total`. `faults` say which parts have no answer.
    """

    rows: RowBlock
    columns: Columns
    value: Value | None = None
    faults: Sequence[Fault] = ()
    size: int = 1

    def part(self, start: int, stop: int) -> "Answers[Value]":
        """A run of its rows."""
        if stop - start == self.size:
            return self
        columns = {name: column[start:stop] for name, column in self.columns.items()}
        return Answers(self.rows.part(start, stop), columns, size=stop - start)

    def each(self) -> Iterator[tuple[Row, Cells]]:
        """A row of input and its cells at a time."""
        for n, row in enumerate(self.rows):
            yield row, {name: cell_at(column, n) for name, column in self.columns.items()}


class Pipeline(ABC, Generic[Job, Value]):
    """A command's work on its tables, made from the options that `api` and `cli` both give.

    It has seen its input once, so it knows its `schema` and its `total` of results.
    """

    survey: Survey
    schema: Schema
    total: int
    time_columns: Collection[str]  # those that hold times of day
    unit = "rows"  # what `total` counts

    @abstractmethod
    def work(self, skip: int = 0) -> Iterator[tuple[Job, Task[Any] | Ready[Any]]]:
        """Each job with its task, after the first `skip` results."""

    @abstractmethod
    def answers(self, job: Job, outcome: Any) -> Iterable[Answers[Value]]:
        """The answers in what a job's task returned, or in its `Failure`."""

    def run(
        self, executor: Executor, emit: Callable[[Answers[Value]], object], skip: int = 0
    ) -> None:
        """Do the work, and pass on the answers in the input's order."""

        def emit_all(job: Job, outcome: object) -> None:
            for answers in self.answers(job, outcome):
                emit(answers)

        run_batch(self.work(skip), executor, emit_all)


@dataclass(frozen=True)
class RowJob:
    """One row, or a run of rows that are answered together, with the settings to use."""

    rows: RowBlock
    settings: Settings


class RowPipeline(Pipeline[RowJob, Value]):
    """A pipeline with a result for each row and each of its `runs` of settings.

    Its `blocks` of rows can be iterated again and again.
    """

    def __init__(
        self,
        inputs: Inputs,
        table: AnyTable,
        options: Measured,
        purpose: Purpose,
        runs: Sequence[Settings],
    ) -> None:
        self.runs, self.targets = runs, options.targets
        self.targets_in = cache(options.targets_in)
        reader = inputs.instances(table, options, purpose)
        self.blocks = self.blocks_of(reader)
        self.survey = survey = Survey.of(self.blocks)
        self.own_targets = own_targets(options, reader, self.blocks)
        if survey.has_sound_rows and not survey.in_seconds:
            self.targets_in(seconds=False)  # refuses a time that has a unit
        self.schema, self.total = self.make_schema(), survey.count * len(self.runs)
        self.time_columns = reader.time_columns

    @property
    def stated_targets(self) -> ServiceTargets:
        """Each target that any queue has."""
        return any_of(self.targets, *self.own_targets.values())

    def blocks_of(self, reader: InstanceReader) -> Iterable[RowBlock]:
        """The rows to answer."""
        return reader

    @abstractmethod
    def make_schema(self) -> Schema:
        """The result's columns. It raises for flags that these rows cannot take."""

    @abstractmethod
    def task(self, row: Row, settings: Settings) -> Task[Value]:
        """The work for a row that was read without fault."""

    @abstractmethod
    def cells(self, row: Row, value: Value) -> Cells:
        """The cells for what a task returned."""

    def known(self, job: RowJob) -> Cells:
        """The cells that are known before the work is done, such as the settings."""
        return {}

    def targets_for(self, row: Row) -> ServiceTargets:
        """Those of a row's queue, in the row's own unit of time."""
        if own := self.own_targets.get(row.stamp.queue if row.stamp else ""):
            return own
        return self.targets_in(seconds=row.in_seconds)

    def jobs(self, blocks: Iterable[RowBlock]) -> Iterator[RowJob]:
        """One for each result, in order."""
        parts = (block.part(n, n + 1) for block in blocks for n in range(len(block)))
        return (RowJob(part, settings) for part in parts for settings in self.runs)

    def work(self, skip: int = 0) -> Iterator[tuple[RowJob, Task[Any] | Ready[Any]]]:
        return map(self.with_task, islice(self.jobs(self.blocks), skip, None))

    def with_task(self, job: RowJob) -> tuple[RowJob, Task[Value] | Ready[Value]]:
        """A job of one row with its task, or with its failure."""
        row = job.rows.first
        if row.fault:
            return job, Ready(Failure.of(row.fault.error))
        try:
            return job, self.task(row, job.settings)
        except InputError as error:
            return job, Ready(Failure.of(error))

    def answers(self, job: RowJob, outcome: Any) -> Iterable[Answers[Value]]:
        row = job.rows.first
        if isinstance(outcome, Failure):
            fault = row.fault or Fault(
                outcome.as_error().at(row.place), is_internal=outcome.internal
            )
            columns = self.whole(job, {"status": Status.ERROR, "message": fault.message})
            return [Answers(job.rows, columns, None, [fault])]
        has_failed = isinstance(outcome, Result) and outcome.status is Status.ERROR
        faults = [Fault(row.error(None, outcome.message), is_internal=True)] if has_failed else []
        return [Answers(job.rows, self.whole(job, self.cells(row, outcome)), outcome, faults)]

    def whole(self, job: RowJob, cells: Cells, columns: Columns | None = None) -> Columns:
        """A job's rows, with these cells in each, and these further columns."""
        size, cells = len(job.rows), {**cells, **self.known(job)}
        same = {k: [cell] if size == 1 else Repeated(cell, size) for k, cell in cells.items()}
        return self.schema.joined(job.rows, {**same, **(columns or {})})
