"""A roster as a grid of people by days, in which each kind of shift has a colour of its own."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle, groupby, pairwise
from typing import Any, NamedTuple

from queuectl.model.durations import DAY, WEEKDAY_NAMES
from queuectl.model.roster import Roster
from queuectl.model.shifts import Shift, breaks_text
from queuectl.model.words import joined, listing
from queuectl.reports.phrases import figure

Row = Mapping[str, Any]
# Pale enough for dark text, and in the order of a day: morning, noon, evening and night come first.
COLOURS = (
    *("#fdf0a6", "#bfe3f7", "#f9c9a8", "#d3c4ee", "#c5e8b7"),
    *("#f7c4d8", "#b5e6df", "#e2d6bd", "#d9dde2", "#e4eea0"),
)
_MOST_SHORT_TIMES = 3


class Kind(NamedTuple):
    """A kind of shift that is worked. It has `times` if all its shifts have the same ones."""

    name: str
    colour: str
    times: str

    @property
    def key(self) -> str:
        """Its name, with its times if they say more."""
        return joined(self.name, "" if self.times == self.name else self.times)


class Worked(NamedTuple):
    """A shift in a cell of the grid. Its `times` are a range for each of its parts."""

    kind: Kind
    times: list[str]
    role: str
    breaks: list[str]
    paid_hours: float


class Cell(NamedTuple):
    """One person's day: their `shifts`, and when they are `away`, which is "" if they are not."""

    shifts: Sequence[Worked]
    away: str
    is_changed: bool

    @property
    def colour(self) -> str:
        """That of its first shift, or "" for a day off."""
        return self.shifts[0].kind.colour if self.shifts else ""

    def text(self) -> str:
        """All of it as lines, which read back as a cell of a rota."""
        shifts = (
            joined(
                " + ".join(each.times),
                "" if each.kind.name in each.times else each.kind.name,
                each.role and f"as {each.role}",
                *(f"break {times}" for times in each.breaks),
                by="\n",
            )
            for each in self.shifts
        )
        return "\n+\n".join(shifts) or ("away" if self.away else "")


class Grid:
    """A roster's `kinds` by their name, from the earliest start, and each person's days."""

    def __init__(self, roster: Roster) -> None:
        self._roster, times = roster, defaultdict(set)
        for each in sorted(roster.worked, key=lambda each: each.shift.start % DAY):
            times[each.shift.kind.name].add(" + ".join(_times(each.shift)))
        self.kinds = {
            name: Kind(name, colour, own.pop() if len(own) == 1 else "")
            for (name, own), colour in zip(times.items(), cycle(COLOURS))
        }
        self.names = [person["name"] for person in roster.people]
        self._shifts = defaultdict[tuple[str, str], list[Worked]](list)
        for row, (_, _, shift, breaks) in zip(roster.assignments, roster.worked, strict=True):
            gaps = {first.last - shift.start for first, _ in pairwise(shift.parts)}
            shown = [shift.breaks_text((each,)) for each in breaks if each[0] not in gaps]
            worked = Worked(
                self.kinds[row["shift"]],
                _times(shift),
                row.get("role") or "",
                shown if row["start"] else [],
                row["paid_hours"],
            )
            self._shifts[row["name"], row["date"]].append(worked)
        self._away = {
            (row["name"], row["date"]): joined("away", row["hours"]) for row in roster.away
        }
        self._changed = {(row["name"], row["date"]) for row in roster.changed}

    def weeks(self) -> list[list[Row]]:
        """The rows of each week's days."""

        def week(day: Row) -> int:
            return (date_of(day).toordinal() - 1 - self._roster.week_start) // 7

        return [list(days) for _, days in groupby(self._roster.days, week)]

    def row(self, name: str, days: Sequence[Row]) -> list[Cell]:
        """One person's cell on each of some days."""
        keys = ((name, day["date"]) for day in days)
        return [
            Cell(self._shifts.get(k, ()), self._away.get(k, ""), k in self._changed) for k in keys
        ]

    def label(self, worked: Worked) -> str:
        """A shift's name, if that says more than its times do."""
        name = worked.kind.name
        is_telling = len(self.kinds) > 1 and name != worked.kind.times
        return name if is_telling or not worked.times else ""

    def shortfalls(self, day: Row) -> list[str]:
        """For each role that is short on a day, when that is."""
        places = defaultdict(list)
        for row in (each for each in self._roster.short if each["date"] == day["date"]):
            places[row.get("role") or ""].append(row["shift"] or row["time"] or "back room")
        return [
            joined(role, listing(own, _MOST_SHORT_TIMES), by=": ") for role, own in places.items()
        ]


def date_of(day: Row) -> datetime.date:
    """The date of a row of days."""
    return datetime.date.fromisoformat(day["date"])


def day_label(day: Row) -> str:
    """A day as `Mon 1`."""
    return f"{WEEKDAY_NAMES[date_of(day).weekday()]} {date_of(day).day}"


def hours_of(cells: Sequence[Cell]) -> str:
    """The paid hours of a row of the grid."""
    return figure(sum(each.paid_hours for cell in cells for each in cell.shifts), 2)


def _times(shift: Shift) -> list[str]:
    return breaks_text(tuple(shift.parts)).split() if shift.kind.starts else []
