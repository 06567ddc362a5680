"""The `DayModel` in which the queue carries over, under one standby rule for each day."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from queuectl.backends.compiled import compiling_aside
from queuectl.clock import Clock, OutOfTimeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Interval
from queuectl.model.goal import DayGoal
from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.result import Scope
from queuectl.model.targets import MAX_SURGE
from queuectl.planning.shifts.carried import steps
from queuectl.planning.shifts.carried.choosing import find_cheapest
from queuectl.planning.shifts.carried.problem import Candidate, TeamDay, TeamProblem, base_programme
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.search import TIE_HOURS, ShiftSearch
from queuectl.planning.shifts.shortfalls import judged
from queuectl.planning.target_words import failure_of
from queuectl.queueing.carried import kernel
from queuectl.queueing.carried.conditions import Conditions, Duty, duties_of
from queuectl.queueing.carried.day import UNLIMITED, CarriedQueue
from queuectl.queueing.carried.standby import MOST_STANDBY_SCANNED, Standby, StandbySearch
from queuectl.queueing.carried.totals import Totals
from queuectl.solvers.bisection import first_true_near

_HEADROOM_STEP = 0.001  # headroom is rounded down to this
_MOST_REMEMBERED = 200  # head counts whose back-room work is kept
GIVEN_PEOPLE = "the head counts were given, so it says only what holds"


@dataclass
class CarriedDay:
    """One day, or several in a row, whose queue carries over from each interval to the next.

    `surged` must meet the targets, and `forecast` must leave the back-room work. `least` is a floor
    under each head count, which the last callers of the day before count on. With `is_separate`, a
    fixed team stays in `front` in each interval, and the search chooses it. A long measure watches
    the `clock`.
    """

    intervals: Sequence[Interval]
    goal: DayGoal
    forecast: CarriedQueue
    surged: CarriedQueue
    least: Counts
    tuning: CarriedTuning
    clock: Clock
    is_separate: bool = False
    front: Counts | None = None  # the workers in the best plan so far
    usual_standbys: Sequence[int] = ()  # each day's, in the first plan that was measured
    _measured: dict[Hashable, Totals] = field(default_factory=dict, init=False)
    _standbys: dict[bytes, list[Standby]] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls,
        intervals: Sequence[Interval],
        goal: DayGoal,
        tuning: CarriedTuning,
        clock: Clock | None = None,
    ) -> "CarriedDay":
        """Days that start empty, and close at their end."""
        queue, nobody = CarriedQueue.of(intervals), np.zeros(len(intervals), np.intp)
        clock = clock or Clock(math.inf)
        with compiling_aside(clock):
            queue.run(nobody, part=range(0))  # compiles the kernel
        surged = queue.surged(float(goal.targets.surge_factor))
        return cls(intervals, goal, queue, surged, nobody, tuning, clock)

    def watching(self, clock: Clock) -> "CarriedDay":
        """This very model, with all that it remembers, on another clock."""
        self.clock = clock
        return self

    def part(self, day: range) -> "CarriedDay":
        """One of its days, which is yet to be set `after` and `before` its neighbours."""
        if len(day) == len(self.intervals):
            return self
        number = self.forecast.days.index(day)
        return replace(
            self,
            intervals=self.intervals[day.start : day.stop],
            forecast=self.forecast.part(day),
            surged=self.surged.part(day),
            least=0 * self.least[day],
            front=None if self.front is None else self.front[day],
            usual_standbys=self.usual_standbys[number : number + 1],
        )

    def after(self, earlier: "CarriedDay", on_duty: Counts | None) -> "CarriedDay":
        """Starting with the queue that an earlier day leaves: at best, if its people are None."""
        if on_duty is None:
            workers = np.full(len(earlier.intervals), UNLIMITED)
            ends = [
                q.run(workers, fewest=0 * workers).end for q in (earlier.forecast, earlier.surged)
            ]
        else:
            workers = earlier.front_for(on_duty)
            ends = [earlier.final_standby(workers).passage.end, earlier.surged.run(workers).end]
        forecast, surged = (
            replace(queue.starting_with(end), before=int(workers[-1]))
            for queue, end in zip((self.forecast, self.surged), ends, strict=True)
        )
        return replace(self, forecast=forecast, surged=surged)

    def before(self, later: "CarriedDay", on_duty: Counts) -> "CarriedDay":
        """Not closing, but leaving its last callers to a later day's people, and any after them."""
        beyond = later.forecast.table(later.front_for(on_duty))
        if later.forecast.beyond is not None:
            beyond = np.vstack((beyond, later.forecast.beyond))
        return self.leaving_to(beyond)

    def leaving_to(self, beyond: Floats) -> "CarriedDay":
        """The same, for later intervals in the kernel's columns. It keeps those that can matter."""
        ends = beyond[:, kernel.SECONDS].cumsum()
        beyond = beyond[: ends.searchsorted(self.goal.targets.time or 0) + 1]
        forecast, surged = (replace(each, beyond=beyond) for each in (self.forecast, self.surged))
        return replace(self, forecast=forecast, surged=surged)

    @cached_property
    def conditions(self) -> Conditions:
        """The targets."""
        return Conditions(self.forecast, self.goal)

    @cached_property
    def _needs(self) -> Floats:
        """The people that each interval's back room needs. A separate team's queue has none."""
        return np.array([float(each.instance.back_room_min) for each in self.intervals])

    @property
    def _hours(self) -> list[float]:
        return self.goal.hours_of(self.intervals)

    @cached_property
    def duties(self) -> list[Duty]:
        """The back-room work."""
        return duties_of(replace(self.forecast, need=self._needs), self._hours)

    @property
    def _apart(self) -> Counts:
        """The whole people who would meet each interval's need by staying in the back room."""
        return np.ceil(self._needs).astype(np.intp)

    @property
    def _cap(self) -> float:
        return float(self.goal.targets.max_occupancy or 1)

    def floors(self, roots: float | None = None) -> Counts:
        """The square-root rule of thumb."""
        roots = self.tuning.first_plan_roots[0] if roots is None else roots
        load = self.surged.load / self._cap
        front = np.ceil(load + roots * np.sqrt(load)).astype(np.intp)
        people: Counts = np.maximum(front, self.least) + self._apart
        return people

    def separate_teams(self) -> "CarriedDay":
        """The same day with separate teams. Without back-room work, it would not differ."""
        if not self.duties:
            return self
        none = 0 * self._needs
        forecast, surged = (
            replace(each, need=none, switch_time=none) for each in (self.forecast, self.surged)
        )
        separate = replace(self, forecast=forecast, surged=surged, is_separate=True)
        separate._measured = self._measured
        return separate

    def front_for(self, on_duty: Counts) -> Counts:
        """Those who may answer calls: everyone, or else the separate front team."""
        if not self.is_separate:
            return on_duty
        spare: Counts = np.maximum(on_duty - self._apart, 0)
        return spare if self.front is None else np.minimum(self.front, spare)

    def standbys(self, workers: Counts, *, is_final: bool = False) -> list[Standby]:
        """Each day under its best number on standby, in order.

        In a large room that number hardly moves, so it is found again only if this `is_final`.
        """
        known = self._standbys.get(workers.tobytes())
        if known and not is_final:
            return known
        found, whole = list[Standby](), self.forecast
        for number, day in enumerate(whole.days):
            queue = whole.part(day)
            if found:
                queue = replace(queue, start=found[-1].passage.end, before=workers[day.start - 1])
            search = StandbySearch(queue, workers[day], self._cap, self.clock.check)
            usual = self.usual_standbys[number] if self.usual_standbys else None
            if self.goal.standby is not None and not self.is_separate:
                found.append(known[number] if known else search.at(self.goal.standby))
            elif usual is not None and workers[day].max() > MOST_STANDBY_SCANNED and not is_final:
                found.append(search.at(usual))
            else:
                found.append(search.best(known[0] if known and not number else None, usual))
        if len(self._standbys) == _MOST_REMEMBERED:
            self._standbys.clear()
        self._standbys[workers.tobytes()] = found
        self.usual_standbys = self.usual_standbys or [each.number for each in found]
        return found

    def final_standby(self, workers: Counts) -> Standby:
        """One day's. With no time to look for it, it is the one that was used so far, or 0."""
        try:
            with self.clock.extended(self.tuning.grace_seconds):
                return self.standbys(workers, is_final=True)[0]
        except OutOfTimeError:
            given = None if self.is_separate else self.goal.standby
            # A day of a run may owe its back-room work to a number that it no longer remembers.
            is_of_a_run = self.forecast.beyond is not None or self.forecast.before
            usual = self.usual_standbys[0] if self.usual_standbys and is_of_a_run else 0
            search = StandbySearch(self.forecast, workers, self._cap, lambda: None)
            return search.at(usual if given is None else given)

    def back_room(self, workers: Counts) -> Floats:
        """The seconds of back-room work in each interval, when everyone may be called."""
        return np.concatenate([each.back_room for each in self.standbys(workers)])

    def lacks(self, back_room: Floats) -> Floats:
        """The hours that each duty lacks, from each interval's seconds of back-room work."""
        hours = np.array([hours - back_room[at].sum() / HOUR for at, hours, _ in self.duties])
        return np.where(hours > TIE_HOURS, hours, 0)

    def slacks(self, workers: Counts, queue: CarriedQueue) -> Floats:
        """Each condition's, which is negative where it fails."""
        totals = queue.run(workers, self.goal.targets.time, check=self.clock.check).totals
        return self.conditions.slacks(totals, workers)

    def holds(self, on_duty: Counts, front: Counts | None = None) -> bool:
        """Measured on the real day, which raises `OutOfTimeError` if that takes too long."""
        workers = self.front_for(on_duty) if front is None else front
        most = on_duty - self._apart if self.is_separate else on_duty
        if (workers < self.least).any() or (workers > most).any():
            return False
        if (self.slacks(workers, self.surged) < 0).any():
            return False
        if self.is_separate:
            return not self.lacks((on_duty - workers) * self.forecast.seconds).any()
        return not (self.duties and self.lacks(self.back_room(workers)).any())

    def headroom(self, workers: Counts) -> float:
        """The largest surge at which the targets hold. It is negative if they need fewer calls."""

        def fails(count: int) -> bool:
            rates = self.forecast.arrival_rate * count * _HEADROOM_STEP
            return bool((self.slacks(workers, replace(self.surged, arrival_rate=rates)) < 0).any())

        asked = round(float(self.goal.targets.surge_factor) / _HEADROOM_STEP)
        first = first_true_near(fails, asked + 1, 1, round((1 + MAX_SURGE) / _HEADROOM_STEP) + 1)
        return round((first - 1) * _HEADROOM_STEP - 1, 6)

    def choose_shifts(self, search: ShiftSearch, *, only_cost: bool = False) -> None:
        """A quick first plan, then the cheapest, and last the best use of its spare hours."""
        search.scope, clock = Scope.STANDBY_RULES, search.clock
        problem = self.problem(search)
        firsts = [team.start for team in problem.teams]
        if search.best is not None:
            self.front = self.front_for(search.cover.on_duty(search.best))
        with clock.extended(self.tuning.first_plan_seconds), clock.share(1):
            self._find_first_plan(problem)
        guess = self.floors() - self._apart * self.is_separate
        floors, guess = (np.maximum.reduceat(each, firsts) for each in (self.least, guess))
        with compiling_aside(clock):
            region = find_cheapest(problem, floors, guess)
        is_replayed = self.intervals[0].actual_arrivals is not None
        has_run_out = clock.has_run_out
        if self.front is not None and (is_replayed or not self.is_separate) and not only_cost:
            with clock.share(1):
                steps.shorten(problem, self.front[firsts], region)
                steps.make_safer(problem, self.front[firsts], region, self.headroom)
        clock.has_run_out = has_run_out  # only the search for the cost bears on the gap

    def problem(self, search: ShiftSearch) -> TeamProblem:
        """These days, as a search for their shifts sees them."""

        def accept(candidate: Candidate) -> bool:
            on_duty = search.cover.on_duty(candidate.schedule)
            workers = problem.workers(candidate.sizes) if self.is_separate else on_duty
            if not self.holds(on_duty, workers):
                return False
            search.keep(candidate.schedule)
            if search.best is candidate.schedule:
                self.front = workers
            return True

        def best_sizes() -> Counts | None:
            return None if self.front is None else self.front[[team.start for team in teams]]

        apart = self._apart if self.is_separate else None
        base, teams, variables = base_programme(search.cover, self.surged, self.goal, apart)
        day = self.with_teams(teams, variables)
        problem = TeamProblem(
            **vars(day), search=search, base=base, apart=apart, accept=accept, best_sizes=best_sizes
        )
        return problem

    def with_teams(self, teams: Sequence[range], variables: Sequence[int]) -> TeamDay:
        """These days, as a programme that has a variable for each team sees them."""
        queues, duties = (self.forecast, self.surged), [] if self.is_separate else self.duties
        return TeamDay(
            self.clock,
            self.tuning,
            self.goal,
            *queues,
            self.conditions,
            teams,
            variables,
            duties,
            self.back_room,
            self._measured,
        )

    def _find_first_plan(self, problem: TeamProblem) -> None:
        cover, firsts = problem.search.cover, [team.start for team in problem.teams]
        for roots in self.tuning.first_plan_roots:
            if problem.search.best is not None:
                return
            people = problem.workers(np.maximum.reduceat(self.floors(roots), firsts))
            schedule = cover.greedy(people, self._hours)
            on_duty = cover.on_duty(schedule)
            front = np.maximum(np.minimum(people, on_duty) - self._apart, 0)
            problem.accept(Candidate(schedule, (front if self.is_separate else on_duty)[firsts]))

    def measure(self, on_duty: Counts, clock: Clock, *, is_given: bool) -> Plan:
        """The forecast's figures, with what holds at the surge.

        A day that is too large for the time that is left gets no headroom.
        """
        self.watching(clock)
        queue, time, workers = self.forecast, self.goal.targets.time, self.front_for(on_duty)
        standby, (totals, _, _), done = self.final_standby(workers)
        if time is not None:
            totals = totals._replace(answered=queue.run(workers, time).totals.answered)
        done = (on_duty - workers) * queue.seconds if self.is_separate else done
        at_surge = self.surged.run(workers, time).totals if self.goal.targets.surge else totals
        missed = self.conditions.missed(self.conditions.slacks(at_surge, workers))
        for duty, hours in zip(self.duties, self.lacks(done), strict=True):
            for number in duty.window if hours and duty.is_of_a_row else ():
                missed[number].append("back_room_min")
        periods = []
        for n, figures in enumerate(queue.figures(totals, workers, done)):
            has_level = time is not None and totals.calls[n] > 0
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
                    missed=tuple(missed[n]),
                )
            )
        plan = judged(periods, sum(self._hours), Scope.STANDBY_RULES)
        calls, headroom = float(totals.calls.sum()), None
        if calls and self.conditions.all:
            with clock.extended(self.tuning.grace_seconds), clock.phase(1):
                headroom = self.headroom(workers)
        return replace(
            plan,
            message=plan.message or (GIVEN_PEOPLE if is_given else ""),
            delay=float(totals.waiting.sum()) / calls if calls else 0.0,
            service_level=float(totals.answered.sum()) / calls
            if calls and time is not None
            else None,
            standby=None if self.is_separate else standby,
            headroom=headroom,
        )


def chained(days: Sequence[tuple[CarriedDay, Counts]]) -> list[CarriedDay]:
    """Days in a row with their people: each starts with the queue that the one before it leaves."""
    models = looking_ahead(days)
    for number, (_, on_duty) in enumerate(days[:-1]):
        models[number + 1] = models[number + 1].after(models[number], on_duty)
    return models


def looking_ahead(days: Sequence[tuple[CarriedDay, Counts]]) -> list[CarriedDay]:
    """Days in a row with their people: each leaves its last callers to all those that follow."""
    models = [model for model, _ in days]
    for number in reversed(range(len(days) - 1)):
        models[number] = models[number].before(models[number + 1], days[number + 1][1])
    return models
