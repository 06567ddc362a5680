"""A staffing sheet: a row for each interval, then the peak and the hours of each day."""

from rich.console import RenderableType

from queuectl.cli.output import Output, one_line
from queuectl.cli.views.listing import Listing, measure_columns
from queuectl.cli.views.text import new_table
from queuectl.files.writing.phrases import counted, wait_text
from queuectl.files.writing.results import Survey
from queuectl.library.days import DayTotals
from queuectl.planning.targets import ServiceTargets
from queuectl.search.settings import Settings


class StaffingSheet(Listing):
    """`days` is filled by the caller."""

    def __init__(
        self,
        output: Output,
        survey: Survey,
        settings: Settings,
        targets: ServiceTargets,
        days: DayTotals,
    ) -> None:
        measures = measure_columns(survey, settings, has_target=targets.time is not None)
        if not survey.has_need:
            measures.remove("back_room")
        demand = ["arrivals", "service_time"] * survey.in_seconds
        figures = [
            "workers",
            *["scheduled"] * (targets.shrinkage is not None),
            *demand,
            *measures,
            "occupancy",
        ]
        dispensable = [
            "service_time",
            "trips_per_hour",
            "occupancy",
            "back_room",
            "dedicated",
            "wq",
        ]
        limits = {"occupancy": targets.max_occupancy, "wq": targets.max_wait}
        dispensable = [name for name in dispensable if limits.get(name) is None]
        super().__init__(
            output, survey, [], figures, dispensable=dispensable, with_policy=survey.has_policies
        )
        self._targets, self._days, self._in_seconds = targets, days, survey.in_seconds

    def finish(self) -> None:
        parts: list[RenderableType] = []
        if rows := self._days.rows():
            has_shrinkage = self._targets.shrinkage is not None
            table = new_table(
                "Day", "Calls", "Peak", "At", "Hours", *["Scheduled hours"] * has_shrinkage
            )
            for row in rows:
                hours = [row["hours"], *[row.get("scheduled_hours")] * has_shrinkage]
                name = one_line(
                    " ".join(str(row[part]) for part in ("sheet", "day", "queue") if row.get(part))
                )
                name = name or ("All" if len(rows) == 1 else "day 1")
                if row["unanswered"]:
                    name += f" (less {counted(row['unanswered'], 'row')})"
                figures = f"{row['calls']:,.0f}", str(row["peak"]), one_line(row["peak_at"])
                table.add_row(name, *figures, *(f"{each:,.1f}" for each in hours))
            parts += ["", table]
        if self._targets.time is not None:
            within = wait_text(self._targets.time, self._in_seconds)
            parts += [
                "",
                f"Level: the share of the calls offered that are answered within {within}.",
            ]
        self._output.show(*parts)
