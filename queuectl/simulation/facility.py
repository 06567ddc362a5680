"""One run of the facility in SimPy. It moves people about, and uses no queueing formula."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any


class Facility:
    """Customers are served in order of arrival, and no service is ever interrupted.

    A worker comes to the front when an arrival takes the count past a switching point. When a
    departure takes it back, the worker who has just finished is the one who leaves.
    """

    def __init__(
        self,
        environment: Any,
        policy: Sequence[int],
        next_gap: Callable[[], float],
        next_service: Callable[[], float],
    ) -> None:
        self._environment = environment
        self._policy = policy
        self._next_gap = next_gap
        self._next_service = next_service
        self._line: deque[float] = deque()
        self._present = 0
        self._front = 0
        self._reset_counts()

    def run(self, warm_up: int, arrivals: int) -> None:
        """Let `warm_up` customers arrive uncounted, and then count over `arrivals` more."""
        self._environment.run(self._environment.process(self._arrive(warm_up)))
        self._reset_counts()
        self._environment.run(self._environment.process(self._arrive(arrivals)))

    def _reset_counts(self) -> None:
        self.waits: list[float] = []
        self.turned_away = 0
        self.switches = 0
        self.duration = 0.0
        self.front_time = 0.0
        self.customer_time = 0.0
        self._last_event = self._environment.now

    def _arrive(self, count: int) -> Generator[Any, None, None]:
        for _ in range(count):
            yield self._environment.timeout(self._next_gap())
            self._pass_time()
            if self._present == self._policy[-1]:
                self.turned_away += 1
                continue
            self._present += 1
            self._line.append(self._environment.now)
            if self._present > self._policy[self._front]:
                self._front += 1
                self.switches += 1
                self._environment.process(self._work_in_front())

    def _work_in_front(self) -> Generator[Any, None, None]:
        while True:
            self.waits.append(self._environment.now - self._line.popleft())
            yield self._environment.timeout(self._next_service())
            self._pass_time()
            self._present -= 1
            if self._present <= self._policy[self._front - 1]:
                self._front -= 1
                self.switches += 1
                return

    def _pass_time(self) -> None:
        elapsed = self._environment.now - self._last_event
        self._last_event = self._environment.now
        self.duration += elapsed
        self.front_time += elapsed * self._front
        self.customer_time += elapsed * self._present
