"""The tables of a roster as text: its people, its days and roles, and what it gives up."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from queuectl.model.roster import Roster
from queuectl.reports.phrases import figure
from queuectl.reports.roster_grid import Grid, Row
from queuectl.reports.text_columns import TextColumn, figure_column, filled, share_text

Columns = Callable[[Sequence[Row]], list[TextColumn]]
_MOST_KINDS = 5  # that each get a column in the people's totals


def _figures(
    rows: Sequence[Row], header: str, name: str, text: Callable[[Any], str] = figure
) -> TextColumn:
    """Empty, and so left out, if it is 0 in every row."""
    values = [row.get(name) for row in rows]
    return figure_column(header, values if any(values) else [None] * len(rows), text)


def _texts(rows: Sequence[Row], header: str, name: str) -> TextColumn:
    return TextColumn(header, [row.get(name) or "" for row in rows], is_text=True)


def _shares(rows: Sequence[Row], header: str, name: str) -> TextColumn:
    """Each person's count, with its share of everyone's."""
    pairs = ((row[f"{name}s"], row[f"{name}_share"]) for row in rows)
    return TextColumn(header, ["" if share is None else f"{n} ({share:.0%})" for n, share in pairs])


def people_columns(roster: Roster) -> list[TextColumn]:
    """Each person's totals."""
    rows, kinds = roster.people, Grid(roster).kinds
    counts = Counter((each["name"], each["shift"]) for each in roster.assignments)
    return filled(
        _texts(rows, "Name", "name"),
        _figures(rows, "Paid hours", "paid_hours", lambda hours: figure(hours, 2)),
        _figures(rows, "Overtime", "overtime", lambda hours: figure(hours, 2)),
        _figures(rows, "Shifts", "shifts"),
        *(
            figure_column(kind, [counts[row["name"], kind] for row in rows], str)
            for kind in (kinds if 1 < len(kinds) <= _MOST_KINDS else ())
        ),
        _shares(rows, "Nights", "night"),
        _shares(rows, "Weekends", "weekend"),
        _figures(rows, "Refused", "refused"),
    )


def day_columns(days: Sequence[Row]) -> list[TextColumn]:
    """The totals of each day, or of each day and role."""
    return filled(
        _texts(days, "Date", "date"),
        _texts(days, "Role", "role"),
        _figures(days, "People", "people"),
        _figures(days, "Paid hours", "paid_hours"),
        _figures(days, "Calls", "calls", "{:,.0f}".format),
        _figures(days, "Level", "service_level", share_text),
        _figures(days, "Headroom", "headroom", share_text),
        _figures(days, "Back room", "back_room_hours", "{:,.1f} h".format),
        _figures(days, "Standby", "standby"),
        _figures(days, "Too few", "missing"),
        _figures(days, "Hours short", "missing_hours"),
    )


def changed_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """Who must be told of a change."""
    headers = {"Tell": "name", "Date": "date", "Before": "before", "After": "after"}
    return filled(*(_texts(rows, header, name) for header, name in headers.items()))


def lists_of(roster: Roster) -> Iterator[tuple[str, Sequence[Row], Columns]]:
    """Each list of what the roster gives up, with its title, and how to lay its rows out."""
    yield "Rules that are broken", roster.broken, partial(_breach_columns, "Broken")
    yield "Where it is short", roster.short, _short_columns
    yield "Rules that bent", roster.bent, partial(_breach_columns, "Bent")
    yield "Requests that were refused", roster.refused, _refused_columns


def _breach_columns(header: str, rows: Sequence[Row]) -> list[TextColumn]:
    amounts = [f"{figure(r['amount'], 2)} {r['unit']}{'s' * (r['amount'] != 1)}" for r in rows]
    return filled(
        _texts(rows, header, "rule"),
        _texts(rows, "Name", "name"),
        _texts(rows, "Date", "date"),
        _texts(rows, "Shift", "shift"),
        TextColumn("By", amounts),
        _figures(rows, "Cost", "cost", lambda cost: figure(cost, 2)),
    )


def _short_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """Where people are missing."""
    return filled(
        _texts(rows, "Short on", "date"),
        _texts(rows, "Shift", "shift"),
        _texts(rows, "Time", "time"),
        _texts(rows, "Role", "role"),
        _figures(rows, "Required", "required"),
        figure_column("On duty", [row["on_duty"] for row in rows], str),
        figure_column("Level", [row["service_level"] for row in rows], share_text),
        _figures(rows, "Cost", "cost"),
        _texts(rows, "What is missed", "message"),
    )


def _refused_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """The requests that were not granted."""
    return filled(
        _texts(rows, "Refused", "name"),
        _texts(rows, "Date", "date"),
        _texts(rows, "Request", "request"),
        _texts(rows, "Shift", "shift"),
        _figures(rows, "Weight", "weight"),
    )
