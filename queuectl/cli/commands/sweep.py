"""`queuectl sweep`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import click

from queuectl.cli import options
from queuectl.cli.inputs import Inputs, Survey
from queuectl.cli.output import Destination
from queuectl.cli.recorder import Job, jobs_for, listing_columns, recording, result_columns
from queuectl.cli.views.listing import Listing
from queuectl.cli.views.plots import SweepPoint, plot_sweep, require_plottable
from queuectl.cli.views.text import label_of
from queuectl.errors import InputError, quoted
from queuectl.files.reading.fields import DURATIONS, field_text, read_field
from queuectl.files.reading.headers import field_named
from queuectl.files.reading.instances import Row
from queuectl.files.reading.numerals import Numerals
from queuectl.planning.sweep import grid, steps
from queuectl.running.batch import run_batch
from queuectl.running.executor import InlineExecutor, Outcome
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
@options.output_options
@options.plot_option("Draw wait and blocking against the first parameter")
def command(
    paths: Sequence[str],
    inputs: Inputs,
    vary: Sequence[str],
    runs: list[Settings],
    destination: Destination,
    plot: Path | None,
) -> int:
    """Solve over a range of one or two parameters.

    \b
    Example:
      queuectl sweep instances/paper-example.json \\
          --vary back-room-min=0.1:0.6:0.1 --vary workers=3,4 --plot sweep.png
    """
    axes = dict(map(_axis, vary))
    if len(axes) != len(vary) or len(axes) > 2:
        raise InputError("vary: takes one parameter, or two different ones")
    require_plottable(plot, destination.path)
    first, *second = axes
    points: list[SweepPoint] = []

    with inputs.read(paths, [destination.path, plot], allow_surplus=runs[0].dedicated) as reader:

        def rows() -> Iterator[Row]:
            for point in grid(axes):
                texts = {name: field_text(name, value) for name, value in point.items()}
                yield from replace(reader, flags={**reader.flags, **texts})

        if not any(row.instance for row in rows()):
            raise InputError(next(rows()).error)
        survey = Survey.of(rows())
        several = survey.count > math.prod(map(len, axes.values()))
        leading, counts = listing_columns(runs)
        with (
            destination.open() as output,
            recording(
                output,
                destination.form,
                result_columns(survey, destination),
                lambda: Listing(output, survey.widest_label * several, [*axes, *leading], counts),
            ) as recorder,
        ):

            def emit(job: Job, outcome: Outcome) -> None:
                recorder.record(job, outcome)
                if plot is not None and isinstance(outcome, Result):
                    row = job[0]
                    line = [label_of(row)] * several + [outcome.method] * len(leading)
                    line += [f"{name} {row.columns[name]}" for name in second]
                    value = float(str(row.columns[first]).removesuffix("s"))
                    measures = (
                        math.nan if x is None else x for x in (outcome.wq, outcome.blocking)
                    )
                    points.append(SweepPoint(", ".join(line), value, *measures))

            run_batch(jobs_for(rows(), runs), InlineExecutor(), emit)
    if plot is not None:
        parameter = first + (" (s)" if first in DURATIONS else "")
        plot_sweep(plot, parameter, points, "time_unit" in survey.columns)
    return recorder.status


def _axis(text: str) -> tuple[str, list[Fraction]]:
    """`workers=3:6:1` or `workers=3,4,6`. Commas split values here, so decimals take a point."""
    name, _, values = text.partition("=")
    field = field_named(name, "vary")
    plain = Numerals(".").plain
    parts = values.split(":")
    if field != "name" and values and ":" not in values:
        return field, [read_field(field, part, plain) for part in values.split(",")]
    if field in ("capacity", "workers") and len(parts) == 2:
        parts.append("1")
    if field == "name" or len(parts) != 3 or "," in values:
        raise InputError(
            f"vary: must be as in back-room-min=0.1:0.6:0.1 or workers=3,4,6, got {quoted(text)}"
        )
    return field, steps(*(read_field(field, part, plain) for part in parts))
