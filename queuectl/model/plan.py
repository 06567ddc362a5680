"""The planning of a day, and the plan for it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from queuectl.model.cells import as_json
from queuectl.model.forecast import Day, Interval
from queuectl.model.goal import DayGoal
from queuectl.model.reprs import short_repr
from queuectl.model.result import Result, Scope, Status
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.model.shifts import Breaks, Shift, ShiftKind
from queuectl.model.tabular import Tabular


@dataclass(frozen=True)
class PlanProblem:
    """Days of one queue that follow one another, and what is asked of them.

    With no `shifts` on offer, the forecast has the head counts.
    """

    days: Sequence[Day]
    shifts: Sequence[ShiftKind] | None
    goal: DayGoal


@dataclass(frozen=True)
class PlanParams:
    """How plans are sought and tried. A `check` simulates each, on `replications` days if given."""

    settings: Settings
    check: bool = False
    seed: int = 0
    replications: int | None = None


@dataclass(frozen=True)
class PlannedInterval:
    """One interval of a plan: the `workers` on duty, and its `figures` by their column names.

    In the steady state `result` has its rules. With separate teams, `front_team` stays in front.
    `failure` says what it misses, in words. A carried-over day also names the `missed` targets.
    It `is_uncovered` if no shift on offer works it.
    """

    interval: Interval
    workers: int
    back_room_hours: float = 0.0
    figures: Mapping[str, Any] = field(default_factory=dict)
    result: Result | None = None
    front_team: int | None = None
    scheduled: float | None = None
    failure: str = ""
    missed: Sequence[str] = ()
    is_uncovered: bool = False


@dataclass(frozen=True)
class ChosenShift:
    """The people who work one shift with the same breaks, in the plan and with separate teams.

    `date` is that of its start, where the day has one. A lone day's shift `wraps_round` midnight,
    if the day never closes.
    """

    shift: Shift
    breaks: Breaks
    count: int
    count_separate: int | None
    date: datetime.date | None = None
    wraps_round: bool = True


@dataclass(frozen=True)
class Plan(Tabular):
    """One day of one queue. Times are in seconds, and figures that do not apply are None.

    `optimal` is about `cost` where there are shifts, and otherwise about `delay`, the day's for
    each customer. An `infeasible` plan is the best partial one. `saving` is the share of
    `paid_hours_separate`, with a fixed front team in each interval, that blending saves; that
    baseline is the cheapest only if `separate_status` is `optimal`. `headroom` is the largest surge
    at which the targets still hold, and the `actual_` figures come from replaying the day.

    `proved_over` is a `Scope`. In a run of days, it goes on to name the days that share the proof.
    `shifts` and `intervals` are flat rows. `goal`, `periods` and `chosen` are what they came from.

    Where `teams` share the `queues`, one plan is for them all, and its figures are the means of so
    many `replications`. The separate figures are then those of the same day where nobody answers
    more than one queue, and `saving` is a share of the cost. `on_duty` has each team's head counts.
    """

    name: str
    status: Status
    message: str = ""
    delay: float | None = None
    delay_lower_bound: float | None = None
    service_level: float | None = None
    calls: float | None = None
    back_room_hours: float | None = None
    back_room_hours_needed: float | None = None
    paid_hours: float | None = None
    paid_hours_separate: float | None = None
    saving: float | None = None
    cost: float | None = None
    cost_lower_bound: float | None = None
    cost_separate: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    shifts: Sequence[dict[str, Any]] = field(default=(), repr=False)
    intervals: Sequence[dict[str, Any]] = field(default=(), repr=False)
    proved_over: Scope | str | None = None
    separate_status: Status | None = None
    standby: int | None = None
    headroom: float | None = None
    warning: str | None = None
    actual_service_level: float | None = None
    actual_back_room_hours: float | None = None
    actual_met: bool | None = None
    actual_met_separate: bool | None = None
    replications: int | None = None
    further_skill: str | None = None
    better_routing: str | None = None
    queues: Sequence[dict[str, Any]] = field(default=(), repr=False)
    teams: Sequence[dict[str, Any]] = field(default=(), repr=False)
    on_duty: Sequence[dict[str, Any]] = field(default=(), repr=False)
    goal: DayGoal = field(default_factory=DayGoal, repr=False)
    periods: Sequence[PlannedInterval] = field(default=(), repr=False)
    chosen: Sequence[ChosenShift] = field(default=(), repr=False)

    def figures(self) -> dict[str, Any]:
        """Everything that is a single value."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def as_dict(self) -> dict[str, Any]:
        """Its figures, with its shifts and its intervals as a file gets them."""
        rows = self.intervals.cells() if isinstance(self.intervals, Rows) else list(self.intervals)
        shared = {name: getattr(self, name) for name in ("queues", "teams", "on_duty")}
        return self.figures() | {"shifts": self.shifts, "intervals": rows} | shared

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints for it."""
        return dict(as_json(self.as_dict()))

    @property
    def holds(self) -> bool:
        """Whether it does all that was asked."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    def __repr__(self) -> str:
        return short_repr(self, "name", "status", "paid_hours", "saving", "service_level", "gap")
