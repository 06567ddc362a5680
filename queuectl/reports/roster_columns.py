"""The tables of a roster as text: its grid of people by days, its days, and its faults."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any

from queuectl.model.roster import Roster
from queuectl.model.words import joined
from queuectl.reports.phrases import figure
from queuectl.reports.plan_columns import TextColumn, figure_column, filled, share_text

Row = Mapping[str, Any]
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def day_label(date: str) -> str:
    """A date as `Mon 1`."""
    day = datetime.date.fromisoformat(date)
    return f"{_WEEKDAYS[day.weekday()]} {day.day}"


def weeks_of(roster: Roster) -> list[list[Row]]:
    """The rows of each week's days."""

    def week(day: Row) -> tuple[int, int]:
        return datetime.date.fromisoformat(day["date"]).isocalendar()[:2]

    return [list(days) for _, days in groupby(roster.days, week)]


def hours_text(assignment: Row) -> str:
    """`9-17:30`, or the shift's name if it has no times."""
    if assignment["start"] is None:
        return str(assignment["shift"])
    times = (assignment[end].removeprefix("0").removesuffix(":00") for end in ("start", "end"))
    return "-".join(times)


def cell_lines(assignment: Row) -> str:
    """Its times, its name if that says more, and its breaks, each on a line."""
    hours = assignment["start"] and f"{assignment['start']}-{assignment['end']}"
    name = "" if assignment["shift"] == hours else assignment["shift"]
    return joined(hours, name, *(f"break {each}" for each in assignment["break"].split()), by="\n")


def hours_in(roster: Roster, days: Sequence[Row]) -> list[str]:
    """Each person's paid hours on these days."""
    dates, hours = {day["date"] for day in days}, defaultdict[str, float](float)
    for each in roster.assignments:
        hours[each["name"]] += each["paid_hours"] if each["date"] in dates else 0
    return [figure(hours[person["name"]], 2) for person in roster.people]


def grid_columns(
    roster: Roster, days: Sequence[Row], text: Callable[[Row], str]
) -> list[TextColumn]:
    """A row for each person, and a column for each of these days."""
    names = [person["name"] for person in roster.people]
    cells = {(each["name"], each["date"]): each for each in roster.assignments}
    return [TextColumn("Name", names, is_text=True)] + [
        TextColumn(
            day_label(day["date"]),
            [text(each) if (each := cells.get((name, day["date"]))) else "" for name in names],
            is_text=True,
        )
        for day in days
    ]


def _figures(
    rows: Sequence[Row], header: str, name: str, text: Callable[[Any], str] = figure
) -> TextColumn:
    """Empty, and so left out, if it is 0 in every row."""
    values = [row.get(name) for row in rows]
    return figure_column(header, values if any(values) else [None] * len(rows), text)


def _texts(rows: Sequence[Row], header: str, name: str) -> TextColumn:
    return TextColumn(header, [row[name] or "" for row in rows], is_text=True)


def people_columns(roster: Roster) -> list[TextColumn]:
    """Each person's totals."""
    rows = roster.people
    return filled(
        _texts(rows, "Name", "name"),
        _figures(rows, "Paid hours", "paid_hours", lambda hours: figure(hours, 2)),
        _figures(rows, "Shifts", "shifts"),
        _figures(rows, "Weekends", "weekends"),
        _figures(rows, "Refused", "refused"),
    )


def day_columns(days: Sequence[Row]) -> list[TextColumn]:
    """Each day's totals."""
    return filled(
        _texts(days, "Date", "date"),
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


def short_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """Where people are missing."""
    return filled(
        _texts(rows, "Short on", "date"),
        _texts(rows, "Shift", "shift"),
        _texts(rows, "Time", "time"),
        _figures(rows, "Required", "required"),
        figure_column("On duty", [row["on_duty"] for row in rows], str),
        figure_column("Level", [row["service_level"] for row in rows], share_text),
        _figures(rows, "Cost", "cost"),
        _texts(rows, "What is missed", "message"),
    )


def refused_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """The requests that were not granted."""
    return filled(
        _texts(rows, "Refused", "name"),
        _texts(rows, "Date", "date"),
        _texts(rows, "Request", "request"),
        _texts(rows, "Shift", "shift"),
        _figures(rows, "Weight", "weight"),
    )
