"""The interface between the search for a roster and each kind of need."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Any, Protocol

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.roster import Assignment, RosterProblem, require_small
from queuectl.model.shifts import Breaks, Shift
from queuectl.planning.rostering.needs.kept_breaks import EarlierBreaks
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.rules.forms import StatedRule
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.costs import Amounts, CostScale


@dataclass(frozen=True)
class Coverage:
    """How a roster's assignments meet the needs, measured without any solver.

    `failures` say in words what is missed that has no price, and `missing` adds it up in `unit`.
    `short` has a flat row for each place where people are missing, and `days` has the figures of
    each date and role.
    """

    cost: Fraction = Fraction(0)
    failures: Sequence[str] = ()
    missing: float = 0.0
    unit: str = ""
    short: Sequence[dict[str, Any]] = ()
    days: Mapping[tuple[datetime.date, str], dict[str, Any]] = field(default_factory=dict)
    service_level: float | None = None
    back_room_hours: float | None = None
    shared: Mapping[str, Any] = field(default_factory=dict)  # a `Roster`'s fields of that kind


class Needs(Protocol):
    """What a roster must cover.

    `shifts` are those on offer, in order of their day.
    """

    shifts: Sequence[Shift]

    def amounts(self, people: int) -> Amounts:
        """Every price of a person too few or too many."""

    def demand(self, people: int, scale: CostScale) -> Demand:
        """The part of the needs that is known without a search. Costs are in whole units."""

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The best roster that the time allows. A trial only improves a start that is short."""

    def breaks(
        self, earlier: Mapping[int, EarlierBreaks], values: Sequence[float], clock: Clock
    ) -> Mapping[int, list[Breaks]]:
        """For each shift, the breaks of each of its people: where it can be, as `earlier`."""

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """How a finished roster meets them."""


def copies_of(shifts: Iterable[Shift], asked: RosterProblem) -> list[Shift]:
    """The shifts, each with a copy for each role and group."""
    copies = list(product(asked.offered_roles, dict.fromkeys(map(asked.group_of, asked.people))))
    require_small(len(asked.dates), shifts=len(copies) * len(shifts := list(shifts)))
    return [replace(shift, role=role, group=group) for shift in shifts for role, group in copies]


def add_shortfall(
    programme: Programme, required: int, minimum: int, price: Fraction | None, scale: CostScale
) -> tuple[list[int], list[int]]:
    """The variables of one need's people too few: any that has no price, and any that has one."""
    unpriced = required if price is None else minimum
    return (
        [programme.variable(unpriced)] if unpriced else [],
        [programme.variable(required - unpriced, scale.units(price))]
        if required > unpriced
        else [],
    )


def unpriced_lack(lack: int, required: int, minimum: int, price: Fraction | None) -> int:
    """Of the people too few for one need, those who have no price."""
    return max(lack - (0 if price is None else required - minimum), 0)


def for_role(words: str, role: str) -> str:
    """A place in the needs, with its role if it has one."""
    return f"{words} ({role})" if role else words


def short_row(date: datetime.date, role: str, **cells: Any) -> dict[str, Any]:
    """A row of `Roster.short`, with every column."""
    names = "shift", "time", "required", "on_duty", "missing", "cost", "service_level", "message"
    return {"date": date.isoformat(), **dict.fromkeys(names), **cells, "role": role}


def limit_rule(shift: Shift) -> StatedRule:
    """The most people on a kind of shift."""
    return StatedRule("max", "", f"max {shift.kind.most} of {shift.kind.name}", shift.kind.place)
