"""A staffing sheet: a row for each interval, then the peak and the hours of each day."""

from typing import Any

from queuectl.cli.output import Output
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.model.words import counted, joined
from queuectl.pipelines.staffing import StaffPipeline
from queuectl.reports.day_totals import DayTotals
from queuectl.reports.phrases import wait_text
from queuectl.reports.plan_columns import TextColumn
from queuectl.reports.terminal.text import column_table

# The figures that give way on a narrow terminal, in this order, unless a target limits them.
_DISPENSABLE = ("service_time", "trips_per_hour", "occupancy", "back_room", "dedicated", "wq")


class StaffingSheet(Listing):
    """A listing of head counts, and then the totals of the `days`, which the caller fills."""

    def __init__(self, output: Output, pipeline: StaffPipeline, days: DayTotals) -> None:
        survey, targets = pipeline.survey, pipeline.targets.stated
        figures = ["workers", *([] if targets.shrinkage is None else ["scheduled"])]
        figures += ["arrivals", "service_time"] if survey.in_seconds else []
        figures += measure_columns(survey, pipeline.runs[0], has_target=targets.time is not None)
        figures = [
            name for name in (*figures, "occupancy") if name != "back_room" or survey.has_need
        ]
        limits = {"occupancy": targets.max_occupancy, "wq": targets.max_wait}
        dispensable = [name for name in _DISPENSABLE if limits.get(name) is None]
        super().__init__(
            output, pipeline, [], figures, dispensable=dispensable, with_policy=survey.has_policies
        )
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
            if self._targets.shrinkage is not None:
                columns.append(
                    TextColumn(
                        "Scheduled hours", [f"{row['scheduled_hours']:,.1f}" for row in rows]
                    )
                )
            self._output.show("", column_table(columns) or "")
        super().finish()
        if self._targets.time is not None:
            within = wait_text(self._targets.time, self._in_seconds)
            self._output.show(
                f"Level: the share of the calls offered that are answered within {within}."
            )


def _day_name(row: dict[str, Any], *, is_alone: bool) -> str:
    name = joined(*(row.get(part) for part in ("sheet", "day", "queue"))) or (
        "All" if is_alone else "day 1"
    )
    return f"{name} (less {counted(row['unanswered'], 'row')})" if row["unanswered"] else name
