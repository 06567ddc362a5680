"""`queuectl staff`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from rich.console import RenderableType

from queuectl.cli import options
from queuectl.cli.frame import Pool, Run, View, reading
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.views.answer import answer
from queuectl.cli.views.each import EachRow
from queuectl.cli.views.plots import plot_days, require_plottable
from queuectl.cli.views.sheet import StaffingSheet
from queuectl.errors import InputError
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import Survey
from queuectl.library.days import DayTotals
from queuectl.library.question import TargetsByUnit
from queuectl.library.staffing import StaffQuestion
from queuectl.planning.staffing import Staffing
from queuectl.search.settings import Settings

# Input up to this size is read once and kept, which is quicker than streaming it twice.
_MOST_BYTES_KEPT = 2 << 20


@click.command("staff")
@options.file_argument
@options.target_options()
@options.instance_options(hidden="workers")
@options.limit_options()
@options.output_options()
@options.plot_option("Draw calls and head count over the day")
@options.pool_options()
def command(
    paths: Sequence[str],
    targets: dict[str, Any],
    request: Request,
    settings: Settings,
    destination: Destination,
    plot: Path | None,
    pool: Pool,
) -> int:
    """Find the fewest workers that meet the targets, for each row of a forecast.

    Give one target or several. A workers column is replaced by the answer.

    \b
    Examples:
      queuectl staff instances/forecast.csv --service-time 4m --service-level 80/20s
      queuectl staff forecast.xlsx --service-level 80/20s --shrinkage 30% \\
          --patience 5m --output staffing.xlsx
    """
    if "workers" in request.flags:
        tell("note: --workers is ignored, since the head count is the answer")
    question = StaffQuestion(settings, TargetsByUnit(targets, request), trace=destination.is_json)
    wanted = question.targets.stated
    require_plottable(plot, destination.path)
    days = DayTotals(has_shrinkage=wanted.shrinkage is not None, keep_intervals=plot is not None)

    def view(output: Output, survey: Survey) -> View:
        if survey.count == 1:
            return EachRow(output, _one_answer, hide="workers")
        return StaffingSheet(output, survey, settings, wanted, days)

    with reading(paths, question.prepare(request), [destination.path, plot], pool) as reader:
        rows = _kept_if_small(reader)
        survey = Survey.of(rows)
        if plot is not None and not survey.in_seconds:
            raise InputError(survey.first_error or "plot: needs arrivals and intervals, not rates")
        # A script gets a lone bad row as a row too, but not in place of a file that it had.
        as_row = (
            paths
            and destination.form != "table"
            and not (destination.path and destination.path.exists())
        )
        run = Run(question, destination, view, pool, lone_fails=not as_row)
        if plot is not None or destination.form in ("table", "xlsx"):
            run.watch = lambda job, outcome, cells: days.add(job.row, cells)
        run.summary = lambda: {"Days": list(days.rows())} if days.rows() else {}
        status = run.answer(rows, survey, reader.time_columns)
    if plot is not None and days.rows():
        plot_days(plot, days)
    return status


def _kept_if_small(reader: InstanceReader) -> Iterable[Row]:
    sizes = (source.path.stat().st_size for source in reader.sources if not source.problem)
    reader.request = replace(reader.request, is_small=sum(sizes) <= _MOST_BYTES_KEPT)
    return list(reader) if reader.request.log or reader.request.is_small else reader


def _one_answer(row: Row, staffing: Staffing) -> list[RenderableType]:
    first = [("Workers", str(staffing.workers))]
    if staffing.scheduled is not None:
        first.append(("Scheduled", f"{staffing.scheduled:.2f}, with shrinkage"))
    return answer(row, staffing, *first)
