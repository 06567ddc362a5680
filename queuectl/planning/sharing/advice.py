"""What else would help a centre that shares people: another skill, or the other routing."""

from dataclasses import replace
from itertools import product

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.teams import Routing, Sharing
from queuectl.planning.sharing.measure import Sample, SharedDays

_VISIBLE_SAVING = 0.001  # of the cost
_VISIBLE_GAIN, _NEAR_THE_WORST = 0.005, 0.02  # in service levels


def _slacks(days: SharedDays, sharing: Sharing, on_duty: Counts, clock: Clock) -> Floats:
    """Those of the same head counts and the same calls, in a centre that differs."""
    other = days.like(sharing)
    return other.mean_slacks(on_duty, Sample(0, other.sample.days), clock)


def further_skill(
    days: SharedDays, on_duty: Counts, prices: Floats, cost: float, clock: Clock
) -> str:
    """The skill whose gains are worth most at the conditions' `prices`, of the likeliest few.

    Those are for the teams that work most, and the queues whose targets are dearest.
    """
    sharing, conditions = days.sharing, [c for each in days.openings for c in each.conditions]
    people = on_duty.reshape(len(sharing.teams), -1).sum(axis=1)
    offered = np.vstack([each.calls for each in days.openings]).sum(axis=0).tolist()
    calls = dict(zip(sharing.queues, offered, strict=True))
    worth = dict.fromkeys(calls, 0.0)
    for condition, price in zip(conditions, prices.tolist(), strict=True):
        if condition.queue:
            worth[condition.queue] += price / max(calls[condition.queue], 1)
    lacking = [
        (number, queue)
        for number, queue in product(np.flatnonzero(people).tolist(), calls)
        if queue not in sharing.teams[number].queues
    ]
    lacking.sort(key=lambda pair: -people[pair[0]] * worth[pair[1]])
    savings = dict[tuple[int, str], float]()
    with clock.phase(1):
        before = _slacks(days, sharing, on_duty, clock)
        for number, queue in lacking[: days.tuning.skills_tried]:
            teams = list(sharing.teams)
            teams[number] = replace(teams[number], priorities=(*teams[number].priorities, (queue,)))
            after = _slacks(days, replace(sharing, teams=teams), on_duty, clock)
            savings[number, queue] = float(prices @ (after - before))
    if not savings:
        return ""
    (number, queue), saving = max(savings.items(), key=lambda item: item[1])
    if saving < _VISIBLE_SAVING * cost:
        return f"None of the {len(savings)} further skills that were tried would save anything."
    return (
        f"If the team {sharing.teams[number].name} also answered {queue}, after its other queues "
        f"and at the same wage, that would save about {saving:,.0f}: "
        f"the most of {len(savings)} tried."
    )


def better_routing(days: SharedDays, on_duty: Counts, clock: Clock) -> str:
    """The other routing, if these very people would do better under it for their worst queues."""
    other = next(each for each in Routing if each is not days.sharing.routing)
    targets = [c.target for each in days.openings for c in each.conditions]
    if not (is_level := np.array(targets) == "service_level").any():
        return ""
    with clock.phase(1):
        before, after = (
            _slacks(days, replace(days.sharing, routing=routing), on_duty, clock)[is_level]
            for routing in (days.sharing.routing, other)
        )
        gain = (after - before)[before <= before.min() + _NEAR_THE_WORST].mean()
        if gain > _VISIBLE_GAIN:
            return (
                f"Try --routing {other}: with these people, it adds {100 * gain:.1f} points "
                "on average to the service levels that are nearest to failing."
            )
    return ""
