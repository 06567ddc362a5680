"""The interface between the choice of shifts and a way to measure a day."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from queuectl.backends.checked import find_solution, solve_checked
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.control import Phase
from queuectl.model.arrays import Counts
from queuectl.model.plan import Plan
from queuectl.model.result import GAP_LEFT_OPEN, Scope
from queuectl.planning.shifts.cover import Cover, Schedule

# Hours that are short by less than this count as done, so that an exact tie survives rounding.
TIE_HOURS = 1e-8
_TIE_BREAK_SECONDS = 2.0


class ShiftSearch:
    """The best schedule so far that holds, and a cost that none beats within the `scope`.

    It is valid at every moment, so a search may be stopped anywhere. An infinite bound says that no
    schedule holds. `cause` is why a gap stays open, where that is not the time limit. With a
    `phase`, the caller hears of its progress.
    """

    def __init__(self, cover: Cover, clock: Clock, gap: float, phase: Phase | None = None) -> None:
        self.cover, self.clock, self.gap, self._phase = cover, clock, gap, phase
        self.best: Schedule | None = None
        self.bound = 0.0
        self.scope = Scope.ALL_POLICIES
        self.cause = GAP_LEFT_OPEN

    @property
    def cost(self) -> float:
        """The cost of the best schedule, or infinity."""
        return math.inf if self.best is None else float(self.cover.cost(self.best))

    @property
    def counted_cost(self) -> float:
        """The same, less any rounding down of costs to whole units."""
        if self.best is None:
            return math.inf
        scale, shifts = self.cover.scale, zip(self.cover.shifts, self.best.tolist(), strict=False)
        return scale.money(sum(scale.units(shift.cost) * count for shift, count in shifts if count))

    def is_closed_by(self, bound: float) -> bool:
        """Whether a bound leaves nothing worth finding."""
        return bound >= self.cost * (1 - self.gap)

    @property
    def is_closed(self) -> bool:
        """Whether the best schedule is proved, or that there is none."""
        return self.is_closed_by(self.bound)

    def report(self) -> None:
        """Tell the caller of the best cost and the bound."""
        if self._phase is not None and self.clock.control.progress is not None:
            self.clock.control.report(self._phase, self.cost, min(self.bound, self.cost))

    def raise_bound(self, units: float) -> None:
        """Take in a bound, in whole units, on the schedules that are cheaper than the best."""
        bound = self.cover.scale.money(math.ceil(units) if math.isfinite(units) else units)
        self.bound = max(self.bound, min(bound, self.counted_cost))
        self.report()

    def keep(self, schedule: Schedule) -> None:
        """Take a schedule that is known to hold, unless it costs more, or as much in more hours."""
        cover, best = self.cover, self.best
        if best is None or (cover.cost(schedule), cover.paid_hours(schedule)) <= (
            cover.cost(best),
            cover.paid_hours(best),
        ):
            self.best = schedule
            self.report()

    def offer(self, schedule: Schedule | None, holds: Callable[[Counts], bool]) -> bool:
        """Check a schedule by its head counts, outside any solver, and keep it if it passes."""
        if schedule is None or not holds(self.cover.on_duty(schedule)):
            return False
        self.keep(schedule)
        return True

    def schedule_in(self, values: list[float] | None) -> Schedule | None:
        """The schedule in a solution of a cover's programme."""
        return None if values is None else np.array(values[: self.cover.size], np.intp)

    def solve(self, programme: Programme) -> tuple[list[float] | None, float]:
        """A programme's best solution, and a cost that none of its solutions beats."""
        start = None if self.best is None else self.best.tolist()
        values, bound, _ = solve_checked(programme, self.clock, start, self.gap / 2)
        return values, self.cover.scale.money(max(bound, 0))

    @property
    def has_ties_in_cost(self) -> bool:
        """Whether schedules of one cost could differ in their hours."""
        rates = {shift.cost / shift.paid_hours for shift in self.cover.shifts if shift.paid_hours}
        return len(rates) > 1 or not all(rates)

    def fewest_hours(self, programme: Programme) -> list[float] | None:
        """Of a programme's solutions that cost no more than the best, one with the fewest hours."""
        shifts = self.cover.shifts
        if self.best is None or not self.has_ties_in_cost:
            return None
        minutes = {n: round(shift.paid_seconds / 60) for n, shift in enumerate(shifts)}
        second = programme.then_minimise(self.best_in_units(programme), minutes)
        return find_solution(second, self.clock, _TIE_BREAK_SECONDS, self.best.tolist())

    def best_in_units(self, programme: Programme) -> float:
        """The best schedule's cost, as a cover's programme counts it."""
        assert self.best is not None
        return float(np.dot(programme.costs[: self.cover.size], self.best))


class DayModel(Protocol):
    """A way to measure one day or several in a row, and to look for their cheapest shifts."""

    def floors(self) -> Counts:
        """Head counts near those that the targets take, for a first or a partial plan."""

    def holds(self, on_duty: Counts) -> bool:
        """Whether these head counts are known to meet the targets and get the work done."""

    def choose_shifts(self, search: ShiftSearch) -> None:
        """Improve the search's schedule and its bound, until they meet or its time is up."""

    def separate_teams(self) -> "DayModel | None":
        """The same days with a fixed front team in each interval. It may be this very model."""

    def part(self, day: range) -> "DayModel":
        """The model of one day's intervals, with all that the search has learnt of them."""

    def measure(self, on_duty: Counts, clock: Clock, *, is_given: bool) -> Plan:
        """One day's plan for these head counts, which says what it misses. It has no shifts yet."""
