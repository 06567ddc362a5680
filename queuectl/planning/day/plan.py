"""`plan_day`: a day's intervals go in, and a plan comes out."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from queuectl.planning.day.choices import SMALL_LOAD, Choices
from queuectl.planning.day.demand import demands_of
from queuectl.planning.day.effort import Effort
from queuectl.planning.day.filling import Filling, Staffed
from queuectl.planning.day.model import DayPlan, Interval, Shift
from queuectl.planning.day.programme import Cover
from queuectl.planning.day.roster import RosterSearch
from queuectl.planning.fixed_teams import Rooms, smallest_teams
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS
from queuectl.search.result import INTERRUPTED, Interrupted
from queuectl.search.settings import RULE_GAP, Settings

_UNPROVABLE = (
    f"above a load of {SMALL_LOAD}, a service level's rules are searched for only some head counts"
)


def plan_day(
    intervals: Sequence[Interval],
    hours: float,
    shifts: Sequence[Shift] | None,
    targets: ServiceTargets,
    settings: Settings,
) -> DayPlan:
    """With `shifts`, the cheapest that get `hours` done. Without, the least delay for them."""
    effort = Effort(settings.time_limit)
    filling = Filling((), hours, targets, replace(settings, gap=settings.gap_or(RULE_GAP)), effort)
    if shifts is None:
        counts = [each.instance.workers for each in intervals]
        filling.slots = [
            Staffed(each, count, targets.scheduled(count), Choices(each.instance, count, targets))
            for each, count in zip(intervals, counts, strict=True)
        ]
        plan = filling.plan(searches=True)
    else:
        plan = _with_shifts(
            Cover(intervals, shifts, 1 - (targets.shrinkage or Fraction(0))), filling
        )
    plan = replace(plan, seconds=effort.clock.elapsed())
    if effort.is_interrupted:
        raise Interrupted(replace(plan, message=INTERRUPTED))
    return plan


def _with_shifts(cover: Cover, filling: Filling) -> DayPlan:
    """Choose the shifts, and then spread the hours over their head counts."""
    hours, targets, effort, gap = (
        filling.hours,
        filling.targets,
        filling.effort,
        filling.settings.gap,
    )
    instances = [each.instance for each in cover.intervals]
    rooms = Rooms(*map(np.concatenate, zip(*map(Rooms.of, instances), strict=True)))
    teams, fewest = (
        smallest_teams(each, targets) for each in (rooms._replace(need=0 * rooms.need), rooms)
    )
    is_possible = max(teams.max(), fewest.max()) <= MAX_WORKERS
    # No head count serves an interval whose capacity is too small. It gets its load.
    teams, fewest = (
        np.where(each > MAX_WORKERS, np.floor(rooms.load) + 1, each) for each in (teams, fewest)
    )
    apart = np.maximum(teams + np.ceil(rooms.need), fewest).astype(int).tolist()
    everyone = cover.limits(apart, hours)
    demands = demands_of(
        instances, np.minimum(fewest, cover.on_duty(everyone)).astype(int).tolist(), targets
    )
    if not all(demand.is_provable for demand in demands):
        effort.cause = _UNPROVABLE

    search = RosterSearch(cover, demands, everyone, hours, effort.clock)
    with effort.searching(0.85):
        search.run(gap)
    if (
        search.best is not None
        and not search.is_within(search.bound, gap)
        and not effort.is_interrupted
    ):
        search.settle_for_known()
    counts, cause = search.best or everyone, effort.cause
    rows = zip(
        cover.intervals, cover.on_duty(counts), cover.scheduled(counts), demands, strict=True
    )
    filling.slots = [Staffed(each, n, people, demand.final(n)) for each, n, people, demand in rows]
    for slot, shifts in zip(filling.slots, cover.covering, strict=True):
        slot.is_covered = bool(shifts)
    # The proof is of the cost, so using the spare hours well is worth only a quick search.
    plan = filling.plan(searches=bool(rooms.load.sum() <= 20 * SMALL_LOAD))

    separate = None
    if is_possible:
        uses = [[(MAX_WORKERS, team)] for team in teams.tolist()]
        separate = cover.cheapest(everyone, apart, uses, hours, effort.clock, lenient=False).counts
    plan = replace(plan, counts=counts, separate_counts=separate, delay_lower_bound=None)
    if plan.gap is None:
        return plan
    cost, effort.cause = float(cover.cost(counts)), cause
    bound = min(search.bound, cost)
    return effort.judged(
        replace(plan, cost_lower_bound=bound), 1 - bound / cost if cost else 0.0, gap
    )
