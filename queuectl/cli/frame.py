"""The one frame of every command that answers a table: open the input, run, write, and complain."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from queuectl.cli.exits import BAD_INPUT, INTERNAL
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.sinks import RowSink, Sink
from queuectl.cli.views.progress import progress_bar
from queuectl.errors import InputError
from queuectl.files.reading.rows import Fault
from queuectl.files.writing.results import detail_columns
from queuectl.files.writing.resume import Checkpoint, find_checkpoint
from queuectl.model.cells import Cells
from queuectl.model.result import Status
from queuectl.model.rows import cell_at
from queuectl.pipelines.base import Answers, Pipeline, RowJob, RowPipeline
from queuectl.pipelines.inputs import Inputs, open_inputs
from queuectl.running.batch import executor_for

_MOST_ERRORS_TOLD = 20


@dataclass(frozen=True)
class Pool:
    """Where the work runs: with no `jobs`, in this process and without a progress bar."""

    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False


def inputs(*outputs: Path | None) -> AbstractContextManager[Inputs]:
    """A command's tables, whose notes go to standard error."""
    return open_inputs(*outputs, tell=lambda message: tell(f"note: {message}"))


class _Complaints:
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


@dataclass
class Run:
    """A pipeline, and where its answers go.

    `sinks` are by the output's form, and any other form gets flat rows. `watch` sees all the
    answers, resumed ones too. `summaries` gives further sheets for a workbook. With
    `lone_fails`, a single row's error is the command's.
    """

    pipeline: Pipeline[Any, Any]
    destination: Destination
    sinks: Mapping[str, Callable[[Output], Sink]]
    pool: Pool = Pool()
    watch: Callable[[Answers[Any]], None] | None = None
    summaries: Callable[[], dict[str, list[Cells]]] = dict
    lone_fails: bool = False

    def answer(self) -> int:
        """Answer everything, and return the exit status."""
        pipeline, complaints = self.pipeline, _Complaints(dict(self.pipeline.survey.faults))
        done = self._resumed(complaints) if self.pool.resume else Checkpoint()
        left, answered = pipeline.total - done.rows, 0
        is_lone = self.lone_fails and pipeline.total == 1
        with ExitStack() as stack:
            executor = stack.enter_context(
                executor_for(None if is_lone else self.pool.jobs, self.pool.scheduler)
            )
            # A lone row that turns out not to fit leaves an earlier output as it was.
            opened = cache(lambda: self._open(stack, done))
            if not is_lone:
                opened()

            def emit(answers: Answers[Any]) -> None:
                nonlocal left, answered
                if is_lone and answers.faults and not answers.faults[0].is_internal:
                    raise answers.faults[0].error
                output, sink, advance = opened()
                # A listing on the terminal shows the errors itself.
                complaints.is_aloud = not (
                    self.destination.form == "table"
                    and output.is_terminal
                    and isinstance(pipeline, RowPipeline)
                )
                for fault in answers.faults:
                    complaints.add(fault)
                sink.add(answers)
                if self.watch:
                    self.watch(answers)
                left, answered = left - answers.size, answered + answers.size - len(answers.faults)
                output.is_whole = not left and answered > 0
                advance(answers.size)

            pipeline.run(executor, emit, done.rows)
        return complaints.status

    def _open(
        self, stack: ExitStack, done: Checkpoint
    ) -> tuple[Output, Sink, Callable[[int], None]]:
        pipeline, form = self.pipeline, self.destination.form
        output = stack.enter_context(self.destination.open(keep=done.size))
        output.is_whole = False
        if form in self.sinks:
            sink = self.sinks[form](output)
        else:
            columns = done.columns or pipeline.schema.columns
            details = detail_columns(pipeline.schema, pipeline.survey)
            times = pipeline.time_columns
            sink = RowSink(output, form, columns, done.rows, times, details, self.summaries)
        stack.callback(sink.finish)
        wanted = self.pool.jobs is not None
        return (
            output,
            sink,
            stack.enter_context(progress_bar(output, pipeline.total, done.rows, wanted=wanted)),
        )

    def _resumed(self, complaints: _Complaints) -> Checkpoint:
        """Where the earlier run stopped."""
        pipeline, path, form = self.pipeline, self.destination.path, self.destination.form
        assert isinstance(pipeline, RowPipeline)
        if path is None or form not in ("csv", "json", "jsonl"):
            raise InputError("needs an --output file in CSV or JSON", field="resume")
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
