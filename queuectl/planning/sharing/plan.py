"""`plan_shared`: the days of several queues go in, and one plan for each date comes out."""

import datetime
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from queuectl.clock import Clock
from queuectl.errors import InputError, TooLargeError
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY, HOUR
from queuectl.model.forecast import Day, Interval, on_one_scale
from queuectl.model.goal import DayGoal
from queuectl.model.plan import ChosenShift, Plan, PlanParams
from queuectl.model.result import INTERRUPTED, Interrupted, Status
from queuectl.model.roster import MAX_ROSTER_SHIFTS
from queuectl.model.shifts import ShiftKind
from queuectl.model.teams import SIMULATED, HeadCounts, Sharing
from queuectl.model.words import joined, listing
from queuectl.planning.sharing import advice
from queuectl.planning.sharing.figures import DayFigures, figures_of
from queuectl.planning.sharing.grid import from_first_midnight, grid_of
from queuectl.planning.sharing.hiring import Hired
from queuectl.planning.sharing.measure import Sample, SharedDays
from queuectl.planning.sharing.search import search_shared
from queuectl.planning.sharing.separate import separate_plans
from queuectl.planning.sharing.tuning import SharingTuning
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.expanding import offered_over
from queuectl.planning.shifts.responses.search import Responses

_NONE_FOUND = "no plan that holds was found, though a longer --time-limit may find one"


@dataclass(frozen=True)
class SharedProblem:
    """One date's queues, or those of dates that follow one another without a pause.

    It has `shifts` to choose from, or else the people who are `on_duty`.
    """

    sharing: Sharing
    goal: DayGoal
    shifts: Sequence[ShiftKind] | None
    on_duty: Sequence[HeadCounts] = ()


def plan_shared(problem: SharedProblem, params: PlanParams, tuning: SharingTuning) -> list[Plan]:
    """A plan for each date. Ctrl-C raises `Interrupted`, with the plans as far as they go."""
    dates = len({day.date for day in problem.sharing.days})
    clock = Clock.for_a_search(params.settings.time_limit * dates)
    planner = _Planner(problem, params, tuning, clock)
    plans = planner.measured() if problem.shifts is None else planner.chosen(problem.shifts)
    plans = [replace(plan, seconds=clock.elapsed() / dates) for plan in plans]
    if clock.is_interrupted:
        raise Interrupted(
            [replace(each, message=joined(INTERRUPTED, each.message, by="; ")) for each in plans]
        )
    return plans


class _Planner:
    """One problem's steps."""

    def __init__(
        self, problem: SharedProblem, params: PlanParams, tuning: SharingTuning, clock: Clock
    ) -> None:
        self._problem, self._params, self._tuning, self._clock = problem, params, tuning, clock
        self._sharing, self._goal = problem.sharing, problem.goal
        self._grid = on_one_scale(grid_of(self._sharing.days))

    def _days_on(self, grid: Sequence[Day]) -> SharedDays:
        scaled = replace(self._sharing, days=from_first_midnight(self._sharing.days, grid[0].date))
        intervals = [each for day in grid for each in day.intervals]
        seconds = self._params.settings.time_limit * len(grid)
        days = SharedDays(scaled, self._goal, intervals, self._tuning, seconds)
        days.check_days = self._params.replications or days.check_days
        days.load_kernels(self._clock)
        return days

    def _plans(self, days: SharedDays, on_duty: Counts, sample: Sample) -> list[Plan]:
        figures = figures_of(days, on_duty, sample, Clock(math.inf))
        return [
            _plan_of(own, day, self._goal, sample)
            for own, day in zip(figures, self._grid, strict=True)
        ]

    def measured(self) -> list[Plan]:
        """What the given head counts achieve. Each holds until the next."""
        changes = dict[int, HeadCounts]()
        for day in self._grid:
            own = [each for each in self._problem.on_duty if each.date in (None, day.date)]
            if not own:
                raise InputError(f"has no row for {day.date}", field="on_duty")
            for each in own:
                time = day.opens - day.opens % DAY + each.time
                changes[time + DAY * (time < day.opens and time + DAY < day.closes)] = each
        days, times = (
            self._days_on(on_one_scale(grid_of(self._sharing.days, changes))),
            sorted(changes),
        )
        given = [{}, *(changes[time].workers for time in times)]
        workers = [given[bisect_right(times, each.start or 0)] for each in days.grid]
        on_duty = np.array(
            [own.get(team.name, 0) for team in days.sharing.teams for own in workers]
        )
        wages = {team.name: float(team.wage) for team in days.sharing.teams}
        plans, routing = [], advice.better_routing(days, on_duty, self._clock) or None
        for plan in self._plans(days, on_duty, days.check(1)):
            paid = [
                (self._goal.targets.scheduled(r["hours"]) or r["hours"], r["team"])
                for r in plan.teams
            ]
            hours = round(math.fsum(hours for hours, _ in paid), 6)
            cost = round(math.fsum(hours * wages[team] for hours, team in paid), 6)
            status = Status.FEASIBLE if plan.holds else Status.INFEASIBLE
            plans.append(
                replace(plan, status=status, paid_hours=hours, cost=cost, better_routing=routing)
            )
        return plans

    def chosen(self, kinds: Sequence[ShiftKind]) -> list[Plan]:
        """The cheapest shifts that were found, beside those of separate queues."""
        clock, teams, tuning = self._clock, self._sharing.teams, self._tuning
        grid, offered, period = offered_over(self._grid, kinds)
        if not offered:
            raise InputError("no shift is on offer on this day", field="shifts")
        if len(offered) * len(teams) > MAX_ROSTER_SHIFTS:
            raise TooLargeError(f"teams times shifts are past the limit of {MAX_ROSTER_SHIFTS:,}")
        days = self._days_on(grid)
        shifts = [
            replace(each, role=team.name, kind=replace(each.kind, cost=each.cost * team.wage))
            for team in teams
            for each in offered
        ]
        intervals = [replace(each, role=team.name) for team in teams for each in days.grid]
        cover = Cover(intervals, shifts, 1 - (self._goal.targets.shrinkage or Fraction(0)), period)
        owed, separate = self._goal.hours_of(days.grid), list[tuple[Day, Plan]]()
        with clock.phase(tuning.separate_share):
            separate = separate_plans(self._sharing, kinds, self._goal, owed, clock)
        people = Hired(shifts, teams, self._enough_people(days, cover))
        responses = Responses(cover, days, people, tuning.responses)
        with clock.share(1 - tuning.advice_share):
            sample = search_shared(days, responses, people.cost, lambda: False, clock)
        on_duty = responses.on_duty
        plans = [
            _beside(self._with_shifts(plan, cover, responses.schedule, n), separate, self._grid[n])
            for n, plan in enumerate(self._plans(days, on_duty, sample))
        ]
        if not all(plan.holds for plan in plans):
            return plans
        routing = advice.better_routing(days, on_duty, clock) or None
        skill = advice.further_skill(days, on_duty, responses.prices, people.cost(), clock) or None
        return [replace(plan, further_skill=skill, better_routing=routing) for plan in plans]

    def _enough_people(self, days: SharedDays, cover: Cover) -> int:
        """As many as a first plan and the back room would take, on the shortest shifts."""
        hours = cover.hours @ days.first_counts(self._clock) + sum(self._goal.hours_of(days.grid))
        hours += sum(each.needs.sum(axis=1) @ each.seconds for each in days.openings) / HOUR
        shortest = max(min(float(shift.paid_hours) for shift in cover.shifts), 1)
        present = float(cover.present * (self._goal.targets.max_occupancy or 1))
        queues = len(self._sharing.days)
        return math.ceil(self._tuning.spare_people * hours / shortest / present) + 8 * queues

    def _with_shifts(self, plan: Plan, cover: Cover, schedule: Schedule, number: int) -> Plan:
        """A date pays for the shifts that start in it."""
        opens, first = [day.opens for day in self._grid], self._grid[0].date
        midnight = opens[number] - opens[number] % DAY
        chosen = [
            ChosenShift(
                replace(shift, start=shift.start - midnight),
                breaks,
                count,
                None,
                first and first + datetime.timedelta(shift.start // DAY),
                wraps_round=len(opens) == 1,
            )
            for (entry, breaks), count in sorted(cover.people(schedule).items())
            if max(bisect_right(opens, (shift := cover.shifts[entry]).start) - 1, 0) == number
        ]
        if not plan.holds:
            message = f"{_NONE_FOUND}; {plan.message}"
            plan = replace(plan, status=Status.ERROR, message=message)
        cost = float(sum(each.shift.cost * each.count for each in chosen))
        hours = float(sum(each.shift.paid_hours * each.count for each in chosen))
        return replace(plan, chosen=chosen, cost=cost, paid_hours=hours)


def _plan_of(figures: DayFigures, day: Day, goal: DayGoal, sample: Sample) -> Plan:
    """Its periods have their queue as their role, and times from its own midnight."""
    midnight = day.opens - day.opens % DAY

    def of_the_day(interval: Interval, queue: str) -> Interval:
        return replace(interval, role=queue, start=(interval.start or 0) - midnight)

    [needed] = goal.hours_of(day.intervals)
    return Plan(
        day.name,
        Status.INFEASIBLE if figures.failures else Status.FEASIBLE,
        listing(figures.failures) or SIMULATED,
        delay=figures.mean("wq"),
        service_level=figures.mean("service_level"),
        calls=figures.calls,
        back_room_hours=figures.back_room_hours,
        back_room_hours_needed=needed,
        replications=sample.days,
        queues=figures.queues,
        teams=figures.teams,
        on_duty=figures.on_duty,
        goal=replace(goal, back_room_hours=needed),
        periods=[
            replace(each, interval=of_the_day(each.interval, own.queue))
            for own, periods in figures.periods
            for each in periods
        ],
    )


def _beside(plan: Plan, separate: Sequence[tuple[Day, Plan]], day: Day) -> Plan:
    """The plan with the figures of separate queues, if each of those has a plan that holds."""
    own = [each for queue, each in separate if queue.date == day.date]
    if not (own and all(each.holds for each in own)):
        return plan
    cost = math.fsum(each.cost or 0 for each in own)
    is_proved = all(
        each.status is Status.OPTIMAL and not each.back_room_hours_needed for each in own
    )
    return replace(
        plan,
        cost_separate=cost,
        paid_hours_separate=math.fsum(each.paid_hours or 0 for each in own),
        separate_status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
        saving=1 - (plan.cost or 0) / cost if cost and plan.holds else None,
    )
