"""The one frame of every command that answers a table: open the input, run, write, and complain."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from queuectl.cli.exits import BAD_INPUT, INTERNAL
from queuectl.cli.output import Destinations, Output, tell
from queuectl.cli.sinks import RowSink, Sink
from queuectl.cli.views.progress import progress_bar
from queuectl.errors import InputError
from queuectl.files.writing.replacing import latest_of
from queuectl.files.writing.results import detail_columns
from queuectl.files.writing.resume import Checkpoint, find_checkpoint
from queuectl.model.cells import Cells
from queuectl.model.input_rows import Fault
from queuectl.model.result import Status
from queuectl.model.rows import cell_at
from queuectl.options.searching import Running
from queuectl.pipelines.base import Answers, Pipeline, RowJob, RowPipeline
from queuectl.pipelines.inputs import Inputs, open_inputs
from queuectl.running.batch import executor_for
from queuectl.running.executor import usable_cores

_MOST_ERRORS_TOLD = 20


@dataclass(frozen=True)
class Pool:
    """Where the work runs: with no `jobs`, in this process, and by default with no progress bar.

    `resume` is None for a command that cannot be resumed.
    """

    jobs: int | None = None
    scheduler: str | None = None
    resume: bool | None = None
    has_bar: bool = False

    @classmethod
    def of(cls, options: Running, resume: bool | None = None) -> "Pool":
        """The pool that `--jobs` and `--scheduler` ask for."""
        return cls(options.jobs or usable_cores(), options.scheduler, resume)


def inputs(*outputs: Path | None, is_resumed: bool | None = None) -> AbstractContextManager[Inputs]:
    """A command's tables, whose notes go to standard error."""
    return open_inputs(
        *outputs, tell=lambda message: tell(f"note: {message}"), is_resumed=bool(is_resumed)
    )


class Complaints:
    """Tells of the rows that have no answer, and keeps the exit status that they add up to."""

    def __init__(self, shared: dict[Hashable, int]) -> None:
        self.status, self.is_aloud, self._shared, self._told = 0, True, shared, 0

    def add(self, fault: Fault) -> None:
        """Bad input outranks our own failure in the status. A shared fault is told once."""
        self.status = max(self.status, INTERNAL if fault.is_internal else BAD_INPUT)
        count = self._shared.pop(fault.kind, 0) if fault.kind else 1
        if not (self.is_aloud and count):
            return
        self._told += 1
        if self._told <= _MOST_ERRORS_TOLD:
            tell(
                f"error: {fault.message}"
                + (f" ({count:,} rows have this fault)" if count > 1 else "")
            )
        elif self._told == _MOST_ERRORS_TOLD + 1:
            tell("error: more rows failed; see the message column")


class _Opened(NamedTuple):
    """A destination that is being written."""

    output: Output
    sink: Sink


@dataclass
class Run:
    """A pipeline, and where its answers go.

    `sinks` are by the output's form, and any other form gets flat rows. `watch` sees all the
    answers, resumed ones too. `summaries` gives further sheets for a workbook. With
    `lone_fails`, a single row's error is the command's. `own_status` is the command's exit status
    where no row has a fault.
    """

    pipeline: Pipeline[Any, Any]
    destinations: Destinations
    sinks: Mapping[str, Callable[[Output], Sink]]
    pool: Pool = Pool()
    watch: Callable[[Answers[Any]], None] | None = None
    summaries: Callable[[], dict[str, list[Cells]]] = dict
    lone_fails: bool = False
    own_status: Callable[[], int] = int

    def answer(self) -> int:
        """Answer everything, and return the exit status. Only with 0 are earlier files replaced."""
        pipeline, complaints = self.pipeline, Complaints(dict(self.pipeline.survey.faults))
        done = self._resumed(complaints) if self.pool.resume else Checkpoint()
        is_lone = self.lone_fails and pipeline.total == 1
        with ExitStack() as stack:
            executor = stack.enter_context(
                executor_for(None if is_lone else self.pool.jobs, self.pool.scheduler)
            )
            # A lone row that turns out not to fit writes nothing.
            opened = cache(lambda: self._open(stack, done, complaints))
            if not is_lone:
                opened()

            def emit(answers: Answers[Any]) -> None:
                if is_lone and answers.faults and not answers.faults[0].is_internal:
                    raise answers.faults[0].error
                outputs, advance = opened()
                for fault in answers.faults:
                    complaints.add(fault)
                for each in outputs:
                    each.sink.add(answers)
                if self.watch:
                    self.watch(answers)
                advance(answers.size)

            pipeline.run(executor, emit, done.rows)
            status = complaints.status or self.own_status()
            for each in opened()[0]:
                each.output.draft.is_whole = not status
        return status

    def _open(
        self, stack: ExitStack, done: Checkpoint, complaints: Complaints
    ) -> tuple[list[_Opened], Callable[[int], None]]:
        """Each destination, and the function that counts rows on the progress bar."""
        pipeline, opened = self.pipeline, []
        for destination in self.destinations:
            can_resume = self.pool.resume is not None
            output = stack.enter_context(destination.open(can_resume=can_resume, keep=done.size))
            output.draft.is_whole = False
            opened.append(_Opened(output, self._sink(output, destination.form, done)))
            stack.callback(opened[-1].sink.finish)
            # A listing on the terminal shows the errors itself.
            if destination.form == "table" and output.is_terminal:
                complaints.is_aloud = not isinstance(pipeline, RowPipeline)
        shown = max((each.output for each in opened), key=lambda output: output.is_terminal)
        has_bar = self.pool.has_bar or self.pool.jobs is not None
        bar = progress_bar(shown, pipeline.total, done.rows, wanted=has_bar)
        return opened, stack.enter_context(bar)

    def _sink(self, output: Output, form: str, done: Checkpoint) -> Sink:
        if form in self.sinks:
            return self.sinks[form](output)
        pipeline = self.pipeline
        columns = done.columns or pipeline.schema.columns
        details = detail_columns(pipeline.schema, pipeline.survey)
        times = pipeline.time_columns
        return RowSink(output, form, columns, done.rows, times, details, self.summaries)

    def _resumed(self, complaints: Complaints) -> Checkpoint:
        """Where the earlier run stopped."""
        pipeline, (destination, *others) = self.pipeline, self.destinations
        assert isinstance(pipeline, RowPipeline)
        if destination.path is None or not destination.has_rows_to_resume:
            raise InputError("needs an --output file in CSV or JSON", field="resume")
        if others:
            raise InputError("continues one --output file, not several", field="resume")
        path, form = latest_of(destination.path), destination.form
        schema, current, errors = pipeline.schema, list[RowJob](), 0

        def expected() -> Iterator[Cells]:
            for job in pipeline.jobs(pipeline.blocks):
                current[:], known = [job], pipeline.known(job)
                columns = pipeline.whole(job, {}).items()
                yield {
                    k: cell_at(column, 0)
                    for k, column in columns
                    if k in known or k not in schema.outputs
                }

        def keep(cells: Cells) -> None:
            nonlocal errors
            errors += cells["status"] == Status.ERROR
            if self.watch:
                self.watch(Answers(current[0].rows, {name: [cell] for name, cell in cells.items()}))

        done = find_checkpoint(path, form, schema.columns, expected(), keep)
        if done.rows:
            tell(f"resuming after {done.rows:,} of {pipeline.total:,} results")
        if errors:
            complaints.add(
                Fault(
                    InputError(f"{errors:,} of the earlier results are errors"),
                    is_internal=not pipeline.survey.first_error,
                )
            )
        return done
