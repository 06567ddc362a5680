"""The fewest workers that meet the back-room need and the service targets."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.planning.paper_targets import Targets, targeted_portfolio
from queuectl.queueing.instance import MAX_WORKERS, Instance
from queuectl.queueing.numbers import Number, exact
from queuectl.queueing.policy import fastest
from queuectl.queueing.steady_state import measure, policy_cost
from queuectl.search.clock import Clock
from queuectl.search.result import Proof, Result, Status
from queuectl.search.settings import Method, Settings
from queuectl.search.solve import conclude


@dataclass(frozen=True)
class Staffing(Result):
    """A result whose head count is the answer. `workers` is None when there is none.

    `optimal` means that no fewer workers will do, and that no policy for this many meets the
    targets with less wait. `infeasible` means that no head count will do.
    """

    workers: int | None = None


def read_targets(max_wait: Number | None, max_blocking: Number | None) -> Targets:
    """Check the targets. One that is None sets no limit."""
    blocking = Fraction(1) if max_blocking is None else exact("max_blocking", max_blocking)
    if blocking > 1:
        raise InputError(
            f"max_blocking: must be a share from 0 to 1, such as 0.05, got {quoted(max_blocking)}"
        )
    return Targets(None if max_wait is None else exact("max_wait", max_wait), blocking)


def staff(
    instance: Instance,
    settings: Settings | None = None,
    *,
    max_wait: Number | None = None,
    max_blocking: Number | None = None,
    **changes: Any,
) -> Staffing:
    """Find the fewest workers, and their policy. The instance's own `workers` is ignored.

    `max_wait` is in the time unit of the rates. Of the settings, `time_limit`, `gap` and
    `dedicated` apply; the search is always branch and bound.
    """
    settings = replace(settings or Settings(), **changes | {"method": Method.BNB})
    targets = read_targets(max_wait, max_blocking)
    clock = Clock(settings.time_limit)
    spare_places = math.ceil(instance.back_room_min) if settings.dedicated else 0
    most = min(instance.capacity + spare_places, MAX_WORKERS)
    ample = min(math.ceil(instance.load + instance.back_room_min), most)
    fewest = _fewest_possible(instance, targets)
    undecided = None
    # More workers need not help under the back-room need, so each head count is searched.
    for workers in range(fewest, most + 1):
        # Out of time, only a head count whose fastest policy is feasible needs no search.
        if not clock.remaining() and workers < ample:
            undecided = undecided or workers
            continue
        candidate = replace(instance, workers=workers, allow_surplus=settings.dedicated)
        portfolio = targeted_portfolio(candidate, settings, targets, clock)
        if portfolio.begin():
            with clock.share(0.5):
                portfolio.run()
        if portfolio.incumbent.best is not None:
            found = Staffing(**vars(conclude(portfolio)), workers=workers)
            if undecided is None:
                return found
            message = f"the time limit left open whether as few as {undecided} workers would do"
            return replace(found, status=Status.FEASIBLE, proved_by=None, message=message)
        if undecided is None and not portfolio.is_closed:
            undecided = workers

    none = Staffing(instance, settings, Status.ERROR, seconds=clock.elapsed())
    if undecided is not None:
        return replace(none, message="the time limit ended the search before it found a head count")
    message = _why_none(instance, fewest, most, dedicated=settings.dedicated)
    return replace(none, status=Status.INFEASIBLE, proved_by=Proof.BNB, message=message)


def _fewest_possible(instance: Instance, targets: Targets) -> int:
    """A head count below which the targets surely cannot be met.

    The fastest policy has the least wait and blocking of all, and one more worker lowers both
    (docs/method.md), so this much can be found by bisection.
    """

    def fastest_will_do(workers: int) -> bool:
        candidate = replace(instance, workers=workers)
        points = fastest(candidate)
        return targets.met_by(candidate, points, policy_cost(candidate, points))

    counts = range(1, min(instance.capacity, MAX_WORKERS) + 1)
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
        full = replace(instance, workers=instance.capacity)
        return (
            f"at capacity {instance.capacity}, even a worker for every place turns away "
            f"{100 * measure(full, fastest(full)).blocking:.3g}% of customers; raise the capacity"
        )
    advice = "raise the capacity" + ("" if dedicated else ", or allow --dedicated workers")
    return f"no head count up to {most} meets the back-room need and the targets; {advice}"
