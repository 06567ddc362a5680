"""What a roster must cover, and the roster: who works which shift on each date."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, NamedTuple

from queuectl.model.cells import as_json
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day
from queuectl.model.people import Person, Request
from queuectl.model.plan import DayGoal
from queuectl.model.reprs import short_repr
from queuectl.model.result import Scope, Status
from queuectl.model.shifts import Breaks, Shift, ShiftKind

DEFAULT_MIN_REST = "11h"
ASSIGNMENT_COLUMNS = ("name", "date", "shift", "start", "end", "break")
# A week with fewer of its days in the roster has no least hours.
FULL_WEEK_DAYS = 5
SATURDAY = 5


class ShiftNeed(NamedTuple):
    """The people required on one kind of shift, and the price of each too few or too many."""

    date: datetime.date
    shift: str
    required: int
    under_cost: Fraction | None = None
    over_cost: Fraction | None = None


class Assignment(NamedTuple):
    """One person's shift, which starts on `date`."""

    person: Person
    date: datetime.date
    shift: Shift
    breaks: Breaks = ()


class EarlierAssignment(NamedTuple):
    """A row of the roster to keep. Its times are in seconds from midnight, if it has any."""

    name: str
    date: datetime.date
    shift: str
    start: int | None = None
    end: int | None = None
    breaks: str = ""


@dataclass(frozen=True)
class RosterProblem:
    """What a roster must cover, who can work, and the rules that bind them.

    The `needs` are people for each shift, or else days: of people required or, where the `goal` has
    targets, of calls. `min_rest` is in seconds, and `earlier` is a roster to change little.
    """

    needs: Sequence[ShiftNeed] | Sequence[Day]
    shifts: Sequence[ShiftKind]
    people: Sequence[Person]
    goal: DayGoal
    min_rest: int
    requests: Sequence[Request] = ()
    earlier: Sequence[EarlierAssignment] | None = None

    @property
    def dates(self) -> list[datetime.date]:
        """Every date from the first of the needs to the last."""
        known = [
            each.date + datetime.timedelta(start // DAY)
            for each in self.needs
            for start in (0, each.intervals[-1].start or 0 if isinstance(each, Day) else 0)
            if each.date
        ]
        first = min(known)
        return [first + datetime.timedelta(day) for day in range((max(known) - first).days + 1)]


@dataclass(frozen=True)
class Roster:
    """Who works which shift on each date, with the figures of that, or else why nobody can.

    `cost` is pay, plus refused requests, plus the priced shortfall and surplus.

    An `infeasible` roster is short of the needs, and `proved_over` is set if every roster must be.
    It has no assignments only if rules conflict, and `message` then names them. `changes` counts
    the days of any person that differ from the roster that was kept.

    The lists are flat rows. `short` says where people are missing, `refused` has the requests that
    were not granted, and `people` and `days` have the totals of each.
    """

    status: Status
    message: str = ""
    cost: float | None = None
    cost_lower_bound: float | None = None
    gap: float | None = None
    paid_hours: float | None = None
    proved_over: Scope | None = None
    service_level: float | None = None
    back_room_hours: float | None = None
    changes: int | None = None
    one_more_person: str | None = None
    seconds: float = 0.0
    assignments: Sequence[dict[str, Any]] = ()
    short: Sequence[dict[str, Any]] = ()
    refused: Sequence[dict[str, Any]] = ()
    people: Sequence[dict[str, Any]] = ()
    days: Sequence[dict[str, Any]] = ()
    notes: Sequence[str] = field(default=(), repr=False)

    def as_dict(self) -> dict[str, Any]:
        """Its fields, less the notes."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return dict(as_json(self.as_dict()))

    def __repr__(self) -> str:
        return short_repr(self, "status", "cost", "paid_hours", "service_level", "gap")
