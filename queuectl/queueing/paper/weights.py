"""Quick floating-point sums of state weights, with a known rounding margin.

The terms are those of `exact`. The search minimises the *cost* Q / A, which is W_q * lambda
and so does not depend on the unit of time.
"""

from collections.abc import Sequence
from itertools import compress, count
from operator import ne

from queuectl.errors import InputError
from queuectl.model.instance import Instance
from queuectl.queueing.paper.exact import is_feasible

Run = tuple[float, float, float, float]

_HUGE = 1e280
_MOST_CACHED_RUNS = 500_000


class Runs(dict[int, Run]):
    """Sums over a run of states that have the same workers in front, worked out on demand.

    The key is `workers * stride + length`. With r = workers / rho and m = 0 .. length - 1, the
    value is (r**length, r * sum(r**m), sum(r**m), sum((length - 1 - m) * r**m)). A run is built
    from its halves, because the closed forms cancel where r is near 1.
    """

    def __init__(self, instance: Instance) -> None:
        self.stride = instance.places + 1
        self._top, self._bottom = instance.load.as_integer_ratio()

    def __missing__(self, key: int) -> Run:
        workers, length = divmod(key, self.stride)
        if length == 1:
            ratio = workers * self._bottom / self._top
            run = (ratio, ratio, 1.0, 0.0)
        else:
            half = length >> 1
            growth, mass, states, excess = self[key - half]
            low_growth, low_mass, low_states, low_excess = self[key - length + half]
            run = (
                growth * low_growth,
                mass + growth * low_mass,
                states + growth * low_states,
                excess + half * states + growth * low_excess,
            )
            if len(self) > _MOST_CACHED_RUNS:
                self.clear()
        self[key] = run
        return run


class Weights:
    """The knapsack of an instance whose load exceeds its spare workers.

    Every sum has only non-negative terms and passes through at most 4 * capacity roundings, so
    its relative error stays below `margin`. A mass up to `safe_mass` is surely feasible, and one
    above `budget` surely is not.
    """

    def __init__(self, instance: Instance, runs: Runs) -> None:
        assert instance.mass_limit is not None
        if instance.mass_limit > _HUGE:
            raise InputError(
                "is too close to workers minus the load to compute", field="back_room_min"
            )
        self.instance = instance
        self.runs = runs
        self._latest: tuple[Sequence[int], list[tuple[float, float]]] = (), []
        self.margin = rounding_margin(instance)
        limit = float(instance.mass_limit)
        self.safe_mass = limit * (1 - 2 * self.margin)
        self.budget = limit * (1 + 2 * self.margin)

    def sums(self, points: Sequence[int]) -> tuple[float, float]:
        """The mass and queue of a policy. They may overflow for one that is far from feasible."""
        return self.tails(points)[-1]

    def tails(self, points: Sequence[int]) -> list[tuple[float, float]]:
        """The mass and queue from each switching point down, for a unit weight there.

        A search's policies mostly differ only near the top, so the last one's lower part is reused.
        """
        runs, stride = self.runs, self.runs.stride
        earlier, known = self._latest
        same = next(compress(count(), map(ne, points, earlier)), min(len(points), len(earlier)))
        tails = known[:same] or [(0.0, float(points[0]))]
        (mass, queue), below = tails[-1], points[len(tails) - 1]
        for workers in range(len(tails), len(points)):
            top = points[workers]
            growth, run_mass, states, excess = runs[workers * stride + top - below]
            mass = run_mass + growth * mass
            queue = (below + 1 - workers) * states + excess + growth * queue
            tails.append((mass, queue))
            below = top
        self._latest = tuple(points), tails
        return tails

    def fits(self, points: Sequence[int], mass: float | None = None) -> bool:
        """Whether the policy is feasible, decided exactly. Pass its mass if that is at hand."""
        if mass is None:
            mass = self.sums(points)[0]
        if mass <= self.safe_mass:
            return True
        return mass <= self.budget and is_feasible(self.instance, points)

    def least_cost(self, mass: float, queue: float) -> float:
        """A number that is surely not above the true cost behind these computed sums."""
        return queue / mass * (1 - 3 * self.margin) if mass < _HUGE else 0.0


def rounding_margin(instance: Instance) -> float:
    """A bound on the relative error of any mass or queue computed in floating point."""
    return 5 * (instance.places + 8) * 2.0**-53
