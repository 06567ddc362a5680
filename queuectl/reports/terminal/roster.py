"""A roster in the terminal."""

import re
from collections.abc import Sequence

from rich.console import RenderableType
from rich.text import Text

from queuectl.model.cells import one_line
from queuectl.model.roster import Roster
from queuectl.reports import roster_columns as tables
from queuectl.reports.roster_grid import Cell, Grid, Row, day_label
from queuectl.reports.roster_words import facts_of, headline
from queuectl.reports.sharing import queue_columns, team_columns
from queuectl.reports.terminal.fitted import Column, FittedTable
from queuectl.reports.terminal.text import column_table, facts, spaced

_MOST_LISTED = 20  # rows of a list
_SHORT = "bold red"


def roster_tables(roster: Roster) -> list[RenderableType]:
    """A grid for each week, and then the totals of the people and of the days."""
    if not roster.people:
        return [one_line(headline(roster))]
    grid, has_breaks = Grid(roster), any(each["break"] for each in roster.assignments)
    return spaced(
        one_line(headline(roster)),
        facts(*((label, one_line(text)) for label, text in facts_of(roster))),
        column_table(tables.changed_columns(roster.changed)),
        *(_week(grid, days) for days in grid.weeks()),
        "The page, the workbook and the CSV have each person's breaks." if has_breaks else "",
        column_table(tables.people_columns(roster)),
        column_table(tables.day_columns(roster.days)),
        *_first(roster.roles, tables.day_columns),
        column_table(team_columns(roster.teams)),
        *_first(roster.queues, queue_columns),
        *(part for _, rows, columns in tables.lists_of(roster) for part in _first(rows, columns)),
    )


def _week(grid: Grid, days: Sequence[Row]) -> FittedTable:
    names: list[Text] = [Text(one_line(name)) for name in grid.names]
    columns = [[_cell(grid, grid.row(name, [day])[0]) for name in grid.names] for day in days]
    if any(shortfalls := [grid.shortfalls(day) for day in days]):
        names.append(Text("Short", _SHORT))
        for column, own in zip(columns, shortfalls, strict=True):
            column.append(Text("\n".join(map(one_line, own)), _SHORT))
    return FittedTable(map(Column, ["Name", *map(day_label, days)], [names, *columns]))


def _cell(grid: Grid, cell: Cell) -> Text:
    """Times as in `9-17:30`, the kind if there are others, and any role."""
    lines = []
    for each in cell.shifts:
        times = (re.sub(r"(?<![\d:])0(?=\d)|:00", "", own) for own in each.times)
        own = filter(None, (*times, grid.label(each), each.role))
        lines += [Text(one_line(line), f"black on {each.kind.colour}") for line in own]
    return Text("\n").join([*lines, Text(cell.away, "dim")] if cell.away else lines)


def _first(rows: Sequence[Row], columns: tables.Columns) -> list[RenderableType | None]:
    more = len(rows) - _MOST_LISTED
    rest = f"And {more:,} more, which the page, the workbook and JSON list." if more > 0 else ""
    return [column_table(columns(rows[:_MOST_LISTED])), rest]
