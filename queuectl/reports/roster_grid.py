"""A roster as a grid of people by days, in which each kind of shift has a colour of its own."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle, groupby
from typing import Any, NamedTuple

from queuectl.model.durations import WEEKDAY_NAMES
from queuectl.model.roster import Roster
from queuectl.model.words import joined
from queuectl.reports.phrases import figure

Row = Mapping[str, Any]
# Pale enough for dark text, and in the order of a day: morning, noon, evening and night come first.
_COLOURS = (
    *("#fdf0a6", "#bfe3f7", "#f9c9a8", "#d3c4ee", "#c5e8b7"),
    *("#f7c4d8", "#b5e6df", "#e2d6bd", "#d9dde2", "#e4eea0"),
)


class Kind(NamedTuple):
    """A kind of shift that is worked. It has `times` if all its shifts have the same ones."""

    name: str
    colour: str
    times: str

    @property
    def key(self) -> str:
        """Its name, with its times if they say more."""
        return joined(self.name, "" if self.times == self.name else self.times)


class Grid:
    """A roster's `kinds` by their name, from the earliest start, and each person's shifts."""

    def __init__(self, roster: Roster) -> None:
        self._roster, times = roster, defaultdict(set)
        for each in sorted(roster.assignments, key=lambda each: each["start"] or ""):
            times[each["shift"]].add(_times(each))
        self.kinds = {
            name: Kind(name, colour, own.pop() if len(own) == 1 else "")
            for (name, own), colour in zip(times.items(), cycle(_COLOURS))
        }
        self.names = [person["name"] for person in roster.people]
        self._cells = {(each["name"], each["date"]): each for each in roster.assignments}

    def weeks(self) -> list[list[Row]]:
        """The rows of each week's days."""

        def week(day: Row) -> tuple[int, int]:
            return datetime.date.fromisoformat(day["date"]).isocalendar()[:2]

        return [list(days) for _, days in groupby(self._roster.days, week)]

    def row(self, name: str, days: Sequence[Row]) -> list[Row | None]:
        """One person's assignment on each of some days."""
        return [self._cells.get((name, day["date"])) for day in days]

    def colour(self, assignment: Row | None) -> str:
        """The colour of an assignment's kind, or "" for a day off."""
        return self.kinds[assignment["shift"]].colour if assignment else ""

    def short_lines(self, assignment: Row) -> list[str]:
        """Its times as in `9-17:30`, its kind if there are others or no times, and any role."""
        kind, ends = self.kinds[assignment["shift"]], (assignment["start"], assignment["end"])
        times = "-".join(each.removeprefix("0").removesuffix(":00") for each in ends if each)
        is_telling = len(self.kinds) > 1 and kind.name != kind.times
        return [
            *filter(None, (times, kind.name * (is_telling or not times), assignment.get("role")))
        ]


def day_label(day: Row) -> str:
    """A day as `Mon 1`."""
    date = datetime.date.fromisoformat(day["date"])
    return f"{WEEKDAY_NAMES[date.weekday()]} {date.day}"


def cell_lines(assignment: Row | None) -> str:
    """A shift's times, its name if that says more, its role and its breaks, each on a line."""
    if assignment is None:
        return ""
    times, role = _times(assignment), assignment.get("role")
    breaks = (f"break {each}" for each in assignment["break"].split())
    name = "" if assignment["shift"] == times else assignment["shift"]
    return joined(times, name, role and f"as {role}", *breaks, by="\n")


def hours_of(assignments: Sequence[Row | None]) -> str:
    """The paid hours of a row of the grid."""
    return figure(sum(each["paid_hours"] for each in assignments if each), 2)


def _times(assignment: Row) -> str:
    return f"{assignment['start']}-{assignment['end']}" if assignment["start"] else ""
