"""What a roster must cover, and the roster: who works which shift on each date."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from queuectl.errors import TooLargeError
from queuectl.model.cells import as_json
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day
from queuectl.model.people import Person, Request
from queuectl.model.plan import DayGoal
from queuectl.model.reprs import short_repr
from queuectl.model.result import Scope, Status
from queuectl.model.shifts import Breaks, Shift, ShiftKind

DEFAULT_MIN_REST = "11h"
DEFAULT_MAX_DAYS_IN_ROW = 6
MAX_DAYS = 371
MAX_PEOPLE, MAX_ROSTER_SHIFTS = 2_000, 20_000
MAX_CHOICES = 4_000_000  # people times shifts
ASSIGNMENT_COLUMNS = ("name", "date", "shift", "start", "end", "break")
# The sheets of a roster's workbook that are read back.
GRID_SHEET, LIST_SHEET, PEOPLE_SHEET, DAYS_SHEET = "Roster", "Assignments", "People", "Days"
# A week of which fewer days are known has no least hours, unless the site is closed on the others.
FULL_WEEK_DAYS = 5
SATURDAY = 5
# Each rule that may be soft, with what its price is for.
RULE_UNITS = {
    **dict.fromkeys(("min_hours", "max_hours", "min_total_hours", "max_total_hours"), "hour"),
    **dict.fromkeys(("min_shifts", "max_shifts", "shifts", "not_shifts", "same_shift"), "shift"),
    **dict.fromkeys(("available", "unavailable", "roles"), "shift"),
    **dict.fromkeys(("min_days_in_row", "max_days_in_row"), "day"),
    **dict.fromkeys(("min_days_off_in_row", "max_days_off_in_row"), "day"),
    **dict.fromkeys(("max_weekends", "whole_weekends"), "weekend"),
    **dict.fromkeys(("min_in_row", "max_in_row"), "day"),
    **dict.fromkeys(("not_next", "max"), "shift"),
    "min_rest": "hour",
}


class Weeks(NamedTuple):
    """So many weeks from the `first` date. Either is None where the user did not give it."""

    first: datetime.date | None = None
    number: int | None = None

    @property
    def dates(self) -> list[datetime.date]:
        """All of them, or none without a first date."""
        if self.first is None:
            return []
        return [self.first + datetime.timedelta(n) for n in range(7 * (self.number or 1))]


class ShiftNeed(NamedTuple):
    """The people required on one kind of shift, and the price of each too few or too many.

    They must work in its `role`, if it has one. A shortfall below the `minimum` has no price.
    """

    date: datetime.date
    shift: str
    required: int
    under_cost: Fraction | None = None
    over_cost: Fraction | None = None
    role: str = ""
    minimum: int = 0
    place: str = ""


class Assignment(NamedTuple):
    """One person's shift, which starts on `date`."""

    person: Person
    date: datetime.date
    shift: Shift
    breaks: Breaks = ()

    def counted_from(self, first: datetime.date) -> Shift:
        """Its shift, with days and times that count from the midnight which starts a date."""
        day = (self.date - first).days
        return replace(self.shift, start=day * DAY + self.shift.start % DAY, day=day)


class EarlierAssignment(NamedTuple):
    """A row of the roster to keep. Its times are in seconds from midnight, if it has any.

    Its `role` is "" for work in none of the needs' roles, and None where that is not known.
    """

    name: str
    date: datetime.date
    shift: str
    start: int | None = None
    end: int | None = None
    breaks: str = ""
    role: str | None = None
    place: str = ""


class Rota(NamedTuple):
    """What was worked before a roster, on every date from the `first` one."""

    first: datetime.date
    assignments: Sequence[Assignment]


@dataclass(frozen=True)
class RosterProblem:
    """What a roster must cover, who can work, and the rules that bind them.

    The `needs` are people for each shift, or else days: of people required or, where the `goal` has
    targets, of calls. `min_rest` is in seconds, and `earlier` is a roster to change little.
    `soft` has the price of each rule that may bend, and `before` is what was worked until now.
    With a `given` roster, nothing is chosen, and that one is measured.

    Of the `earlier` shifts, some had `begun` before the needs do. `max_days_in_row` binds anyone
    who has none of their own. The roster takes in all of any `period`, closed days too.
    """

    needs: Sequence[ShiftNeed] | Sequence[Day]
    shifts: Sequence[ShiftKind]
    people: Sequence[Person]
    goal: DayGoal
    min_rest: int
    requests: Sequence[Request] = ()
    earlier: Sequence[EarlierAssignment] | None = None
    soft: Mapping[str, Fraction] = field(default_factory=dict)
    before: Rota | None = None
    given: Sequence[Assignment] | None = None
    begun: Sequence[Assignment] = ()
    max_days_in_row: int | None = None
    period: Sequence[datetime.date] = ()
    zone: datetime.tzinfo | None = None

    @property
    def roles(self) -> list[str]:
        """Those that the needs name, in their order."""
        return list(dict.fromkeys(each.role for each in self.needs if each.role))

    @property
    def offered_roles(self) -> list[str]:
        """The roles in which a shift can be worked. "" is for people who have another, or none."""
        needed = self.roles
        has_others = any(not each.roles or {*each.roles} - {*needed} for each in self.people)
        return [*needed, ""] if has_others else needed

    @cached_property
    def _open_dates(self) -> set[datetime.date]:
        return {
            each.date + datetime.timedelta(start // DAY)
            for each in self.needs
            for start in (0, each.intervals[-1].start or 0 if isinstance(each, Day) else 0)
            if each.date
        }

    @cached_property
    def dates(self) -> list[datetime.date]:
        """Every date from the first of the needs or the period to the last."""
        known = [*self._open_dates, *self.period]
        first = min(known)
        return [first + datetime.timedelta(day) for day in range((max(known) - first).days + 1)]

    @cached_property
    def closed_weekdays(self) -> frozenset[int]:
        """Those that never have any needs, in a roster that is long enough to show it."""
        if len(self.dates) < 7:
            return frozenset()
        return frozenset(range(7)) - {date.weekday() for date in self._open_dates}

    @cached_property
    def opens(self) -> int | None:
        """When needs by time of day begin on the first date, in seconds from its midnight."""
        days = (each for each in self.needs if isinstance(each, Day))
        return min((day.opens for day in days if day.date == self.dates[0]), default=None)


@dataclass(frozen=True)
class Roster:
    """Who works which shift on each date, with the figures of that, or else why nobody can.

    `cost` is pay, plus refused requests and bent rules, plus the priced shortfall and surplus.

    An `infeasible` roster is short of the needs, and `proved_over` is set if every roster must be.
    It has no assignments only if rules conflict, and `message` then names them. `changes` counts
    the days of any person that differ from the roster that was kept.

    The lists are flat rows. `short` says where people are missing, `refused` has the requests that
    were not granted, `bent` has each place where a soft rule gave way, and `people` and `days` have
    the totals of each. Where the needs have roles, `roles` has each one's totals on each day, and
    `training` says what one more person in a short role would buy.

    One that `is_given` was only measured. It is `infeasible` if it is short or has `broken` rules.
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
    bent: Sequence[dict[str, Any]] = ()
    broken: Sequence[dict[str, Any]] = ()
    roles: Sequence[dict[str, Any]] = ()
    training: Sequence[dict[str, Any]] = ()
    is_given: bool = False

    @property
    def holds(self) -> bool:
        """Whether it does all that was asked."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def is_an_answer(self) -> bool:
        """Whether it is a roster that holds, or one that is known to be short."""
        return bool(self.people) and self.status is not Status.ERROR

    def as_dict(self) -> dict[str, Any]:
        """Its fields, less the notes."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return dict(as_json(self.as_dict()))

    def __repr__(self) -> str:
        return short_repr(self, "status", "cost", "paid_hours", "service_level", "gap")


def require_small(days: int, people: int = 0, shifts: int = 0) -> None:
    """Refuse a roster that is past a limit."""
    for count, most, what in (
        (days, MAX_DAYS, "days"),
        (people, MAX_PEOPLE, "people"),
        (shifts, MAX_ROSTER_SHIFTS, "shifts on all its days together"),
        (people * shifts, MAX_CHOICES, "people times shifts"),
    ):
        if count > most:
            raise TooLargeError(
                f"the roster is past the limit of {most:,} {what}; roster fewer weeks or one team "
                "at a time, or offer fewer starts and lengths"
            )
