"""The cheapest shifts for a steady-state day, with front times searched only where they can matter.

Two programmes are solved in turn. One counts on the rules found so far, and gives a plan. The other
counts on the least front times that are not yet ruled out, and gives a bound and the head counts to
search next. It ends when the two meet, or when those head counts have nothing more to teach.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.forecast import Interval, days_in
from queuectl.model.goal import DayGoal
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.plan import Plan
from queuectl.model.result import Scope
from queuectl.model.settings import Settings
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.fixed_teams import FixedTeams, hours_on_duty, require_floors
from queuectl.planning.shifts.search import TIE_HOURS, ShiftSearch
from queuectl.planning.shifts.steady import tolerances as tol
from queuectl.planning.shifts.steady.front_time import FrontStep, FrontTime, front_times
from queuectl.planning.shifts.steady.measuring import StaffedDay
from queuectl.planning.shifts.steady.rules import IntervalRules
from queuectl.planning.staffing.teams import Rooms, smallest_teams

_UNPROVABLE = (
    f"above a load of {tol.SMALL_LOAD}, a service level's rules are searched for only some head "
    "counts"
)
# A solver may miss a row by about this many hours, so a second try asks for as much more.
_SOLVER_HOURS = 1e-5
_LAST_PLAN_SECONDS = 1.0  # past the time limit, to use the rules that the search has just found
_PLAN_SHARE = 0.25  # of the time left, for a programme that gives only a plan


class SteadyDay:
    """The `DayModel` in which each interval is a steady state."""

    def __init__(self, intervals: Sequence[Interval], goal: DayGoal, settings: Settings) -> None:
        self._intervals, self._goal, self._settings = intervals, goal, settings
        self._rooms = Rooms.of(*(each.instance for each in intervals))
        self._hours = np.array([each.hours for each in intervals])

    @cached_property
    def _teams(self) -> tuple[Counts, Counts]:
        """The fewest who meet the targets: in front, and with the interval's own need."""
        rooms, targets = self._rooms, self._goal.targets
        front = smallest_teams(rooms._replace(need=0 * rooms.need), targets)
        return front.astype(np.intp), smallest_teams(rooms, targets).astype(np.intp)

    @cached_property
    def _front_times(self) -> list[FrontTime]:
        instances = [each.instance for each in self._intervals]
        return front_times(instances, self.floors().tolist(), self._goal.targets)

    @property
    def _is_possible(self) -> bool:
        """No head count serves an interval whose capacity is too small."""
        return bool(np.max(self._teams) <= MAX_WORKERS)

    @cached_property
    def _scopes(self) -> list[Scope]:
        """What a proof may be over, the widest first."""
        rooms = self._rooms
        is_capped = (
            self._goal.targets.max_occupancy is not None and np.isfinite(rooms.patience).any()
        )
        # These two are judged by the fastest policy, though a slower one might do with fewer
        # people.
        if is_capped or (np.isfinite(rooms.places) & np.isinf(rooms.patience)).any():
            return [Scope.LEAST_DELAY_RULES]
        return [Scope.ALL_POLICIES, Scope.LEAST_DELAY_RULES]

    def floors(self) -> Counts:
        """The fewest who could meet the targets. Where none could, those who keep up."""
        fewest = self._teams[1]
        return np.where(fewest > MAX_WORKERS, self._rooms.load.astype(np.intp) + 1, fewest)

    def separate_teams(self) -> FixedTeams | None:
        """The smallest fixed team in each interval, with its own need beside it."""
        front, fewest = self._teams
        least = np.maximum(front + np.ceil(self._rooms.need).astype(np.intp), fewest)
        return (
            FixedTeams(self._intervals, front, least, self._goal.hours_of(self._intervals))
            if self._is_possible
            else None
        )

    def holds(self, on_duty: Counts) -> bool:
        """Whether head counts hold, by the rules that have been found so far."""
        done = []
        for hours, own, workers in zip(
            self._hours, self._front_times, on_duty.tolist(), strict=True
        ):
            if workers < own.fewest_with(own.known_steps()):
                return False
            done.append(hours * max(workers - own.known(workers), 0))
        days = zip(days_in(self._intervals), self._goal.hours_of(self._intervals), strict=True)
        spare = min(sum(done[day.start : day.stop]) - owed for day, owed in days)
        return self._is_possible and spare >= -2 * TIE_HOURS

    def part(self, day: range) -> "SteadyDay":
        """One of its days, with the rules that have been found."""
        model = SteadyDay(self._intervals[day.start : day.stop], self._goal, self._settings)
        model._front_times = self._front_times[day.start : day.stop]
        return model

    def choose_shifts(self, search: ShiftSearch) -> None:
        """See the module's description."""
        search.scope, times = self._scopes[0], self._front_times
        if not self._is_possible:
            search.bound = np.inf
            return
        if not all(each.can_be_proved for each in times):
            search.cause = _UNPROVABLE
        is_complete = all(each.is_complete for each in times)
        self._prove(search, self._closing_scope() if is_complete else self._scopes[0])
        if not search.is_closed:
            self._plan_with_known_rules(search)
        if not (search.is_closed or is_complete):
            try:
                self._close_in(search)
            finally:
                if not search.is_closed:
                    with search.clock.extended(_LAST_PLAN_SECONDS):
                        self._plan_with_known_rules(search)
        known = self._programme(search.cover, [each.known_steps() for each in times])
        search.offer(search.schedule_in(search.fewest_hours(known)), self.holds)

    def _closing_scope(self) -> Scope:
        """The widest scope over which the front times can be known exactly."""
        has_back_room = any(self._goal.hours_of(self._intervals)) or self._rooms.need.any()
        if has_back_room and not all(each.is_over_all_policies for each in self._front_times):
            return Scope.LEAST_DELAY_RULES
        return self._scopes[0]

    def _close_in(self, search: ShiftSearch) -> None:
        hint = None
        # In order of load, each one's price is a good guess for the next.
        for each in sorted(dict.fromkeys(self._front_times), key=lambda each: each.instance.load):
            search.clock.check()
            each.explore(search.clock.check, hint)
            hint = each.price()
        can_be_proved = all(each.can_be_proved for each in self._front_times)
        scope = self._closing_scope() if can_be_proved else None
        while True:
            on_duty, bound = self._prove(search, scope)
            if on_duty is None or search.is_closed_by(bound):
                return
            has_learnt = self._search_counts(on_duty, search.clock)
            self._plan_with_known_rules(search)
            if search.is_closed_by(bound):
                self._record(search, scope, bound)
            if not has_learnt or search.is_closed_by(bound):
                return
            search.clock.check()

    def _prove(self, search: ShiftSearch, scope: Scope | None) -> tuple[Counts | None, float]:
        """Solve the hopeful programme. Returns its head counts, and its bound."""
        steps = [each.least_steps(scope) for each in self._front_times]
        values, bound = search.solve(self._programme(search.cover, steps))
        schedule = search.schedule_in(values)
        search.offer(schedule, self.holds)
        self._record(search, scope, bound)
        return None if schedule is None else search.cover.on_duty(schedule), bound

    @staticmethod
    def _record(search: ShiftSearch, scope: Scope | None, bound: float) -> None:
        """A bound over fewer policies than the first one replaces it only by closing the gap."""
        is_first = not search.bound
        if (
            scope is not None
            and not search.is_closed
            and (is_first or scope is search.scope or search.is_closed_by(bound))
        ):
            search.scope, search.bound = scope, max(search.bound, bound)

    def _plan_with_known_rules(self, search: ShiftSearch) -> None:
        steps = [each.known_steps() for each in self._front_times]
        start = None if search.best is None else search.best.tolist()
        for margin in (0.0, _SOLVER_HOURS):
            programme = self._programme(search.cover, steps, margin)
            values = find_solution(
                programme, search.clock, _PLAN_SHARE * search.clock.remaining(), start
            )
            if values is None or search.offer(search.schedule_in(values), self.holds):
                return

    def _search_counts(self, on_duty: Counts, clock: Clock) -> bool:
        """Search the rules of these head counts, until they hold. False if nothing was learnt."""
        wanted = dict.fromkeys(
            (each, count)
            for each, workers in zip(self._front_times, on_duty.tolist(), strict=True)
            for count in each.counts_to_search(workers)
        )
        # The most is to be gained where the known rules are furthest from the best of all.
        ordered = sorted(
            wanted, key=lambda pair: pair[0].known(pair[0].ample) - pair[0].known(pair[1])
        )
        has_learnt = False
        # First try the rules of other head counts, which is quick.
        for must_settle in (False, True):
            for each, workers in ordered:
                clock.check()
                before, rules = each.known(workers), each.at(workers)
                if must_settle and not rules.is_settled and rules.leanest:
                    rules.settle(clock.check, each.price())
                    has_learnt = True
                if each.known(workers) < before and self.holds(on_duty):
                    return True
        return has_learnt

    def _programme(
        self, cover: Cover, steps: Sequence[Sequence[FrontStep]], margin: float = 0.0
    ) -> Programme:
        """The schedules that hold, if the front times are these."""
        floors = np.array(
            [each.fewest_with(own) for each, own in zip(self._front_times, steps, strict=True)]
        )
        each_day = self._goal.hours_of(self._intervals)
        ample = max(floors.max(), (self._teams[0] + self._rooms.need).max())
        built = cover.programme(ample, max(each_day))
        programme = built.programme
        require_floors(built, floors)
        for day, hours in ((d, h) for d, h in zip(cover.days, each_day, strict=True) if h):
            work, owed = hours_on_duty(built, cover.hours, day), hours + margin - TIE_HOURS
            for number in day:
                length, least, own = float(cover.hours[number]), int(floors[number]), steps[number]
                owed += length * own[-1].front_time
                for step, following in pairwise(own):
                    if step.front_time > following.front_time and step.workers >= least:
                        is_short = programme.variable(1)
                        terms = {built.on_duty[number]: 1, is_short: step.workers + 1 - least}
                        programme.require(terms, step.workers + 1)
                        work[is_short] = -length * (step.front_time - following.front_time)
            programme.require(work, owed)
        return programme

    def measure(self, on_duty: Counts, clock: Clock, *, is_given: bool) -> Plan:
        """The day at some head counts. With shifts, its delay is worth only a quick search."""
        counts, targets = on_duty.tolist(), self._goal.targets
        if is_given:
            rules = [
                IntervalRules(each.instance, n, targets)
                for each, n in zip(self._intervals, counts, strict=True)
            ]
        else:
            rules = [each.final(n) for each, n in zip(self._front_times, counts, strict=True)]
        day = StaffedDay(self._intervals, counts, rules, self._goal, self._settings)
        least_delay = is_given or bool(self._rooms.load.sum() <= tol.SMALL_DAY_LOAD)
        return day.plan(clock, self._scopes, least_delay=least_delay)
