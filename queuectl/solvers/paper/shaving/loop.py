"""Shaving and CP-SAT search in turn."""

from collections.abc import Callable

from queuectl.backends.loading import load
from queuectl.model.result import Proof
from queuectl.model.settings import SearchOrder, Settings, Shaving
from queuectl.solvers.paper.models.problem import Cut, Problem
from queuectl.solvers.paper.shaving.by_bound import shave_with_bound
from queuectl.solvers.paper.shaving.cuts import cut_off
from queuectl.solvers.paper.shaving.procedures import shave_alternately, shave_back_room, shave_wait
from queuectl.solvers.paper.state import Search

# What CP-SAT may spend on one box, of the time left and in seconds.
_TURN_SHARE, _TURN_SECONDS = 0.15, 0.5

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
    """Search the shaved domains until nothing better is left.

    It ends with `search.proof` set, or else by `OutOfTimeError`.
    """
    search.clock.check()
    load("queuectl.solvers.paper.models.solver", search.clock.check)
    if settings.shaving is Shaving.ALTERNATING_SEARCH:
        _alternate(search, settings)
    else:
        _call_until_proved(search, settings)


def _alternate(search: Search, settings: Settings) -> None:
    """Where CP-SAT does not close a box in its turn, halve the box and shave each half.

    Shaving stalls while the highest switching points are open, since its probes then know too
    little, so the highest open one is halved. CP-SAT gets another turn once as much time has gone
    into shaving as its failed turns took.
    """
    clock, proof = search.clock, Proof.SHAVING
    boxes = [search.domains]
    credit = 0.0
    while boxes:
        start, part = clock.elapsed(), search.part(boxes.pop())
        if part.attempt(part.domains.low) or not part.attempt(part.domains.high):
            continue
        shave_alternately(part)
        credit += clock.elapsed() - start
        if not part.proof and credit >= 0:
            start = clock.elapsed()
            with clock.share(_TURN_SHARE, _TURN_SECONDS):
                _call_until_proved(part, settings)
            credit -= (clock.elapsed() - start) * (not part.proof)
            search.announce("CP-SAT")
        if part.proof is Proof.CP_SAT:
            proof = Proof.CP_SAT
        elif not part.proof:
            domains = part.domains
            if opened := domains.open_indices():
                middle = (domains.low[opened[-1]] + domains.high[opened[-1]]) // 2
                boxes += [
                    domains.at_least(opened[-1], middle + 1),
                    domains.at_most(opened[-1], middle),
                ]
            else:
                part.attempt(domains.low)
        clock.check()
    search.proof = proof


def _call_until_proved(search: Search, settings: Settings) -> None:
    from queuectl.solvers.paper.models import solver

    incumbent, statistics = search.incumbent, search.statistics
    paper_order = settings.search_order is SearchOrder.PAPER
    # Bound shaving usually closes the search from any better policy, so it gets each at once.
    stops_early = settings.shaving is Shaving.BOUND
    cuts: list[Cut] = []

    def is_enough(candidate: list[int]) -> bool:
        search.attempt(candidate)
        return stops_early and incumbent.best is not best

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
        if settings.shaving in (Shaving.BOUND, Shaving.ALTERNATING_SEARCH):
            SHAVERS[settings.shaving](search)
