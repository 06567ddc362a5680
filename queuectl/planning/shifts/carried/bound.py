"""A cost that no plan beats, from measuring each team with unlimited workers before and after it.

No plan leaves a team an emptier room than unlimited workers would, nor answers its last callers
sooner. So what a team does there, at each size, is the most that it can do in any plan. That gives
each team a floor. Where a window spans several teams, it also gives a programme that adds them up.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.instance import MAX_WORKERS
from queuectl.planning.shifts.carried.conditions import part_of
from queuectl.planning.shifts.carried.problem import Ramp, TeamDay
from queuectl.planning.shifts.search import TIE_HOURS
from queuectl.queueing.carried.day import UNLIMITED, CarriedQueue
from queuectl.queueing.carried.least_front import least_front_seconds
from queuectl.queueing.carried.totals import Totals
from queuectl.solvers.bisection import first_true_near

# The measures are good to about this, so a bound gives as much away in each slack.
_MEASURING_ERROR = 1e-8
# A team's table ends where it is this close to unlimited workers, and the next size counts as them.
_SATURATED = 2e-5
# With a patience below the service time, higher floors slow the room down, which raises them again.
_MOST_FLOOR_ROUNDS = 4


class Relaxation(NamedTuple):
    """The least size of each team, and a programme that admits every plan that holds."""

    floors: Counts
    programme: Programme


class _Isolated:
    """The teams of one queue, each between unlimited workers."""

    def __init__(self, problem: TeamDay, queue: CarriedQueue, floors: Counts) -> None:
        self._problem, self._queue, self._floors = problem, queue, floors
        self._unlimited = workers = np.full(len(queue), UNLIMITED)
        target = problem.goal.targets.time
        self.best, _, self._starts = queue.run(
            workers, target, pace=problem.pace(workers, floors), keep_starts=True
        )
        self.best_slacks = problem.conditions.slacks(self.best, workers)

    def run(self, team: range, size: int, target: float | None) -> tuple[Totals, Counts]:
        self._problem.clock.check()
        workers = self._unlimited.copy()
        workers[team] = size
        pace = self._problem.pace(workers, self._floors)
        return self._queue.run(
            workers, target, pace=pace, part=team, start=self._starts[team.start]
        ).totals, workers

    def loss(self, team: range, size: int) -> Floats:
        """What each slack loses with this team in place of unlimited workers."""
        conditions = self._problem.conditions
        best = conditions.slacks(part_of(self.best, team), self._unlimited, team)
        return best - conditions.slacks(
            *self.run(team, size, self._problem.goal.targets.time), team
        )

    def serving_time(self, team: range, size: int) -> Floats:
        """The seconds that the back room loses in each of a team's intervals, trips aside."""
        return self.run(team, size, None)[0].serving / self._problem.max_occupancy

    def front_time(self, team: range, size: int) -> Floats:
        """The same with idling and trips, for this size and every larger one."""
        bounds = self._with_trips[team.start : team.stop]
        return np.maximum(self.serving_time(team, size), [b[min(size, len(b) - 1)] for b in bounds])

    @cached_property
    def _with_trips(self) -> list[Floats]:
        return least_front_seconds(self._queue)


def relax(problem: TeamDay, least: Counts, base: Programme) -> Relaxation | None:
    """Adds to a copy of `base`. None if no head counts could meet the targets.

    `least` are floors that are known already.
    """
    floors, forecast = least, problem.forecast
    for _ in range(
        _MOST_FLOOR_ROUNDS if (forecast.impatience > forecast.service_rate).any() else 1
    ):
        surged, usual = (_Isolated(problem, queue, floors) for queue in (problem.surged, forecast))
        if (surged.best_slacks < -_MEASURING_ERROR).any():
            return None
        guesses = [int(problem.surged.load[team].max()) for team in problem.teams]
        tests = [partial(_could_hold, problem, surged, usual, team) for team in problem.teams]
        floors = np.array(
            [
                first_true_near(could_hold, max(guess, floor), floor, MAX_WORKERS + 1)
                for could_hold, guess, floor in zip(tests, guesses, floors.tolist(), strict=True)
            ]
        )
    programme = base.copy()
    _add_rows(programme, problem, surged, usual, floors)
    return Relaxation(floors, programme)


def _could_hold(
    problem: TeamDay, surged: _Isolated, usual: _Isolated, team: range, size: int
) -> bool:
    queue = problem.forecast
    if problem.back_room is not None and queue.need[team].any():
        spare = (size - queue.need[team]) * queue.seconds[team]
        if (usual.serving_time(team, size) * (1 - _MEASURING_ERROR) > spare)[
            queue.need[team] > 0
        ].any():
            return False
    return bool((surged.best_slacks - surged.loss(team, size) >= -_MEASURING_ERROR).all())


def _add_rows(
    programme: Programme, problem: TeamDay, surged: _Isolated, usual: _Isolated, floors: Counts
) -> None:
    problem.require_sizes(programme, floors)
    team_of = problem.workers(np.arange(len(floors)))
    windows = (each.window for each in problem.conditions.all)
    is_shared = np.array([team_of[each.start] != team_of[each.stop - 1] for each in windows], bool)
    slacks, ramps = surged.best_slacks.copy(), []
    for team, floor in zip(problem.teams, floors.tolist(), strict=True):
        losses = [np.zeros(len(slacks))]
        while (
            is_shared.any()
            and (loss := surged.loss(team, floor + len(losses) - 1) * is_shared).max() > _SATURATED
        ):
            losses.insert(-1, loss)
        slopes = _concave_slopes(-np.array(losses))
        ramps.append(Ramp(floor, np.ones(len(slopes), np.intp), slopes))
        slacks -= losses[0]
    gains, people = problem.add_ramps(programme, ramps)
    for condition in np.flatnonzero(is_shared & (slacks < 0)):
        programme.require(gains[condition], -slacks[condition] - _MEASURING_ERROR)
    if problem.back_room is not None and (owed := problem.goal.back_room_hours):
        # Each person whom the targets count on also serves more, which the back room loses.
        work = problem.hours_on_duty()
        for team, floor, variables in zip(problem.teams, floors.tolist(), people, strict=True):
            hours = [
                usual.front_time(team, floor + n).sum() / HOUR for n in range(len(variables) + 1)
            ]
            least = np.minimum.accumulate(hours[::-1])[::-1] * (1 - _MEASURING_ERROR)
            work |= dict(zip(variables, (-np.diff(least)).tolist(), strict=True))
            owed += least[0]
        programme.require(work, owed - TIE_HOURS)


def _concave_slopes(values: Floats) -> Floats:
    """Row to row, for the least concave curve over each column, from its first value."""
    slopes = np.zeros((len(values) - 1, values.shape[1]))
    for column in np.flatnonzero(values.any(axis=0)):
        own, row = np.maximum.accumulate(values[:, column]), 0
        while row < len(slopes):
            chords = (own[row + 1 :] - own[row]) / np.arange(1, len(own) - row)
            end = row + 1 + int(chords.argmax())
            slopes[row:end, column], row = chords.max(), end
    return slopes
