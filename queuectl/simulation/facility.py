"""One run of the facility on SimPy's clock. It moves people about, and uses no queueing formula."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from queuectl.model.rule import Rule

Draw = Callable[[], float]


@dataclass
class Tally:
    """What happened to the customers who came in one period, and how its time was spent."""

    arrivals: int = 0
    turned_away: int = 0
    waits: list[float] = field(default_factory=list)
    abandoned: list[float] = field(default_factory=list)
    calls: int = 0
    releases: int = 0
    duration: float = 0.0
    front_time: float = 0.0
    customer_time: float = 0.0
    serving_time: float = 0.0


class _Customer:
    __slots__ = ("came", "is_waiting", "service", "tally")

    def __init__(self, came: float, tally: Tally, service: Draw) -> None:
        self.came, self.tally, self.service, self.is_waiting = came, tally, service, True


class Facility:
    """Customers are served in order of arrival, and no service is ever interrupted.

    After each event the rule calls workers, and releases those who are free. A called worker has
    left the back room at once, but serves only `lag` later, and cannot be released on the way.
    """

    def __init__(self, environment: Any, lag: float = 0.0) -> None:
        self.tally = Tally()
        self._environment = environment
        self._lag = lag
        self._line: deque[_Customer] = deque()
        self._waiting = self._serving = self._front = self._on_the_way = 0
        self._last_event = environment.now
        self._lo: list[int] = [0]
        self._hi: list[int] = [0]

    @property
    def waiting(self) -> int:
        """The customers in the queue."""
        return self._waiting

    def follow(self, rule: Rule, *, at_once: bool = False) -> None:
        """Change the rule. With `at_once`, those whom it has in front need no call."""
        longest = rule.call_at[-1] + 1 if rule.workers else 1
        self._lo, self._hi = (steps.tolist() for steps in rule.staircases(np.arange(longest)))
        self._pass_time()
        if at_once:
            self._front = max(self._front, self._lo[0])
        self._decide()

    def start_period(self) -> Tally:
        """Count from now on in a new tally."""
        self._pass_time()
        self.tally = Tally()
        return self.tally

    def arrive(self, service: Draw, patience: Draw | None, capacity: float) -> None:
        """A customer comes now."""
        self._pass_time()
        self.tally.arrivals += 1
        if self._waiting + self._serving >= capacity:
            self.tally.turned_away += 1
            return
        customer = _Customer(self._last_event, self.tally, service)
        self._line.append(customer)
        self._waiting += 1
        self._decide()
        if customer.is_waiting and patience is not None:
            self._environment.timeout(patience(), customer).callbacks.append(self._give_up)

    def _give_up(self, event: Any) -> None:
        customer = event.value
        if customer.is_waiting:
            self._pass_time()
            customer.is_waiting = False
            customer.tally.abandoned.append(self._last_event - customer.came)
            self._waiting -= 1
            self._decide()

    def _finish(self, event: Any) -> None:
        self._pass_time()
        self._serving -= 1
        self._decide()

    def _reach_the_front(self, event: Any) -> None:
        self._pass_time()
        self._on_the_way -= event.value
        self._decide()

    def _decide(self) -> None:
        row = min(self._waiting + self._serving, len(self._lo) - 1)
        front = max(
            self._lo[row], min(self._front, self._hi[row]), self._serving + self._on_the_way
        )
        if front > self._front:
            called = front - self._front
            self.tally.calls += called
            if self._lag:
                self._on_the_way += called
                self._environment.timeout(self._lag, called).callbacks.append(self._reach_the_front)
        else:
            self.tally.releases += self._front - front
        self._front = front
        while self._waiting and self._serving + self._on_the_way < front:
            customer = self._line.popleft()
            if customer.is_waiting:
                customer.is_waiting = False
                customer.tally.waits.append(self._last_event - customer.came)
                self._waiting -= 1
                self._serving += 1
                self._environment.timeout(customer.service()).callbacks.append(self._finish)

    def _pass_time(self) -> None:
        now, tally = self._environment.now, self.tally
        elapsed, self._last_event = now - self._last_event, now
        tally.duration += elapsed
        tally.front_time += elapsed * self._front
        tally.serving_time += elapsed * self._serving
        tally.customer_time += elapsed * (self._waiting + self._serving)
