"""`queuectl evaluate`."""

from collections.abc import Sequence
from typing import Any

import click
from rich.console import RenderableType

from queuectl.cli import flags
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output
from queuectl.cli.sinks import EachRow, Sink
from queuectl.cli.views.staffing import HeadCountSheet
from queuectl.files.reading.rows import Row
from queuectl.pipelines.measuring import EvaluatePipeline
from queuectl.queueing.evaluation import Evaluation
from queuectl.reports.day_totals import DayTotals
from queuectl.reports.terminal.answer import evaluation_tables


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
    """Measure given head counts, a policy or a rule.

    Where rows follow one another in time, each starts with the queue that the one before it leaves.
    Any other row, and a given policy or rule, is measured alone, as an Erlang calculator does.

    \b
    Examples:
      queuectl evaluate --arrivals 100 --interval 30m --service-time 4m \\
          --workers 17 --target-time 20s
      queuectl evaluate history.csv --service-time 4m --workers 9 \\
          --target-time 20s
    """
    destinations = flags.destinations_of(given)
    days = DayTotals(has_shrinkage=given["shrinkage"] is not None, keep_intervals=False)

    def tables(row: Row, evaluation: Evaluation) -> list[RenderableType]:
        scheduled = pipeline.targets.stated.scheduled(row.instance.workers)
        extra = [] if scheduled is None else [("Scheduled", f"{scheduled:.2f}, with shrinkage")]
        return evaluation_tables(row, evaluation, *extra)

    def table(output: Output) -> Sink:
        if pipeline.stretches:
            return HeadCountSheet(output, pipeline, days)
        return EachRow(output, tables)

    with inputs(*destinations.paths) as files:
        pipeline = EvaluatePipeline(files, paths or None, given)
        pool = Pool(has_bar=bool(pipeline.stretches))
        run = Run(pipeline, destinations, {"table": table}, pool, lone_fails=True)
        if pipeline.stretches:
            run.watch = lambda answers: days.add(answers.rows, answers.columns)
        return run.answer()
