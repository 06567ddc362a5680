"""`queuectl staff`."""

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.output import Output, destinations_of, save, tell
from queuectl.cli.sinks import Sink
from queuectl.errors import InputError
from queuectl.options.queues import StaffOptions
from queuectl.options.writing import WritingResults
from queuectl.pipelines.staffing import StaffPipeline
from queuectl.reports.day_totals import DayTotals
from queuectl.reports.plots import image_of, plot_days, require_plottable


@command_of("staff", "[FILE]", StaffOptions, WritingResults, without=["trace", "verbose"])
def command(options: StaffOptions, writing: WritingResults) -> int:
    """Find the fewest workers that meet the targets in each interval.

    Give one target or several. A workers column is replaced by the answer. Where rows follow one
    another in time, the head counts hold with the queue carried over, and workers_steady has the
    figure of an Erlang calculator.

    \b
    Examples:
      queuectl staff history.csv --service-time 4m --service-level 80/20s
      queuectl staff forecast.xlsx --service-level 80/20s --shrinkage 30% \\
          --patience 5m --output staffing.xlsx
    """
    destinations, plot = destinations_of(writing), writing.plot
    if options.workers is not None:
        tell("note: --workers is ignored, since the head count is the answer")
    require_plottable(plot, destinations.paths)
    days = DayTotals(has_shrinkage=options.shrinkage is not None, keep_intervals=plot is not None)

    def table(output: Output) -> Sink:
        from queuectl.cli.views.staffing import staffing_view  # a run to a file needs no rich

        return staffing_view(output, pipeline, days)

    with inputs(*destinations.paths, plot, is_resumed=writing.resume) as files:
        pipeline = StaffPipeline(files, options.instance, options, trace=destinations.has_json)
        if plot is not None and not pipeline.survey.in_seconds:
            raise pipeline.survey.first_error or InputError(
                "needs arrivals and intervals, not rates", field="plot"
            )
        # A script gets a lone bad row as a row too, but not in place of a file that it had.
        has_file = any(path.exists() for path in destinations.paths)
        as_row = options.instance and not (destinations.has("table") or has_file)
        pool = Pool.of(options, bool(writing.resume))
        run = Run(pipeline, destinations, {"table": table}, pool, lone_fails=not as_row)
        if plot is not None or destinations.has("table", "xlsx"):
            run.watch = lambda answers: days.add(answers.rows, answers.columns)
        run.summaries = lambda: {"Days": list(days.rows())} if days.rows() else {}
        status = run.answer()
    if plot is not None and days.rows():
        save(plot, image_of(plot_days(days), plot), is_whole=not status)
    return status
