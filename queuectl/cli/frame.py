"""The one frame of every command that answers rows: read, work, write."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from queuectl.cli.exits import BAD_INPUT, INTERNAL
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.sinks import row_sink
from queuectl.cli.views.progress import progress_bar
from queuectl.errors import InputError
from queuectl.files.formats.sources import find_sources, refuse_overwrite
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import Schema, Survey
from queuectl.files.writing.resume import Checkpoint, find_checkpoint
from queuectl.files.writing.writers import Cells, RowWriter
from queuectl.library.question import Block, Job, Question
from queuectl.running.batch import executor_for, run_batch
from queuectl.running.executor import Failure, Outcome, Ready, Task, attempt
from queuectl.search.result import Status

_MOST_ERRORS_TOLD = 20

Work = Iterable[tuple[Any, Task | Ready]]
# Takes a job and its outcome, and returns how many results that made.
Emit = Callable[[Any, Outcome], int]


@dataclass(frozen=True)
class Pool:
    """Where the work runs: with no `jobs`, in this process and without a progress bar."""

    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False

    @contextmanager
    def running(self, total: int, done: int = 0) -> Iterator[Callable[[Output, Work, Emit], None]]:
        """Yields the function that does the work, and passes on each outcome in order."""
        with executor_for(self.jobs, self.scheduler) as executor:

            def run(output: Output, work: Work, emit: Emit) -> None:
                with progress_bar(output, total, done, wanted=self.jobs is not None) as advance:
                    run_batch(work, executor, lambda key, outcome: advance(emit(key, outcome)))

            yield run


class View(Protocol):
    """Shows the answers as tables."""

    def add(self, job: Job, outcome: Outcome, cells: Cells) -> None:
        """Show one, or keep it for later."""

    def finish(self) -> None:
        """Show what is left, after the last answer or after Ctrl-C."""


@contextmanager
def reading(
    paths: Sequence[str], request: Request, outputs: Sequence[Path | None], pool: Pool | None = None
) -> Iterator[InstanceReader]:
    """A reader for the paths, once it is sure that no output would overwrite one."""
    with ExitStack() as cleanup:
        sources = find_sources(paths, cleanup, outputs[0] if pool and pool.resume else None)
        for output in outputs:
            refuse_overwrite(output, sources)
        yield InstanceReader(sources, request, cache(lambda message: tell(f"note: {message}")))


class Complaints:
    """Tells of the rows that have no answer, and keeps the exit status that they add up to."""

    def __init__(self, survey: Survey, *, aloud: bool = True) -> None:
        self.status = 0
        self._aloud, self._shared, self._told = aloud, dict(survey.faults), 0

    def add(self, message: str, fault: str = "", *, internal: bool = False) -> None:
        """Bad input outranks our own failure in the status. A shared fault is told once."""
        self.status = max(self.status, INTERNAL if internal else BAD_INPUT)
        count = self._shared.pop(fault, 0) if fault else 1
        if not (self._aloud and count):
            return
        self._told += 1
        if self._told <= _MOST_ERRORS_TOLD:
            tell(f"error: {message}" + f" ({count:,} rows have this fault)" * (count > 1))
        elif self._told == _MOST_ERRORS_TOLD + 1:
            tell("error: more rows failed; see the message column")


@dataclass
class Run:
    """A question, and where its answers go.

    `watch` sees every row of the result, resumed ones too, which have no outcome. `summary` gives
    further sheets for a workbook. With `lone_fails`, a single row's error is the command's.
    """

    question: Question
    destination: Destination
    view: Callable[[Output, Survey], View]
    pool: Pool = Pool()
    watch: Callable[[Job, Outcome, Cells], None] | None = None
    summary: Callable[[], dict[str, list[Cells]]] = dict
    lone_fails: bool = False

    def answer(self, rows: Iterable[Row], survey: Survey, times: Iterable[str] = ()) -> int:
        """Answer the rows, and return the exit status. `times` are the columns of times of day."""
        question, destination = self.question, self.destination
        schema = question.schema(survey)
        total = survey.count * len(question.runs)
        done, earlier_errors = self._resumed(rows, schema, total)
        work = question.work(islice(question.jobs(rows), done.rows, None))
        if self.lone_fails and total == 1:
            work = iter([(job, _done_or_raised(job, task)) for job, task in work])
        with ExitStack() as stack:
            run = stack.enter_context(self.pool.running(total, done.rows))
            output = stack.enter_context(destination.open(keep=done.size))
            is_table = destination.form == "table"
            complaints = Complaints(survey, aloud=not (is_table and output.is_terminal))
            if earlier_errors:
                message = f"{earlier_errors:,} of the earlier results are errors"
                complaints.add(message, internal=not survey.first_error)
            if is_table:
                view = self.view(output, survey)
                stack.callback(view.finish)
            else:
                columns = done.columns or schema.columns
                sink = stack.enter_context(
                    row_sink(output, destination, columns, done.rows, set(times), self.summary)
                )

            def emit(job: Job, outcome: Outcome) -> None:
                cells = question.cells(schema, job, outcome)
                if isinstance(outcome, Failure):
                    message = job.row.error or job.row.located(outcome.message)
                    complaints.add(message, job.row.fault, internal=outcome.internal)
                elif getattr(outcome, "status", None) is Status.ERROR:
                    complaints.add(job.row.located(outcome.message), internal=True)
                if is_table:
                    view.add(job, outcome, cells)
                else:
                    sink.add(cells)
                if self.watch:
                    self.watch(job, outcome, cells)

            def emit_all(job: Job, outcome: Outcome) -> int:
                if not isinstance(outcome, Block):
                    emit(job, outcome)
                    return 1
                if destination.form == "csv" and isinstance(sink, RowWriter) and not self.watch:
                    sink.add_columns(question.columns(schema, outcome))
                else:
                    for pair in outcome.rows():
                        emit(*pair)
                return len(outcome.jobs)

            run(output, work, emit_all)
        return complaints.status

    def _resumed(self, rows: Iterable[Row], schema: Schema, total: int) -> tuple[Checkpoint, int]:
        """Where the earlier run stopped, and how many of its rows are errors."""
        if not self.pool.resume:
            return Checkpoint(), 0
        path, form = self.destination.path, self.destination.form
        if path is None or form not in ("csv", "json", "jsonl"):
            raise InputError("resume: needs an --output file in CSV or JSON")
        current: list[Job] = []
        errors = 0

        def expected() -> Iterator[Cells]:
            for job in self.question.jobs(rows):
                current[:] = [job]
                known = self.question.known(job)
                cells = schema.cells(job.row, known)
                yield {
                    name: cells.get(name)
                    for name in schema.columns
                    if name in known or name not in schema.outputs
                }

        def keep(cells: Cells) -> None:
            nonlocal errors
            errors += cells["status"] == Status.ERROR
            if self.watch:
                self.watch(current[0], None, cells)

        done = find_checkpoint(path, form, schema.columns, expected(), keep)
        if done.rows:
            tell(f"resuming after {done.rows:,} of {total:,} results")
        return done, errors


def _done_or_raised(job: Job, task: Task | Ready) -> Ready:
    """Before the output is opened, so that a policy that does not fit leaves an old one whole."""
    outcome = task.outcome if isinstance(task, Ready) else attempt(task)
    if isinstance(outcome, Failure) and not outcome.internal:
        raise InputError(job.row.error or job.row.located(outcome.message))
    return Ready(outcome)
