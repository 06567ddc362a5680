"""The paper's shaving procedures. Each run of single-value probes is done by bisection."""

from collections.abc import Callable

from queuectl.model.result import Proof
from queuectl.solvers.bisection import last_true
from queuectl.solvers.paper.domains import Domains
from queuectl.solvers.paper.state import Search

# Says whether a part of the domains holds nothing worth finding.
Probe = Callable[[Domains], bool]


def cut_top(search: Search, index: int, hopeless: Probe) -> None:
    """Remove the highest values of k_index, as far as the part "k_index >= v" is hopeless."""
    if search.proof:
        return
    domains = search.domains
    low, high = domains.low[index], domains.high[index]
    first_cut = last_true(
        lambda value: _probe(search, hopeless, domains.at_least(index, value)), high + 1, low
    )
    if first_cut == low:
        search.proof = Proof.SHAVING
    elif first_cut <= high:
        search.domains = domains.at_most(index, first_cut - 1)
        search.announce(f"k{index} < {first_cut}")


def cut_bottom(search: Search, index: int, hopeless: Probe) -> None:
    """Remove the lowest values of k_index, as far as the part "k_index <= v" is hopeless."""
    if search.proof:
        return
    domains = search.domains
    low, high = domains.low[index], domains.high[index]
    last_cut = last_true(
        lambda value: _probe(search, hopeless, domains.at_most(index, value)), low - 1, high
    )
    if last_cut == high:
        search.proof = Proof.SHAVING
    elif last_cut >= low:
        search.domains = domains.at_least(index, last_cut + 1)
        search.announce(f"k{index} > {last_cut}")


def shave_gmin(search: Search, index: int) -> None:
    """The gMin case: nothing in a part beats its lowest policy, if that one is feasible."""
    cut_top(search, index, lambda part: search.attempt(part.low))


def shave_gmax(search: Search, index: int) -> None:
    """The gMax case: nothing in a part is feasible, if its highest policy is not."""
    cut_bottom(search, index, lambda part: not search.attempt(part.high))


def shave_back_room(search: Search) -> None:
    """B_l-based shaving, the paper's Algorithm 1, until the domains stop changing."""
    before = None
    while search.domains is not before and not search.proof:
        before = search.domains
        for index in range(len(before.low) - 1):
            shave_gmin(search, index)
            shave_gmax(search, index)
    search.announce("B_l shaving")


def shave_wait(search: Search) -> None:
    """W_q-based shaving, the paper's Algorithm 2.

    One pass reaches the fixpoint: it lowers only upper ends, and its probes read only lower ones.
    """
    for index in range(len(search.domains.low) - 1):
        cut_top(search, index, lambda part: search.too_slow(part.low))
    search.announce("W_q shaving")


def shave_alternately(search: Search) -> None:
    """The paper's AlternatingShaving: both procedures in turn, until neither removes a value."""
    before = None
    while search.domains is not before and not search.proof:
        shave_back_room(search)
        before = search.domains
        shave_wait(search)


def _probe(search: Search, hopeless: Probe, part: Domains) -> bool:
    search.clock.check()
    search.statistics.shaving_probes += 1
    return hopeless(part)
