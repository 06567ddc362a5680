"""`queuectl batch`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import islice

import click

from queuectl.cli import options
from queuectl.cli.inputs import Inputs, Survey
from queuectl.cli.output import Destination, plain_console, tell
from queuectl.cli.recorder import Job, jobs_for, listing_columns, recording, result_columns
from queuectl.cli.views.listing import Listing
from queuectl.cli.views.progress import progress_bar
from queuectl.cli.views.summary import summary_tables
from queuectl.errors import InputError
from queuectl.files.reading.instances import Row
from queuectl.files.reading.saved_runs import run_of
from queuectl.files.writing.results import RESULT_COLUMNS, input_cells, setting_cells
from queuectl.files.writing.resume import Checkpoint, find_checkpoint
from queuectl.files.writing.writers import Cells
from queuectl.running.batch import run_batch
from queuectl.running.cluster import ClusterExecutor
from queuectl.running.executor import Outcome
from queuectl.running.processes import ProcessExecutor, usable_cores
from queuectl.running.summary import Run, Summary
from queuectl.search.result import Status
from queuectl.search.settings import Settings


@click.command("batch")
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(readable=False)
)
@options.instance_options()
@options.solver_options
@options.output_options
@options.trace_option
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 1024),
    metavar="COUNT",
    help="Worker processes.  [default: one for each core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--resume", is_flag=True, help="Continue the --output of an earlier run.")
def command(
    paths: Sequence[str],
    inputs: Inputs,
    runs: list[Settings],
    destination: Destination,
    trace: bool,
    jobs: int | None,
    scheduler: str | None,
    resume: bool,
) -> int:
    """Solve many instances, in parallel.

    A PATH is a file, a directory, or - for standard input.

    \b
    Examples:
      queuectl batch instances/suite.csv --compare
      queuectl batch instances/forecast.csv --column arrivals=Calls --interval 5m \\
          --service-time 4m --workers 320 --capacity 360 --back-room-min 30 \\
          --output results.csv --resume
    """
    if resume and (destination.path is None or destination.form == "table"):
        raise InputError("resume: needs an --output file in CSV or JSON")
    with ExitStack() as stack:
        rows = stack.enter_context(
            inputs.read(
                paths,
                [destination.path],
                allow_surplus=runs[0].dedicated,
                skip=destination.path if resume else None,
            )
        )
        survey = Survey.of(rows)
        columns = result_columns(survey, destination, trace=trace)
        tally = _Tally(len(runs))
        done = Checkpoint()
        if resume and destination.path is not None:
            expected = _expected(rows, runs, columns)
            done = find_checkpoint(destination.path, destination.form, columns, expected, tally.add)
            if done.rows:
                tell(f"resuming after {done.rows:,} of {survey.count * len(runs):,} results")
        earlier_errors = tally.errors

        executor = stack.enter_context(
            ClusterExecutor(scheduler) if scheduler else ProcessExecutor(jobs or usable_cores())
        )
        output = stack.enter_context(destination.open(keep=done.size))
        with (
            recording(
                output,
                destination.form,
                columns,
                lambda: Listing(output, survey.widest_label, *listing_columns(runs)),
                done.rows,
            ) as recorder,
            progress_bar(output, survey.count * len(runs), done.rows) as advance,
        ):
            if earlier_errors:
                message = f"{earlier_errors:,} of the earlier results are errors"
                recorder.count_error(message, internal=not survey.first_error)

            def emit(job: Job, outcome: Outcome) -> None:
                tally.add(recorder.record(job, outcome))
                advance()

            run_batch(islice(jobs_for(rows, runs), done.rows, None), executor, emit)

        if len(runs) > 1 and destination.form == "table":
            output.show("", *summary_tables(tally.summary))
        elif len(runs) > 1:
            for part in summary_tables(tally.summary):
                plain_console(stderr=True).print(part)
    return recorder.status


class _Tally:
    """Counts errors and, for several methods, feeds the summary an instance at a time."""

    def __init__(self, methods: int) -> None:
        self.summary = Summary()
        self.errors = 0
        self._methods = methods
        self._runs: list[Run | None] = []

    def add(self, cells: Cells) -> None:
        self.errors += cells["status"] == Status.ERROR
        if self._methods > 1:
            self._runs.append(run_of(cells))
            if len(self._runs) == self._methods:
                self.summary.add([run for run in self._runs if run is not None])
                self._runs.clear()


def _expected(
    rows: Iterable[Row], runs: Sequence[Settings], columns: Sequence[str]
) -> Iterator[Cells]:
    """The part of each result row that is known before solving."""
    repeated = [column for column in columns if column not in (*RESULT_COLUMNS, "trace")]
    for row in rows:
        cells = input_cells(row)
        for settings in runs:
            yield {column: cells.get(column) for column in repeated} | setting_cells(settings)
