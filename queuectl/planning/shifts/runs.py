"""Choosing the head counts of one day, or of a run of days that follow one another.

A lone day's night shift wraps round to its own morning. In a run it covers the next day's, so two
days are chosen together with those that their callers may wait into, which is at least one more.
The first also has the shifts of its eve. If more days follow, those after the two only looked
ahead, and are chosen again with them.

For each choice, the cheapest shifts with separate teams come first, and the search for blended ones
starts from those. Whatever stops a search, its best schedule is kept.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, cast

import numpy as np

from queuectl.clock import Clock
from queuectl.control import Phase
from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, Interval, on_one_scale
from queuectl.model.plan import PlanProblem
from queuectl.model.result import OUT_OF_TIME
from queuectl.model.settings import Settings
from queuectl.model.shifts import Shift
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.expanding import offered_over
from queuectl.planning.shifts.fixed_teams import FixedTeams, nearest_schedule
from queuectl.planning.shifts.search import DayModel, ShiftSearch
from queuectl.planning.shifts.steady.model import SteadyDay

if TYPE_CHECKING:
    from queuectl.planning.shifts.carried.model import CarriedDay

_DAYS_KEPT = 2  # of those that are chosen together
# Of the time that is left: for the separate teams, and then for the plan. The rest measures it.
_SEPARATE_SHARE, _SEARCH_SHARE = 0.35, 0.85


@dataclass(frozen=True)
class Choice:
    """One day's head counts and their model.

    Where shifts were chosen, `search` chose them for the days that it has `together`. This day is
    the `span` of its cover's intervals, and `schedule` is the shifts that the day pays for, which
    are among those that it has `listed`.
    """

    model: DayModel
    on_duty: Counts
    search: ShiftSearch | None = None
    together: range = range(0)
    span: range = range(0)
    scheduled: Counts | None = None
    schedule: Schedule | None = None
    listed: Sequence[int] = ()


@dataclass(frozen=True)
class ChosenDay:
    """A day with its own choice and that of separate teams, the `baseline`.

    Its intervals are cut for the shifts, and timed from the run's first midnight. `seconds` is its
    share of the search, which has `seconds_left` of its time limit.
    """

    day: Day
    choice: Choice
    baseline: Choice | None
    seconds: float
    seconds_left: float
    is_interrupted: bool


@dataclass
class _Series:
    """The days so far of one way to work, and what they leave to the next day.

    That is the people still `at_work`, and the head counts that callers are `counting_on`.
    """

    choices: list[Choice] = field(default_factory=list)
    at_work: Counts = field(default_factory=lambda: np.zeros(0, np.intp))
    counting_on: Counts = field(default_factory=lambda: np.zeros(0, np.intp))


class RunOfDays:
    """The choice of head counts for days that follow one another."""

    def __init__(self, problem: PlanProblem, settings: Settings, tuning: CarriedTuning) -> None:
        days, kinds, goal = problem.days, problem.shifts, problem.goal
        self._days, self._goal, self._settings = on_one_scale(days), goal, settings
        self._tuning = tuning
        self._is_carried = goal.carry_over and days[0].intervals[0].required is None
        self._shifts: Sequence[Shift] | None = None
        self._period = 0
        if kinds is not None:
            self._days, self._shifts, self._period = offered_over(self._days, kinds)
        self._openings = [day.opens for day in self._days]
        # They are one until a day has back-room work.
        self._plan = self._separate = _Series()

    def choose(self) -> list[ChosenDay]:
        """Every day in order, or those that were reached before Ctrl-C."""
        times: list[tuple[float, float, bool]] = []
        for together, kept in self._turns():
            clock = Clock.for_a_search(self._settings.time_limit * len(kept))
            if self._shifts is None:
                self._take_given(together, clock)
            else:
                self._choose_shifts(together, kept, clock)
            spent, left = clock.elapsed() / len(kept), clock.remaining() / len(kept)
            times += [(spent, left, clock.is_interrupted)] * len(kept)
            if clock.is_interrupted:
                break
        plans, baselines = (self._linked(each.choices) for each in (self._plan, self._separate))
        return [
            ChosenDay(
                self._days[n], choice, baselines[n] if n < len(baselines) else None, *times[n]
            )
            for n, choice in enumerate(plans)
        ]

    def _turns(self) -> Iterator[tuple[range, range]]:
        """The days that are chosen together, and those of them that are then kept."""
        first, count = 0, len(self._days)
        waited = math.ceil((self._goal.targets.time or 0) / DAY) if self._is_carried else 0
        size = 1 if self._shifts is None else _DAYS_KEPT + max(waited, 1)
        while first < count:
            together = range(first, min(first + size, count))
            kept = together if together.stop == count or size == 1 else together[:_DAYS_KEPT]
            yield together, kept
            first = kept.stop

    def _intervals(self, together: range) -> list[Interval]:
        return [each for number in together for each in self._days[number].intervals]

    def _model(self, together: range, series: _Series, clock: Clock) -> DayModel:
        intervals, goal = self._intervals(together), self._goal
        if intervals[0].required is not None:
            required = np.array([each.required for each in intervals])
            return FixedTeams(intervals, required, required, goal.hours_of(intervals))
        if not self._is_carried:
            return SteadyDay(intervals, goal, self._settings)
        from queuectl.planning.shifts.carried.model import CarriedDay  # slow to import
        from queuectl.queueing.carried.day import UNLIMITED

        model = CarriedDay.of(intervals, goal, self._tuning, clock)
        if self._shifts is not None and together.stop < len(self._days):
            # The run goes on, with people who are yet to be chosen. They count at their best.
            later = CarriedDay.of(self._days[together.stop].intervals, goal, self._tuning, clock)
            model = model.before(later, np.full(len(later.intervals), UNLIMITED))
        return self._following(replace(model, least=_padded(series.counting_on, intervals)), series)

    def _following(self, model: DayModel, series: _Series) -> DayModel:
        """Starting with any queue that the days so far leave."""
        if not (self._is_carried and series.choices):
            return model
        last = series.choices[-1]
        return _carried(model).after(_carried(last.model), last.on_duty)

    def _linked(self, choices: Sequence[Choice]) -> list[Choice]:
        """The choices, with each day's last callers answered by the next day's people."""
        if not self._is_carried:
            return list(choices)
        from queuectl.planning.shifts.carried.model import looking_ahead  # slow to import

        models = looking_ahead([(_carried(each.model), each.on_duty) for each in choices])
        return [replace(each, model=model) for each, model in zip(choices, models, strict=True)]

    def _take_given(self, together: range, clock: Clock) -> None:
        workers = np.array([int(each.instance.workers) for each in self._intervals(together)])
        self._plan.choices.append(Choice(self._model(together, self._plan, clock), workers))

    def _owner(self, shift: Shift) -> int:
        """The day that pays for a shift: the one in which it starts."""
        return max(bisect_right(self._openings, shift.start) - 1, 0)

    def _search(self, together: range, series: _Series, clock: Clock) -> ShiftSearch:
        intervals = self._intervals(together)
        shifts = [each for each in self._shifts or () if self._owner(each) in together]
        present = 1 - (self._goal.targets.shrinkage or Fraction(0))
        cover = Cover(intervals, shifts, present, self._period, _padded(series.at_work, intervals))
        phase = Phase.COST if series is self._plan else Phase.SEPARATE_TEAMS
        return ShiftSearch(cover, clock, self._settings.gap, phase)

    def _choose_shifts(self, together: range, kept: range, clock: Clock) -> None:
        model = self._model(together, self._plan, clock)
        search, own_separate = self._search(together, self._plan, clock), model.separate_teams()
        separate, baseline = own_separate, search
        is_alike = self._separate is self._plan
        if is_alike and own_separate is not model:
            self._separate = replace(self._plan, choices=self._plan.choices.copy())
        has_baseline = own_separate is not None and len(self._separate.choices) == together.start
        if has_baseline and self._separate is not self._plan:
            if not is_alike:
                separate = self._model(together, self._separate, clock).separate_teams()
            baseline = self._search(together, self._separate, clock)
            _run(separate, baseline, _SEPARATE_SHARE)
        _run(model, search, _SEARCH_SHARE, baseline.best)
        if separate is not None and baseline is not search:
            with clock.phase(1):
                baseline.offer(search.best, separate.holds)
            if baseline.cost < search.cost:  # trips cost more than blending saves, or time ran out
                rival = baseline
                if not is_alike:  # the baseline has other days behind it than the plan has
                    rival = self._search(together, self._plan, clock)
                    _run(own_separate, rival, _SEPARATE_SHARE, baseline.best)
                if own_separate is not None and rival.cost < search.cost:
                    model, search.best = own_separate, rival.best
                    search.bound = min(search.bound, rival.bound)
            if baseline.best is not None:
                self._keep(self._separate, separate, baseline, together, kept)
        self._keep(self._plan, model, search, together, kept)

    def _keep(
        self, series: _Series, model: DayModel, search: ShiftSearch, together: range, kept: range
    ) -> None:
        cover, schedule = search.cover, search.best
        if schedule is None:
            hours = self._goal.hours_of(cover.intervals)
            schedule = nearest_schedule(cover, model.floors(), hours, search.clock)
        owners = np.array([self._owner(each) for each in cover.shifts], np.intp)
        on_duty, scheduled = cover.on_duty(schedule), cover.scheduled(schedule)
        for number, span in zip(kept, cover.days, strict=False):
            own = (
                model.part(span)
                if number == kept.start
                else self._following(model.part(span), series)
            )
            listed = np.flatnonzero(owners == number).tolist()
            series.choices.append(
                Choice(
                    own,
                    on_duty[span],
                    search,
                    together,
                    span,
                    scheduled[span],
                    cover.only(schedule, listed),
                    listed,
                )
            )
        if kept != together:
            ahead = range(cover.days[len(kept)].start, len(cover.intervals))
            paid = np.flatnonzero(owners < kept.stop).tolist()
            series.at_work = cover.scheduled(cover.only(schedule, paid))[ahead]
            if self._is_carried:
                seconds = _carried(model).forecast.seconds[ahead]
                is_early = seconds.cumsum() - seconds < (self._goal.targets.time or 0)
                series.counting_on = _carried(model).front_for(on_duty)[ahead] * is_early


def _run(
    model: DayModel | None, search: ShiftSearch, share: float, start: Schedule | None = None
) -> None:
    """Search for a model's shifts, from a schedule that may hold."""
    if model is None:
        return
    search.clock.has_run_out = False
    with search.clock.phase(share):
        try:
            search.offer(start, model.holds)
            model.choose_shifts(search)
        except TooLargeError as error:
            search.cause = str(error)
    if search.clock.has_run_out:
        search.cause = OUT_OF_TIME
    search.report()


def _carried(model: DayModel) -> "CarriedDay":
    return cast("CarriedDay", model)


def _padded(counts: Counts, intervals: Sequence[Interval]) -> Counts:
    return np.pad(counts, (0, len(intervals) - len(counts)))
