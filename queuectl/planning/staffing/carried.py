"""Head counts for days whose queue carries over, and what given ones achieve.

One pass goes from the morning on, and keeps the chances of each state at each row's start. A row
gets the fewest people, from its steady count up, with whom it holds. Later rows are taken at their
steady counts, and more people there can only help it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from queuectl.control import current_control
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Day
from queuectl.model.goal import DayGoal
from queuectl.model.instance import MAX_WORKERS
from queuectl.queueing.carried.conditions import Conditions
from queuectl.queueing.carried.day import CarriedQueue, Passage
from queuectl.queueing.carried.standby import StandbySearch
from queuectl.queueing.carried.totals import Totals
from queuectl.solvers.bisection import first_true

UNKNOWN = -1  # the steady count of a row that has none


class StaffedDay(NamedTuple):
    """A day's head counts. Where its back room has a need, they hold with this many on `standby`.

    For each row, `missed` has the targets that no count meets.
    """

    workers: Counts
    standby: int | None = None
    missed: Sequence[Sequence[str]] = ()


class DaysInTurn:
    """Days that follow one another, each of which starts with the queue that the last one left."""

    def __init__(self, days: Sequence[Day], goal: DayGoal) -> None:
        self._days, self._goal = days, goal
        self._queue = cache(lambda number: CarriedQueue.of(days[number].intervals))

    def reach(self, number: int) -> int:
        """The last day whose people bear on a day, since they answer its last callers."""
        last, left = number, self._goal.targets.time or 0.0
        while last + 1 < len(self._days) and left >= 0:
            last += 1
            left -= self._days[last].closes - self._days[last].opens
        return last

    def staffed(self, steady: Callable[[int], Counts]) -> Iterator[StaffedDay]:
        """Each day's head counts. `steady` gives a day's steady ones, by its number."""

        def at_first(number: int) -> Counts:
            """A row that has no count leaves the emptiest room that it can."""
            counts = steady(number)
            return np.where(counts == UNKNOWN, _most_useful(self._queue(number)), counts)

        ends = _Ends()
        for number in range(len(self._days)):
            queues = self._linked(number, ends, at_first)
            day = _DayInRows(*queues, at_first(number), self._goal)
            missed = [day.take_row(n, is_fixed=k == UNKNOWN) for n, k in enumerate(steady(number))]
            ends = _Ends(day.forecast_now, day.surged_now, int(day.workers[-1]))
            yield StaffedDay(day.workers, day.standby, missed)

    def measured(self, staffed: Callable[[int], StaffedDay]) -> Iterator[list[dict[str, Any]]]:
        """Each day's figures for each row, by their column names."""
        ends, targets = _Ends(), self._goal.targets
        for number in range(len(self._days)):
            forecast, surged = self._linked(number, ends, lambda n: staffed(n).workers)
            workers, standby, _ = staffed(number)
            if standby is None:
                standby = _standby_for(forecast, workers, self._goal)
            passage = at_surge = forecast.run(workers, targets.time, standby=standby, check=_check)
            if targets.surge:
                at_surge = surged.run(workers, targets.time, check=_check)
            ends = _Ends(passage.end, at_surge.end, int(workers[-1]))
            done = forecast.back_room(passage.totals, workers, _cap(self._goal))
            rows = forecast.figures(passage.totals, workers, done)
            for n, row in enumerate(rows):
                row |= {"standby": standby, "back_room_hours": float(done[n]) / HOUR}
                if targets.time is None:
                    row["service_level"] = None
                elif calls := at_surge.totals.calls[n]:
                    row["service_level_at_surge"] = float(at_surge.totals.answered[n] / calls)
            yield rows

    def _linked(
        self, number: int, ends: "_Ends", workers: Callable[[int], Counts]
    ) -> tuple[CarriedQueue, CarriedQueue]:
        """A day's forecast and its surge, after the day before and ahead of the later people."""
        later = [self._queue(n).table(workers(n)) for n in range(number, self.reach(number) + 1)]
        beyond = np.vstack(later[1:]) if later[1:] else None
        queue = replace(self._queue(number), before=ends.workers, beyond=beyond)
        surged = queue.surged(float(self._goal.targets.surge_factor))
        return _from(queue, ends.forecast), _from(surged, ends.surged)


@dataclass(frozen=True)
class _Ends:
    """The chances of each state at a day's end, and the people who were then on duty."""

    forecast: Floats | None = None
    surged: Floats | None = None
    workers: int = 0


class _Trial(NamedTuple):
    """One row at one head count."""

    missed: list[str]
    at_surge: Passage
    forecast_end: Floats


class _DayInRows:
    """One day's pass. The targets must hold at the surge, and the need on the forecast."""

    def __init__(
        self, forecast: CarriedQueue, surged: CarriedQueue, workers: Counts, goal: DayGoal
    ) -> None:
        self._forecast, self._surged, self._goal = forecast, surged, goal
        self._conditions = Conditions(forecast, goal)
        self.workers = workers
        self.standby = _standby_for(forecast, workers, goal) if forecast.need.any() else None
        self.forecast_now, self.surged_now = forecast.start, surged.start
        # Rows that are yet to come count as if nobody waited in them.
        self._totals = np.zeros((len(Totals._fields), len(surged)))
        self._totals[:2] = surged.calls

    def take_row(self, number: int, *, is_fixed: bool) -> list[str]:
        """Settle the next row's head count, and return what it misses all the same."""
        trial, count = cache(partial(self._trial, number)), int(self.workers[number])
        if not is_fixed:
            count = first_true(lambda each: not trial(each).missed, count, MAX_WORKERS)
            if trial(count).missed:
                count = int(_most_useful(self._forecast)[number])
        missed, at_surge, self.forecast_now = trial(count)
        self.workers[number], self.surged_now = count, at_surge.end
        self._totals[:, number] = np.ravel(at_surge.totals)
        return missed

    def _trial(self, number: int, count: int) -> _Trial:
        workers, conditions, forecast = self.workers, self._conditions, self._forecast
        workers[number], row = count, range(number, number + 1)
        at_surge = self._surged.run(
            workers, self._goal.targets.time, part=row, start=self.surged_now, check=_check
        )
        self._totals[:, number] = np.ravel(at_surge.totals)
        slacks = np.append(conditions.slacks(Totals(*self._totals), workers), 0)
        own = zip(conditions.targets, slacks[conditions.numbers[:, number]], strict=True)
        missed = [target for target, slack in own if slack < 0]
        if self.standby is None and not self._goal.targets.surge:
            return _Trial(missed, at_surge, at_surge.end)
        totals, end, _ = forecast.run(
            workers, standby=self.standby or 0, part=row, start=self.forecast_now, check=_check
        )
        [done] = forecast.part(row).back_room(totals, workers[row], _cap(self._goal))
        if forecast.need[number] and done < forecast.need[number] * forecast.seconds[number]:
            missed.append("back_room_min")
        return _Trial(missed, at_surge, end)


def _standby_for(queue: CarriedQueue, workers: Counts, goal: DayGoal) -> int:
    if goal.standby is not None:
        return goal.standby
    if not queue.switch_time.any():
        return 0
    return StandbySearch(queue, workers, _cap(goal), _check).best().number


def _most_useful(queue: CarriedQueue) -> Counts:
    """For each row, the head count beyond which no caller is better off."""
    return np.minimum(queue.places, MAX_WORKERS).astype(np.intp)


def _cap(goal: DayGoal) -> float:
    return float(goal.targets.max_occupancy or 1)


def _from(queue: CarriedQueue, start: Floats | None) -> CarriedQueue:
    return queue if start is None else queue.starting_with(start)


def _check() -> None:
    if current_control().is_cancelled:
        raise KeyboardInterrupt
