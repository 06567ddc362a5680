"""A roster in the terminal."""

from collections.abc import Sequence

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from queuectl.model.cells import one_line
from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.roster_grid import Grid, Row, day_label
from queuectl.reports.roster_words import facts_of, headline
from queuectl.reports.terminal.text import column_table, facts, new_table, spaced

_MOST_LISTED = 20  # rows of a list


def roster_tables(roster: Roster) -> list[RenderableType]:
    """A grid for each week, and then the totals of the people and of the days."""
    if not roster.people:
        return [one_line(headline(roster))]
    grid, has_breaks = Grid(roster), any(each["break"] for each in roster.assignments)
    return spaced(
        one_line(headline(roster)),
        facts(*((label, one_line(text)) for label, text in facts_of(roster))),
        *(_week(grid, days) for days in grid.weeks()),
        "The page, the workbook and the CSV have each person's breaks." if has_breaks else "",
        column_table(tables.people_columns(roster)),
        column_table(tables.day_columns(roster.days)),
        *_first(roster.roles, tables.day_columns),
        *(part for _, rows, columns in tables.lists_of(roster) for part in _first(rows, columns)),
    )


def _week(grid: Grid, days: Sequence[Row]) -> Table:
    table = new_table("Name", *map(day_label, days), left=len(days) + 1)
    for name in grid.names:
        row = grid.row(name, days)
        cells = (
            _coloured(grid.short_lines(each), grid.colour(each)) if each else "" for each in row
        )
        table.add_row(one_line(name), *cells)
    return table


def _coloured(lines: Sequence[str], colour: str) -> Text:
    return Text.assemble(("\n".join(map(one_line, lines)), f"black on {colour}"))


def _first(rows: Sequence[Row], columns: tables.Columns) -> list[RenderableType | None]:
    more = len(rows) - _MOST_LISTED
    rest = f"And {more:,} more, which the page, the workbook and JSON list." if more > 0 else ""
    return [column_table(columns(rows[:_MOST_LISTED])), rest]
