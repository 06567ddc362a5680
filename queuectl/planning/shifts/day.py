"""`plan_days`: days of a forecast go in, and a plan for each comes out.

For each day: find the cheapest shifts with separate teams, start the search for blended ones from
those, and measure the head counts that win. Whatever stops a search, its best schedule is kept.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np

from queuectl.clock import Clock
from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day
from queuectl.model.plan import ChosenShift, DayGoal, Plan
from queuectl.model.result import INTERRUPTED, OUT_OF_TIME, Interrupted, Status
from queuectl.model.settings import Settings
from queuectl.model.shifts import ShiftKind
from queuectl.model.targets import ServiceTargets
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.expanding import on_the_grid, shifts_on
from queuectl.planning.shifts.fixed_teams import FixedTeams, nearest_schedule
from queuectl.planning.shifts.search import DayModel, ShiftSearch
from queuectl.planning.shifts.shortfalls import UNCOVERED, judged
from queuectl.planning.shifts.steady.model import SteadyDay
from queuectl.planning.shifts.trials import Trials

# Of the time that is left: for the separate teams, and then for the plan. The rest measures it.
_SEPARATE_SHARE, _SEARCH_SHARE = 0.35, 0.85


@dataclass(frozen=True)
class _Choice:
    """A day's head counts and their model, with the searches if shifts were chosen."""

    model: DayModel
    on_duty: Counts
    schedule: Schedule | None = None
    search: ShiftSearch | None = None
    separate: DayModel | None = None
    baseline: ShiftSearch | None = None


def plan_days(
    days: Sequence[Day],
    kinds: Sequence[ShiftKind] | None,
    goal: DayGoal,
    settings: Settings,
    trials: Trials,
) -> list[Plan]:
    """One day, or several that follow one another with the queue carried over.

    With `kinds`, each plan has the cheapest shifts. Without, the forecast gives the head counts.
    Ctrl-C raises `Interrupted`, with the plans as far as they go.
    """
    chosen: list[tuple[Day, _Choice, Clock]] = []
    for day in days:
        cover = None
        if kinds is not None:
            shifts = shifts_on(day, kinds)
            day, present = on_the_grid(day, shifts), 1 - (goal.targets.shrinkage or Fraction(0))
            cover = Cover(day.intervals, shifts, present, DAY if day.is_round_the_clock else 0)
        model = _model_of(
            day,
            goal,
            settings,
            chosen[-1][1] if chosen else None,
            is_last=len(chosen) == len(days) - 1,
        )
        clock = Clock(settings.time_limit)
        choice = (
            _given(model, day)
            if cover is None
            else _choose(model, cover, goal, clock, settings.gap)
        )
        clock.pause()
        chosen.append((day, choice, clock))
        if clock.is_interrupted:
            break
    if goal.carry_over:
        from queuectl.planning.shifts.carried.model import link  # slow to import

        link([(choice.model, choice.on_duty) for _, choice, _ in chosen])
    plans = [_finish(day, choice, goal, clock, trials) for day, choice, clock in chosen]
    if any(clock.is_interrupted for _, _, clock in chosen):
        raise Interrupted([*plans[:-1], replace(plans[-1], message=INTERRUPTED)])
    return plans


def measure_days(days: Sequence[Day], goal: DayGoal) -> list[Plan]:
    """The figures of days that follow one another, at their own head counts and with one rule."""
    from queuectl.planning.shifts.carried.model import CarriedDay  # slow to import

    whole = Day("", [interval for day in days for interval in day.intervals])
    goal = replace(
        goal,
        targets=ServiceTargets(
            target_time=goal.targets.target_time, shrinkage=goal.targets.shrinkage
        ),
    )
    choice = _given(CarriedDay.of(whole.intervals, goal), whole)
    plan = _with_given_people(
        choice.model.measure(choice.on_duty, Clock(math.inf), is_given=True), goal
    )
    periods = iter(plan.periods)
    return [
        Plan(
            day.name,
            Status.FEASIBLE,
            standby=plan.standby,
            goal=goal,
            periods=list(islice(periods, len(day.intervals))),
        )
        for day in days
    ]


def _model_of(
    day: Day, goal: DayGoal, settings: Settings, before: _Choice | None, *, is_last: bool
) -> DayModel:
    if day.intervals[0].required is not None:
        required = np.array([each.required for each in day.intervals])
        return FixedTeams(day.intervals, required, required, goal.back_room_hours)
    if not goal.carry_over:
        return SteadyDay(day.intervals, goal, settings)
    from queuectl.planning.shifts.carried.model import CarriedDay  # slow to import

    model = CarriedDay.of(day.intervals, goal, is_followed=not is_last)
    return model if before is None else model.after(before.model, before.on_duty)


def _given(model: DayModel, day: Day) -> _Choice:
    return _Choice(model, np.array([int(each.instance.workers) for each in day.intervals]))


def _choose(model: DayModel, cover: Cover, goal: DayGoal, clock: Clock, gap: float) -> _Choice:
    search, separate, baseline = ShiftSearch(cover, clock, gap), model.separate_teams(), None
    if separate is model:
        baseline = search
    elif separate is not None:
        baseline = ShiftSearch(cover, clock, gap)
        _run(separate, baseline, _SEPARATE_SHARE)
        search.offer(baseline.best, model.holds)
    _run(model, search, _SEARCH_SHARE)
    if separate is not None and baseline is not None and baseline is not search:
        baseline.offer(search.best, separate.holds)
        if baseline.cost < search.cost:  # trips cost more than blending saves, or time ran out
            model, search.best, search.bound = (
                separate,
                baseline.best,
                min(search.bound, baseline.bound),
            )
    schedule = search.best
    if schedule is None:
        schedule = nearest_schedule(cover, model.floors(), goal.back_room_hours, clock)
    return _Choice(model, cover.on_duty(schedule), schedule, search, separate, baseline)


def _run(model: DayModel, search: ShiftSearch, share: float) -> None:
    search.clock.has_run_out = False
    with search.clock.phase(share):
        try:
            model.choose_shifts(search)
        except TooLargeError as error:
            search.cause = str(error)
    if search.clock.has_run_out:
        search.cause = OUT_OF_TIME


def _finish(day: Day, choice: _Choice, goal: DayGoal, clock: Clock, trials: Trials) -> Plan:
    clock.resume()
    plan = choice.model.measure(choice.on_duty, clock, is_given=choice.search is None)
    plan = (
        _with_given_people(plan, goal)
        if choice.search is None
        else _with_shifts(plan, choice, goal)
    )
    plan = replace(
        plan,
        name=day.name,
        goal=goal,
        back_room_hours_needed=goal.back_room_hours,
        seconds=clock.elapsed(),
    )
    if day.intervals[0].required is not None:
        return plan
    plan = replace(plan, calls=math.fsum(each.calls for each in day.intervals))
    baseline = choice.baseline
    separate = None
    if choice.separate is not None and baseline is not None and baseline.best is not None:
        separate = choice.separate, baseline.cover.on_duty(baseline.best)
    return trials.applied(plan, choice.model, separate, clock)


def _with_given_people(plan: Plan, goal: DayGoal) -> Plan:
    periods = [
        replace(each, scheduled=goal.targets.scheduled(each.workers)) for each in plan.periods
    ]
    paid = math.fsum(each.interval.hours * (each.scheduled or each.workers) for each in periods)
    return replace(plan, periods=periods, paid_hours=paid)


def _with_shifts(plan: Plan, choice: _Choice, goal: DayGoal) -> Plan:
    """The status is now about the cost."""
    search, schedule, baseline = choice.search, choice.schedule, choice.baseline
    assert search is not None and schedule is not None
    cover, separate = search.cover, baseline.best if baseline else None
    periods = [
        replace(
            each,
            scheduled=people,
            failure=each.failure and (each.failure if is_covered else UNCOVERED),
        )
        for each, people, is_covered in zip(
            plan.periods, cover.scheduled(schedule).tolist(), cover.is_covered, strict=True
        )
    ]
    cost, paid = float(cover.cost(schedule)), float(cover.paid_hours(schedule))
    plan = replace(
        plan,
        periods=periods,
        cost=cost,
        paid_hours=paid,
        delay_lower_bound=None,
        chosen=_chosen(cover, schedule, separate),
    )
    if baseline is not None and separate is not None:
        hours = float(cover.paid_hours(separate))
        plan = replace(
            plan,
            paid_hours_separate=hours,
            cost_separate=baseline.cost,
            separate_status=Status.OPTIMAL if baseline.is_closed else Status.FEASIBLE,
            saving=1 - paid / hours if hours and plan.holds else None,
        )
    if not plan.holds:
        message = judged(periods, goal.back_room_hours, search.scope).message
        if search.bound == math.inf:
            return replace(
                plan, status=Status.INFEASIBLE, message=message, proved_over=search.scope, gap=None
            )
        message = f"no plan that holds was found, since {search.cause}; {message}"
        return replace(plan, status=Status.ERROR, message=message, proved_over=None, gap=None)
    # A plan that holds refutes any bound above its cost.
    bound = search.bound if search.bound <= cost * (1 + search.gap) else 0.0
    gap = max(1 - bound / cost, 0.0) if cost else 0.0
    plan = replace(plan, cost_lower_bound=min(bound, cost), gap=gap)
    if gap <= search.gap:
        return replace(plan, status=Status.OPTIMAL, message="", proved_over=search.scope)
    return replace(plan, status=Status.FEASIBLE, message=search.cause, proved_over=None)


def _chosen(cover: Cover, schedule: Schedule, separate: Schedule | None) -> list[ChosenShift]:
    """Every shift that was listed by itself, and those of the kinds that somebody works."""
    people, others = (
        cover.people(schedule),
        cover.people(schedule * 0 if separate is None else separate),
    )
    listed = [
        (number, tuple((each.starts[0], each.starts[0] + each.length) for each in shift.breaks))
        for number, shift in enumerate(cover.shifts)
        if not shift.kind.has_windows and all(len(each.starts) == 1 for each in shift.breaks)
    ]
    return [
        ChosenShift(
            cover.shifts[key[0]], key[1], people[key], None if separate is None else others[key]
        )
        for key in sorted({*listed, *people, *others})
    ]
