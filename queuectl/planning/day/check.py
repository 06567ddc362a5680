"""Checking a plan against its targets in a simulation of the whole day."""

import math
from collections.abc import Sequence
from dataclasses import replace

from queuectl.planning.day.model import DayPlan, Interval, PlannedInterval
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import NOT_GIVEN
from queuectl.queueing.rules.rule import Rule
from queuectl.simulation.confidence import Estimate
from queuectl.simulation.day import Period, simulate_day
from queuectl.simulation.experiment import Experiment

# By default, as many days as make this many calls, within these limits.
_CALLS, _FEWEST_DAYS, _MOST_DAYS = 200_000, 10, 400


def checked(
    plan: DayPlan,
    intervals: Sequence[Interval],
    targets: ServiceTargets,
    seed: int,
    replications: int | None,
) -> DayPlan:
    """The plan, with each interval's simulated figures and the targets that they miss."""
    calls = sum(float(each.instance.arrival_rate * each.seconds) for each in intervals)
    days = replications or min(max(round(_CALLS / max(calls, 1)), _FEWEST_DAYS), _MOST_DAYS)
    periods = [_period(*pair) for pair in zip(intervals, plan.intervals, strict=True)]
    estimates = simulate_day(periods, Experiment(seed, days), targets.time or 0.0)
    return replace(
        plan, simulated=[_cells(each, targets) | {"replications": days} for each in estimates]
    )


def _period(interval: Interval, planned: PlannedInterval) -> Period:
    result = planned.result
    rules = [(Rule.fixed(planned.workers), 1.0)]
    if result is not None and result.rule is not None:
        share = result.second_share or 0.0
        rules = [
            (result.rule, 1 - share),
            *([(result.second_rule, share)] if result.second_rule else []),
        ]
    instance = replace(interval.instance, workers=planned.workers or NOT_GIVEN, allow_surplus=True)
    return Period(instance, float(interval.seconds), rules)


def _cells(estimates: dict[str, Estimate], targets: ServiceTargets) -> dict[str, object]:
    def missed(end: str, level_end: str) -> str:
        figures = {
            name: getattr(each, level_end if name == "service_level" else end)
            for name, each in estimates.items()
        }
        if math.isnan(figures["service_level"]):  # nobody came
            return ""
        return " ".join(name for name, is_met in targets.verdicts(figures).items() if not is_met)

    cells: dict[str, object] = {}
    for name, (mean, low, high) in estimates.items():
        if name != "service_level" or targets.time is not None:
            ends = {
                "simulated": mean,
                "low": low,
                "high": min(high, 1.0) if name == "service_level" else high,
            }
            cells |= {
                f"{name}_{end}": None if math.isnan(value) else value for end, value in ends.items()
            }
    return cells | {"missed": missed("mean", "mean"), "missed_surely": missed("low", "high")}
