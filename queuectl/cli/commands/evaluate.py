"""`queuectl evaluate`."""

from collections.abc import Sequence
from typing import Any

import click
from rich.console import RenderableType

from queuectl.cli import flags
from queuectl.cli.frame import Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output
from queuectl.cli.sinks import EachRow, Sink
from queuectl.cli.views.days import EachDay
from queuectl.files.reading.rows import Row
from queuectl.pipelines.measuring import EvaluatePipeline, evaluating
from queuectl.queueing.evaluation import Evaluation
from queuectl.reports.terminal.answer import evaluation_tables
from queuectl.reports.terminal.plan import measured_day_tables


@click.command("evaluate", cls=TopicCommand)
@flags.paths_argument("[FILE]")
@flags.shared(
    flags.FIELDS,
    "target_time shrinkage",
    flags.GIVEN,
    "dedicated carry_over standby",
    flags.READING,
    flags.OUTPUT,
    back_room_min=flags.NO_NEED_BY_DEFAULT,
    dedicated={
        "help": "Workers beyond the policy's stay in the back.",
        "topic": "The policy or rule to measure",
    },
)
def command(paths: Sequence[str], **given: Any) -> int:
    """Measure given head counts, a policy or a rule, as an Erlang calculator does.

    With no policy or rule it measures the fastest. With --carry-over, the rows are the intervals of
    a day, and each starts with the queue that the one before it leaves.

    \b
    Examples:
      queuectl evaluate --arrivals 100 --interval 30m --service-time 4m \\
          --workers 17 --target-time 20s
      queuectl evaluate history.csv --service-time 4m --workers 9 \\
          --target-time 20s --carry-over
    """
    destinations = flags.destinations_of(given)

    def tables(row: Row, evaluation: Evaluation) -> list[RenderableType]:
        assert isinstance(pipeline, EvaluatePipeline)
        scheduled = pipeline.targets.stated.scheduled(row.instance.workers)
        extra = [] if scheduled is None else [("Scheduled", f"{scheduled:.2f}, with shrinkage")]
        return evaluation_tables(row, evaluation, *extra)

    def table(output: Output) -> Sink:
        is_by_day = given["carry_over"]
        return EachDay(output, measured_day_tables) if is_by_day else EachRow(output, tables)

    with inputs(*destinations.paths) as files:
        pipeline = evaluating(files, paths or None, given)
        return Run(pipeline, destinations, {"table": table}, lone_fails=True).answer()
