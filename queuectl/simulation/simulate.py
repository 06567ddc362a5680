"""Checking a policy or a rule by discrete-event simulation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from queuectl.errors import InputError, TooLargeError, import_extra
from queuectl.queueing.evaluation import Evaluation, evaluate, given_policy
from queuectl.queueing.instance import Instance
from queuectl.queueing.policy import Policy
from queuectl.queueing.rules.figures import target_in
from queuectl.queueing.rules.room import Room
from queuectl.queueing.rules.rule import Rule, Thresholds
from queuectl.search.result import Result
from queuectl.search.solve import solve
from queuectl.simulation.confidence import Estimate, estimate
from queuectl.simulation.experiment import Experiment, Streams
from queuectl.simulation.facility import Facility, Tally

PERCENTILES = (50, 90, 95, 99)
SIMULATED_ONLY = (*(f"wait_p{rank}" for rank in PERCENTILES), "within_target", "switch_rate")
RULE_MEASURES = ("service_level", "abandonment", "delay", "trip_rate")


@dataclass(frozen=True)
class Simulation:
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


def simulate(
    instance: Instance,
    policy: str | Iterable[int] | Rule | Result | None = None,
    experiment: Experiment | None = None,
    *,
    dedicated: int = 0,
    call_at: Thresholds | None = None,
    release_at: Thresholds | None = None,
    **changes: Any,
) -> Simulation:
    """Simulate a policy with `dedicated` workers in the back, a rule, a result, or the optimum.

    Keywords change single parts of the experiment: `simulate(instance, seed=3, service="fixed")`.
    """
    simpy = import_extra("simpy", "simulate", "simulate")
    for name in ("target_time", "lag"):
        if changes.get(name) is not None:
            changes[name] = target_in(instance, changes[name], name)
    plan = replace(experiment or Experiment(), **changes)
    if not instance.arrival_rate:
        raise InputError("arrival_rate: is 0, so there is nothing to simulate")
    mean_service = float(1 / instance.service_rate)
    target = mean_service if plan.target_time is None else plan.target_time
    if policy is None and call_at is None and release_at is None:
        policy = solve(instance.without(dedicated))
    second, share = None, 0.0
    if isinstance(policy, Result):
        if policy.policy is None and policy.rule is None:
            raise InputError(policy.message)
        dedicated += policy.dedicated or 0
        second, share = policy.second_rule, policy.second_share or 0.0
        policy = policy.rule or policy.policy
    given = given_policy(policy, call_at, release_at)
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
        raise InputError("customers: too few, since a replication ended with nobody served")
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
