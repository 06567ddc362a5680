"""Best-first branch and bound with dives."""

import heapq
from itertools import count

from queuectl.model.result import Proof
from queuectl.solvers.paper.branching.bound import GreedyBound, Node, Relaxed
from queuectl.solvers.paper.branching.branch import branch
from queuectl.solvers.paper.state import Search

# A waiting node takes about 600 bytes with its share of the paths.
MOST_WAITING_NODES = 600_000


def run_bnb(search: Search) -> None:
    """Search the domains to the end: take the node with the best bound, and dive from it.

    When the queue of waiting nodes is full, each dive searches its whole subtree depth first
    instead of adding to the queue. That caps the memory and drops nothing.
    """
    greedy = GreedyBound(search.weights, search.domains)
    incumbent = search.incumbent
    order = count()
    waiting: list[tuple[float, int, Node]] = [(search.bound, next(order), greedy.root())]
    while waiting and not incumbent.drops(waiting[0][0]):
        relaxed = greedy.relax(heapq.heappop(waiting)[2])
        if relaxed is None:
            continue
        search.raise_bound(min(relaxed.bound, waiting[0][0]) if waiting else relaxed.bound)
        stack: list[Relaxed] = [relaxed]
        while stack:
            search.clock.check()
            relaxed = stack.pop()
            if incumbent.drops(relaxed.bound):
                continue
            children = branch(search, greedy, relaxed)
            children.sort(key=lambda child: -child.bound)
            if len(waiting) < MOST_WAITING_NODES:
                for child in children[:-1]:
                    heapq.heappush(waiting, (child.bound, next(order), child.steps[0]))
                del children[:-1]
            stack += children
    search.proof = Proof.BNB
