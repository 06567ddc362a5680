"""A roster in the terminal."""

from collections.abc import Callable, Sequence

from rich.console import RenderableType

from queuectl.model.cells import one_line
from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.plan_columns import TextColumn
from queuectl.reports.roster_words import facts_of, headline
from queuectl.reports.terminal.text import column_table, facts, spaced

_MOST_LISTED = 20  # shortfalls, or refused requests


def roster_tables(roster: Roster) -> list[RenderableType]:
    """A grid for each week, and then the totals of the people and of the days."""
    if not roster.people:
        return [one_line(headline(roster))]
    grids = [
        column_table(tables.grid_columns(roster, week, tables.hours_text))
        for week in tables.weeks_of(roster)
    ]
    has_breaks = any(each["break"] for each in roster.assignments)
    return spaced(
        headline(roster),
        facts(*((label, one_line(text)) for label, text in facts_of(roster))),
        *grids,
        "The page, the workbook and the CSV have each person's breaks." if has_breaks else "",
        column_table(tables.people_columns(roster)),
        column_table(tables.day_columns(roster.days)),
        *_first(roster.short, tables.short_columns),
        *_first(roster.refused, tables.refused_columns),
    )


def _first(
    rows: Sequence[tables.Row], columns: Callable[[Sequence[tables.Row]], list[TextColumn]]
) -> list[RenderableType | None]:
    more = len(rows) - _MOST_LISTED
    rest = f"And {more:,} more, which the page, the workbook and JSON list." if more > 0 else ""
    return [column_table(columns(rows[:_MOST_LISTED])), rest]
