"""Checking a steady-state plan's own rules in a simulation of the whole day."""

from dataclasses import replace

from queuectl.model.instance import NOT_GIVEN
from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.rule import Rule
from queuectl.planning.shifts.estimates import estimate_cells, missed_cells
from queuectl.simulation.day import Period, simulate_day
from queuectl.simulation.experiment import Experiment


def checked(plan: Plan, seed: int, days: int) -> Plan:
    """The plan, with each interval's simulated figures and the targets that they miss."""
    targets = plan.goal.targets
    estimates = simulate_day(
        list(map(_period, plan.periods)), Experiment(seed, days), targets.time or 0.0
    )
    periods = [
        replace(
            period,
            figures={
                **period.figures,
                **estimate_cells(each, targets),
                **missed_cells(each, targets),
                "replications": days,
            },
        )
        for period, each in zip(plan.periods, estimates, strict=True)
    ]
    return replace(plan, periods=periods)


def _period(planned: PlannedInterval) -> Period:
    result, interval = planned.result, planned.interval
    rules = [
        (Rule.fixed(planned.workers if planned.front_team is None else planned.front_team), 1.0)
    ]
    if result is not None and result.rule is not None:
        share = result.second_share or 0.0
        rules = [
            (result.rule, 1 - share),
            *([(result.second_rule, share)] if result.second_rule else []),
        ]
    instance = replace(interval.instance, workers=planned.workers or NOT_GIVEN, allow_surplus=True)
    return Period(instance, float(interval.seconds), rules)
