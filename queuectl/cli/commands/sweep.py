"""`queuectl sweep`."""

import math

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Run, inputs
from queuectl.cli.output import Output, destinations_of, save
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.model.instance import DURATIONS
from queuectl.model.result import Result
from queuectl.model.words import joined
from queuectl.options.queues import SweepOptions
from queuectl.options.writing import WritingResults
from queuectl.pipelines.base import Answers
from queuectl.pipelines.solving import SolvePipeline
from queuectl.pipelines.sweep import axes_of
from queuectl.reports.phrases import label_of
from queuectl.reports.plots import SweepPoint, image_of, plot_sweep, require_plottable

_OF_A_BATCH = ("certificate", "jobs", "scheduler", "trace", "verbose", "resume")


@command_of("sweep", "[FILE]", SweepOptions, WritingResults, without=_OF_A_BATCH)
def command(options: SweepOptions, writing: WritingResults) -> int:
    """Solve over a range of one or two fields.

    \b
    Example:
      queuectl sweep paper-example.json \\
          --vary back-room-min=0.1:0.6:0.1 --vary workers=3,4 --plot sweep.png
    """
    runs, destinations = options.runs(are_chosen=True), destinations_of(writing)
    axes, plot = axes_of(options), writing.plot
    require_plottable(plot, destinations.paths)
    (first, *second), points, is_comparing = axes, list[SweepPoint](), len(runs) > 1

    def listing(output: Output) -> Listing:
        figures = measure_columns(survey, runs[0], has_target=pipeline.targets.time is not None)
        leading = [*axes, *(["method"] if is_comparing else [])]
        return Listing(
            output,
            pipeline,
            leading,
            figures,
            labelled=has_several_rows,
            dispensable=["trips_per_hour"],
        )

    def keep_point(answers: Answers[Result]) -> None:
        if (result := answers.value) is not None:
            row = answers.rows.row(0)
            others = (f"{name} {row.columns[name]}" for name in second)
            line = joined(
                label_of(row) if has_several_rows else "",
                result.method if is_comparing else "",
                *others,
                by=", ",
            )
            lost = (
                math.nan
                if result.blocking is None
                else result.blocking + (result.abandonment or 0.0)
            )
            points.append(
                SweepPoint(
                    line,
                    float(row.values[first]),
                    math.nan if result.wq is None else result.wq,
                    lost,
                )
            )

    with inputs(*destinations.paths, plot) as files:
        pipeline = SolvePipeline(
            files, options.instance, options, runs, trace=destinations.has_json, axes=axes
        )
        survey = pipeline.survey
        has_several_rows = survey.count > math.prod(map(len, axes.values()))
        if not survey.has_sound_rows:
            survey.require_valid()
        status = Run(
            pipeline, destinations, {"table": listing}, watch=keep_point if plot else None
        ).answer()
    if plot is not None:
        axis = f"{first} (s)" if first in DURATIONS and survey.in_seconds else first
        figure = plot_sweep(axis, points, survey.in_seconds, "patience" in survey.columns)
        save(plot, image_of(figure, plot), is_whole=not status)
    return status
