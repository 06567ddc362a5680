"""Finding good plans by steps: tabulate around the present plan, let a programme choose, measure.

A table has what a few other sizes of one team do to each slack, with all the other teams as they
are. The programme adds these effects up, which is nearly right for a small step. Nothing is claimed
of it, since each plan that it suggests is measured on the real day before it is kept.
"""

import math
from collections.abc import Callable

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.planning.shifts.carried.conditions import part_of
from queuectl.planning.shifts.carried.problem import Candidate, Ramp, TeamProblem
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

_OFFSETS = (1, 2, 4, 8, 16, 32, 64)  # the other sizes of a team that are measured, up and down
_OFFSET_ROOTS = 1.0  # the furthest offset, in square roots of the team's size
_MEMORY = 4  # mean service times after which a team's effect on the queue is left out
_NEGLIGIBLE_EFFECT = 1e-6
# After this many suggestions in a row that fail, the search gives up, or with no plan only adds.
_MOST_FAILURES, _FAILURES_BEFORE_ADDING = 6, 3
_MOST_SAFETY_STEPS = 3
_STEP_SHARE, _STEP_SECONDS = 0.2, 4.0  # what one programme may take: of the time left, and at most
_SURGE_STEP = 0.01  # for the slopes of the slacks against the surge
_WORTHWHILE_HEADROOM = 0.001


class _Tables:
    """One queue's day at one plan, from which a team can be changed by measuring only near it."""

    def __init__(
        self, problem: TeamProblem, queue: CarriedQueue, sizes: Counts, target: float | None
    ) -> None:
        self._problem, self._queue, self._target = problem, queue, target
        self._workers = problem.workers(sizes)
        self.totals, _, self._starts = queue.run(self._workers, target, keep_starts=True)
        self._ends = queue.seconds.cumsum()

    def slacks(self) -> Floats:
        return self._problem.conditions.slacks(self.totals, self._workers)

    def effect(self, team: range, offset: int, measure: Callable[..., Floats]) -> Floats:
        """The change in `measure(totals, workers, part)` when a team's size changes."""
        self._problem.search.clock.check()
        queue, ends = self._queue, self._ends
        begins = ends[team.start] - queue.seconds[team.start] - (self._target or 0)
        fades = ends[team.stop - 1] + _MEMORY / queue.service_rate[team.stop - 1]
        part = range(
            min(int(ends.searchsorted(begins, "right")), team.start),
            min(int(ends.searchsorted(fades)) + 1, len(ends)),
        )
        workers = self._workers.copy()
        workers[team] += offset
        totals = queue.run(workers, self._target, part=part, start=self._starts[part.start]).totals
        return measure(totals, workers, part) - measure(
            part_of(self.totals, part), self._workers, part
        )

    def ramp(self, team: range, size: int, floor: int) -> Ramp:
        """Exact at the present size and beside it, and never hopeful further off."""
        offsets = [each for each in _OFFSETS if each <= max(2 * _OFFSET_ROOTS * math.sqrt(size), 4)]
        sides = []
        for sign, room in ((1, math.inf), (-1, max(size - floor, 0))):
            reach = sorted(
                {int(min(each, room)) for each in (0, *offsets, *([room] if sign < 0 else []))}
            )
            effects = [np.zeros(len(self._problem.conditions.all))]
            for distance in reach[1:]:
                effects.append(self.effect(team, sign * distance, self._problem.conditions.slacks))
                if (
                    sign > 0
                    and np.abs(effects[-1] - effects[-2]).max(initial=0) < _NEGLIGIBLE_EFFECT
                ):
                    break
            widths = np.diff(reach[: len(effects)]).astype(np.intp)
            slopes = sign * np.diff(effects, axis=0) / widths[:, None]
            sides.append((widths, np.where(slopes > _NEGLIGIBLE_EFFECT, slopes, 0)))
        (up_widths, up), (down_widths, down) = sides
        down = np.maximum.accumulate(np.maximum(down, up[:1]), axis=0)
        widths = np.concatenate((down_widths[::-1], up_widths))
        return Ramp(
            size - int(down_widths.sum()),
            widths,
            np.vstack((down[::-1], np.minimum.accumulate(up, axis=0))),
        )


def _near(
    problem: TeamProblem, queue: CarriedQueue, sizes: Counts, floors: Counts
) -> tuple[Programme, list[dict[int, float]], Floats]:
    """A programme around a plan, with each slack as its terms and its value without them."""
    tables = _Tables(problem, queue, sizes, problem.goal.targets.time)
    pairs = zip(problem.teams, sizes.tolist(), floors.tolist(), strict=True)
    ramps = [tables.ramp(team, size, floor) for team, size, floor in pairs]
    slacks = tables.slacks()
    for size, (least, widths, slopes) in zip(sizes.tolist(), ramps, strict=True):
        below = widths.cumsum() <= size - least
        slacks -= widths[below] @ slopes[below]
    programme = problem.programme(floors)
    if problem.back_room is not None and problem.has_back_room:
        _require_back_room(problem, programme, sizes, problem.back_room(problem.workers(sizes)))
    return programme, problem.add_ramps(programme, ramps)[0], slacks


def _require_back_room(
    problem: TeamProblem, programme: Programme, sizes: Counts, done: Floats
) -> None:
    """The back-room work, as a straight line in each team's size."""
    queue, tables = problem.forecast, _Tables(problem, problem.forecast, sizes, None)
    workers, totals = problem.workers(sizes), tables.totals
    # What idling and trips cost goes with the calls that find somebody free.
    overhead = (workers * queue.seconds - totals.serving - done) / np.maximum(totals.trips, 1e-9)
    if problem.max_occupancy < 1:
        overhead[:] = 0

    def work(totals: Totals, workers: Counts, part: range) -> Floats:
        seconds = np.zeros(len(queue))
        lost = totals.serving / problem.max_occupancy + overhead[part] * totals.trips
        seconds[part] = workers[part] * queue.seconds[part] - lost
        return seconds

    slopes = np.array([tables.effect(team, 1, work) for team in problem.teams]) / HOUR
    rows = [
        (slopes[:, n], queue.need[n] * queue.seconds[n] - done[n])
        for n in np.flatnonzero(queue.need)
    ]
    if problem.goal.back_room_hours:
        rows.append((slopes.sum(axis=1), problem.goal.back_room_hours * HOUR - done.sum()))
    for own, missing in rows:
        own = np.where(np.abs(own) > _NEGLIGIBLE_EFFECT, own, 0)
        terms = dict(zip(problem.variables, own.tolist(), strict=True))
        programme.require(
            terms, float(own @ sizes) + missing / HOUR + _NEGLIGIBLE_EFFECT * (missing > 0)
        )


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
        sizes, failures, has_found = (
            candidate.sizes,
            0 if holds else failures + 1,
            has_found or holds,
        )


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
