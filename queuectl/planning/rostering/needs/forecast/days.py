"""The days of a forecast as queues, and what a roster's head counts do in them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.durations import HOUR
from queuectl.model.plan import PlannedInterval
from queuectl.model.roster import Assignment
from queuectl.model.words import listing
from queuectl.planning.rostering.needs.base import Coverage, short_row
from queuectl.planning.rostering.needs.timeline import Timeline
from queuectl.planning.shifts.carried.conditions import INTERVAL_TARGETS
from queuectl.planning.shifts.carried.model import CarriedDay, link
from queuectl.planning.shifts.carried.problem import TeamDay
from queuectl.planning.shifts.search import TIE_HOURS
from queuectl.planning.shifts.shortfalls import UNCOVERED, failure_of
from queuectl.queueing.carried.day import UNLIMITED


class Outcome(NamedTuple):
    """The days that miss a target, those that lack back-room hours, and both in figures.

    `late` is the calls by which the targets are missed, less those by which they are beaten.
    """

    missed: Sequence[int]
    lacking: Sequence[int]
    late: float
    undone: float


class QueueDays(Timeline):
    """A timeline whose intervals have calls."""

    @cached_property
    def alone(self) -> list[CarriedDay]:
        """Each day from an empty start. Where another follows, its workers are unlimited."""
        follows = [after.opens == day.closes for day, after in pairwise(self.forecast)]
        models = [CarriedDay.of(day.intervals, self.goal) for day in self.forecast]
        for (model, after), is_followed in zip(pairwise(models), follows, strict=True):
            if is_followed:
                beyond = after.forecast.table(np.full(len(after.forecast), UNLIMITED))
                model.forecast = replace(model.forecast, beyond=beyond)
                model.surged = replace(model.surged, beyond=beyond)
        return models

    def starts_empty(self, number: int) -> bool:
        """Whether no day runs on into this one."""
        return not number or self.alone[number - 1].forecast.beyond is None

    def real(self, on_duty: Counts) -> list[CarriedDay]:
        """Each day with the queue that the one before leaves, and the workers of the one after."""
        models, own = list(self.alone), [on_duty[span] for span in self.spans]
        chained = [n for n, model in enumerate(models) if model.forecast.beyond is not None]
        for n in chained:
            models[n] = replace(models[n])
            link([(models[n], own[n]), (models[n + 1], own[n + 1])])
            after = models[n + 1].after(models[n], own[n])
            models[n + 1] = replace(after, least=0 * after.least)
        return models

    def team_days(
        self, models: Sequence[CarriedDay], variables: Sequence[int], clock: Clock
    ) -> Iterator[tuple[TeamDay, list[int]]]:
        """Each day, with the first interval of each of its teams."""
        changes = {stretch.start for stretch in self.cover.stretches}
        for model, span in zip(models, self.spans, strict=True):
            firsts = [n for n in span if n in changes or n == span.start]
            teams = [
                range(a - span.start, b - span.start) for a, b in pairwise([*firsts, span.stop])
            ]
            yield model.with_teams(teams, [variables[n] for n in firsts], clock), firsts

    def outcome(self, on_duty: Counts) -> Outcome:
        """Quicker than `coverage`, for a search."""
        missed, late, undone = [], 0.0, dict[int, float]()
        for number, (model, span) in enumerate(zip(self.real(on_duty), self.spans, strict=True)):
            slacks, queue = model.slacks(on_duty[span], model.surged), model.forecast
            missed += [number] if (slacks < 0).any() else []
            for (target, _, calls), slack in zip(model.conditions.all, slacks, strict=True):
                late -= calls * (min(slack, 0) if target in INTERVAL_TARGETS else slack)
            if self.goal.back_room_hours or queue.need.any():
                done = model.back_room(on_duty[span])
                left = (asked := self.goal.back_room_hours) and asked - done.sum() / HOUR
                undone[number] = float(model.lacks(done).sum() + (left if left > TIE_HOURS else 0))
        return Outcome(
            missed, [n for n, hours in undone.items() if hours], float(late), sum(undone.values())
        )

    def _is_only_beside_a_miss(self, period: PlannedInterval) -> bool:
        """A window that misses its service level is short only where it is below that."""
        level = period.figures["service_level_at_surge"]
        target = self.goal.targets.min_service_level
        is_only_the_level = period.failure == failure_of(["service_level"])
        return is_only_the_level and target is not None and (level is None or level >= target)

    def coverage(self, assignments: Sequence[Assignment]) -> Coverage:
        """Each day is measured as `plan --carry-over` would."""
        on_duty, asked = self.on_duty(assignments), self.goal.back_room_hours
        days, short, failing, undone = {}, [], dict[str, list[int]](), {}
        for model, span, date in zip(self.real(on_duty), self.spans, self.dates, strict=True):
            plan = model.measure(on_duty[span], Clock(math.inf), is_given=True)
            days[date] = {
                "calls": math.fsum(each.calls for each in model.intervals),
                "service_level": plan.service_level,
                "wait": plan.delay,
                "back_room_hours": plan.back_room_hours,
                "headroom": plan.headroom,
                "standby": plan.standby,
            }
            for number, each in zip(span, plan.periods, strict=True):
                if each.failure and not self._is_only_beside_a_miss(each):
                    failure = each.failure if self.cover.is_covered[number] else UNCOVERED
                    failing.setdefault(failure, []).append(number)
                    cells = {
                        "on_duty": each.workers,
                        "service_level": each.figures["service_level"],
                    }
                    row = short_row(self.date_of(number), time=each.interval.label, **cells)
                    short.append(row | {"message": failure})
            if asked and (left := asked - (plan.back_room_hours or 0)) > 2 * TIE_HOURS:
                undone[date] = left
                short.append(short_row(date, message=f"{left:.1f} back-room hours"))
        failures = [
            f"{'no shift covers' if failure == UNCOVERED else failure + ' at'} "
            f"{self.places(numbers)}"
            for failure, numbers in failing.items()
        ]
        if undone:
            failures.append(f"the back-room hours do not fit on {listing(list(map(str, undone)))}")
        levels = [day for day in days.values() if day["service_level"] is not None]
        calls = math.fsum(day["calls"] or 0 for day in levels)
        answered = math.fsum((day["calls"] or 0) * (day["service_level"] or 0) for day in levels)
        done = math.fsum(day["back_room_hours"] or 0 for day in days.values())
        level, missing = answered / calls if calls else None, math.fsum(undone.values())
        return Coverage(Fraction(0), failures, missing, "back-room hours", short, days, level, done)
