"""Checking a policy or a rule by discrete-event simulation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from queuectl.errors import InputError, TooLargeError, import_extra
from queuectl.model.instance import Instance
from queuectl.model.policy import Policy
from queuectl.model.printed import Printed
from queuectl.model.result import Result
from queuectl.model.rule import Rule
from queuectl.queueing.evaluation import Evaluation, evaluate
from queuectl.queueing.rules.room import Room
from queuectl.simulation.confidence import Estimate, estimate
from queuectl.simulation.experiment import Experiment, Streams
from queuectl.simulation.facility import Facility, Tally

PERCENTILES = (50, 90, 95, 99)
SIMULATED_ONLY = (*(f"wait_p{rank}" for rank in PERCENTILES), "within_target", "switch_rate")
RULE_MEASURES = ("service_level", "abandonment", "delay", "trip_rate")


@dataclass(frozen=True, repr=False)
class Simulation(Printed):
    """Estimates by name, beside the `analytic` measures, which assume exponential service.

    The names are those of `Measures`, then `wait_p50` to `wait_p99`, `within_target` (the share of
    served customers who wait no longer than the target) and `switch_rate` (moves in either
    direction in a unit of time), and `service_level`, `abandonment`, `delay` and `trip_rate`.
    `experiment` has its defaults filled in. With a `second_rule`, each rule is run on its own, and
    all figures are those of the two together.
    """

    experiment: Experiment
    analytic: Evaluation
    estimates: dict[str, Estimate]
    second_rule: Rule | None = None
    second_share: float = 0.0

    def __repr__(self) -> str:
        mean, low, high = self.estimates["wq"]
        return f"Simulation(wq={mean:.6g}, from {low:.6g} to {high:.6g})"


def simulate(
    instance: Instance, followed: Policy | Rule | Result, plan: Experiment, dedicated: int = 0
) -> Simulation:
    """Simulate a policy with `dedicated` workers in the back, a rule, or a result."""
    simpy = import_extra("simpy", "simulate", "simulate")
    if not instance.arrival_rate:
        raise InputError("is 0, so there is nothing to simulate", field="arrival_rate")
    mean_service = float(1 / instance.service_rate)
    target = mean_service if plan.target_time is None else plan.target_time
    given, second, share = None if isinstance(followed, Result) else followed, None, 0.0
    if isinstance(followed, Result):
        if (given := followed.rule or followed.policy) is None:
            raise InputError(followed.message)
        dedicated += followed.dedicated or 0
        second, share = followed.second_rule, followed.second_share or 0.0
    analytic = _analytic(instance, given, dedicated, target)
    parts = [(analytic.rule or Rule.of_policy(analytic.policy or ()), 1 - share)]
    if second is not None:
        parts.append((second, share))
        analytic = _mixed(analytic, _analytic(instance, second, 0, target), share)

    customers = plan.customers or max(20_000, 100 * (instance.capacity or round(instance.load)))
    warm_up = customers // 5 if plan.warm_up is None else plan.warm_up

    def replicate(number: int) -> dict[str, float]:
        tallies = []
        for rule, _ in parts:
            environment = simpy.Environment()
            facility = Facility(environment, plan.lag)
            facility.follow(rule)
            streams = Streams(plan, number)
            for count in (warm_up, customers):
                tallies.append(facility.start_period())
                environment.run(
                    environment.process(streams.arrivals(environment, facility, instance, count))
                )
            # Those who are still waiting belong to the count, and later arrivals may call help.
            facility.start_period()
            environment.run(
                environment.process(
                    streams.arrivals(environment, facility, instance, facility.waiting * 3)
                )
            )
        return _observe(instance, tallies[1::2], [weight for _, weight in parts], target)

    samples = [replicate(number) for number in range(plan.replications)]
    return Simulation(
        replace(plan, customers=customers, warm_up=warm_up, target_time=target),
        analytic,
        {name: estimate([each[name] for each in samples], plan.confidence) for name in samples[0]},
        second,
        share,
    )


def _analytic(
    instance: Instance, given: Policy | Rule | None, dedicated: int, target: float
) -> Evaluation:
    try:
        return evaluate(instance, given, dedicated, target_time=target)
    except TooLargeError:
        return evaluate(instance, given, dedicated)


def _mixed(main: Evaluation, second: Evaluation, share: float) -> Evaluation:
    """The measures of two rules together."""
    values = {
        name: value + share * (other - value)
        for name, value in vars(main).items()
        if isinstance(value, float) and isinstance(other := getattr(second, name), float)
    }
    admitted = (1 - share) * (1 - main.blocking), share * (1 - second.blocking)
    waits = (part * each.wq for part, each in zip(admitted, (main, second), strict=True) if part)
    changes: dict[str, Any] = values | {"wq": sum(waits) / sum(admitted), "distribution": ()}
    return replace(main, **changes)


def _observe(
    instance: Instance, tallies: Sequence[Tally], weights: Sequence[float], target: float
) -> dict[str, float]:
    """One replication's figures, with a tally for each rule and its share of the time."""

    def mean(figure: Callable[[Tally], float]) -> float:
        return sum(weight * figure(tally) for tally, weight in zip(tallies, weights, strict=True))

    def of_arrivals(count: Callable[[Tally], float]) -> float:
        return mean(lambda tally: count(tally) / tally.arrivals)

    served = of_arrivals(lambda tally: len(tally.waits))
    if not served:
        raise InputError("too few, since a replication ended with nobody served", field="customers")
    waited = of_arrivals(lambda tally: math.fsum(tally.waits) + math.fsum(tally.abandoned))
    abandonment = of_arrivals(lambda tally: len(tally.abandoned))
    in_time = of_arrivals(lambda tally: sum(wait <= target for wait in tally.waits))
    blocking = of_arrivals(lambda tally: tally.turned_away)
    front_room = mean(lambda tally: tally.front_time / tally.duration)
    trips = mean(lambda tally: tally.calls / tally.duration)
    refusal = Room.of(instance).refusal / float(instance.service_rate)
    waits = np.concatenate([tally.waits for tally in tallies])
    shares = np.repeat(weights, [len(tally.waits) for tally in tallies])
    ranks = np.percentile(waits, PERCENTILES, weights=shares, method="inverted_cdf")
    return {
        "wq": waited / (served + abandonment),
        "back_room": instance.workers - front_room - float(instance.switch_time or 0) * trips,
        "front_room": front_room,
        "customers": mean(lambda tally: tally.customer_time / tally.duration),
        "blocking": blocking,
        **{f"wait_p{rank}": float(wait) for rank, wait in zip(PERCENTILES, ranks, strict=True)},
        "within_target": in_time / served,
        "switch_rate": mean(lambda tally: (tally.calls + tally.releases) / tally.duration),
        "service_level": in_time,
        "abandonment": abandonment,
        "delay": waited + refusal * blocking,
        "trip_rate": trips,
    }


class Simulated(NamedTuple):
    """A simulation, or none with the reason as the `note`."""

    simulation: Simulation | None
    note: str = ""
