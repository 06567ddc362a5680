"""What a roster must cover, and the roster: who works which shift on each date."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from queuectl.errors import TooLargeError
from queuectl.model.cells import as_json
from queuectl.model.durations import DAY, HOUR
from queuectl.model.forecast import Day, Interval
from queuectl.model.goal import DayGoal
from queuectl.model.people import Person, Request
from queuectl.model.reprs import short_repr
from queuectl.model.result import Scope, Status
from queuectl.model.roles import role_held
from queuectl.model.shifts import Breaks, Group, Shift, ShiftKind
from queuectl.model.tabular import Tabular
from queuectl.model.teams import Sharing

DEFAULT_MIN_REST = "11h"
DEFAULT_MAX_DAYS_IN_ROW = 6
MAX_DAYS, MAX_REST = 371, 7 * DAY
MAX_PEOPLE, MAX_ROSTER_SHIFTS = 2_000, 20_000
MAX_WORKDAYS = 100_000  # shifts, and their pairs where people may work two a day
MAX_CHOICES = 4_000_000  # people times those
ASSIGNMENT_COLUMNS = ("name", "date", "shift", "start", "end", "break")
# The sheets of a roster's workbook that are read back.
GRID_SHEET, LIST_SHEET, PEOPLE_SHEET, DAYS_SHEET = "Roster", "Assignments", "People", "Days"
# The working days of a full week. One of which fewer dates are known has no least hours, unless the
# site is closed on the others.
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
    **dict.fromkeys(("max_shifts_per_week", "max_shifts_per_day"), "shift"),
    **dict.fromkeys(("min_rest", "max_hours_per_day"), "hour"),
    "not_with": "day",
}


class Period(NamedTuple):
    """The `first` and `last` dates that are asked for. Either is None where it is not given."""

    first: datetime.date | None = None
    last: datetime.date | None = None

    @property
    def dates(self) -> list[datetime.date]:
        """All of them, which with no last date are a week's. There are none with no first."""
        if self.first is None:
            return []
        days = 7 if self.last is None else (self.last - self.first).days + 1
        return [self.first + datetime.timedelta(n) for n in range(days)]

    def has(self, date: datetime.date) -> bool:
        """Whether a date is neither too early nor too late."""
        return (self.first or date) <= date <= (self.last or date)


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

    def as_earlier(self) -> "EarlierAssignment":
        """As a row of a roster to keep."""
        name, shift = self.person.name, self.shift
        if shift.kind.starts is None:
            return EarlierAssignment(name, self.date, shift.kind.name, role=shift.role)
        breaks = tuple((shift.start + first, shift.start + last) for first, last in self.breaks)
        times = shift.start % DAY, shift.end % DAY
        return EarlierAssignment(name, self.date, shift.kind.name, *times, breaks, shift.role)

    def serves(self, role: str) -> bool:
        """Whether it counts for the needs of a role, of anyone with a role, or of everyone."""
        return role in ("", self.shift.role) or role_held(role) in self.person.roles


class EarlierAssignment(NamedTuple):
    """A row of the roster to keep. Its times and breaks, if any, are in seconds from midnight.

    Its `role` is "" for work in none of the needs' roles, and None where that is not known.
    """

    name: str
    date: datetime.date
    shift: str
    start: int | None = None
    end: int | None = None
    breaks: Breaks = ()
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

    The `earlier` shifts whose times are known are also `kept`.
    Whatever began before `as_of` stays as it is. `max_days_in_row` binds anyone who has
    none of their own, and `rest_in_a_day` lies between two shifts of one date.

    The roster takes in all of any `period`, closed days too. On `holidays`, a site is closed that
    is otherwise open on that weekday. Totals run from its first date, or else `totals_from` one of
    the days before.

    Where queues share people, `sharing` has their days. Each team is then a role, which is all that
    its people have, and the `needs` only say when it may work.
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
    kept: Sequence[Assignment] = ()
    as_of: datetime.datetime | None = None
    max_days_in_row: int | None = None
    period: Sequence[datetime.date] = ()
    zone: datetime.tzinfo | None = None
    rest_in_a_day: int = 0
    week_start: int = 0  # a weekday, where 0 is Monday
    leave_hours: Fraction | None = None
    closed_weekdays: frozenset[int] = frozenset()
    holidays: frozenset[datetime.date] = frozenset()
    totals_from: datetime.date | None = None
    sharing: Sharing | None = None

    @property
    def roles(self) -> list[str]:
        """Those that the needs name, in their order."""
        return [label for label in self._labels if label and not role_held(label)]

    @property
    def held_roles(self) -> list[str]:
        """Those of which the needs ask for anyone on duty."""
        return list(filter(None, map(role_held, self._labels)))

    @cached_property
    def _labels(self) -> list[str]:
        return list(dict.fromkeys(each.role for each in self.needs))

    @cached_property
    def apart(self) -> dict[tuple[str, str], str]:
        """Each two people who may not be on duty together, with the row that says so."""
        names = {person.name for person in self.people}
        return {
            (min(person.name, other), max(person.name, other)): person.place
            for person in self.people
            for other in person.not_with
            if other in names and person.name and other != person.name
        }

    def group_of(self, person: Person) -> Group:
        """Those who count just as this person does."""
        is_named = any(person.name in pair for pair in self.apart)
        return Group(frozenset(self.held_roles).intersection(person.roles), person.name * is_named)

    def week_of(self, date: datetime.date) -> datetime.date:
        """The first date of its week."""
        return date - datetime.timedelta((date.weekday() - self.week_start) % 7)

    @cached_property
    def kinds_with_runs(self) -> list[ShiftKind]:
        """Those that limit their days in a row. One that no date offers may end an earlier run."""
        limited = (k for k in self.shifts if (k.min_in_row, k.max_in_row) != (None, None))
        return list({kind.name: kind for kind in limited}.values())

    def rest_after(self, kind: ShiftKind, *, on_its_date: bool = False) -> int:
        """The least rest before another shift, in seconds."""
        usual = self.rest_in_a_day if on_its_date else self.min_rest
        return usual if kind.min_rest is None else kind.min_rest

    def overtime_premium(self, person: Person) -> Fraction:
        """What an hour of overtime costs beyond the ordinary hour of the cheapest kind of shift."""
        return person.wage * ((person.overtime_rate or 1) - 1) * self._hourly_cost

    @cached_property
    def _hourly_cost(self) -> Fraction:
        return min(kind.cost_of_an_hour for kind in self.shifts)

    @property
    def offered_roles(self) -> list[str]:
        """The roles in which a shift can be worked. "" is for people who have another, or none."""
        needed = self.roles
        has_others = any(not each.roles or {*each.roles} - {*needed} for each in self.people)
        return [*needed, ""] if has_others else needed

    @cached_property
    def open_dates(self) -> set[datetime.date]:
        """Those that have any needs."""
        return {
            each.date + datetime.timedelta(start // DAY)
            for each in self.needs
            for start in (0, each.intervals[-1].start or 0 if isinstance(each, Day) else 0)
            if each.date
        }

    @cached_property
    def dates(self) -> list[datetime.date]:
        """Every date from the first of the needs or the period to the last."""
        known = [*self.open_dates, *self.period]
        first = min(known)
        return [first + datetime.timedelta(day) for day in range((max(known) - first).days + 1)]

    @cached_property
    def opens(self) -> int | None:
        """When needs by time of day begin on the first date, in seconds from its midnight."""
        days = (each for each in self.needs if isinstance(each, Day))
        return min((day.opens for day in days if day.date == self.dates[0]), default=None)

    @cached_property
    def now(self) -> int:
        """Where the past ends on the first date: at `as_of`, or else as the needs begin."""
        if self.as_of is None:
            return self.opens or 0
        return max((self.as_of.date() - self.dates[0]).days * DAY + _seconds_of(self.as_of), 0)

    @cached_property
    def begun(self) -> list[Assignment]:
        """The kept shifts of the first date that began in the past."""
        names, first = {person.name for person in self.people}, self.dates[0]
        return [
            each
            for each in self.kept
            if each.date == first and each.shift.start < self.now and each.person.name in names
            if self.as_of or each.shift.kind.is_on_offer(first, first.weekday())
        ]


def _seconds_of(moment: datetime.datetime) -> int:
    return HOUR * moment.hour + 60 * moment.minute + moment.second


@dataclass(frozen=True)
class Roster(Tabular):
    """Who works which shift on each date, with the figures of that, or else why nobody can.

    `cost` is the `wages`, plus refused requests, bent rules, and the priced shortfall and surplus.

    An `infeasible` roster is short of the needs, and `proved_over` is set if every roster must be.
    It has no assignments only if rules conflict, and `message` then names them. `changes` counts
    the days of any person that differ from the roster that was kept, and `changed` says how.

    The lists are flat rows. `short` says where people are missing, `refused` has the requests that
    were not granted, `bent` has each place where a soft rule gave way, and `people` and `days` have
    the totals of each. Where the needs have roles, `roles` has each one's totals on each day, and
    `training` says what one more person in a short role would buy. `away` has everyone's leave.
    Where people are shared, `queues` has each one's service on each date, `teams` what each spends
    its time on, and `levels` each queue's mean service level through the day.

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
    wages: float | None = None
    changed: Sequence[dict[str, Any]] = ()
    away: Sequence[dict[str, Any]] = ()
    queues: Sequence[dict[str, Any]] = ()
    teams: Sequence[dict[str, Any]] = ()
    levels: Mapping[str, Sequence[tuple[Interval, float | None]]] = field(
        default_factory=dict, repr=False, compare=False
    )
    worked: Sequence[Assignment] = field(default=(), repr=False, compare=False)
    week_start: int = field(default=0, repr=False)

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


def require_small(days: int, people: int = 0, shifts: int = 0, workdays: int = 0) -> None:
    """Refuse a roster that is past a limit."""
    for count, most, what in (
        (days, MAX_DAYS, "days"),
        (people, MAX_PEOPLE, "people"),
        (shifts, MAX_ROSTER_SHIFTS, "shifts on all its days together"),
        (workdays, MAX_WORKDAYS, "ways to work on all its days together"),
        (people * max(shifts, workdays), MAX_CHOICES, "people times shifts"),
    ):
        if count > most:
            raise TooLargeError(
                f"the roster is past the limit of {most:,} {what}; roster fewer weeks or one team "
                "at a time, or offer fewer starts and lengths"
            )
