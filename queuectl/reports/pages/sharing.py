"""The part of a page on queues that share people: their service, and each team's time."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from queuectl.model.forecast import Interval
from queuectl.reports.pages.charts import TimeAxis
from queuectl.reports.roster_grid import COLOURS
from queuectl.reports.sharing import NO_CALL, Row, queue_columns, uses_by_team

Levels = Sequence[tuple[Interval, float | None]]


def sharing_part(
    queues: Sequence[Row], teams: Sequence[Row], levels: Mapping[str, Levels]
) -> dict[str, Any]:
    """What the macro `sharing` takes. `levels` are each queue's through the day."""
    colours = dict(zip(levels, cycle(COLOURS))) | {"": "transparent"}
    targets, charts = {row["name"]: row["min_service_level"] for row in queues}, []
    for queue, own in levels.items():
        series = {"level": [level for _, level in own]}
        if targets[queue] is not None:
            series["target"] = [targets[queue]] * len(own)
        if any(level is not None for _, level in own):
            axis = TimeAxis([interval for interval, _ in own])
            charts.append((axis.levels(queue, series, {}), axis.ticks()))
    bars = {
        team: [(row["queue"] or NO_CALL, row["share"], colours[row["queue"]]) for row in own]
        for team, own in uses_by_team(teams).items()
    }
    return {"queues": queue_columns(queues), "charts": charts, "teams": bars}
