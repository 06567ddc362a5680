"""`queuectl batch`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output, plain_console
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.model.cells import Cells
from queuectl.model.summary import Summary
from queuectl.pipelines.base import Answers
from queuectl.pipelines.saved import run_of
from queuectl.pipelines.solving import SolvePipeline
from queuectl.reports.terminal.summary import summary_tables


@click.command("batch", cls=TopicCommand)
@flags.paths_argument("PATH...")
@flags.shared(flags.SOLVING, "trace certificate", flags.RUNNING, "resume")
def command(paths: Sequence[str], **given: Any) -> int:
    """Solve many instances, in parallel.

    A PATH is a file, a directory, or - for standard input.

    \b
    Examples:
      queuectl batch paper-example.json --compare
      queuectl batch history.csv --service-time 4m --patience 5m \\
          --switch-time 1m --workers 12 --back-room-min 2 \\
          --output results.csv --resume
    """
    runs, destinations = flags.runs_of_methods(given), flags.destinations_of(given)
    given["trace"] |= destinations.has_json
    summary, latest, is_comparing = Summary(), list[Cells](), len(runs) > 1

    def summarise(answers: Answers[Any]) -> None:
        latest.extend(cells for _, cells in answers.each())
        if len(latest) == len(runs):
            summary.add([run for run in map(run_of, latest) if run is not None])
            latest.clear()

    class Table(Listing):
        def __init__(self, output: Output) -> None:
            figures = measure_columns(
                pipeline.survey, runs[0], has_target=bool(pipeline.targets.given)
            )
            leading = ["method"] if is_comparing else []
            super().__init__(
                output, pipeline, leading, figures, dispensable=["trips_per_hour", "back_room"]
            )

        def finish(self) -> None:
            super().finish()
            if is_comparing:
                self._output.show("", *summary_tables(summary))

    with inputs(*destinations.paths) as files:
        pipeline = SolvePipeline(files, paths or None, given, runs)
        watch = summarise if is_comparing else None
        status = Run(pipeline, destinations, {"table": Table}, flags.pool_of(given), watch).answer()
    if is_comparing and not destinations.has("table"):
        for part in summary_tables(summary):
            plain_console(stderr=True).print(part)
    return status
