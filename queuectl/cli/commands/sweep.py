"""`queuectl sweep`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.frame import Run, reading
from queuectl.cli.output import Destination, Output
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.cli.views.plots import SweepPoint, plot_sweep, require_plottable
from queuectl.cli.views.text import label_of
from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.headers import field_named
from queuectl.files.reading.fields import DURATIONS, field_text, read_field
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import Survey
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job, TargetsByUnit
from queuectl.library.solving import SolveQuestion
from queuectl.planning.sweep import grid, steps
from queuectl.queueing.durations import has_unit
from queuectl.running.executor import Outcome
from queuectl.search.result import Result
from queuectl.search.settings import Settings


@click.command("sweep")
@options.file_argument
@options.instance_options()
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=START:END:STEP",
    help="A parameter and its values, end included; or NAME=A,B,C. Give it once or twice.",
)
@options.solver_options
@options.target_options("target_time")
@options.output_options()
@options.plot_option("Draw wait and blocking against the first parameter")
def command(
    paths: Sequence[str],
    request: Request,
    vary: Sequence[str],
    runs: list[Settings],
    targets: dict[str, Any],
    destination: Destination,
    plot: Path | None,
) -> int:
    """Solve over a range of one or two parameters.

    \b
    Example:
      queuectl sweep instances/paper-example.json \\
          --vary back-room-min=0.1:0.6:0.1 --vary workers=3,4 --plot sweep.png
    """
    axes = dict(_axis(text, request.unit) for text in vary)
    if len(axes) != len(vary) or len(axes) > 2:
        raise InputError("vary: takes one parameter, or two different ones")
    require_plottable(plot, destination.path)
    question = SolveQuestion(runs, TargetsByUnit(targets, request), trace=destination.is_json)
    first, *second = axes
    methods = ["method"] * (len(runs) > 1)
    points: list[SweepPoint] = []

    def listing(output: Output, survey: Survey) -> Listing:
        figures = measure_columns(survey, runs[0], has_target=bool(question.targets.given))
        return Listing(
            output,
            survey,
            [*axes, *methods],
            figures,
            labelled=several,
            dispensable=["trips_per_hour"],
        )

    def keep_point(job: Job, outcome: Outcome, cells: Cells) -> None:
        if isinstance(outcome, Result):
            row = job.row
            line = [label_of(row)] * several + [outcome.method] * len(methods)
            line += [f"{name} {row.columns[name]}" for name in second]
            lost = (
                math.nan
                if outcome.blocking is None
                else outcome.blocking + (outcome.abandonment or 0.0)
            )
            wq = math.nan if outcome.wq is None else outcome.wq
            points.append(SweepPoint(", ".join(line), float(row.values[first]), wq, lost))

    with reading(paths, question.prepare(request), [destination.path, plot]) as reader:
        rows = _Points(reader, axes)
        survey = Survey.of(rows)
        if not (survey.has_rules or survey.has_policies):
            survey.require_valid()
        several = survey.count > math.prod(map(len, axes.values()))
        run = Run(question, destination, listing)
        if plot is not None:
            run.watch = keep_point
        status = run.answer(rows, survey)
    if plot is not None:
        parameter = first + " (s)" * (first in DURATIONS and survey.in_seconds)
        plot_sweep(plot, parameter, points, survey.in_seconds, "patience" in survey.columns)
    return status


@dataclass
class _Points:
    """The input's rows at each point of the grid."""

    reader: InstanceReader
    axes: dict[str, list[str]]

    def __iter__(self) -> Iterator[Row]:
        for point in grid(self.axes):
            yield from self.reader.with_flags(point)


def _axis(text: str, unit: Fraction | None) -> tuple[str, list[str]]:
    """`workers=3:6:1` or `workers=3,4,6`. Commas split values here, so decimals take a point."""
    name, _, values = text.partition("=")
    field = field_named(name, "vary")
    is_list = ":" not in values
    parts = values.split("," if is_list else ":")
    if not is_list and field in ("capacity", "workers") and len(parts) == 2:
        parts.append("1")
    if field == "name" or not values or not (is_list or (len(parts) == 3 and "," not in values)):
        raise InputError(
            f"vary: must be as in back-room-min=0.1:0.6:0.1 or workers=3,4,6, got {quoted(text)}"
        )
    # A bare patience or switching time goes with rates, and stays bare.
    timed = field in ("interval", "service_time") or unit is not None or any(map(has_unit, parts))
    # The limits of a count are for each point to meet, and a step is no count.
    kind = "vary" if field in ("capacity", "workers") else field
    numbers = [
        read_field(kind, part, Numerals(".").plain, unit, in_seconds=timed) for part in parts
    ]
    return field, [
        field_text(field, each, in_seconds=timed)
        for each in (numbers if is_list else steps(*numbers))
    ]
