"""Checking a policy by discrete-event simulation."""

import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from queuectl.errors import InputError, import_extra, quoted
from queuectl.queueing.instance import Instance
from queuectl.queueing.numbers import exact, whole
from queuectl.queueing.policy import Policy
from queuectl.queueing.steady_state import Evaluation, evaluate
from queuectl.search.solve import solve
from queuectl.simulation.confidence import Estimate, estimate
from queuectl.simulation.facility import Facility

SERVICE_LAWS = ("exponential", "lognormal", "fixed")
PERCENTILES = (50, 90, 95, 99)
SIMULATED_ONLY = (*(f"wait_p{rank}" for rank in PERCENTILES), "within_target", "switch_rate")
_MOST_CUSTOMERS = 10_000_000


@dataclass(frozen=True)
class Experiment:
    """How to simulate. `customers` and `warm_up` count the arrivals of one replication.

    By default `customers` is 20,000 or 100 times the capacity if that is more, and `warm_up` is a
    fifth of it. `cv` is the lognormal's standard deviation over its mean. `target_time` is in the
    time unit of the rates, and defaults to the mean service time.
    """

    seed: int = 0
    replications: int = 10
    customers: int | None = None
    warm_up: int | None = None
    service: str = "exponential"
    cv: float = 1.0
    target_time: float | None = None
    confidence: float = 0.95

    def __post_init__(self) -> None:
        whole("replications", self.replications, 2, 10_000)
        if self.customers is not None:
            whole("customers", self.customers, 1, _MOST_CUSTOMERS)
        if self.warm_up is not None:
            whole("warm_up", self.warm_up, 0, _MOST_CUSTOMERS)
        if self.target_time is not None:
            exact("target_time", self.target_time)
        exact("cv", self.cv)
        if self.service not in SERVICE_LAWS:
            raise InputError(
                f"service: must be one of {', '.join(SERVICE_LAWS)}, got {quoted(self.service)}"
            )
        if not 0 < self.confidence < 1:
            raise InputError(f"confidence: must be between 0 and 1, got {self.confidence}")


@dataclass(frozen=True)
class Simulation:
    """Estimates by name, beside the `analytic` measures, which assume exponential service.

    The names are those of `Measures`, then `wait_p50` to `wait_p99`, `within_target` (the share of
    served customers who wait no longer than the target) and `switch_rate` (moves in either
    direction in a unit of time). `experiment` has its defaults filled in.
    """

    experiment: Experiment
    analytic: Evaluation
    estimates: dict[str, Estimate]


def simulate(
    instance: Instance,
    policy: str | Iterable[int] | None = None,
    experiment: Experiment | None = None,
    *,
    dedicated: int = 0,
    **changes: Any,
) -> Simulation:
    """Simulate `policy` with `dedicated` workers in the back, or else the optimal policy.

    Keywords change single parts of the experiment: `simulate(instance, seed=3, service="fixed")`.
    """
    simpy = import_extra("simpy", "simulate", "simulate")
    plan = replace(experiment or Experiment(), **changes)
    if not instance.arrival_rate:
        raise InputError("arrival_rate: is 0, so there is nothing to simulate")
    if policy is None:
        result = solve(instance.without(dedicated))
        if result.policy is None:
            raise InputError(result.message)
        policy = result.policy
    points = Policy(policy)
    analytic = evaluate(instance, points, dedicated)

    arrival_rate, mean_service = float(instance.arrival_rate), float(1 / instance.service_rate)
    customers = plan.customers or max(20_000, 100 * instance.capacity)
    warm_up = customers // 5 if plan.warm_up is None else plan.warm_up
    target = mean_service if plan.target_time is None else plan.target_time

    def replicate(number: int) -> dict[str, float]:
        # Arrivals have their own stream, so that runs with other service laws see the same ones.
        arrivals = random.Random(f"{plan.seed}/{number}/arrivals")
        services = random.Random(f"{plan.seed}/{number}/services")
        facility = Facility(
            simpy.Environment(),
            points,
            lambda: arrivals.expovariate(arrival_rate),
            _service_times(plan, mean_service, services),
        )
        facility.run(warm_up, customers)
        return _observe(facility, instance.workers, customers, target)

    samples = [replicate(number) for number in range(plan.replications)]
    return Simulation(
        replace(plan, customers=customers, warm_up=warm_up, target_time=target),
        analytic,
        {name: estimate([each[name] for each in samples], plan.confidence) for name in samples[0]},
    )


def _service_times(plan: Experiment, mean: float, chance: random.Random) -> Callable[[], float]:
    if plan.service == "fixed":
        return lambda: mean
    if plan.service == "lognormal":
        variance = math.log1p(plan.cv**2)
        return lambda: mean * chance.lognormvariate(-variance / 2, math.sqrt(variance))
    return lambda: mean * chance.expovariate(1)


def _observe(facility: Facility, workers: int, arrivals: int, target: float) -> dict[str, float]:
    if not facility.waits:
        raise InputError("customers: too few, since a replication ended with nobody served")
    waits = np.array(facility.waits)
    front_room = facility.front_time / facility.duration
    return {
        "wq": float(waits.mean()),
        "back_room": workers - front_room,
        "front_room": front_room,
        "customers": facility.customer_time / facility.duration,
        "blocking": facility.turned_away / arrivals,
        **{f"wait_p{rank}": float(np.percentile(waits, rank)) for rank in PERCENTILES},
        "within_target": float((waits <= target).mean()),
        "switch_rate": facility.switches / facility.duration,
    }
