"""`queuectl batch`."""

from typing import Any

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.output import Output, destinations_of, plain_console
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.model.cells import Cells
from queuectl.model.summary import Summary
from queuectl.options.queues import BatchOptions
from queuectl.options.writing import WritingResults
from queuectl.pipelines.base import Answers
from queuectl.pipelines.saved import run_of
from queuectl.pipelines.solving import SolvePipeline
from queuectl.reports.terminal.summary import summary_tables


@command_of("batch", "PATH...", BatchOptions, WritingResults, without=["plot", "verbose"])
def command(options: BatchOptions, writing: WritingResults) -> int:
    """Solve many instances, in parallel.

    A PATH is a file, a directory, or - for standard input.

    \b
    Examples:
      queuectl batch paper-example.json --compare
      queuectl batch history.csv --service-time 4m --patience 5m \\
          --switch-time 1m --workers 12 --back-room-min 2 \\
          --output results.csv --resume
    """
    runs, destinations = options.runs(are_chosen=True), destinations_of(writing)
    trace, pool = (
        bool(writing.trace or destinations.has_json),
        Pool.of(options, bool(writing.resume)),
    )
    summary, latest, is_comparing = Summary(), list[Cells](), len(runs) > 1

    def summarise(answers: Answers[Any]) -> None:
        latest.extend(cells for _, cells in answers.each())
        if len(latest) == len(runs):
            summary.add([run for run in map(run_of, latest) if run is not None])
            latest.clear()

    class Table(Listing):
        def __init__(self, output: Output) -> None:
            figures = measure_columns(
                pipeline.survey, runs[0], has_target=pipeline.targets.time is not None
            )
            leading = ["method"] if is_comparing else []
            super().__init__(
                output, pipeline, leading, figures, dispensable=["trips_per_hour", "back_room"]
            )

        def finish(self) -> None:
            super().finish()
            if is_comparing:
                self._output.show("", *summary_tables(summary))

    with inputs(*destinations.paths, is_resumed=writing.resume) as files:
        pipeline = SolvePipeline(files, options.table, options, runs, trace=trace)
        watch = summarise if is_comparing else None
        status = Run(pipeline, destinations, {"table": Table}, pool, watch).answer()
    if is_comparing and not destinations.has("table"):
        for part in summary_tables(summary):
            plain_console(stderr=True).print(part)
    return status
