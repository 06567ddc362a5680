"""What a change in one team does to the targets and to the back room, near some plan.

A table has what a few other sizes of one team do to each slack, with all the other teams as they
are. A programme adds these effects up, which is nearly right for a small step.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from queuectl.backends.programme import Constraint, Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.planning.shifts.carried.conditions import part_of
from queuectl.planning.shifts.carried.problem import Ramp, TeamDay
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

# The other sizes of a team that are measured, up and down. A large team's effects bend slowly.
_OFFSETS, _OFFSETS_WHEN_LARGE, _LARGE_TEAM = (1, 2, 4, 8), (1, 4, 16, 64), 50
_OFFSET_ROOTS = 1.0  # the furthest offset, in square roots of the team's size
_MEMORY = 4  # mean service times after which a team's effect on the queue is left out
# A large team leaves out the callers of the interval before, where the target time is under this
# share of it.
_NEGLIGIBLE_REACH = 0.02
_NEGLIGIBLE_EFFECT = 1e-6


class _Tables:
    """One queue's day at one plan, from which a team can be changed by measuring only near it."""

    def __init__(
        self, problem: TeamDay, queue: CarriedQueue, sizes: Counts, target: float | None
    ) -> None:
        self._problem, self._queue, self._target = problem, queue, target
        self._workers = problem.workers(sizes)
        self.totals, _, self._starts = queue.run(self._workers, target, keep_starts=True)
        self._ends = queue.seconds.cumsum()

    def slacks(self) -> Floats:
        return self._problem.conditions.slacks(self.totals, self._workers)

    def effect(self, team: range, offset: int, measure: Callable[..., Floats]) -> Floats:
        """The change in `measure(totals, workers, part)` when a team's size changes."""
        self._problem.clock.check()
        queue, ends = self._queue, self._ends
        reach = self._target or 0
        if (
            self._workers[team.start] > _LARGE_TEAM
            and reach < _NEGLIGIBLE_REACH * queue.seconds[team.start - 1]
        ):
            reach = 0
        begins = ends[team.start] - queue.seconds[team.start] - reach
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
        steps = _OFFSETS_WHEN_LARGE if size > _LARGE_TEAM else _OFFSETS
        offsets = [each for each in steps if each <= max(2 * _OFFSET_ROOTS * math.sqrt(size), 4)]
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


def add_slacks(
    programme: Programme, problem: TeamDay, queue: CarriedQueue, sizes: Counts, floors: Counts
) -> tuple[list[dict[int, float]], Floats]:
    """Each slack near these sizes, as terms of new variables and its value without them."""
    tables = _Tables(problem, queue, sizes, problem.goal.targets.time)
    pairs = zip(problem.teams, sizes.tolist(), floors.tolist(), strict=True)
    ramps = [tables.ramp(team, size, floor) for team, size, floor in pairs]
    slacks = tables.slacks()
    for size, (least, widths, slopes) in zip(sizes.tolist(), ramps, strict=True):
        below = widths.cumsum() <= size - least
        slacks -= widths[below] @ slopes[below]
    return problem.add_ramps(programme, ramps)[0], slacks


def back_room_rows(problem: TeamDay, sizes: Counts) -> Iterator[Constraint]:
    """With blending, the back-room hours, as a straight line in each team's size."""
    if problem.back_room is None or not problem.has_back_room:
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
    rows = [
        (slopes[:, n], queue.need[n] * queue.seconds[n] - done[n])
        for n in np.flatnonzero(queue.need)
    ]
    if problem.goal.back_room_hours:
        rows.append((slopes.sum(axis=1), problem.goal.back_room_hours * HOUR - done.sum()))
    for own, missing in rows:
        own = np.where(np.abs(own) > _NEGLIGIBLE_EFFECT, own, 0)
        terms = {n: k for n, k in zip(problem.variables, own.tolist(), strict=True) if k}
        least = float(own @ sizes) + missing / HOUR + _NEGLIGIBLE_EFFECT * (missing > 0)
        yield Constraint(terms, least, math.inf)
