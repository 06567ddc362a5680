"""`queuectl evaluate`."""

from rich.console import RenderableType

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.output import Output, destinations_of
from queuectl.cli.sinks import Sink
from queuectl.cli.views.each_row import EachRow
from queuectl.cli.views.staffing import HeadCountSheet
from queuectl.model.input_rows import Row
from queuectl.options.measuring import EvaluateOptions
from queuectl.options.writing import WritingRows
from queuectl.pipelines.measuring import EvaluatePipeline
from queuectl.queueing.evaluation import Evaluation
from queuectl.reports.day_totals import DayTotals
from queuectl.reports.terminal.answer import evaluation_tables

_OF_STAFFING = (
    "service_level",
    "max_wait",
    "max_blocking",
    "max_abandonment",
    "max_occupancy",
    "surge",
)


@command_of(
    "evaluate", "[FILE]", EvaluateOptions, WritingRows, without=[*_OF_STAFFING, "jobs", "scheduler"]
)
def command(options: EvaluateOptions, writing: WritingRows) -> int:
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
    destinations = destinations_of(writing)
    days = DayTotals(has_shrinkage=options.shrinkage is not None, keep_intervals=False)

    def tables(row: Row, evaluation: Evaluation) -> list[RenderableType]:
        scheduled = pipeline.targets.scheduled(row.instance.workers)
        extra = [] if scheduled is None else [("Scheduled", f"{scheduled:.2f}, with shrinkage")]
        return evaluation_tables(row, evaluation, *extra)

    def table(output: Output) -> Sink:
        if pipeline.stretches:
            return HeadCountSheet(output, pipeline, days)
        return EachRow(output, tables)

    with inputs(*destinations.paths) as files:
        pipeline = EvaluatePipeline(files, options.instance, options)
        pool = Pool(has_bar=bool(pipeline.stretches))
        run = Run(pipeline, destinations, {"table": table}, pool, lone_fails=True)
        if pipeline.stretches:
            run.watch = lambda answers: days.add(answers.rows, answers.columns)
        return run.answer()
