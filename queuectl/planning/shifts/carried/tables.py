"""What a change in one team does to the targets and to the back room, near some plan.

A table has what a few other sizes of one team do to each slack, with all the other teams as they
are. A programme adds these effects up, which is nearly right for a small step.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from queuectl.backends.programme import Constraint, Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.instance import MAX_WORKERS
from queuectl.planning.shifts.carried.problem import Ramp, TeamDay
from queuectl.queueing.carried.conditions import part_of
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

# A team's effect is followed for this many service times at once, until it is so many customers.
_MEMORY, _NEGLIGIBLE_BACKLOG = 4, 0.02
# A large team leaves out the callers of the interval before, where the target time is under this
# share of it.
_NEGLIGIBLE_REACH = 0.02
_NEGLIGIBLE_EFFECT = 1e-6
# Best responses correct their tables by measuring, so these few sizes are enough for them.
_ROUGH_OFFSETS, _ROUGH_OFFSETS_WHEN_LARGE = (1, 4), (2, 12)


class _Tables:
    """One queue's day at one plan, from which a team can be changed by measuring only near it."""

    def __init__(
        self, problem: TeamDay, queue: CarriedQueue, sizes: Counts, target: float | None
    ) -> None:
        self._problem, self._queue, self._target = problem, queue, target
        self._workers = problem.workers(sizes)
        self.totals, _, self._starts = queue.run(
            self._workers, target, keep_starts=True, check=problem.clock.check
        )
        self._ends = queue.seconds.cumsum()

    def slacks(self) -> Floats:
        return self._problem.conditions.slacks(self.totals, self._workers)

    def effect(self, team: range, offset: int, measure: Callable[..., Floats]) -> Floats:
        """The change in `measure(totals, workers, part)` when a team's size changes."""
        (check := self._problem.clock.check)()
        queue, ends = self._queue, self._ends
        reach = self._target or 0
        if (
            self._workers[team.start] > self._problem.tuning.large_team
            and reach < _NEGLIGIBLE_REACH * queue.seconds[team.start - 1]
        ):
            reach = 0
        begins = ends[team.start] - queue.seconds[team.start] - reach
        first = min(int(ends.searchsorted(begins, "right")), team.start)
        workers, room, change = self._workers.copy(), self._starts[first], np.zeros(1)
        workers[team] += offset
        last = team.stop
        while True:
            fades = ends[last - 1] + _MEMORY / queue.service_rate[last - 1]
            part = range(first, last := min(int(ends.searchsorted(fades)) + 1, len(ends)))
            totals, end, _ = queue.run(workers, self._target, part=part, start=room, check=check)
            before = measure(part_of(self.totals, part), self._workers, part)
            change = change + measure(totals, workers, part) - before
            if last == len(ends) or _are_alike(end[0], self._starts[last]):
                return change
            first, room = last, end

    def ramp(self, team: range, size: int, floor: int, trusted: int) -> Ramp:
        """Exact at the present size and beside it, and never hopeful further off."""
        tuning = self._problem.tuning
        steps = tuning.offsets_when_large if size > tuning.large_team else tuning.offsets
        furthest = max(2 * tuning.offset_roots * math.sqrt(size), 4)
        offsets = [each for each in steps if each <= furthest]
        if trusted < MAX_WORKERS:
            offsets = [trusted]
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


def _are_alike(first: Floats, second: Floats) -> bool:
    """Whether two rooms have about as many present."""
    means = [room @ np.arange(len(room)) for room in (first, second)]
    return bool(abs(means[0] - means[1]) < _NEGLIGIBLE_BACKLOG)


def reach_of(sizes: Counts, roots: float) -> Counts:
    """How far each team may move in a step that is trusted for so many of its square roots."""
    return np.clip(np.round(roots * np.sqrt(np.maximum(sizes, 1))), 1, MAX_WORKERS).astype(np.intp)


def add_slacks(
    programme: Programme,
    problem: TeamDay,
    queue: CarriedQueue,
    sizes: Counts,
    floors: Counts,
    roots: float = math.inf,
) -> tuple[list[dict[int, float]], Floats]:
    """Each slack near these sizes, as terms of new variables and its value without them.

    They are exact as far as a step is trusted, in `roots`, and no team gains by rising further.
    """
    tables = _Tables(problem, queue, sizes, problem.goal.targets.time)
    reaches = reach_of(sizes, roots).tolist()
    ramps = list(map(tables.ramp, problem.teams, sizes.tolist(), floors.tolist(), reaches))
    slacks = tables.slacks()
    for size, (least, widths, slopes) in zip(sizes.tolist(), ramps, strict=True):
        below = widths.cumsum() <= size - least
        slacks -= widths[below] @ slopes[below]
    return problem.add_ramps(programme, ramps)[0], slacks


def effects_near(problem: TeamDay, sizes: Counts, reach: int) -> Iterator[tuple[int, Floats]]:
    """For each team, a row of slopes for each condition and then for each duty.

    They are those of each further person, from `reach` below its size to as far above.
    """
    rough = replace(
        problem.tuning, offsets=_ROUGH_OFFSETS, offsets_when_large=_ROUGH_OFFSETS_WHEN_LARGE
    )
    tables = _Tables(
        replace(problem, tuning=rough), problem.surged, sizes, problem.goal.targets.time
    )
    duties = [row.terms for row in back_room_rows(problem, sizes)]
    for team, size, variable in zip(problem.teams, sizes.tolist(), problem.variables, strict=True):
        offsets = rough.offsets_when_large if size > rough.large_team else rough.offsets
        floor = max(size - offsets[-1], 0)
        least, widths, slopes = tables.ramp(team, size, floor, MAX_WORKERS)
        each = np.vstack((np.repeat(slopes, widths, axis=0), np.zeros(slopes.shape[1])))
        places = (np.arange(-reach, reach) + size - least).clip(0, len(each) - 1)
        work = [np.full(2 * reach, terms.get(variable, 0.0)) for terms in duties]
        yield variable, np.vstack((each[places].T, *work))


def back_room_rows(problem: TeamDay, sizes: Counts) -> Iterator[Constraint]:
    """The back-room hours with blending, as a straight line in each team's size."""
    if not problem.duties:
        return
    done = problem.back_room(problem.workers(sizes))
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
    for window, hours, _ in problem.duties:
        own, missing = slopes[:, window].sum(axis=1), hours * HOUR - done[window].sum()
        own = np.where(np.abs(own) > _NEGLIGIBLE_EFFECT, own, 0)
        terms = {n: k for n, k in zip(problem.variables, own.tolist(), strict=True) if k}
        least = float(own @ sizes) + missing / HOUR + _NEGLIGIBLE_EFFECT * (missing > 0)
        yield Constraint(terms, least, math.inf)
