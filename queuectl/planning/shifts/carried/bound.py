"""A cost that no plan beats, from measuring each team with unlimited workers before and after it.

No plan leaves a team an emptier room than unlimited workers would, nor answers its last callers
sooner. So what a team does there, at each size, is the most that it can do in any plan. That gives
each team a floor. Where a window spans several teams, it also gives a programme that adds them up.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.instance import MAX_WORKERS
from queuectl.planning.shifts.carried.problem import Ramp, TeamDay
from queuectl.planning.shifts.search import TIE_HOURS
from queuectl.queueing.carried.conditions import Duty, part_of
from queuectl.queueing.carried.day import UNLIMITED, CarriedQueue
from queuectl.queueing.carried.least_front import LeastFront
from queuectl.queueing.carried.totals import Totals
from queuectl.solvers.bisection import first_true_near

# The measures are good to about this, so a bound gives as much away in each slack.
MEASURING_ERROR = 1e-8
# A team's table ends where it is this close to unlimited workers, and the next size counts as them.
_SATURATED = 2e-5
# With a patience below the service time, higher floors slow the room down, which raises them again.
_MOST_FLOOR_ROUNDS = 4


class NecessaryRows(NamedTuple):
    """The least size of each team, and a programme that admits every plan that holds."""

    floors: Counts
    programme: Programme


class _Isolated:
    """The teams of one queue, each between unlimited workers. None is below its floor."""

    def __init__(self, problem: TeamDay, queue: CarriedQueue, floors: Counts) -> None:
        self._problem, self._queue, self._fewest = problem, queue, problem.workers(floors)
        self._unlimited = np.full(len(queue), UNLIMITED)
        self._run = partial(queue.run, fewest=self._fewest, check=problem.clock.check)
        self._slacks = partial(problem.conditions.slacks, fewest=self._fewest)
        self._best, _, self._starts = self._run(
            self._unlimited, problem.goal.targets.time, keep_starts=True
        )
        self.best_slacks = self._slacks(self._best, self._unlimited)
        self._key = queue.arrival_rate.tobytes(), self._fewest.tobytes()

    def _alone(self, team: range, size: int, target: float | None) -> tuple[Totals, Counts]:
        self._problem.clock.check()
        workers = self._unlimited.copy()
        workers[team] = size
        measured, key = self._problem.measured, (self._key, team, size, target)
        if key not in measured:
            start = self._starts[team.start]
            measured[key] = self._run(workers, target, part=team, start=start).totals
        return measured[key], workers

    def loss(self, team: range, size: int) -> Floats:
        """What each slack loses with this team in place of unlimited workers."""
        best = self._slacks(part_of(self._best, team), self._unlimited, team)
        return best - self._slacks(*self._alone(team, size, self._problem.goal.targets.time), team)

    def totals(self, team: range, size: int) -> Totals:
        """Those of a team's own intervals, with no service level."""
        return self._alone(team, size, None)[0]

    @cached_property
    def _least_front(self) -> LeastFront:
        return LeastFront(self._queue, self._problem.max_occupancy)

    def front_hours(self, team: range, window: range, sizes: range) -> Floats:
        """The least that a team takes from a window's back room, at each size or any larger one.

        A larger team may serve less: it leaves no queue for a later interval, whose calls may be
        slower. But it serves what unlimited workers would, less what a smaller team keeps waiting.
        So larger sizes are tried until that rules out the rest.
        """
        at = [number for number in team if number in window]
        own, unlimited = np.array(at) - team.start, self._best.serving[at]

        def hours(size: int, serving: Floats) -> float:
            return float(sum(map(self._least_front.seconds, at, [size] * len(at), serving))) / HOUR

        found = list[float]()
        for size in range(sizes.start, UNLIMITED):
            totals = self.totals(team, size)
            found.append(hours(size, totals.serving[own]))
            if size >= sizes.stop - 1:
                rest = hours(size, np.maximum(unlimited - totals.waiting[own], 0))
                if rest >= min(found[len(sizes) - 1 :]) * (1 - _SATURATED) - TIE_HOURS:
                    found.append(rest)
                    break
        least: Floats = np.minimum.accumulate(found[::-1])[::-1][: len(sizes)]
        return least * (1 - MEASURING_ERROR)


def relax(problem: TeamDay, least: Counts, base: Programme) -> NecessaryRows | None:
    """Adds to a copy of `base`. None if no head counts could meet the targets.

    `least` are floors that are known already.
    """
    floors, forecast = least, problem.forecast
    is_hasty = (forecast.impatience > forecast.service_rate).any()
    # The wait after the close counts only once the last team is known to have somebody.
    waits_after = problem.goal.targets.max_wait is not None and not forecast.impatience[-1]
    for _ in range(_MOST_FLOOR_ROUNDS if is_hasty else 1 + waits_after):
        surged, usual = (_Isolated(problem, queue, floors) for queue in (problem.surged, forecast))
        if (surged.best_slacks < -MEASURING_ERROR).any():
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
    problem.require_sizes(programme, floors)
    people = _add_targets(programme, problem, surged, floors)
    for duty in problem.duties:
        if not duty.is_of_a_row or len(problem.teams_in(duty.window)) > 1:
            _add_duty(programme, problem, duty, usual, floors, people)
    if problem.max_occupancy < 1:
        # A cap on occupancy is a duty too: to have the row's need left over after serving.
        surged = _Isolated(problem, replace(problem.surged, switch_time=0 * forecast.need), floors)
        for row in forecast.rows:
            if len(problem.teams_in(row)) > 1:
                hours = float(forecast.need[row] @ forecast.seconds[row]) / HOUR
                _add_duty(programme, problem, Duty(row, hours, True), surged, floors, people)
    return NecessaryRows(floors, programme)


def _could_hold(
    problem: TeamDay, surged: _Isolated, usual: _Isolated, team: range, size: int
) -> bool:
    """Whether a size could hold. It is false only if it is for every smaller size too."""
    for window, hours, is_of_a_row in problem.duties:
        if is_of_a_row and team.start <= window.start and window.stop <= team.stop:
            serving = usual.totals(team, size).serving[window.start - team.start :][: len(window)]
            taken = serving.sum() / problem.max_occupancy * (1 - MEASURING_ERROR)
            if size * problem.forecast.seconds[window].sum() - taken < (hours - TIE_HOURS) * HOUR:
                return False
    return bool((surged.best_slacks - surged.loss(team, size) >= -MEASURING_ERROR).all())


def _add_targets(
    programme: Programme, problem: TeamDay, surged: _Isolated, floors: Counts
) -> list[list[int]]:
    """Add a row for each condition that teams share.

    Returns each team's variables for the people above its floor whom those rows count on.
    """
    is_shared = np.array(
        [
            len(problem.teams_in(window)) > 1 and target != "max_occupancy"
            for target, window, _ in problem.conditions.all
        ],
        bool,
    )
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
        programme.require(gains[condition], -slacks[condition] - MEASURING_ERROR)
    return people


def _add_duty(
    programme: Programme,
    problem: TeamDay,
    duty: Duty,
    isolated: _Isolated,
    floors: Counts,
    people: Sequence[Sequence[int]],
) -> None:
    """Each of the `people` whom the targets count on also serves, which the back room loses."""
    work, owed = problem.hours_on_duty(duty.window), duty.hours
    for number in problem.teams_in(duty.window):
        sizes = range(floors[number], floors[number] + len(people[number]) + 1)
        least = isolated.front_hours(problem.teams[number], duty.window, sizes)
        work |= dict(zip(people[number], (-np.diff(least)).tolist(), strict=True))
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
