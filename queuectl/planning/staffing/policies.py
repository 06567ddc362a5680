"""Head counts in the paper's model."""

import math
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction

from queuectl.clock import Clock
from queuectl.model.instance import MAX_WORKERS, Instance
from queuectl.model.policy import fastest, slowest
from queuectl.model.result import Proof, Scope, Status
from queuectl.model.settings import Settings
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets
from queuectl.planning.staffing.policy_targets import Targets, targeted_portfolio
from queuectl.planning.staffing.teams import Rooms, smallest_teams
from queuectl.planning.staffing.verdict import meets, staffing_of, time_doubt
from queuectl.queueing.paper.exact import is_feasible
from queuectl.queueing.paper.steady_state import measure, policy_cost
from queuectl.solvers.bisection import first_true
from queuectl.solvers.paper.portfolio import Portfolio
from queuectl.solvers.solve import conclude, with_service_level

# Most answers are within this many of the first count, and then a scan is quicker than bisection.
_SCANNED_FIRST = 3


def staff_policies(instance: Instance, settings: Settings, wanted: ServiceTargets) -> Staffing:
    """The wait and blocking targets bind the search. The others judge the policy that it finds."""
    blocking = Fraction(1) if wanted.max_blocking is None else wanted.max_blocking
    targets = Targets(wanted.max_wait, blocking)
    others = replace(wanted, max_wait=None, max_blocking=None)
    clock = Clock.for_a_search(settings.time_limit)
    spare_places = math.ceil(instance.back_room_min) if settings.dedicated else 0
    most = min(instance.places + spare_places, MAX_WORKERS)
    ample = min(math.ceil(instance.load + instance.back_room_min), most)
    fewest = _fewest_possible(instance, targets)
    if others.min_service_level:
        level_alone = others.without_occupancy()
        fewest = max(
            fewest, int(smallest_teams(Rooms.of(instance), level_alone, may_refuse=True)[0])
        )

    def search(workers: int, chosen: Settings) -> Portfolio:
        candidate = replace(instance, workers=workers, allow_surplus=chosen.dedicated)
        portfolio = targeted_portfolio(candidate, chosen, targets, clock)
        if portfolio.begin():
            with clock.share(0.5):
                portfolio.run()
        return portfolio

    def might_do(workers: int) -> bool:
        """Both conditions are necessary, and hold for one more worker if they hold for these."""
        if not settings.dedicated:
            candidate = replace(instance, workers=workers)
            if not is_feasible(candidate, slowest(candidate)):
                return False
        portfolio = search(workers, replace(settings, dedicated=True, gap=0.99))
        return portfolio.incumbent.best is not None or not portfolio.is_closed

    # The first head count that the time limit left open, and the first whose policy of least wait
    # missed another target, which some other policy might have met.
    undecided = first_refused = None
    workers = fewest - 1
    # A policy must bring every worker to the front, so more need not help: each count is searched.
    while (workers := workers + 1) <= most:
        if workers == fewest + _SCANNED_FIRST and workers < ample and clock.remaining():
            workers = first_true(might_do, workers, ample)
        # Out of time, only a head count whose fastest policy is feasible needs no search.
        if not clock.remaining() and workers < ample:
            undecided, workers = undecided or workers, ample
        portfolio = search(workers, settings)
        if portfolio.incumbent.best is not None:
            result = with_service_level(conclude(portfolio), wanted.time)
            if meets(result, others):
                least = min(workers, undecided or workers, first_refused or workers)
                return staffing_of(
                    result, wanted, least, Scope.LEAST_WAIT_POLICIES, time_doubt(undecided)
                )
            first_refused = first_refused or workers
        if undecided is None and not portfolio.is_closed:
            undecided = workers

    none = Staffing(instance, settings, Status.ERROR, seconds=clock.elapsed())
    if undecided is not None:
        return replace(none, message="the time limit ended the search before it found a head count")
    message = _why_none(instance, fewest, most, dedicated=settings.dedicated)
    scope = Scope.PAPER_POLICIES if first_refused is None else Scope.LEAST_WAIT_POLICIES
    return replace(
        none, status=Status.INFEASIBLE, proved_by=Proof.BNB, proved_over=scope, message=message
    )


def _fewest_possible(instance: Instance, targets: Targets) -> int:
    """A head count below which the targets surely cannot be met.

    The fastest policy has the least wait and blocking of all, and one more worker lowers both
    (docs/method.md), so this much can be found by bisection.
    """

    def fastest_will_do(workers: int) -> bool:
        candidate = replace(instance, workers=workers)
        points = fastest(candidate)
        return targets.met_by(candidate, points, policy_cost(candidate, points))

    counts = range(1, min(instance.places, MAX_WORKERS) + 1)
    position = bisect_left(counts, True, key=fastest_will_do)
    if position == len(counts):
        return MAX_WORKERS + 1
    return max(
        counts[position], math.ceil(instance.back_room_min + targets.least_front_room(instance))
    )


def _why_none(instance: Instance, fewest: int, most: int, *, dedicated: bool) -> str:
    if most == MAX_WORKERS:
        return f"no head count up to the limit of {MAX_WORKERS:,} meets the need and the targets"
    if fewest > MAX_WORKERS:
        full = replace(instance, workers=instance.places)
        return (
            f"at capacity {instance.places}, even a worker for every place turns away "
            f"{100 * measure(full, fastest(full)).blocking:.3g}% of customers; raise the capacity"
        )
    advice = "raise the capacity" + ("" if dedicated else ", or allow --dedicated workers")
    return f"no head count up to {most} meets the back-room need and the targets; {advice}"
