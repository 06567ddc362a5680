"""Shaving with the greedy bound, and the walks that find its incumbents."""

from functools import partial

from queuectl.model.result import Proof
from queuectl.solvers.paper.branching.bound import GreedyBound, box_bound
from queuectl.solvers.paper.branching.branch import dive
from queuectl.solvers.paper.domains import Domains
from queuectl.solvers.paper.shaving.procedures import cut_bottom, cut_top, shave_alternately
from queuectl.solvers.paper.state import Search


def shave_with_bound(search: Search) -> None:
    """Bound shaving, its walks and the paper's shaving, until none of them gains anything.

    The cheapest step goes first, and each later one runs only where the earlier ones are stuck.
    """
    incumbent = search.incumbent
    steps = (_shave_by_bound, _walk_from_the_ends, shave_alternately)
    position = 0
    while position < len(steps) and not search.proof:
        before = search.domains, incumbent.best
        steps[position](search)
        position = position + 1 if before == (search.domains, incumbent.best) else 0


def _shave_by_bound(search: Search) -> None:
    """One pass from the top, where the weight is. It usually closes the search on the way."""
    hopeless = partial(_is_hopeless, search)
    _walk_whole_box(search)
    for index in reversed(search.domains.open_indices()):
        if search.proof:
            return
        before = search.domains
        if before.low[index] < before.high[index]:
            cut_bottom(search, index, hopeless)
            cut_top(search, index, hopeless)
        if search.domains is not before and not search.proof:
            _close_if_hopeless(search)
    search.announce("bound shaving")


def _walk_whole_box(search: Search) -> None:
    _walk(search, search.domains)
    _close_if_hopeless(search)


def _walk_from_the_ends(search: Search) -> None:
    domains = search.domains
    for index in reversed(domains.open_indices()):
        _walk(search, domains.at_most(index, domains.low[index]))
        _walk(search, domains.at_least(index, domains.high[index]))


def _walk(search: Search, part: Domains) -> None:
    search.clock.check()
    greedy = GreedyBound(search.weights, part)
    relaxed = greedy.relax(greedy.root())
    if relaxed is not None and relaxed.bound < search.incumbent.cutoff:
        dive(search, greedy, relaxed)


def _is_hopeless(search: Search, part: Domains) -> bool:
    return search.incumbent.drops(box_bound(search.weights, part))


def _close_if_hopeless(search: Search) -> None:
    search.raise_bound(box_bound(search.weights, search.domains))
    if search.incumbent.drops(search.bound):
        search.proof = Proof.SHAVING
