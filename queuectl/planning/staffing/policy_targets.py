"""Searching under limits on the wait and on blocking."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from queuectl.clock import Clock
from queuectl.model.instance import Instance
from queuectl.model.settings import Settings
from queuectl.queueing.paper.exact import compare_costs, compare_mass
from queuectl.queueing.paper.weights import rounding_margin
from queuectl.solvers.paper.branching.exact_fill import policies_that_fill
from queuectl.solvers.paper.incumbent import Incumbent
from queuectl.solvers.paper.portfolio import Portfolio


@dataclass(frozen=True)
class Targets:
    """The longest average wait and the largest share turned away. A tie meets the target."""

    max_wait: Fraction | None
    max_blocking: Fraction

    def met_by(
        self,
        instance: Instance,
        points: Sequence[int],
        cost: float,
        check: Callable[[], None] = lambda: None,
    ) -> bool:
        """Decide exactly, for a policy whose computed W_q * lambda is `cost`."""
        if not instance.load:
            return True
        if self.max_wait is not None:
            most = self.max_wait * instance.arrival_rate
            if most == 0:
                if points[-1] >= len(points):  # then someone waits in a full room
                    return False
            elif math.isclose(cost, most, rel_tol=3 * rounding_margin(instance)):
                if compare_costs(instance.load, points, most, check) > 0:
                    return False
            elif cost > most:
                return False
        if self.max_blocking in (0, 1):
            return self.max_blocking == 1
        return compare_mass(instance.load, points, 1 / self.max_blocking - 1) >= 0

    def least_front_room(self, instance: Instance) -> Fraction:
        """The average workers in front that it takes to serve enough of the arrivals."""
        return instance.load * (1 - self.max_blocking)


class TargetedIncumbent(Incumbent):
    """Keeps only policies that meet the targets. Raising a point worsens both, as it must."""

    def __init__(self, instance: Instance, gap: float, clock: Clock, targets: Targets) -> None:
        super().__init__(instance, gap, clock)
        self._targets = targets
        if targets.max_wait is not None:
            most = float(targets.max_wait * instance.arrival_rate)
            self.cutoff = math.nextafter(most * (1 + self._error), math.inf)

    def admits(self, points: Sequence[int], cost: float) -> bool:
        return self._targets.met_by(self._instance, points, cost, self.check)


class _ExactPortfolio(Portfolio):
    """The search for targets that leave one value of the mass, where no bound helps."""

    def search_choice(self, rest: Instance) -> None:
        for points in policies_that_fill(rest, self.clock):
            self.offer(points)


def targeted_portfolio(
    instance: Instance, settings: Settings, targets: Targets, clock: Clock
) -> Portfolio:
    """The search for the least wait among the policies that meet the targets."""
    incumbent = TargetedIncumbent(instance, settings.gap, clock, targets)
    no_slack = 0 < instance.spare == targets.least_front_room(instance) < instance.load
    return (_ExactPortfolio if no_slack else Portfolio)(instance, settings, incumbent, clock)
