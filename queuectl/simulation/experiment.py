"""How to simulate, and the random numbers that follow from it."""

import math
import random
from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.model.instance import Instance
from queuectl.model.numbers import exact, whole
from queuectl.simulation.facility import Draw, Facility

SERVICE_LAWS = ("exponential", "lognormal", "fixed")
_MOST_CUSTOMERS = 10_000_000


@dataclass(frozen=True)
class Experiment:
    """How to simulate. `customers` and `warm_up` count the arrivals of one replication.

    By default `customers` is 20,000 or 100 times the capacity (or without one, the load) if that
    is more, and `warm_up` is a fifth of it. `cv` is the lognormal's standard deviation over its
    mean. `target_time`, which defaults to the mean service time, and `lag`, the time that a called
    worker takes to reach the front, are in the instance's unit.
    """

    seed: int = 0
    replications: int = 10
    customers: int | None = None
    warm_up: int | None = None
    service: str = "exponential"
    cv: float = 1.0
    target_time: float | None = None
    confidence: float = 0.95
    lag: float = 0.0

    def __post_init__(self) -> None:
        whole("replications", self.replications, 2, 10_000)
        if self.customers is not None:
            whole("customers", self.customers, 1, _MOST_CUSTOMERS)
        if self.warm_up is not None:
            whole("warm_up", self.warm_up, 0, _MOST_CUSTOMERS)
        if self.target_time is not None:
            exact("target_time", self.target_time)
        exact("cv", self.cv)
        exact("lag", self.lag)
        if self.service not in SERVICE_LAWS:
            raise InputError(
                f"must be one of {', '.join(SERVICE_LAWS)}, got {quoted(self.service)}",
                field="service",
            )
        if not 0 < self.confidence < 1:
            raise InputError(f"must be between 0 and 1, got {self.confidence}", field="confidence")


class Streams:
    """One replication's random numbers. Each kind has its own, so that runs can be compared."""

    def __init__(self, plan: Experiment, number: int) -> None:
        self._plan = plan
        self._arrivals, self._services, self._patiences = (
            random.Random(f"{plan.seed}/{number}/{kind}")
            for kind in ("arrivals", "services", "patiences")
        )

    def arrivals(
        self,
        environment: Any,
        facility: Facility,
        instance: Instance,
        count: float = math.inf,
        end: float = math.inf,
    ) -> Generator[Any, None, None]:
        """A SimPy process that sends `count` customers, or as many as come before `end`."""
        rate, capacity = float(instance.arrival_rate), instance.capacity or math.inf
        service = self._service_times(float(1 / instance.service_rate))
        patience = None
        if instance.patience is not None:
            patience = partial(self._patiences.expovariate, float(1 / instance.patience))
        while count > 0:
            gap = self._arrivals.expovariate(rate) if rate else math.inf
            if environment.now + gap >= end:
                yield environment.timeout(max(end - environment.now, 0))
                return
            yield environment.timeout(gap)
            facility.arrive(service, patience, capacity)
            count -= 1

    def _service_times(self, mean: float) -> Draw:
        chance = self._services
        if self._plan.service == "fixed":
            return lambda: mean
        if self._plan.service == "lognormal":
            variance = math.log1p(self._plan.cv**2)
            return lambda: mean * chance.lognormvariate(-variance / 2, math.sqrt(variance))
        return lambda: mean * chance.expovariate(1)
