"""`solve`: an instance goes in, a result comes out."""

import math
from dataclasses import replace
from functools import partial

from queuectl.clock import Clock
from queuectl.control import Control, Phase, current_control
from queuectl.errors import TooLargeError
from queuectl.model.durations import Duration
from queuectl.model.instance import Instance
from queuectl.model.policy import Policy
from queuectl.model.result import Interrupted, Proof, Result, Scope, Status
from queuectl.model.rule import Rule
from queuectl.model.settings import Settings
from queuectl.queueing.paper.exact import is_feasible
from queuectl.queueing.paper.steady_state import measure
from queuectl.queueing.rules.figures import occupancy, service_level_of, target_in
from queuectl.solvers.paper.incumbent import Incumbent
from queuectl.solvers.paper.infeasibility import explain_infeasible
from queuectl.solvers.paper.portfolio import Portfolio
from queuectl.solvers.paper.state import Observer, Progress


def solve(
    instance: Instance,
    settings: Settings,
    *,
    observer: Observer | None = None,
    target_time: Duration | None = None,
) -> Result:
    """The best policy or rule, by the instance's model. Ctrl-C raises `Interrupted`."""
    instance.require_workers()
    target = target_in(instance, target_time)
    control = current_control()
    if control.progress is not None:
        observer = partial(_report_step, control, observer)
    if instance.has_rules:
        from queuectl.solvers.rules.solve import solve_rules  # most runs need only one model

        result = solve_rules(instance, settings.for_rules(), observer)
    else:
        result = _solve_policies(instance, settings, observer)
    if control.is_cancelled and result.status is Status.FEASIBLE:
        result = result.interrupted()
    if result.wq is not None:
        control.report(Phase.POLICY, result.wq, result.wq_lower_bound or 0.0)
    return with_service_level(result, target)


def _report_step(control: Control, observer: Observer | None, step: Progress) -> None:
    control.report(Phase.POLICY, math.inf if step.wq is None else step.wq)
    if observer is not None:
        observer(step)


def with_service_level(result: Result, target: float | None) -> Result:
    """Add the share of calls that the answer takes within `target`, if there is one."""
    main = result.rule or (result.policy and Rule.of_policy(result.policy))
    if target is None or not main:
        return result
    try:
        level = alone = service_level_of(result.instance, main, target)
        if result.second_rule and result.second_share:
            second = service_level_of(result.instance, result.second_rule, target)
            level += result.second_share * (second - level)
    except TooLargeError as error:
        return replace(result, target_time=target, message=result.message or str(error))
    return replace(
        result,
        target_time=target,
        service_level=level,
        service_level_main_alone=alone if result.rule else None,
    )


def _solve_policies(instance: Instance, settings: Settings, observer: Observer | None) -> Result:
    clock = Clock.for_a_search(settings.time_limit)
    incumbent = Incumbent(instance, settings.gap, clock)
    portfolio = Portfolio(instance, settings, incumbent, clock, observer)
    if not portfolio.begin():
        return Result(
            instance,
            settings,
            Status.INFEASIBLE,
            proved_by=Proof.TRIVIAL,
            proved_over=Scope.PAPER_POLICIES,
            message=explain_infeasible(instance, dedicated=settings.dedicated),
            seconds=clock.elapsed(),
        )
    try:
        portfolio.run()
    except KeyboardInterrupt:
        raise Interrupted(conclude(portfolio).interrupted()) from None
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
        proved_over=Scope.PAPER_POLICIES if portfolio.is_closed else None,
        seconds=portfolio.clock.elapsed(),
        message=portfolio.note,
        trace=tuple(incumbent.trace),
        statistics=portfolio.statistics,
        abandonment=0.0,
        occupancy=occupancy(measures.front_room, float(instance.spare), float(instance.load)),
    )
