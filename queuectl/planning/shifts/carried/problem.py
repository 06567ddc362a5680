"""What the parts of the search share: the day, its teams, and the programme that they start from.

A *team* is a head count that the search chooses, for a run of intervals. With blending it is all
the people on duty in a stretch. With separate teams it is those in front in one interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.plan import DayGoal
from queuectl.planning.shifts.carried.conditions import Conditions
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.fixed_teams import hours_on_duty
from queuectl.planning.shifts.search import TIE_HOURS, ShiftSearch
from queuectl.queueing.carried.day import CarriedQueue

_NEGLIGIBLE_SLOPE = 1e-8  # of a slack for one person; solvers drop smaller coefficients themselves


class Candidate(NamedTuple):
    """A schedule, with the size of each team."""

    schedule: Schedule
    sizes: Counts


class Ramp(NamedTuple):
    """A team's effect on the slacks: from `least` people, a row of `slopes` for each `width` more.

    Slopes never rise from one row to the next, so a programme takes the rows in order by itself.
    """

    least: int
    widths: Counts
    slopes: Floats


@dataclass(frozen=True)
class TeamDay:
    """`surged` must meet the conditions, and `forecast` must leave the back-room work.

    `variables` has each team's in a programme. `back_room` gives the seconds of that work in each
    interval, and is None for separate teams.
    """

    clock: Clock
    goal: DayGoal
    forecast: CarriedQueue
    surged: CarriedQueue
    conditions: Conditions
    teams: Sequence[range]
    variables: Sequence[int]
    back_room: Callable[[Counts], Floats] | None

    @property
    def has_back_room(self) -> bool:
        """Whether any back-room work is asked for."""
        return bool(self.goal.back_room_hours or self.forecast.need.any())

    @property
    def max_occupancy(self) -> float:
        """The cap, or 1."""
        return float(self.goal.targets.max_occupancy or 1)

    def workers(self, sizes: Counts) -> Counts:
        """Each interval's head count, from each team's."""
        return np.repeat(sizes, [len(team) for team in self.teams])

    def pace(self, workers: Counts, floors: Counts) -> Counts:
        """The head counts that empty the room fastest, of those from the floors up to these.

        Callers who give up sooner than they would be served leave faster with fewer workers.
        """
        queue = self.forecast
        return np.where(queue.impatience > queue.service_rate, self.workers(floors), workers)

    def require_sizes(self, programme: Programme, floors: Counts) -> None:
        """The teams have at least these people."""
        for variable, floor in zip(self.variables, floors.tolist(), strict=True):
            if floor:
                programme.require({variable: 1}, floor)

    def hours_on_duty(self) -> dict[int, float]:
        """With blending, the terms that add up to the day's hours on duty."""
        hours = (float(self.forecast.seconds[team].sum()) / HOUR for team in self.teams)
        return dict(zip(self.variables, hours, strict=True))

    def add_ramps(
        self, programme: Programme, ramps: Sequence[Ramp]
    ) -> tuple[list[dict[int, float]], list[list[int]]]:
        """Returns the terms that each slack gains above the least, and each ramp's variables."""
        gains: list[dict[int, float]] = [{} for _ in self.conditions.all]
        added = []
        for team, (least, widths, slopes) in zip(self.variables, ramps, strict=True):
            people = [programme.variable(width, whole=False) for width in widths.tolist()]
            programme.require({team: 1, **dict.fromkeys(people, -1)}, least)
            for row, condition in zip(*np.nonzero(slopes > 0), strict=True):
                gains[condition][people[row]] = max(
                    float(slopes[row, condition]), _NEGLIGIBLE_SLOPE
                )
            added.append(people)
        return gains, added


@dataclass(frozen=True)
class TeamProblem(TeamDay):
    """A day with its search for shifts, whose schedules are the solutions of `base`.

    `accept` checks a candidate on the real day, and gives it to the search if it holds.
    """

    search: ShiftSearch
    base: Programme
    accept: Callable[[Candidate], bool]

    def programme(self, floors: Counts) -> Programme:
        """The schedules whose teams have at least these people."""
        programme = self.base.copy()
        self.require_sizes(programme, floors)
        return programme

    def candidate(self, values: list[float] | None) -> Candidate | None:
        """The one in a programme's solution."""
        if values is None or (schedule := self.search.schedule_in(values)) is None:
            return None
        return Candidate(schedule, np.array([values[n] for n in self.variables], np.intp))


def base_programme(
    cover: Cover, queue: CarriedQueue, goal: DayGoal, teams: Sequence[range], *, is_separate: bool
) -> tuple[Programme, list[int]]:
    """Every schedule that could help, with the variable of each team."""
    # No team can use more people than there are customers in the whole day.
    everyone = 2 * float(queue.arrival_rate @ queue.seconds) + queue.start.shape[1] + 50
    ample = min(everyone / float(goal.targets.max_occupancy or 1) + queue.need.max(), MAX_WORKERS)
    programme, on_duty = built = cover.programme(ample, goal.back_room_hours)
    if not is_separate:
        return programme, [on_duty[team.start] for team in teams]
    fronts = [programme.variable(programme.most[on_duty[team.start]]) for team in teams]
    work = hours_on_duty(built, cover.hours)
    for front, team in zip(fronts, teams, strict=True):
        programme.require({on_duty[team.start]: 1, front: -1}, np.ceil(queue.need[team].max()))
        work[front] = -float(cover.hours[team].sum())
    programme.require(work, goal.back_room_hours - TIE_HOURS)
    return programme, fronts
