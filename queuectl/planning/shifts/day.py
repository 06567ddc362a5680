"""`plan_days`: days of a forecast go in, and a plan for each comes out.

A `RunOfDays` chooses the head counts. Each day is then measured at its own, and gets its shifts,
its status and any trials.
"""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace

from queuectl.clock import Clock
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day
from queuectl.model.goal import DayGoal
from queuectl.model.plan import ChosenShift, Plan, PlanParams, PlanProblem
from queuectl.model.result import INTERRUPTED, Interrupted, Status
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.runs import Choice, ChosenDay, RunOfDays
from queuectl.planning.shifts.shortfalls import UNCOVERED, judged
from queuectl.planning.shifts.trials import tried


def plan_days(problem: PlanProblem, params: PlanParams, tuning: CarriedTuning) -> list[Plan]:
    """A plan for each day: the cheapest shifts, or else what its own head counts achieve.

    Ctrl-C raises `Interrupted`, with the plans as far as they go.
    """
    days, chosen = problem.days, RunOfDays(problem, params.settings, tuning).choose()
    plans, is_interrupted = [], chosen[-1].is_interrupted
    for day, each in zip(days, chosen, strict=False):
        clock = Clock.for_a_search(each.seconds_left)
        clock.is_interrupted = is_interrupted
        plan = _measured(each, problem, params, clock)
        plans.append(_timed_from_its_midnight(plan, each.day.opens - day.opens))
        is_interrupted = clock.is_interrupted
    if is_interrupted:
        raise Interrupted([*plans[:-1], replace(plans[-1], message=INTERRUPTED)])
    return plans


def _measured(chosen: ChosenDay, problem: PlanProblem, params: PlanParams, clock: Clock) -> Plan:
    run, goal = problem.days, problem.goal
    day, choice, baseline = chosen.day, chosen.choice, chosen.baseline
    goal = replace(goal, back_room_hours=goal.hours_of(day.intervals)[0])
    if baseline and baseline.search and baseline.search.best is None:
        baseline = None
    plan = choice.model.measure(choice.on_duty, clock, is_given=choice.search is None)
    if choice.search is None:
        plan = _with_given_people(plan, goal)
    else:
        plan = _with_status(_with_shifts(plan, choice, baseline, run), choice, goal, run)
    if plan.proved_over and not goal.carry_over and day.intervals[0].required is None:
        plan = replace(plan, proved_over=f"{plan.proved_over}, in the steady state")
    plan = replace(
        plan,
        name=day.name,
        goal=goal,
        back_room_hours_needed=goal.back_room_hours,
        seconds=chosen.seconds + clock.elapsed(),
    )
    if day.intervals[0].required is not None:
        return plan
    plan = replace(plan, calls=math.fsum(each.calls for each in day.intervals))
    separate = (baseline.model, baseline.on_duty) if baseline else None
    return tried(plan, params, choice.model, separate, clock)


def _with_given_people(plan: Plan, goal: DayGoal) -> Plan:
    periods = [
        replace(each, scheduled=goal.targets.scheduled(each.workers)) for each in plan.periods
    ]
    paid = math.fsum(each.interval.hours * (each.scheduled or each.workers) for each in periods)
    return replace(plan, periods=periods, paid_hours=paid)


def _with_shifts(plan: Plan, choice: Choice, baseline: Choice | None, run: Sequence[Day]) -> Plan:
    """The plan with the shifts that it pays for, and their cost beside separate teams'."""
    assert choice.search and choice.schedule is not None and choice.scheduled is not None
    cover = choice.search.cover
    periods = [
        replace(
            each,
            scheduled=people,
            failure=each.failure and (each.failure if is_covered else UNCOVERED),
            is_uncovered=not is_covered,
        )
        for each, people, is_covered in zip(
            plan.periods, choice.scheduled.tolist(), cover.is_covered[choice.span], strict=True
        )
    ]
    paid = float(cover.paid_hours(choice.schedule))
    plan = replace(
        plan,
        periods=periods,
        cost=float(cover.cost(choice.schedule)),
        paid_hours=paid,
        delay_lower_bound=None,
        chosen=_chosen(choice, baseline, run),
    )
    if baseline is None or baseline.search is None or baseline.schedule is None:
        return plan
    hours = float(cover.paid_hours(baseline.schedule))
    return replace(
        plan,
        paid_hours_separate=hours,
        cost_separate=float(cover.cost(baseline.schedule)),
        separate_status=Status.OPTIMAL if baseline.search.is_closed else Status.FEASIBLE,
        saving=1 - paid / hours if hours and plan.holds else None,
    )


def _with_status(plan: Plan, choice: Choice, goal: DayGoal, run: Sequence[Day]) -> Plan:
    """The status is now about the cost. Days that were chosen together share their gap."""
    search = choice.search
    assert search is not None and plan.cost is not None
    scope = search.scope if len(run) == 1 else f"{search.scope}, {_together(choice.together, run)}"
    if not plan.holds:
        message = judged(plan.periods, goal.back_room_hours, search.scope).message
        if search.bound == math.inf:
            return replace(
                plan, status=Status.INFEASIBLE, message=message, proved_over=scope, gap=None
            )
        message = f"no plan that holds was found, since {search.cause}; {message}"
        return replace(plan, status=Status.ERROR, message=message, proved_over=None, gap=None)
    cost, cause = search.cost, search.cause
    if search.best is None:
        cost = plan.cost
        cause = cause if len(run) == 1 else "a day that it was planned with has no plan that holds"
    # A plan that holds refutes any bound above its cost.
    is_valid = search.bound <= cost * (1 + search.gap) and (
        search.best is not None or len(run) == 1
    )
    bound = min(search.bound, cost) if is_valid else 0.0
    gap = 1 - bound / cost if cost else 0.0
    share = bound if cost == plan.cost else bound * plan.cost / cost
    plan = replace(plan, cost_lower_bound=min(share, plan.cost), gap=gap)
    if gap <= search.gap:
        return replace(plan, status=Status.OPTIMAL, message="", proved_over=scope)
    return replace(plan, status=Status.FEASIBLE, message=cause, proved_over=None)


def _together(numbers: range, run: Sequence[Day]) -> str:
    """What a proof for some days of a run is about."""
    first, last = (str(run[n].date or f"day {n + 1}") for n in (numbers[0], numbers[-1]))
    after = ", after the days before as planned" if numbers.start else ""
    return f"for {first} to {last} together{after}"


def _chosen(choice: Choice, baseline: Choice | None, run: Sequence[Day]) -> list[ChosenShift]:
    """Every shift that was listed by itself, and those of the kinds that somebody works."""
    assert choice.search and choice.schedule is not None
    cover, separate, first = (
        choice.search.cover,
        baseline.schedule if baseline else None,
        run[0].date,
    )
    people = cover.people(choice.schedule)
    others = None if separate is None else cover.people(separate)
    listed = [
        (number, tuple((each.starts[0], each.starts[0] + each.length) for each in shift.breaks))
        for number in choice.listed
        if not (shift := cover.shifts[number]).kind.has_windows
        and all(len(each.starts) == 1 for each in shift.breaks)
    ]
    return [
        ChosenShift(
            cover.shifts[number],
            breaks,
            people[number, breaks],
            None if others is None else others[number, breaks],
            first and first + datetime.timedelta(cover.shifts[number].start // DAY),
            wraps_round=len(run) == 1,
        )
        for number, breaks in sorted({*listed, *people, *(others or ())})
    ]


def _timed_from_its_midnight(plan: Plan, seconds: int) -> Plan:
    """The plan of a day whose times were counted from a midnight this much earlier."""
    if not seconds:
        return plan
    periods = [
        replace(each, interval=replace(each.interval, start=(each.interval.start or 0) - seconds))
        for each in plan.periods
    ]
    chosen = [
        replace(each, shift=replace(each.shift, start=each.shift.start - seconds))
        for each in plan.chosen
    ]
    return replace(plan, periods=periods, chosen=chosen)
