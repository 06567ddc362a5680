"""A day's intervals and shifts, and the plan for them. Times are in seconds from midnight."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from queuectl.queueing.durations import DAY
from queuectl.queueing.instance import Instance
from queuectl.search.result import Result, Status


@dataclass(frozen=True)
class Interval:
    """`start` is the time on the clock, if the forecast has one."""

    label: str
    start: int | None
    seconds: Fraction
    instance: Instance

    @property
    def hours(self) -> float:
        """Its length."""
        return float(self.seconds / 3600)


@dataclass(frozen=True)
class Shift:
    """`breaks` are unpaid, and count from the shift's start. `most` limits how many may work it."""

    name: str
    start: int
    length: int
    breaks: tuple[tuple[int, int], ...] = ()
    stated_cost: Fraction | None = None
    most: int | None = None
    place: str = ""

    @property
    def paid_hours(self) -> Fraction:
        """Its length less its breaks."""
        return Fraction(self.length - sum(end - begin for begin, end in self.breaks), 3600)

    @property
    def cost(self) -> Fraction:
        """Of one person who works it."""
        return self.paid_hours if self.stated_cost is None else self.stated_cost

    def covers(self, time: int) -> bool:
        """Whether its people are at work. Past midnight it wraps round to the day's start."""
        into = (time - self.start) % DAY
        return into < self.length and not any(begin <= into < end for begin, end in self.breaks)


@dataclass(frozen=True)
class PlannedInterval:
    """`result` has the rules, unless the workers cannot keep up. `failure` names what it misses."""

    workers: int
    scheduled: float | None
    result: Result | None
    back_room_hours: float
    failure: str = ""


@dataclass(frozen=True)
class DayPlan:
    """`optimal` is about the cost where there are shifts, and otherwise about the delay.

    An `infeasible` one is the best partial plan. `counts` are of each shift, and so are
    `separate_counts`, for the same day with a fixed front team in each interval.
    """

    status: Status
    message: str = ""
    intervals: Sequence[PlannedInterval] = ()
    delay: float | None = None
    delay_lower_bound: float | None = None
    gap: float | None = None
    counts: Sequence[int] | None = None
    separate_counts: Sequence[int] | None = None
    cost_lower_bound: float | None = None
    seconds: float = 0.0
    simulated: Sequence[dict[str, object]] = field(default_factory=tuple)
