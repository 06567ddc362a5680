"""`evaluate`: the measures of a given policy or rule, or of the fastest one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from queuectl.errors import InputError, TooLargeError
from queuectl.model.durations import Duration
from queuectl.model.instance import Instance
from queuectl.model.policy import Policy, fastest
from queuectl.model.printed import Printed
from queuectl.model.reprs import short_repr
from queuectl.model.rule import Rule, Thresholds
from queuectl.queueing.paper.exact import is_feasible
from queuectl.queueing.paper.steady_state import Measures, measure_in_full
from queuectl.queueing.rules.figures import figures, occupancy, service_level_of, target_in
from queuectl.queueing.rules.flow import fastest_rule, occupation
from queuectl.queueing.rules.room import Room


@dataclass(frozen=True, repr=False)
class Evaluation(Measures, Printed):
    """A policy's or a rule's measures, named as in a `Result`.

    `distribution[j]` is the share of time with j customers present. In an unlimited room it ends
    where the rest is negligible. A team that cannot keep up has none, and an infinite wait.
    """

    policy: Policy | None
    feasible: bool
    distribution: tuple[float, ...]
    rule: Rule | None = None
    target_time: float | None = None
    service_level: float | None = None
    abandonment: float = 0.0
    occupancy: float = 0.0
    delay: float | None = None
    trips_per_hour: float | None = None
    trip_rate: float | None = None

    def __repr__(self) -> str:
        return short_repr(self, "policy", "feasible", "wq", "service_level", "back_room")


def evaluate(
    instance: Instance,
    policy: str | Iterable[int] | Rule | None = None,
    dedicated: int = 0,
    *,
    call_at: Thresholds | None = None,
    release_at: Thresholds | None = None,
    target_time: Duration | None = None,
) -> Evaluation:
    """Measure any policy or rule, or with neither, the fastest: the classic Erlang calculator.

    `dedicated` workers stay in the back and are not in the policy. With `target_time`, such as
    "20s", there is a service level.
    """
    instance.require_workers()
    if not 0 <= dedicated < max(instance.workers, 1) + instance.has_rules:
        raise InputError(
            f"must leave some of the {instance.workers} workers to serve", field="dedicated"
        )
    target = target_in(instance, target_time)
    given = given_policy(policy, call_at, release_at)
    if given is None and not instance.has_rules:
        given = Policy(fastest(instance.without(dedicated)))
    if not isinstance(given, Policy):
        return _of_rule(instance, given, None, target, dedicated)
    given.require_fit(instance, dedicated)
    if instance.has_rules:
        return _of_rule(instance, Rule.of_policy(given), given, target)
    measures, shares = measure_in_full(instance, given)
    return Evaluation(
        **vars(measures),
        policy=given,
        feasible=is_feasible(instance.without(dedicated), given),
        distribution=tuple(shares.tolist()),
        target_time=target,
        service_level=_level(instance, Rule.of_policy(given), target),
        occupancy=occupancy(measures.front_room, float(instance.spare), float(instance.load)),
    )


def given_policy(
    policy: str | Iterable[int] | Rule | None,
    call_at: Thresholds | None,
    release_at: Thresholds | None,
) -> Policy | Rule | None:
    """The one policy or rule that these arguments describe, if any."""
    if call_at is None and release_at is None:
        return policy if policy is None or isinstance(policy, Rule) else Policy(policy)
    if policy is not None:
        raise InputError("give either a policy, or call_at and release_at", field="policy")
    if call_at is None or release_at is None:
        missing = "call_at" if call_at is None else "release_at"
        raise InputError("is missing; a rule needs both call_at and release_at", field=missing)
    return Rule.read(call_at, release_at)


def _of_rule(
    instance: Instance,
    rule: Rule | None,
    policy: Policy | None,
    target: float | None,
    dedicated: int = 0,
) -> Evaluation:
    room = Room.of(instance)
    if rule is None:
        rule, flow = fastest_rule(room, instance.workers - dedicated)
        try:
            shares = np.zeros(0) if math.isinf(flow.waiting) else room.shares(rule.workers)
        except TooLargeError:
            shares = np.zeros(0)
    elif rule.workers > (switching := instance.workers - dedicated):
        raise InputError(
            f"has {rule.workers} numbers, but there are only {switching} workers", field="call_at"
        )
    else:
        present, _, states, flow = occupation(room, rule)
        shares = np.bincount(present, states).astype(float)
    named = figures(instance, flow)
    return Evaluation(
        **named,
        policy=policy,
        feasible=math.isfinite(flow.waiting) and flow.use(room) <= float(instance.spare),
        distribution=tuple(shares.tolist()),
        rule=rule,
        target_time=target,
        service_level=_level(instance, rule, target),
    )


def _level(instance: Instance, rule: Rule, target: float | None) -> float | None:
    return None if target is None else service_level_of(instance, rule, target)
