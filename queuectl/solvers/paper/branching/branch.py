"""Splitting a node of the greedy bound, and the dive that this gives."""

from queuectl.solvers.paper.branching.bound import GreedyBound, Node, Relaxed
from queuectl.solvers.paper.domains import Domains, descend
from queuectl.solvers.paper.state import Search


def branch(search: Search, greedy: GreedyBound, relaxed: Relaxed) -> list[Relaxed]:
    """Offer the node's last feasible chain policy, and return the children that may beat it.

    A policy of the node either has no point below that policy's, and so is no better, or leaves
    the chain by taking a lower value at one of the steps. That gives a child for each step.
    """
    incumbent, weights = search.incumbent, search.weights
    bound, steps, value, mass, queue = relaxed
    if not incumbent.drops(weights.least_cost(mass, queue)):
        points = greedy.policy(steps[-1], value)
        if not weights.fits(points, mass):
            return _branch_exactly(search, greedy, relaxed)
        incumbent.offer(points, queue / mass)
        if incumbent.drops(bound):
            return []
    return _children(search, greedy, steps, value)


def dive(search: Search, greedy: GreedyBound, relaxed: Relaxed) -> None:
    """Walk down from a node, always to the child with the best bound, in search of incumbents."""
    while children := branch(search, greedy, relaxed):
        search.clock.check()
        relaxed = min(children, key=lambda child: child.bound)


def _children(search: Search, greedy: GreedyBound, steps: list[Node], value: int) -> list[Relaxed]:
    children = []
    dropped_at = None
    for index, cap, weight, mass, queue, path in reversed(steps):
        taken = value if index == steps[-1].point else cap
        # Lowering this point would push down the next one too, and that has been ruled out.
        if dropped_at == taken - 1:
            dropped_at = taken
            continue
        dropped_at = None
        if taken == greedy.low[index]:
            continue
        search.statistics.bnb_nodes += 1
        child = greedy.relax(Node(index, taken - 1, weight, mass, queue, path))
        if child is not None and not search.incumbent.drops(child.bound):
            children.append(child)
        elif taken == cap:
            dropped_at = taken
    return children


def _branch_exactly(search: Search, greedy: GreedyBound, relaxed: Relaxed) -> list[Relaxed]:
    """Branch when the chain policy was within the rounding margin of the limit, but over it."""

    def feasible(points: list[int]) -> bool:
        search.clock.check()
        return search.attempt(points)

    steps = relaxed.steps.copy()
    while steps[-1].point > 0:
        steps.append(greedy.step(steps[-1]))
    high = greedy.policy(steps[-1], steps[-1].cap)
    if not feasible(high):
        return []
    top = steps[0].point
    index, points = descend(Domains(greedy.policy(steps[0], greedy.low[top]), high), feasible)
    return _children(search, greedy, steps[: top - index + 1], points[index])
