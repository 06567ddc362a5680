"""A sheet of head counts: a row for each interval, then the peak and the hours of each day."""

from functools import partial
from typing import TYPE_CHECKING, Any

from rich.console import RenderableType

from queuectl.cli.output import Output
from queuectl.cli.sinks import Sink
from queuectl.cli.views.each_row import EachRow
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.model.input_rows import Row
from queuectl.model.staffing import Staffing
from queuectl.model.words import counted, joined
from queuectl.pipelines.carrying import CarryingPipeline
from queuectl.reports.day_totals import DayTotals
from queuectl.reports.phrases import percent, wait_text
from queuectl.reports.terminal.answer import answer
from queuectl.reports.terminal.text import column_table
from queuectl.reports.text_columns import TextColumn

if TYPE_CHECKING:
    from queuectl.pipelines.staffing import StaffPipeline

# The figures that give way on a narrow terminal, in this order, unless a target limits them.
_DISPENSABLE = ("service_time", "trips_per_hour", "occupancy", "back_room", "dedicated", "wq")
_CARRIED = "Each row that follows another starts with the queue that it leaves."
_STEADY = "Each row is taken alone, in its steady state."
_LEGENDS = {
    "workers_steady": "Steady: the workers for that row alone, as an Erlang calculator gives them.",
    "standby": "Standby: the most who stay idle in front before one is sent back.",
}


def staffing_view(output: Output, pipeline: "StaffPipeline", days: DayTotals) -> Sink:
    """A lone row's answer in full, or else the sheet."""
    if pipeline.total == 1 and not pipeline.stretches:
        return EachRow(output, partial(_one_answer, pipeline), hide="workers")
    return HeadCountSheet(output, pipeline, days)


def _one_answer(pipeline: "StaffPipeline", row: Row, staffing: Staffing) -> list[RenderableType]:
    targets = pipeline.targets_for(row)
    first = [("Workers", str(staffing.workers))]
    if staffing.scheduled is not None:
        first.append(("Scheduled", f"{staffing.scheduled:.2f}, with shrinkage"))
    if staffing.service_level_at_surge is not None:
        first.append(
            ("At the surge", f"the service level is {percent(staffing.service_level_at_surge)}")
        )
    return answer(row, staffing, *first, targets=targets)


class HeadCountSheet(Listing):
    """A listing of head counts, and then the totals of the `days`, which the caller fills."""

    def __init__(self, output: Output, pipeline: CarryingPipeline[Any], days: DayTotals) -> None:
        survey, targets = pipeline.survey, pipeline.stated_targets
        is_carried, figures = bool(pipeline.stretches), ["workers"]
        figures += (
            ["workers_steady"] if is_carried and "workers_steady" in pipeline.schema.outputs else []
        )
        figures += [] if targets.shrinkage is None else ["scheduled"]
        figures += ["arrivals", "service_time"] if survey.in_seconds else []
        figures += measure_columns(survey, pipeline.runs[0], has_target=targets.time is not None)
        figures = [
            name for name in (*figures, "occupancy") if name != "back_room" or survey.has_need
        ]
        figures += ["standby"] if is_carried and "switch_time" in survey.columns else []
        limits = {"occupancy": targets.max_occupancy, "wq": targets.max_wait}
        dispensable = [name for name in _DISPENSABLE if limits.get(name) is None]
        with_policy = survey.has_policies and not is_carried
        super().__init__(
            output, pipeline, [], figures, dispensable=dispensable, with_policy=with_policy
        )
        times = {each.time for each in (pipeline.targets, *pipeline.own_targets.values())}
        self._has_one_time = len(times - {None}) == 1
        self._is_carried, self._shown = is_carried, figures
        self._targets, self._days, self._in_seconds = targets, days, survey.in_seconds

    def finish(self) -> None:
        if rows := self._days.rows():
            columns = [
                TextColumn(
                    "Day", [_day_name(row, is_alone=len(rows) == 1) for row in rows], is_text=True
                ),
                TextColumn("Calls", [f"{row['calls']:,.0f}" for row in rows]),
                TextColumn("Peak", [str(row["peak"]) for row in rows]),
                TextColumn("At", [row["peak_at"] for row in rows]),
                TextColumn("Hours", [f"{row['hours']:,.1f}" for row in rows]),
            ]
            if self._targets.time is not None:
                levels = (row.get("service_level") for row in rows)
                columns.append(
                    TextColumn("Level", ["" if x is None else f"{x:.1%}" for x in levels])
                )
            if self._targets.shrinkage is not None:
                columns.append(
                    TextColumn(
                        "Scheduled hours", [f"{row['scheduled_hours']:,.1f}" for row in rows]
                    )
                )
            self._output.show("", column_table(columns) or "")
        super().finish()
        self._output.show(_CARRIED if self._is_carried else _STEADY)
        for name in self._shown:
            if name in _LEGENDS:
                self._output.show(_LEGENDS[name])
        if self._targets.time is not None:
            within = wait_text(self._targets.time, self._in_seconds)
            within = within if self._has_one_time else "their queue's target time"
            self._output.show(
                f"Level: the share of the calls offered that are answered within {within}."
            )


def _day_name(row: dict[str, Any], *, is_alone: bool) -> str:
    name = joined(*(row.get(part) for part in ("sheet", "day", "queue"))) or (
        "All" if is_alone else "day 1"
    )
    return f"{name} (less {counted(row['unanswered'], 'row')})" if row["unanswered"] else name
