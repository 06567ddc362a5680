"""Trying a finished plan: on the carried-over day, in simulation, and on the calls that came."""

from dataclasses import replace

from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.plan import Plan, PlanParams
from queuectl.planning.shifts.search import DayModel

# By default a check simulates as many days as make this many calls, within these limits.
_CALLS, _FEWEST_DAYS, _MOST_DAYS = 200_000, 10, 400


def tried(
    plan: Plan,
    params: PlanParams,
    model: DayModel,
    separate: tuple[DayModel, Counts] | None,
    clock: Clock,
) -> Plan:
    """The plan with what the trials found. `separate` is the baseline with its head counts."""
    goal, seed = plan.goal, params.seed
    is_replayed = all(each.interval.actual_arrivals is not None for each in plan.periods)
    may_warn = plan.holds and goal.targets.are_set and not goal.carry_over and clock.remaining()
    if clock.is_interrupted or not (params.check or is_replayed or may_warn):
        return plan
    from queuectl.planning.shifts.carried import trials  # slow to import
    from queuectl.planning.shifts.steady.check import checked

    usual = min(max(round(_CALLS / max(plan.calls or 0, 1)), _FEWEST_DAYS), _MOST_DAYS)
    days, carried = params.replications or usual, trials.as_carried(plan, model)
    with clock.phase(1):
        if may_warn:
            plan = replace(plan, warning=trials.carry_over_warning(plan, carried, clock))
        if params.check and goal.carry_over:
            plan = trials.checked(plan, carried, seed, days)
        elif params.check:
            plan = checked(plan, seed, days)
        if is_replayed:
            baseline = separate and separate[0].measure(separate[1], clock, is_given=False)
            plan = trials.replayed(plan, carried, baseline, seed)
    return plan
