"""`queuectl batch`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.frame import Pool, Run, reading
from queuectl.cli.output import Destination, Output, plain_console
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.cli.views.summary import summary_tables
from queuectl.files.reading.request import Request
from queuectl.files.reading.saved_runs import run_of
from queuectl.files.writing.results import Survey
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job, TargetsByUnit
from queuectl.library.solving import SolveQuestion
from queuectl.running.executor import Outcome
from queuectl.running.summary import Summary
from queuectl.search.settings import Settings


@click.command("batch")
@options.paths_argument
@options.instance_options()
@options.solver_options
@options.target_options("target_time")
@options.certificate_option
@options.output_options()
@options.trace_option
@options.pool_options()
def command(
    paths: Sequence[str],
    request: Request,
    runs: list[Settings],
    targets: dict[str, Any],
    certificate: bool,
    destination: Destination,
    trace: bool,
    pool: Pool,
) -> int:
    """Solve many instances, in parallel.

    A PATH is a file, a directory, or - for standard input.

    \b
    Examples:
      queuectl batch instances/suite.csv --compare
      queuectl batch instances/forecast.csv --service-time 4m --patience 5m \\
          --switch-time 1m --workers 320 --back-room-min 30 \\
          --output results.csv --resume
    """
    question = SolveQuestion(
        runs,
        TargetsByUnit(targets, request),
        trace=trace or destination.is_json,
        certificate=certificate,
    )
    several = len(runs) > 1
    summary = Summary()
    latest: list[Cells] = []

    def summarise(job: Job, outcome: Outcome, cells: Cells) -> None:
        latest.append(cells)
        if len(latest) == len(runs):
            summary.add([run for run in map(run_of, latest) if run is not None])
            latest.clear()

    class Table(Listing):
        def __init__(self, output: Output, survey: Survey) -> None:
            figures = measure_columns(survey, runs[0], has_target=bool(question.targets.given))
            super().__init__(
                output,
                survey,
                ["method"] * several,
                figures,
                dispensable=["trips_per_hour", "back_room"],
            )

        def finish(self) -> None:
            if several:
                self._output.show("", *summary_tables(summary))

    with reading(paths, question.prepare(request), [destination.path], pool) as reader:
        run = Run(question, destination, Table, pool)
        if several:
            run.watch = summarise
        status = run.answer(reader, Survey.of(reader), reader.time_columns)
    if several and destination.form != "table":
        for part in summary_tables(summary):
            plain_console(stderr=True).print(part)
    return status
