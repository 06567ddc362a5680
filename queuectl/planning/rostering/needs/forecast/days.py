"""The days of a forecast as queues, and what a roster's head counts do in them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import spans_of
from queuectl.model.goal import DayGoal
from queuectl.model.plan import PlannedInterval
from queuectl.model.roster import Assignment, RosterProblem
from queuectl.planning.rostering.needs.base import Coverage, short_row
from queuectl.planning.rostering.needs.timeline import TimedNeeds, undone_words
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.shifts.carried.model import CarriedDay, chained, looking_ahead
from queuectl.planning.shifts.carried.problem import TeamDay
from queuectl.planning.shifts.carried.steps import add_until_held, lagging_sizes
from queuectl.planning.shifts.carried.tables import effects_near
from queuectl.planning.shifts.responses.measure import Effect, Effects, reach_of
from queuectl.planning.shifts.search import TIE_HOURS
from queuectl.planning.shifts.shortfalls import UNCOVERED
from queuectl.queueing.carried.conditions import INTERVAL_TARGETS
from queuectl.queueing.carried.day import UNLIMITED
from queuectl.threads import on_threads


class Outcome(NamedTuple):
    """The days that miss a target, those that lack back-room hours, and both in figures.

    `late` is the calls by which the targets are missed, less those by which they are beaten.
    """

    missed: Sequence[int]
    lacking: Sequence[int]
    late: float
    undone: float
    least_slack: float


class QueueDays(TimedNeeds):
    """A timeline whose intervals have calls, and the exact `Measure` of it."""

    def __init__(self, asked: RosterProblem, tuning: RosterTuning) -> None:
        super().__init__(asked)
        self.tuning = tuning

    @cached_property
    def _models(self) -> list[CarriedDay]:
        return [
            CarriedDay.of(day.intervals, self.goal.for_queue(day.queue), self.tuning.carried)
            for day in self.forecast
        ]

    @cached_property
    def _runs(self) -> list[range]:
        """The numbers of the days that follow one another without a pause."""
        pairs = pairwise(self.forecast)
        pauses = ((after.role, after.opens) != (day.role, day.closes) for day, after in pairs)
        return spans_of(accumulate(pauses, initial=0))

    @cached_property
    def alone(self) -> list[CarriedDay]:
        """Each day at its best, with unlimited workers on any day that it joins on to."""
        models = list(self._models)
        for run in self._runs:
            for number, later in pairwise(run):
                unlimited = np.full(len(self.spans[later]), UNLIMITED)
                models[number] = models[number].before(models[later], unlimited)
                models[later] = models[later].after(models[number], None)
        return models

    def rule_of_thumb(self) -> Counts:
        """Head counts near those that the targets take."""
        return np.concatenate([model.floors() for model in self._models])

    def real(self, on_duty: Counts, clock: Clock) -> list[CarriedDay]:
        """Each day with the queue that the one before leaves, and the workers of the one after."""
        days = [
            (m.watching(clock), on_duty[s]) for m, s in zip(self._models, self.spans, strict=True)
        ]
        return [model for run in self._runs for model in chained(days[run.start : run.stop])]

    def made_to_hold(self, on_duty: Counts, clock: Clock) -> Counts:
        """These head counts, with a person more wherever it helps most, until the targets hold.

        A day that has nobody starts from the square-root rule.
        """
        raised, usual = on_duty.copy(), np.maximum(on_duty, self.rule_of_thumb())
        for run in self._runs:
            earlier, days = None, [(self._models[n], usual[self.spans[n]]) for n in run]
            for number, model in zip(run, looking_ahead(days), strict=True):
                model, span = model.watching(clock), self.spans[number]
                if earlier is not None:
                    model = model.after(earlier, raised[self.spans[number - 1]])
                [(day, firsts)] = self.team_days([model], range(len(raised)), clock, number)
                sizes = raised[firsts] if raised[span].any() else lagging_sizes(day, raised[firsts])
                raised[span], earlier = day.workers(add_until_held(day, sizes)), model
        return raised

    def team_days(
        self, models: Sequence[CarriedDay], variables: Sequence[int], clock: Clock, first: int = 0
    ) -> Iterator[tuple[TeamDay, list[int]]]:
        """Each day from the `first`, with the first interval of each of its teams."""
        changes = {stretch.start for stretch in self.cover.stretches}
        for model, span in zip(models, self.spans[first:], strict=False):
            firsts = [n for n in span if n in changes or n == span.start]
            teams = [
                range(a - span.start, b - span.start) for a, b in pairwise([*firsts, span.stop])
            ]
            yield model.watching(clock).with_teams(teams, [variables[n] for n in firsts]), firsts

    def first_counts(self, clock: Clock) -> Counts:
        """The least of the square-root rule that hold."""
        return self.made_to_hold(0 * self.cover.inherited, clock)

    def slacks(self, on_duty: Counts, clock: Clock) -> Floats:
        """Day by day, those of the targets and then the hours that each duty has to spare."""
        days = zip(self.real(on_duty, clock), self.spans, strict=True)
        return np.concatenate(on_threads(lambda day: _slacks(day[0], on_duty[day[1]]), days))

    def effects(self, on_duty: Counts, clock: Clock) -> Effects:
        """A team's effect stands at its first interval."""
        models, reach = self.real(on_duty, clock), reach_of(on_duty)
        slacks = [_slacks(m, on_duty[span]) for m, span in zip(models, self.spans, strict=True)]
        tables = on_threads(
            lambda day: list(effects_near(day[0], on_duty[day[1]], reach)),
            self.team_days(models, range(len(on_duty)), clock),
        )
        ends = accumulate(map(len, slacks), initial=0)
        effects = (
            Effect(first, np.arange(*conditions), slopes)
            for conditions, table in zip(pairwise(ends), tables, strict=True)
            for first, slopes in table
        )
        return Effects.of(on_duty, np.concatenate(slacks), effects)

    def outcome(self, on_duty: Counts, clock: Clock) -> Outcome:
        """Quicker than `coverage`, for a search."""
        missed, late, undone, least = [], 0.0, dict[int, float](), 0.0
        models = self.real(on_duty, clock)
        for number, (model, span) in enumerate(zip(models, self.spans, strict=True)):
            slacks = model.slacks(on_duty[span], model.surged)
            least = min(least, slacks.min(initial=0))
            missed += [number] if (slacks < 0).any() else []
            for (target, _, calls), slack in zip(model.conditions.all, slacks, strict=True):
                late -= calls * (min(slack, 0) if target in INTERVAL_TARGETS else slack)
            if model.duties:
                undone[number] = float(model.lacks(model.back_room(on_duty[span])).sum())
        lacking = [n for n, hours in undone.items() if hours]
        return Outcome(missed, lacking, float(late), sum(undone.values()), least)

    def floors_for(self, on_duty: Counts, before: Counts, clock: Clock) -> Counts:
        """A day that fails gets all its people back."""
        floors = 0 * before
        with clock.extended(math.inf):
            missed, lacking, *_ = self.outcome(on_duty, clock)
        for span in (self.spans[number] for number in (*missed, *lacking)):
            floors[span] = before[span]
        # A day may also fail through the day beside it, or have failed already.
        is_mended = (on_duty >= floors).all()
        return before * (before > on_duty) if is_mended and (missed or lacking) else floors

    @staticmethod
    def _is_only_beside_a_miss(period: PlannedInterval, goal: DayGoal) -> bool:
        """A window that misses its service level is short only where it is below that."""
        level = period.figures["service_level_at_surge"]
        target = goal.targets.min_service_level
        is_only_the_level = period.missed == ("service_level",)
        return is_only_the_level and target is not None and (level is None or level >= target)

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """Each day is measured as `plan --carry-over` would."""
        on_duty = self.on_duty(assignments)
        days, short, failing, undone = {}, [], dict[str, list[int]](), {}
        models = self.real(on_duty, clock)
        for model, span, date in zip(models, self.spans, self.dates, strict=True):
            plan = model.measure(on_duty[span], clock, is_given=True)
            role, [asked] = model.intervals[0].role, self.goal.hours_of(model.intervals)
            days[date, role] = {
                "calls": math.fsum(each.calls for each in model.intervals),
                "service_level": plan.service_level,
                "wait": plan.delay,
                "back_room_hours": plan.back_room_hours,
                "headroom": plan.headroom,
                "standby": plan.standby,
            }
            for number, each in zip(span, plan.periods, strict=True):
                if each.failure and not self._is_only_beside_a_miss(each, model.goal):
                    is_covered = self.cover.is_covered[number]
                    failure = each.failure if is_covered else UNCOVERED
                    cause = f"{failure} at" if is_covered else "no shift covers"
                    failing.setdefault(cause, []).append(number)
                    cells = {
                        "on_duty": each.workers,
                        "service_level": each.figures["service_level"],
                    }
                    row = short_row(self.date_of(number), role, time=each.interval.label, **cells)
                    short.append(row | {"message": failure})
            if asked and (left := asked - (plan.back_room_hours or 0)) > 2 * TIE_HOURS:
                undone[date, role] = left
                short.append(short_row(date, role, message=f"{left:.1f} back-room hours"))
        failures = [f"{cause} {self.places(numbers)}" for cause, numbers in failing.items()]
        failures += undone_words(undone)
        levels = [day for day in days.values() if day["service_level"] is not None]
        calls = math.fsum(day["calls"] or 0 for day in levels)
        answered = math.fsum((day["calls"] or 0) * (day["service_level"] or 0) for day in levels)
        done = math.fsum(day["back_room_hours"] or 0 for day in days.values())
        level, missing = answered / calls if calls else None, math.fsum(undone.values())
        return Coverage(Fraction(0), failures, missing, "back-room hours", short, days, level, done)


def _slacks(model: CarriedDay, workers: Counts) -> Floats:
    done = model.back_room(workers) if model.duties else np.zeros(0)
    spare = [done[window].sum() / HOUR - hours + TIE_HOURS for window, hours, _ in model.duties]
    return np.append(model.slacks(workers, model.surged), spare)
