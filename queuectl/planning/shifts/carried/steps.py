"""Finding good plans by steps: tabulate around the present plan, let a programme choose, measure.

Nothing is claimed of the tables, since each plan that they suggest is measured on the real day
before it is kept.
"""

from collections.abc import Callable

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.shifts.carried.problem import Candidate, TeamProblem
from queuectl.planning.shifts.carried.tables import add_slacks, back_room_rows
from queuectl.queueing.carried.day import CarriedQueue

# After this many suggestions in a row that fail, the search gives up, or with no plan only adds.
_MOST_FAILURES, _FAILURES_BEFORE_ADDING = 6, 3
_MOST_SAFETY_STEPS = 3
_STEP_SHARE, _STEP_SECONDS = 0.2, 4.0  # what one programme may take: of the time left, and at most
_SURGE_STEP = 0.01  # for the slopes of the slacks against the surge
_WORTHWHILE_HEADROOM = 0.001


def _near(
    problem: TeamProblem, queue: CarriedQueue, sizes: Counts, floors: Counts
) -> tuple[Programme, list[dict[int, float]], Floats]:
    """A programme around a plan, with each slack as its terms and its value without them."""
    programme = problem.programme(floors)
    programme.rows += back_room_rows(problem, sizes)
    return programme, *add_slacks(programme, problem, queue, sizes, floors)


def _suggestion(problem: TeamProblem, programme: Programme) -> Candidate | None:
    clock = problem.search.clock
    return problem.candidate(
        find_solution(programme, clock, min(_STEP_SHARE * clock.remaining(), _STEP_SECONDS))
    )


def _holding(problem: TeamProblem, sizes: Counts, floors: Counts) -> Programme:
    programme, gains, slacks = _near(problem, problem.surged, sizes, floors)
    for condition in np.flatnonzero(slacks < 0):
        programme.require(gains[condition], -slacks[condition])
    return programme


def find_cheaper(problem: TeamProblem, sizes: Counts, floors: Counts) -> None:
    """Step from these sizes, until the tables show no cheaper plan."""
    search, failures, has_found = problem.search, 0, False
    while failures < _MOST_FAILURES and not search.is_closed:
        only_adds = not has_found and failures >= _FAILURES_BEFORE_ADDING
        programme = _holding(problem, sizes, np.maximum(sizes, floors) if only_adds else floors)
        if search.best is not None:
            programme = programme.then_minimise(
                search.best_in_units(programme) - 1, dict(enumerate(programme.costs))
            )
        if (candidate := _suggestion(problem, programme)) is None:
            return
        holds = problem.accept(candidate)
        sizes = candidate.sizes
        failures = 0 if holds else failures + 1
        has_found = has_found or holds


def shorten(problem: TeamProblem, sizes: Counts, floors: Counts) -> None:
    """Look for a plan that costs no more than the best, which has these sizes, in fewer hours."""
    if problem.search.has_ties_in_cost:
        values = problem.search.fewest_hours(_holding(problem, sizes, floors))
        if (candidate := problem.candidate(values)) is not None:
            problem.accept(candidate)


def make_safer(
    problem: TeamProblem, sizes: Counts, floors: Counts, headroom: Callable[[Counts], float]
) -> None:
    """Seek more headroom among plans that cost no more than the best, of these sizes."""
    search, cover, conditions = problem.search, problem.search.cover, problem.conditions
    best = surge = headroom(problem.workers(sizes))
    for _ in range(_MOST_SAFETY_STEPS if conditions.all else 0):
        assert search.best is not None
        queue, workers = problem.forecast.surged(1 + surge), problem.workers(sizes)
        programme, gains, slacks = _near(problem, queue, sizes, floors)
        here, beyond = (
            conditions.slacks(each.run(workers, problem.goal.targets.time).totals, workers)
            for each in (queue, problem.forecast.surged(1 + surge + _SURGE_STEP))
        )
        # A window that is far from its limit is flat now, but would fall as steeply near it.
        falls = np.full(
            len(here), max(float(((here - beyond) / _SURGE_STEP)[here.argmin()]), _SURGE_STEP)
        )
        more = programme.variable(1, least=-1, whole=False)
        for condition in np.flatnonzero(slacks < falls):
            programme.require({**gains[condition], more: -falls[condition]}, -slacks[condition])
        hours = {n: float(shift.paid_hours) for n, shift in enumerate(cover.shifts)}
        programme.require(hours, most=float(cover.paid_hours(search.best)))
        safest = programme.then_minimise(search.best_in_units(programme), {more: -1})
        candidate = _suggestion(problem, safest)
        if candidate is None or (candidate.sizes == sizes).all():
            return
        sizes, surge = candidate.sizes, headroom(problem.workers(candidate.sizes))
        if surge > best and problem.accept(candidate):
            if surge < best + _WORTHWHILE_HEADROOM:
                return
            best = surge
