"""`solve`: an instance goes in, a result comes out."""

from dataclasses import replace
from typing import Any

from queuectl.queueing.exact import is_feasible
from queuectl.queueing.instance import Instance
from queuectl.queueing.policy import Policy
from queuectl.queueing.steady_state import measure
from queuectl.search.clock import Clock
from queuectl.search.incumbent import Incumbent
from queuectl.search.infeasibility import explain_infeasible
from queuectl.search.portfolio import Portfolio
from queuectl.search.result import INTERRUPTED, Interrupted, Proof, Result, Status
from queuectl.search.settings import Settings
from queuectl.search.state import Observer


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    observer: Observer | None = None,
    **changes: Any,
) -> Result:
    """Find the feasible policy with the least wait, and prove it if time allows.

    Keywords change single settings: `solve(instance, method="bnb", time_limit=5)`. `observer`
    is called after each step of the search. Ctrl-C raises `Interrupted`, with the best answer.
    """
    settings = replace(settings or Settings(), **changes)
    clock = Clock(settings.time_limit)
    incumbent = Incumbent(instance, settings.gap, clock)
    portfolio = Portfolio(instance, settings, incumbent, clock, observer)
    if not portfolio.begin():
        return Result(
            instance,
            settings,
            Status.INFEASIBLE,
            proved_by=Proof.TRIVIAL,
            message=explain_infeasible(instance, dedicated=settings.dedicated),
            seconds=clock.elapsed(),
        )
    try:
        portfolio.run()
    except KeyboardInterrupt:
        raise Interrupted(replace(conclude(portfolio), message=INTERRUPTED)) from None
    return conclude(portfolio)


def conclude(portfolio: Portfolio) -> Result:
    """The result for a portfolio that has an incumbent, measured afresh from the policy."""
    instance, incumbent = portfolio.instance, portfolio.incumbent
    assert incumbent.best is not None
    policy = Policy(incumbent.best.points)
    dedicated = instance.workers - policy.workers
    if not is_feasible(instance.without(dedicated), policy):
        raise RuntimeError(f"the search returned the infeasible policy {policy}")
    measures = measure(instance, policy)
    gap = 0.0
    if incumbent.best.cost > 0 and not (portfolio.is_closed and portfolio.proof is Proof.TRIVIAL):
        gap = max(1 - portfolio.lower_bound() / incumbent.best.cost, 0.0)
    return Result(
        instance,
        portfolio.settings,
        Status.OPTIMAL if portfolio.is_closed else Status.FEASIBLE,
        policy=policy,
        dedicated=dedicated,
        wq=measures.wq,
        # The policy is exactly feasible, so a figure below the need is rounding alone.
        back_room=max(measures.back_room, float(instance.back_room_min)),
        front_room=measures.front_room,
        customers=measures.customers,
        blocking=measures.blocking,
        wq_lower_bound=measures.wq * (1 - gap),
        gap=gap,
        proved_by=portfolio.proof if portfolio.is_closed else None,
        seconds=portfolio.clock.elapsed(),
        message=portfolio.note,
        trace=tuple(incumbent.trace),
        statistics=portfolio.statistics,
    )
