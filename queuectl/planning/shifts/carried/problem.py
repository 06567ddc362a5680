"""What the parts of the search share: the day, its teams, and the programme that they start from.

A *team* is a head count that the search chooses, for a run of intervals. With blending it is all
the people on duty in a stretch. With separate teams it is those in front in one interval.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.goal import DayGoal
from queuectl.model.instance import MAX_WORKERS
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.fixed_teams import hours_on_duty
from queuectl.planning.shifts.search import TIE_HOURS, ShiftSearch
from queuectl.queueing.carried.conditions import Conditions, Duty
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.totals import Totals

LARGEST_SMALL_LOAD = 50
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
    """A day, or several in a row, as a programme with one of its `variables` for each team sees it.

    `surged` must meet the conditions, and `forecast` must leave time for the `duties`. `back_room`
    gives the seconds of that work in each interval. Separate teams have no duties here, since their
    back room is no part of the queue. They share with blending what `bound` has `measured`.
    """

    clock: Clock
    tuning: CarriedTuning
    goal: DayGoal
    forecast: CarriedQueue
    surged: CarriedQueue
    conditions: Conditions
    teams: Sequence[range]
    variables: Sequence[int]
    duties: Sequence[Duty]
    back_room: Callable[[Counts], Floats]
    measured: dict[Hashable, Totals]

    @property
    def is_small(self) -> bool:
        """Whether its teams have few enough likely sizes to be told apart one by one."""
        return bool(self.surged.load.max() <= LARGEST_SMALL_LOAD)

    @property
    def max_occupancy(self) -> float:
        """The cap, or 1."""
        return float(self.goal.targets.max_occupancy or 1)

    def workers(self, sizes: Counts) -> Counts:
        """Each interval's head count, from each team's."""
        return sizes[self.team_of]

    @cached_property
    def team_of(self) -> Counts:
        """The number of each interval's team."""
        return np.repeat(np.arange(len(self.teams)), [len(team) for team in self.teams])

    def teams_in(self, window: range) -> range:
        """The numbers of the teams that work in some intervals."""
        return range(self.team_of[window.start], self.team_of[window.stop - 1] + 1)

    def at_best(self, sizes: Counts, floors: Counts) -> Floats:
        """The most that each slack can be, for teams from the floors up to these sizes."""
        workers, fewest = self.workers(sizes), self.workers(floors)
        totals = self.surged.run(
            workers, self.goal.targets.time, fewest=fewest, check=self.clock.check
        ).totals
        return self.conditions.slacks(totals, workers, fewest=fewest)

    def require_sizes(self, programme: Programme, floors: Counts) -> None:
        """The teams have at least these people."""
        for variable, floor in zip(self.variables, floors.tolist(), strict=True):
            if floor:
                programme.require({variable: 1}, floor)

    def hours_on_duty(self, window: range) -> dict[int, float]:
        """With blending, the terms that add up to the hours on duty in some intervals."""
        terms: dict[int, float] = defaultdict(float)
        for number in window:
            terms[self.variables[self.team_of[number]]] += self.forecast.seconds[number] / HOUR
        return terms

    def add_ramps(
        self, programme: Programme, ramps: Sequence[Ramp]
    ) -> tuple[list[dict[int, float]], list[list[int]]]:
        """Add ramps, and return what each slack gains above the least, and their variables."""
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

    Separate teams have the people who must stay `apart`, in the back room, in each interval.
    `accept` checks a candidate on the real day, and gives it to the search if it holds.
    `best_sizes` gives the teams of the search's best plan.
    """

    search: ShiftSearch
    base: Programme
    apart: Counts | None
    accept: Callable[[Candidate], bool]
    best_sizes: Callable[[], Counts | None]

    @property
    def back_room_hours(self) -> list[float]:
        """Each day's."""
        return self.goal.hours_of(self.search.cover.intervals)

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
    cover: Cover, queue: CarriedQueue, goal: DayGoal, apart: Counts | None
) -> tuple[Programme, Sequence[range], list[int]]:
    """Every schedule that could help, with the teams and the variable of each.

    Separate teams have the people who must stay `apart`, in the back room, in each interval.
    """
    # No team can use more people than there are customers in a whole day, and time for their trips.
    calls = max(float(queue.calls[day].sum()) for day in queue.days)
    everyone = (2 * calls + queue.start.shape[1] + 50) / float(goal.targets.max_occupancy or 1)
    away = queue.need + queue.arrival_rate * queue.switch_time if apart is None else apart
    hours = goal.hours_of(cover.intervals)
    built = cover.programme(min(everyone + away.max(), MAX_WORKERS), max(hours))
    programme, on_duty = built
    if apart is None:
        return programme, cover.stretches, [on_duty[team.start] for team in cover.stretches]
    fronts = [programme.variable(programme.most[people]) for people in on_duty]
    for front, people, least in zip(fronts, on_duty, apart.tolist(), strict=True):
        programme.require({people: 1, front: -1}, least)
    for day, owed in zip(cover.days, hours, strict=True) if any(hours) else ():
        work = hours_on_duty(built, cover.hours, day) | {fronts[n]: -cover.hours[n] for n in day}
        programme.require(work, owed - TIE_HOURS)
    return programme, [range(n, n + 1) for n in range(len(fronts))], fronts
