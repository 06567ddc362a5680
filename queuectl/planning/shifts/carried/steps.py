"""Finding good plans by steps: tabulate around the present plan, let a programme choose, measure.

Nothing is claimed of the tables, since each plan that they suggest is measured on the real day
before it is kept.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.instance import MAX_WORKERS
from queuectl.planning.shifts.carried.problem import Candidate, TeamDay, TeamProblem
from queuectl.planning.shifts.carried.tables import add_slacks, back_room_rows, reach_of
from queuectl.queueing.carried.day import UNLIMITED, CarriedQueue

_MARGINS = [step / 8 for step in range(-24, 40)]  # in square roots of the load
_SURGE_STEP = 0.01  # for the slopes of the slacks against the surge
_WORTHWHILE_HEADROOM = 0.001


class Region(NamedTuple):
    """Where steps may go: to no less than the `floors`, and by so many `roots` of a team's size.

    `fall` is a further limit, in roots too, on a step down.
    """

    floors: Counts
    roots: float = math.inf
    fall: float = math.inf

    def least(self, sizes: Counts) -> Counts:
        """The smallest teams that one step from these reaches."""
        least: Counts = np.maximum(sizes - reach_of(sizes, min(self.roots, self.fall)), self.floors)
        return least


def _near(
    problem: TeamProblem, queue: CarriedQueue, sizes: Counts, region: Region
) -> tuple[Programme, list[dict[int, float]], Floats]:
    """A programme around a plan, with each slack as its terms and its value without them."""
    programme = problem.programme(least := region.least(sizes))
    programme.rows += back_room_rows(problem, sizes)
    return programme, *add_slacks(programme, problem, queue, sizes, least, region.roots)


def _suggestion(problem: TeamProblem, programme: Programme, region: Region) -> Candidate | None:
    clock = problem.search.clock
    most = (
        problem.tuning.step_seconds
        if math.isinf(region.roots)
        else problem.tuning.short_step_seconds
    )
    return problem.candidate(
        find_solution(programme, clock, min(problem.tuning.step_share * clock.remaining(), most))
    )


def _holding(problem: TeamProblem, sizes: Counts, region: Region) -> Programme:
    programme, gains, slacks = _near(problem, problem.surged, sizes, region)
    for condition in np.flatnonzero(slacks < 0):
        programme.require(gains[condition], -slacks[condition])
    return programme


def lagging_sizes(problem: TeamDay, floors: Counts) -> Counts:
    """A start where the queue lasts: the people whom unlimited workers would be serving.

    To those it adds the least margin at which each target holds over the whole day.
    """
    queue, firsts = problem.surged, [team.start for team in problem.teams]
    served = queue.run(np.full(len(queue), UNLIMITED), check=problem.clock.check).totals.serving
    load = np.add.reduceat(served, firsts) / np.add.reduceat(queue.seconds, firsts)

    def sizes(margin: float) -> Counts:
        return np.maximum((load + margin * np.sqrt(load)).round().astype(np.intp), floors)

    def nearly_holds(margin: float) -> bool:
        slacks, ahead = (
            problem.at_best(sizes(margin), sizes(margin)),
            defaultdict[str, float](float),
        )
        for (target, _, calls), slack in zip(problem.conditions.all, slacks, strict=True):
            ahead[target] += calls * slack
        return min(ahead.values(), default=0) >= 0

    return sizes(_MARGINS[bisect_left(_MARGINS[:-1], True, key=nearly_holds)])


def add_until_held(problem: TeamDay, sizes: Counts) -> Counts:
    """Add a person at a time to the team that helps the first condition that fails most.

    Under a deep backlog no one person changes a slack, and then the shortest waiting decides.
    """
    conditions, queue, sizes = problem.conditions, problem.surged, sizes.copy()

    def measured(trial: Counts) -> tuple[Floats, Floats]:
        problem.clock.check()
        workers = problem.workers(trial)
        totals = queue.run(workers, problem.goal.targets.time, check=problem.clock.check).totals
        return conditions.slacks(totals, workers), totals.waiting

    slacks, waiting = measured(sizes)
    while len(failing := np.flatnonzero(slacks < 0)) and sizes.max() < MAX_WORKERS:
        first = min(failing, key=lambda number: conditions.all[number].window.stop)
        window = conditions.all[first].window
        worst = problem.team_of[window.start + waiting[window].argmax()]
        trials = []
        for team in range(max(worst - problem.tuning.teams_tried + 1, 0), worst + 1):
            trial = sizes + (np.arange(len(sizes)) == team)
            trials.append((*measured(trial), trial))
        slacks, waiting, sizes = max(trials, key=lambda t: (round(t[0][first], 3), -t[1].sum()))
    return sizes


def find_cheaper(problem: TeamProblem, sizes: Counts, region: Region) -> None:
    """Step from these sizes, until the tables show no cheaper plan.

    Where the queue lasts, effects do not add up, so a step is trusted only so far. That distance
    shrinks after a plan that fails.
    """
    search, failures, has_found, (floors, roots, fall) = problem.search, 0, False, region
    while failures < problem.tuning.most_failures and not search.is_closed:
        only_adds = not has_found and failures >= problem.tuning.failures_before_adding
        region = Region(np.maximum(sizes, floors) if only_adds else floors, roots, fall)
        programme = _holding(problem, sizes, region)
        if search.best is not None:
            programme = programme.then_minimise(
                search.best_in_units(programme) - 1, dict(enumerate(programme.costs))
            )
        if (candidate := _suggestion(problem, programme, region)) is None:
            return
        holds = problem.accept(candidate)
        sizes = candidate.sizes
        failures = 0 if holds else failures + 1
        has_found, roots = (
            has_found or holds,
            roots * (problem.tuning.trust_growth if holds else problem.tuning.trust_decay),
        )


def shorten(problem: TeamProblem, sizes: Counts, region: Region) -> None:
    """Look for a plan that costs no more than the best, which has these sizes, in fewer hours."""
    if problem.search.has_ties_in_cost:
        values = problem.search.fewest_hours(_holding(problem, sizes, region))
        if (candidate := problem.candidate(values)) is not None:
            problem.accept(candidate)


def make_safer(
    problem: TeamProblem, sizes: Counts, region: Region, headroom: Callable[[Counts], float]
) -> None:
    """Seek more headroom among plans that cost no more than the best, of these sizes."""
    search, cover, conditions = problem.search, problem.search.cover, problem.conditions
    best = surge = headroom(problem.workers(sizes))
    for _ in range(problem.tuning.most_safety_steps if conditions.all else 0):
        assert search.best is not None
        queue, workers = problem.forecast.surged(1 + surge), problem.workers(sizes)
        programme, gains, slacks = _near(problem, queue, sizes, region)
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
        candidate = _suggestion(problem, safest, region)
        if candidate is None or (candidate.sizes == sizes).all():
            return
        sizes, surge = candidate.sizes, headroom(problem.workers(candidate.sizes))
        if surge > best and problem.accept(candidate):
            if surge < best + _WORTHWHILE_HEADROOM:
                return
            best = surge
