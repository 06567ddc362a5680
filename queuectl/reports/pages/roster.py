"""A roster as a page, with a sheet for each week."""

from collections.abc import Sequence
from typing import Any

from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.pages.rendering import render
from queuectl.reports.pages.sharing import sharing_part
from queuectl.reports.roster_grid import Grid, Row, date_of, day_label, hours_of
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
        changed=tables.changed_columns(roster.changed),
        dates=_span(roster.days) if roster.days else "",
        label=grid.label,
        shared=roster.queues and sharing_part(roster.queues, roster.teams, roster.levels),
    )


def _week(grid: Grid, days: Sequence[Row]) -> dict[str, Any]:
    rows = {name: grid.row(name, days) for name in grid.names}
    return {
        "dates": _span(days),
        "labels": list(map(day_label, days)),
        "rows": [(name, cells, hours_of(cells)) for name, cells in rows.items()],
        "short": [grid.shortfalls(day) for day in days],
        "totals": tables.day_columns(days)[1:],
    }


def _span(days: Sequence[Row]) -> str:
    """As in `1 March to 7 March 2027`."""
    first, last = date_of(days[0]), date_of(days[-1])
    end = f"{last.day} {last:%B %Y}"
    return end if first == last else f"{first.day} {first:%B} to {end}"
