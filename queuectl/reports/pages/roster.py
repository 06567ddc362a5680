"""A roster as a page, with a sheet for each week."""

from collections.abc import Sequence
from typing import Any

from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.pages.rendering import render
from queuectl.reports.roster_grid import Grid, Row, cell_lines, day_label, hours_of
from queuectl.reports.roster_words import facts_of, headline


def roster_page(roster: Roster) -> bytes:
    """The page."""
    grid = Grid(roster)
    lists = [(title, columns(rows)) for title, rows, columns in tables.lists_of(roster)]
    lists.append(("Each person's totals", tables.people_columns(roster)))
    lists.append(("Each role's days", tables.day_columns(roster.roles)))
    return render(
        "roster.html",
        roster=roster,
        headline=headline(roster),
        figures=facts_of(roster) if roster.people else [],
        kinds=list(grid.kinds.values()),
        weeks=[_week(grid, days) for days in grid.weeks()],
        lists=lists,
    )


def _week(grid: Grid, days: Sequence[Row]) -> dict[str, Any]:
    rows = {name: grid.row(name, days) for name in grid.names}
    return {
        "first": days[0]["date"],
        "last": days[-1]["date"],
        "labels": list(map(day_label, days)),
        "rows": [
            (name, [(cell_lines(each), grid.colour(each)) for each in row], hours_of(row))
            for name, row in rows.items()
        ],
        "totals": tables.day_columns(days)[1:],
    }
