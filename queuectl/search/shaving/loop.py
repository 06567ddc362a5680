"""Shaving and CP-SAT search in turn."""

from collections.abc import Callable

from queuectl.cpsat.loading import load
from queuectl.cpsat.problem import Cut, Problem
from queuectl.search.result import Proof
from queuectl.search.settings import SearchOrder, Settings, Shaving
from queuectl.search.shaving.by_bound import shave_with_bound
from queuectl.search.shaving.cuts import cut_off
from queuectl.search.shaving.procedures import shave_alternately, shave_back_room, shave_wait
from queuectl.search.state import Search

SHAVERS: dict[Shaving, Callable[[Search], None]] = {
    Shaving.BOUND: shave_with_bound,
    Shaving.ALTERNATING_SEARCH: shave_alternately,
    Shaving.ALTERNATING: shave_alternately,
    Shaving.BL: shave_back_room,
    Shaving.WQ: shave_wait,
    Shaving.NONE: lambda search: None,
}


def model_size(search: Search) -> int:
    """Roughly the rows of a model: a few for each open value and for each state."""
    return search.domains.size() + 4 * search.weights.instance.places


def search_with_cpsat(search: Search, settings: Settings) -> None:
    """Call CP-SAT on the shaved domains until it proves that nothing better is left.

    It ends with `search.proof` set, or else by `OutOfTimeError`.
    """
    search.clock.check()
    load("queuectl.cpsat.solver", search.clock.check)
    from queuectl.cpsat import solver

    incumbent, statistics = search.incumbent, search.statistics
    shaves_again = settings.shaving in (Shaving.BOUND, Shaving.ALTERNATING_SEARCH)
    paper_order = settings.search_order is SearchOrder.PAPER
    cuts: list[Cut] = []

    def is_enough(candidate: list[int]) -> bool:
        search.attempt(candidate)
        return shaves_again and incumbent.best is not best

    while not search.proof:
        best, domains = incumbent.best, search.domains
        problem = Problem(
            search.weights.instance, domains.low, domains.high, incumbent.cutoff, search.clock.check
        )
        encoding = solver.build(problem, settings.model, paper_order=paper_order)
        # The incumbent of another number of dedicated workers is no policy of this model.
        if best is not None and len(best.points) == len(domains.low):
            encoding.add_cut(cut_off(search, list(best.points), dominance=settings.dominance))
        for cut in cuts:
            encoding.add_cut(cut)
        while incumbent.best is best:
            search.clock.check()
            statistics.cpsat_calls += 1
            outcome = solver.run(encoding, search.clock.remaining(), is_enough)
            statistics.cpsat_branches += outcome.branches
            statistics.cpsat_conflicts += outcome.conflicts
            if outcome.exhausted:
                incumbent.drops(problem.cutoff)
                search.proof = Proof.CP_SAT
                return
            for candidate in outcome.candidates[-2:]:
                cuts.append(cut_off(search, candidate, dominance=settings.dominance))
                encoding.add_cut(cuts[-1])
        search.announce("CP-SAT")
        if shaves_again:
            SHAVERS[settings.shaving](search)
