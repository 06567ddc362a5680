"""A roster as a page, with a sheet for each week."""

from collections.abc import Sequence
from typing import Any

from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.pages.rendering import render
from queuectl.reports.roster_words import facts_of, headline


def roster_page(roster: Roster) -> bytes:
    """The page."""
    return render(
        "roster.html",
        roster=roster,
        headline=headline(roster),
        figures=facts_of(roster) if roster.people else [],
        weeks=[_week(roster, days) for days in tables.weeks_of(roster)],
        people=tables.people_columns(roster),
        short=tables.short_columns(roster.short),
        refused=tables.refused_columns(roster.refused),
    )


def _week(roster: Roster, days: Sequence[tables.Row]) -> dict[str, Any]:
    return {
        "first": days[0]["date"],
        "last": days[-1]["date"],
        "grid": tables.grid_columns(roster, days, tables.cell_lines),
        "hours": tables.hours_in(roster, days),
        "totals": tables.day_columns(days)[1:],
    }
