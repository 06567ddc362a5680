"""The greedy bound, shared by bound shaving and branch and bound.

In a box, lower k_0 from its highest value to its least, then k_1, and so on. Along this *chain*
the mass rises and the cost falls. Let it move by fractions of a worker too, and stop where the
mass meets its limit: no feasible policy in the box costs less. docs/method.md has the proof.
"""

import math
from typing import NamedTuple

from queuectl.queueing.paper.weights import Weights
from queuectl.solvers.paper.domains import Domains

# The fixed switching points, lowest first, as a linked list that nodes share.
Path = tuple[int, "Path | None"]


class Node(NamedTuple):
    """The policies that end with `path` and have k_`point` <= `cap`.

    `weight` is that of the path's lowest state, and `mass` and `queue` are summed above it.
    """

    point: int
    cap: int
    weight: float
    mass: float
    queue: float
    path: Path


_new = tuple.__new__  # a third of the time of `Node(...)`, in the innermost loop


class Relaxed(NamedTuple):
    """A node's relaxed optimum: the place where its chain meets the mass limit.

    The last policy within the budget takes the highest values through `steps[:-1]`, gives `value`
    to the index of `steps[-1]`, and takes the least values below that.
    """

    bound: float
    steps: list[Node]
    value: int
    mass: float
    queue: float


class GreedyBound:
    """Bounds for the nodes of one box."""

    def __init__(self, weights: Weights, domains: Domains) -> None:
        self.weights = weights
        self.low, self.high = domains.low, domains.high
        self._tails = weights.tails(self.low)

    def root(self) -> Node:
        """The whole box."""
        index = len(self.low) - 2
        return Node(index, self.high[index], 1.0, 0.0, 0.0, (self.high[-1], None))

    def relax(self, node: Node) -> Relaxed | None:
        """Bound a node. None when all of its policies are surely infeasible."""
        low, high, tails = self.low, self.high, self._tails
        runs, budget = self.weights.runs, self.weights.budget
        stride = runs.stride
        index, cap, weight, mass, queue, path = node
        steps = [node]
        # Give points their highest values until the least values for the rest would fit.
        while True:
            key = (index + 1) * stride + path[0]
            growth, run_mass, states, excess = runs[key - cap]
            next_mass = mass + weight * run_mass
            if next_mass > budget:
                return None
            if index == 0:
                break
            next_weight = weight * growth
            rest = runs[index * stride + cap - low[index - 1]]
            if next_mass + next_weight * (rest[1] + rest[0] * tails[index - 1][0]) <= budget:
                break
            queue += weight * ((cap - index) * states + excess)
            weight, mass, path = next_weight, next_mass, (cap, path)
            index -= 1
            cap = high[index] if high[index] < cap else cap - 1
            steps.append(_new(Node, (index, cap, weight, mass, queue, path)))

        # The least value of this point that fits, by doubling and then halving the step.
        good, bad, step = cap, low[index] - 1, 1
        tail_key = index * stride - low[index - 1]
        tail_mass = tails[index - 1][0]
        while good - bad > 1:
            value = good - step if good - step > bad else (good + bad) >> 1
            run = runs[key - value]
            below = run[1]
            if index:
                rest = runs[tail_key + value]
                below += run[0] * (rest[1] + rest[0] * tail_mass)
            if mass + weight * below <= budget:
                good = value
                step <<= 1
            else:
                bad, step = value, stride

        mass, queue = self._sums(steps[-1], good)
        if good == low[index]:
            return Relaxed(self.weights.least_cost(mass, queue), steps, good, mass, queue)
        over_mass, over_queue = self._sums(steps[-1], good - 1)
        part = min(max((budget - mass) / (over_mass - mass), 0.0), 1.0) if over_mass > mass else 1.0
        bound = self.weights.least_cost(
            (1 - part) * mass + part * over_mass, (1 - part) * queue + part * over_queue
        )
        return Relaxed(bound, steps, good, mass, queue)

    def step(self, node: Node) -> Node:
        """The part of a node whose point is at its cap. `relax` does this in line, for speed."""
        index, cap, weight, mass, queue, path = node
        runs = self.weights.runs
        growth, run_mass, states, excess = runs[(index + 1) * runs.stride + path[0] - cap]
        return Node(
            index - 1,
            min(self.high[index - 1], cap - 1),
            weight * growth,
            mass + weight * run_mass,
            queue + weight * ((cap - index) * states + excess),
            (cap, path),
        )

    def policy(self, node: Node, value: int) -> list[int]:
        """The node's policy with `value` at its index and the least values below."""
        return self.low[: node.point] + unwind((value, node.path))

    def _sums(self, node: Node, value: int) -> tuple[float, float]:
        """The mass and queue of `self.policy(node, value)`."""
        index, _, weight, mass, queue, path = node
        runs, stride = self.weights.runs, self.weights.runs.stride
        if index:
            below = self.low[index - 1]
            growth, run_mass, states, excess = runs[index * stride + value - below]
            tail_mass, tail_queue = self._tails[index - 1]
            rest_mass = run_mass + growth * tail_mass
            rest_queue = (below + 1 - index) * states + excess + growth * tail_queue
        else:
            rest_mass, rest_queue = 0.0, value
        growth, run_mass, states, excess = runs[(index + 1) * stride + path[0] - value]
        return (
            mass + weight * (run_mass + growth * rest_mass),
            queue + weight * ((value - index) * states + excess + growth * rest_queue),
        )


def unwind(path: Path | None) -> list[int]:
    """The points of a path, lowest first."""
    points = []
    while path is not None:
        point, path = path
        points.append(point)
    return points


def box_bound(weights: Weights, domains: Domains) -> float:
    """No feasible policy in the box costs less than this."""
    greedy = GreedyBound(weights, domains)
    relaxed = greedy.relax(greedy.root())
    return math.inf if relaxed is None else relaxed.bound
