"""The `DayModel` in which the queue carries over, under one standby rule for the whole day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Interval
from queuectl.model.plan import DayGoal, Plan, PlannedInterval
from queuectl.model.result import Scope
from queuectl.model.targets import MAX_SURGE
from queuectl.planning.shifts.carried import steps
from queuectl.planning.shifts.carried.bound import relax
from queuectl.planning.shifts.carried.conditions import Conditions, windows_of
from queuectl.planning.shifts.carried.cuts import LARGEST_LOAD, close_gap
from queuectl.planning.shifts.carried.problem import Candidate, TeamDay, TeamProblem, base_programme
from queuectl.planning.shifts.search import TIE_HOURS, DayModel, ShiftSearch
from queuectl.planning.shifts.shortfalls import failure_of, judged
from queuectl.queueing.carried.day import MOST_STANDBY_SCANNED, CarriedQueue
from queuectl.solvers.bisection import first_true, first_true_near

_HEADROOM_STEP = 0.001  # headroom is rounded down to this
# A first plan has the load plus this many of its square roots, or else the next in line.
_FIRST_PLAN_ROOTS = (0.5, 1.5, 3, 6)
# Of the time left: for the bound, for the steps, and for the cuts. The rest seeks headroom.
_BOUND_SHARE, _STEPS_SHARE, _CUTS_SHARE = 0.35, 0.7, 0.85
GIVEN_PEOPLE = "the head counts were given, so it says only what holds"


@dataclass
class CarriedDay:
    """`least` is a floor under each head count that the day before sets.

    With `is_separate`, a fixed team stays in front in each interval. The day's search chooses it.
    """

    intervals: Sequence[Interval]
    goal: DayGoal
    forecast: CarriedQueue
    surged: CarriedQueue
    least: Counts
    is_separate: bool = False
    _front: Counts | None = field(default=None, init=False)  # the workers in the best plan so far
    _standby: int | None = field(default=None, init=False)
    _back_rooms: dict[bytes, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, intervals: Sequence[Interval], goal: DayGoal, *, is_followed: bool = False
    ) -> "CarriedDay":
        """A day that starts empty. One that `is_followed` by another does not close."""
        queue = CarriedQueue.of(intervals)
        if is_followed:
            queue = replace(queue, beyond=queue.table(np.zeros(len(queue), np.intp))[:0])
        # This compiles the kernel, before any clock starts.
        queue.run(np.zeros(len(queue), np.intp), part=range(0))
        surged = queue.surged(float(goal.targets.surge_factor))
        return cls(intervals, goal, queue, surged, np.zeros(len(queue), np.intp))

    def after(self, before: DayModel, on_duty: Counts) -> "CarriedDay":
        """This day, starting with the queue that the one before it leaves under its plan."""
        assert isinstance(before, CarriedDay)
        workers = before.front_for(on_duty)
        ends = (
            before.forecast.run(workers, standby=before.standby_for(workers)).end,
            before.surged.run(workers).end,
        )
        forecast, surged = (
            replace(queue, start=end, before=int(workers[-1]))
            for queue, end in zip((self.forecast, self.surged), ends, strict=True)
        )

        # The last callers of the day before count on this day's first workers.
        def keeps_it_holding(count: int) -> bool:
            beyond = self.forecast.table(np.full(len(forecast), count))
            return before.meets_targets(workers, replace(before.surged, beyond=beyond))

        first = (
            first_true(keeps_it_holding, 0, int(workers[-1]))
            if before.meets_targets(workers)
            else 0
        )
        is_early = forecast.seconds.cumsum() - forecast.seconds < (self.goal.targets.time or 0)
        return replace(self, forecast=forecast, surged=surged, least=np.where(is_early, first, 0))

    @cached_property
    def conditions(self) -> Conditions:
        """The day's targets."""
        return Conditions(self.forecast, self.goal)

    @property
    def _cap(self) -> float:
        return float(self.goal.targets.max_occupancy or 1)

    @property
    def _has_back_room(self) -> bool:
        return bool(self.goal.back_room_hours or self.forecast.need.any())

    def floors(self, roots: float = _FIRST_PLAN_ROOTS[0]) -> Counts:
        """The square-root rule of thumb."""
        load = self.surged.load / self._cap
        people = np.ceil(load + roots * np.sqrt(load)) + np.ceil(self.forecast.need)
        return np.maximum(people.astype(np.intp), self.least)

    def separate_teams(self) -> "CarriedDay":
        """With no back-room work, everyone is in front either way."""
        return replace(self, is_separate=True) if self._has_back_room else self

    def front_for(self, on_duty: Counts) -> Counts:
        """Those who may answer calls: everyone, or else the separate front team."""
        if not self.is_separate:
            return on_duty
        spare = np.maximum(on_duty - np.ceil(self.forecast.need).astype(np.intp), 0)
        return spare if self._front is None else np.minimum(self._front, spare)

    def standby_for(self, workers: Counts) -> int:
        """The rule's one number. A separate team's idle people change nothing."""
        if self.is_separate or self.goal.standby is not None:
            return 0 if self.is_separate else self.goal.standby or 0
        self._standby = self.forecast.best_standby(workers, self._cap, self._standby)
        return self._standby

    def back_room(self, workers: Counts) -> Floats:
        """The seconds of back-room work in each interval, when everyone may be called."""
        if (key := workers.tobytes()) not in self._back_rooms:
            # In a large room the best number hardly moves, and is not worth finding each time.
            is_known = self._standby is not None and workers.max() > MOST_STANDBY_SCANNED
            standby = self._standby if is_known else self.standby_for(workers)
            totals = self.forecast.run(workers, standby=standby or 0).totals
            self._back_rooms[key] = self.forecast.back_room(totals, workers, self._cap)
        return self._back_rooms[key]

    def slacks(self, workers: Counts, queue: CarriedQueue) -> Floats:
        """Each condition's, which is negative where it fails."""
        return self.conditions.slacks(queue.run(workers, self.goal.targets.time).totals, workers)

    def meets_targets(self, workers: Counts, queue: CarriedQueue | None = None) -> bool:
        """At the surge, unless another queue is given."""
        return bool((self.slacks(workers, queue or self.surged) >= 0).all())

    def holds(self, on_duty: Counts, front: Counts | None = None) -> bool:
        """Measured on the real day."""
        workers, queue = self.front_for(on_duty) if front is None else front, self.forecast
        if (
            (workers < self.least).any()
            or (workers > on_duty).any()
            or not self.meets_targets(workers)
        ):
            return False
        if not self._has_back_room:
            return True
        done = (on_duty - workers) * queue.seconds if self.is_separate else self.back_room(workers)
        asked = self.goal.back_room_hours
        has_hours = not asked or done.sum() / HOUR >= asked - TIE_HOURS
        return bool(has_hours and not self.lacks(done).any())

    def lacks(self, back_room: Floats) -> Floats:
        """The hours that each interval's own need lacks, from its seconds of back-room work."""
        queue = self.forecast
        hours = (queue.need * queue.seconds - back_room) / HOUR
        return np.where((queue.need > 0) & (hours > TIE_HOURS), hours, 0)

    def headroom(self, workers: Counts) -> float:
        """The largest surge at which the targets hold. It is negative if they need fewer calls."""

        def fails(count: int) -> bool:
            return not self.meets_targets(
                workers,
                replace(
                    self.surged, arrival_rate=self.forecast.arrival_rate * count * _HEADROOM_STEP
                ),
            )

        asked = round(float(self.goal.targets.surge_factor) / _HEADROOM_STEP)
        first = first_true_near(fails, asked + 1, 1, round((1 + MAX_SURGE) / _HEADROOM_STEP) + 1)
        return round((first - 1) * _HEADROOM_STEP - 1, 6)

    def choose_shifts(self, search: ShiftSearch) -> None:
        """A quick first plan, then the bound, the steps and the cuts, and last the spare hours."""
        search.scope, clock = Scope.STANDBY_RULES, search.clock
        problem = self._problem(search)
        firsts = [team.start for team in problem.teams]
        floors = np.maximum.reduceat(self.least, firsts)
        if search.best is not None:
            self._front = search.cover.on_duty(search.best)
        self._find_first_plan(problem)
        relaxation = start = None
        with clock.share(_BOUND_SHARE):
            if (relaxation := relax(problem, floors, problem.base)) is None:
                search.bound = math.inf
                return
            floors = relaxation.floors
            values, search.bound = search.solve(relaxation.programme)
            start = problem.candidate(values)
        if search.bound == math.inf:
            return
        with clock.share(_STEPS_SHARE):
            if start is None or not problem.accept(start):
                steps.find_cheaper(
                    problem,
                    start.sizes if start else np.maximum.reduceat(self.floors(), firsts),
                    floors,
                )
        if relaxation and not search.is_closed and self.surged.load.max() <= LARGEST_LOAD:
            with clock.share(_CUTS_SHARE):
                close_gap(problem, relaxation)
        is_replayed = self.intervals[0].actual_arrivals is not None
        has_run_out = clock.has_run_out
        if self._front is not None and (is_replayed or not self.is_separate):
            with clock.share(1):
                steps.shorten(problem, self._front[firsts], floors)
                steps.make_safer(problem, self._front[firsts], floors, self.headroom)
        clock.has_run_out = has_run_out  # only the search for the cost bears on the gap

    def _problem(self, search: ShiftSearch) -> TeamProblem:
        def accept(candidate: Candidate) -> bool:
            on_duty = search.cover.on_duty(candidate.schedule)
            workers = problem.workers(candidate.sizes) if self.is_separate else on_duty
            if not self.holds(on_duty, workers):
                return False
            search.keep(candidate.schedule)
            if search.best is candidate.schedule:
                self._front = workers
            return True

        by_interval = self.is_separate and self.goal.back_room_hours
        teams = windows_of(self.forecast.seconds, None) if by_interval else search.cover.stretches
        base, variables = base_programme(
            search.cover, self.surged, self.goal, teams, is_separate=self.is_separate
        )
        day = self.with_teams(teams, variables, search.clock)
        problem = TeamProblem(**vars(day), search=search, base=base, accept=accept)
        return problem

    def with_teams(self, teams: Sequence[range], variables: Sequence[int], clock: Clock) -> TeamDay:
        """This day, as a programme that has a variable for each team sees it."""
        back_room = None if self.is_separate else self.back_room
        queues = self.forecast, self.surged
        return TeamDay(clock, self.goal, *queues, self.conditions, teams, variables, back_room)

    def _find_first_plan(self, problem: TeamProblem) -> None:
        cover, firsts = problem.search.cover, [team.start for team in problem.teams]
        for roots in _FIRST_PLAN_ROOTS:
            if problem.search.best is not None:
                return
            people = problem.workers(np.maximum.reduceat(self.floors(roots), firsts))
            schedule = cover.greedy(people, float(cover.hours @ people) + self.goal.back_room_hours)
            front = np.minimum(people, cover.on_duty(schedule)) - np.ceil(
                self.forecast.need
            ).astype(np.intp)
            problem.accept(Candidate(schedule, np.maximum(np.minimum.reduceat(front, firsts), 0)))

    def measure(self, on_duty: Counts, clock: Clock, *, is_given: bool) -> Plan:
        """The forecast's figures, with what holds at the surge."""
        queue, goal, workers = self.forecast, self.goal, self.front_for(on_duty)
        standby = (
            self._standby or 0
            if clock.is_interrupted and goal.standby is None
            else self.standby_for(workers)
        )
        totals = queue.run(workers, goal.targets.time, standby=standby).totals
        done = (
            (on_duty - workers) * queue.seconds
            if self.is_separate
            else queue.back_room(totals, workers, self._cap)
        )
        at_surge = self.surged.run(workers, goal.targets.time).totals
        missed = self.conditions.missed(self.conditions.slacks(at_surge, workers))
        periods, is_short = [], self.lacks(done) > 0
        for n, figures in enumerate(queue.figures(totals, workers, done)):
            if is_short[n]:
                missed[n].append("back_room_min")
            has_level = goal.targets.time is not None and totals.calls[n] > 0
            figures["service_level"] = figures["service_level"] if has_level else None
            figures["service_level_at_surge"] = (
                float(at_surge.answered[n] / at_surge.calls[n]) if has_level else None
            )
            front = int(workers[n]) if self.is_separate else None
            if front is not None:
                figures |= {"front_room": front, "trips_per_hour": 0.0}
            periods.append(
                PlannedInterval(
                    self.intervals[n],
                    int(on_duty[n]),
                    float(done[n]) / HOUR,
                    figures,
                    front_team=front,
                    failure=failure_of(missed[n]),
                )
            )
        plan = judged(periods, goal.back_room_hours, Scope.STANDBY_RULES)
        calls = float(totals.calls.sum())
        return replace(
            plan,
            message=plan.message or (GIVEN_PEOPLE if is_given else ""),
            delay=float(totals.waiting.sum()) / calls if calls else 0.0,
            service_level=float(totals.answered.sum()) / calls
            if calls and goal.targets.time is not None
            else None,
            standby=None if self.is_separate else standby,
            headroom=self.headroom(workers) if self.conditions.all else None,
        )


def link(days: Sequence[tuple[DayModel, Counts]]) -> None:
    """Let each day's last callers be answered by the workers whom the next day's plan has."""
    for (model, _), (following, on_duty) in pairwise(days):
        assert isinstance(model, CarriedDay) and isinstance(following, CarriedDay)
        beyond = following.forecast.table(following.front_for(on_duty))
        model.forecast, model.surged = (
            replace(each, beyond=beyond) for each in (model.forecast, model.surged)
        )
