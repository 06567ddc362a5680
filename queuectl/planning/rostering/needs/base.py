"""The interface between the search for a roster and each kind of need."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol

from queuectl.clock import Clock
from queuectl.model.roster import Assignment
from queuectl.model.shifts import Breaks, Shift
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.rules import StatedRule
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.costs import Amounts, CostScale


@dataclass(frozen=True)
class Coverage:
    """How a roster's assignments meet the needs, measured without any solver.

    `failures` say in words what is missed that has no price, and `missing` adds it up in `unit`.
    `short` has a flat row for each place where people are missing, and `days` each date's figures.
    """

    cost: Fraction = Fraction(0)
    failures: Sequence[str] = ()
    missing: float = 0.0
    unit: str = ""
    short: Sequence[dict[str, Any]] = ()
    days: Mapping[datetime.date, dict[str, Any]] = field(default_factory=dict)
    service_level: float | None = None
    back_room_hours: float | None = None


class Needs(Protocol):
    """`shifts` are those on offer on the `days` from the `first` date, in order of their day."""

    first: datetime.date
    days: int
    shifts: Sequence[Shift]

    def amounts(self, people: int) -> Amounts:
        """Every price of a person too few or too many."""

    def demand(self, people: int, scale: CostScale) -> Demand:
        """The part of the needs that is known without a search. Costs are in whole units."""

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The best roster that the time allows. A trial only improves a start that is short."""

    def breaks(self, lines: Lines, values: Sequence[float]) -> Mapping[int, list[Breaks]]:
        """For each shift, the breaks of each of its people."""

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """For a finished roster."""


def short_row(date: datetime.date, **cells: Any) -> dict[str, Any]:
    """A row of `Roster.short`, with every column."""
    names = "shift", "time", "required", "on_duty", "missing", "cost", "service_level", "message"
    return {"date": date.isoformat(), **dict.fromkeys(names), **cells}


def limit_rule(shift: Shift) -> StatedRule:
    """The most people on a kind of shift."""
    return StatedRule("", f"max {shift.kind.most} of {shift.kind.name}", shift.kind.place)
