"""Simulating a whole day, with the queue carried from one interval to the next."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from queuectl.errors import import_extra
from queuectl.model.instance import Instance
from queuectl.model.rule import Rule, on_demand
from queuectl.simulation.confidence import Estimate, estimate_ratio
from queuectl.simulation.experiment import Experiment, Streams
from queuectl.simulation.facility import Facility, Tally


class Period(NamedTuple):
    """An interval, and the rules to follow in it, each with its share of the time."""

    instance: Instance
    seconds: float
    rules: Sequence[tuple[Rule, float]]


def simulate_day(
    periods: Sequence[Period], plan: Experiment, target: float
) -> list[dict[str, Estimate]]:
    """Estimates for each period, of the customers who came in it. The day starts empty.

    Someone whose shift ends finishes the call. After the last period, whoever still waits is
    served by its workers.
    """
    simpy = import_extra("simpy", "simulate", "--check")
    closing = on_demand(
        next((p.instance.workers for p in reversed(periods) if p.instance.workers), 1)
    )
    days = []
    for number in range(plan.replications):
        environment, streams = simpy.Environment(), Streams(plan, number)
        facility = Facility(environment, plan.lag)
        tallies: list[Tally] = []
        for period in periods:
            tallies.append(facility.start_period())
            for rule, share in period.rules:
                facility.follow(rule, at_once=not environment.now)
                end = environment.now + share * period.seconds
                environment.run(
                    environment.process(
                        streams.arrivals(environment, facility, period.instance, end=end)
                    )
                )
        facility.start_period()
        facility.follow(closing)
        environment.run()
        days.append(
            [
                _ratios(tally, period.instance, target)
                for tally, period in zip(tallies, periods, strict=True)
            ]
        )
    return [
        {
            name: estimate_ratio([each[name] for each in samples], plan.confidence)
            for name in samples[0]
        }
        for samples in zip(*days, strict=True)
    ]


def _ratios(tally: Tally, instance: Instance, target: float) -> dict[str, tuple[float, float]]:
    """Each figure as a numerator and a denominator, which are pooled over the days."""
    waited = math.fsum(tally.waits) + math.fsum(tally.abandoned)
    lost = tally.front_time + float(instance.switch_time or 0) * tally.calls
    return {
        "wq": (waited, tally.arrivals - tally.turned_away),
        "service_level": (sum(wait <= target for wait in tally.waits), tally.arrivals),
        "abandonment": (len(tally.abandoned), tally.arrivals),
        "blocking": (tally.turned_away, tally.arrivals),
        "occupancy": (tally.serving_time, float(instance.spare) * tally.duration),
        "back_room": (max(instance.workers * tally.duration - lost, 0.0), tally.duration),
        "trips_per_hour": (3600 * tally.calls, tally.duration),
    }
