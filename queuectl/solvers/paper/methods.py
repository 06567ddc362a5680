"""The four methods, each as a sequence of phases."""

from functools import partial

from queuectl.clock import OutOfTimeError
from queuectl.model.result import Proof, Statistics
from queuectl.model.settings import Method, Settings, Shaving
from queuectl.solvers.paper.branching.bnb import run_bnb
from queuectl.solvers.paper.shaving.loop import SHAVERS, model_size, search_with_cpsat
from queuectl.solvers.paper.shaving.p1 import run_p1
from queuectl.solvers.paper.state import Search

# Above this, a model would take gigabytes and CP-SAT could not keep to the time limit.
LARGEST_MODEL = 60_000

# What the default method spends before it turns to branch and bound. A step of P1 or of shaving
# visits each worker once, and work counts those visits.
_P1_SHARE, _P1_WORK = 0.1, 50_000
_SHAVING_SHARE, _SHAVING_WORK = 0.3, 100_000
_CPSAT_SHARE, _CPSAT_SECONDS = 0.25, 2.0
_RECHECK_SECONDS = 0.1
_SMALL_MODEL = 1_000
_SECONDS_TO_LOAD_CPSAT = 3.0


def uses_greedy_bound(settings: Settings) -> bool:
    """P1 and the paper's shaving choices do without it, even in the bound that they report."""
    if settings.method in (Method.HYBRID, Method.CP):
        return settings.shaving is Shaving.BOUND
    return settings.method is Method.BNB


def run_method(search: Search, settings: Settings) -> str:
    """Run the chosen method, which sets `search.proof` if it gets there. Returns any remark."""
    if settings.method is Method.BNB:
        run_bnb(search)
    elif settings.method is Method.P1:
        _run_p1_alone(search)
    elif settings.method is Method.HYBRID and settings.shaving is Shaving.BOUND:
        _run_default(search, settings)
    else:
        if settings.method is Method.HYBRID:
            with search.clock.share(0.5):
                run_p1(search, to_the_end=False)
            search.announce("P1")
        SHAVERS[settings.shaving](search)
        if search.proof:
            return ""
        if model_size(search) > LARGEST_MODEL:
            return "the CP-SAT model would be too large; the default method has no such limit"
        search_with_cpsat(search, settings)
        _recheck(search)
    return ""


def _run_p1_alone(search: Search) -> None:
    # Every other policy has a lower k_0, so if that one step is infeasible, all of them are.
    first, *others = search.domains.high
    if first == 0 or not search.attempt([first - 1, *others]):
        search.proof = Proof.TRIVIAL
        return
    run_p1(search)
    search.announce("P1")


def _run_default(search: Search, settings: Settings) -> None:
    clock, workers = search.clock, search.weights.instance.workers
    with clock.share(_P1_SHARE, steps=_P1_WORK / workers):
        run_p1(search, to_the_end=False)
    search.announce("P1")
    with clock.share(_SHAVING_SHARE, steps=_SHAVING_WORK / workers):
        SHAVERS[settings.shaving](search)
    if search.proof:
        return
    if model_size(search) <= _SMALL_MODEL and clock.remaining() >= _SECONDS_TO_LOAD_CPSAT:
        with clock.share(_CPSAT_SHARE, _CPSAT_SECONDS):
            search_with_cpsat(search, settings)
        _recheck(search)
    if not search.proof:
        run_bnb(search)


def _recheck(search: Search) -> None:
    """CP-SAT has given false proofs, so branch and bound goes over each, on a clock of its own.

    Its time and its nodes are kept out of the method's. If it finds a better policy, the proof
    is its own.
    """
    if search.proof is not Proof.CP_SAT:
        return
    search.proof, best = None, search.incumbent.best
    second = search.part(search.domains)
    second.statistics = Statistics()
    search.statistics.recheck_seconds += search.clock.aside(
        partial(run_bnb, second), _RECHECK_SECONDS
    )
    if not second.proof:
        raise OutOfTimeError
    search.proof = Proof.CP_SAT if search.incumbent.best is best else Proof.BNB
