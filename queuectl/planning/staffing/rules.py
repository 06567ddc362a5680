"""Head counts where the answer is a rule."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from queuectl.clock import Clock
from queuectl.model.instance import MAX_WORKERS, Instance
from queuectl.model.result import Interrupted, Proof, Result, Scope, Status
from queuectl.model.settings import Settings
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets
from queuectl.planning.staffing.teams import (
    Rooms,
    least_for_any_policy,
    smallest_teams,
    team_figures,
)
from queuectl.planning.staffing.verdict import meets, staffing_of, time_doubt
from queuectl.solvers.bisection import first_true_near
from queuectl.solvers.rules.solve import solve_rules
from queuectl.solvers.solve import with_service_level

# Above this load a solve for every head count would take too long, so only the nearest are tried.
_LARGEST_SCANNED_LOAD = 50
_SCANNED_BELOW = 2
NO_HEAD_COUNT = f"no head count up to the limit of {MAX_WORKERS:,} meets the need and the targets"


def staff_rules(instance: Instance, settings: Settings, targets: ServiceTargets) -> Staffing:
    """The fewest workers whose rules of least delay meet every target."""
    clock = Clock.for_a_search(settings.time_limit)
    rooms = Rooms.of(instance)

    @cache
    def best(workers: int) -> Result:
        with clock.share(0.5):
            try:
                result = solve_rules(replace(instance, workers=workers), settings, None, clock)
            except Interrupted:
                raise KeyboardInterrupt from None  # one head count's rule answers nothing
        return with_service_level(result, targets.time)

    open_counts = []

    @cache
    def will_do(workers: int) -> bool:
        if _is_surely_too_busy(rooms, workers, targets):
            return False
        result = best(workers)
        if result.rule is not None and meets(result, targets):
            return True
        if result.status is Status.FEASIBLE:
            open_counts.append(workers)
        return False

    # No policy serves better than the fastest. Only its occupancy may be the higher one.
    serves_all = instance.patience is None and instance.capacity is None
    lenient = targets if serves_all else targets.without_occupancy()
    fewest = int(smallest_teams(rooms, lenient)[0])
    least_of_all = int(least_for_any_policy(rooms, targets, np.array([float(fewest)]))[0])
    # A fixed team beside the need is only a few more than the answer, and a good place to start.
    team = int(smallest_teams(rooms._replace(need=np.zeros(1)), targets)[0])
    guess = max(min(team + math.floor(instance.back_room_min), MAX_WORKERS), fewest)
    workers = first_true_near(will_do, guess, fewest, MAX_WORKERS + 1)
    if workers > MAX_WORKERS:
        return Staffing(
            instance,
            settings,
            Status.INFEASIBLE,
            proved_by=Proof.TRIVIAL,
            proved_over=Scope.ALL_POLICIES
            if least_of_all > MAX_WORKERS
            else Scope.LEAST_DELAY_RULES,
            message=NO_HEAD_COUNT
            if instance.capacity is None
            else f"{NO_HEAD_COUNT}; raise the capacity",
            seconds=clock.elapsed(),
        )
    least, doubt = least_of_all, ""
    if _is_monotone(instance, targets):
        least = least if any(count < workers for count in open_counts) else workers
    else:
        is_quick = not instance.switch_time or instance.load <= _LARGEST_SCANNED_LOAD
        count = workers
        while count > fewest and (is_quick or count > workers - _SCANNED_BELOW):
            count -= 1
            workers = count if will_do(count) else workers
        if count > fewest:
            doubt = f"counts from {fewest} to {count - 1} were tried by bisection, not one by one"
    doubt = time_doubt(min((n for n in open_counts if n < workers), default=None)) or doubt
    return staffing_of(
        replace(best(workers), seconds=clock.elapsed()),
        targets,
        least,
        Scope.LEAST_DELAY_RULES,
        doubt,
    )


def _is_monotone(instance: Instance, targets: ServiceTargets) -> bool:
    """Whether every target is one on the delay, which an added worker can never raise."""
    others = (targets.min_service_level, targets.max_occupancy)
    return instance.capacity is None and others == (None, None)


def _is_surely_too_busy(rooms: Rooms, workers: int, targets: ServiceTargets) -> bool:
    """The best rule serves at least as many as a fixed team that leaves the need in the back."""
    spare = workers - float(rooms.need[0])
    if targets.max_occupancy is None or spare < 1 or np.isinf(rooms.patience[0]):
        return False
    serving = team_figures(rooms, np.array([math.floor(spare)], float), None)["front_room"][0]
    return bool(serving > spare * float(targets.max_occupancy) * (1 + 1e-9))
