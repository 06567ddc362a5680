"""People required for each interval. Anyone beyond them does the day's back-room work."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from queuectl.clock import Clock
from queuectl.model.durations import HOUR
from queuectl.model.roster import Assignment
from queuectl.model.words import listing
from queuectl.planning.rostering.needs.base import Coverage, short_row
from queuectl.planning.rostering.needs.timeline import TimedNeeds
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.costs import Amounts, CostScale
from queuectl.planning.shifts.search import TIE_HOURS


class IntervalNeeds(TimedNeeds):
    """The `Needs` of a table of required people."""

    def amounts(self, people: int) -> Amounts:
        """Every price of a person too few or too many."""
        for each in self.cover.intervals:
            yield each.under_cost or Fraction(0), each.required or 0
            yield each.over_cost or Fraction(0), people

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A row for each interval: its people, plus those too few, less those too many."""
        bare, on_duty = self.bare_demand(people)
        programme, hours = bare.programme, self.goal.back_room_hours
        step = math.gcd(*(math.ceil(each.seconds) for each in self.cover.intervals))
        unpriced, undone, priced = dict[int, float](), dict[int, float](), []
        for span in self.spans:
            spare = {}
            for number in span:
                interval = self.cover.intervals[number]
                required, length = interval.required or 0, math.ceil(interval.seconds) // step
                under = programme.variable(required, scale.units(interval.under_cost))
                over = programme.variable(people, scale.units(interval.over_cost))
                programme.require({on_duty[number]: 1, under: 1, over: -1}, required, required)
                spare[over] = length
                if interval.under_cost is None:
                    unpriced[under] = length
                    continue
                priced.append(under)
                if hours:  # or a shortfall could be bought, and passed off as back-room work
                    is_short = programme.variable(1)
                    programme.require({under: 1, is_short: -required}, most=0)
                    programme.require({over: 1, is_short: people}, most=people)
            if hours:
                least = math.ceil((hours - TIE_HOURS) * HOUR / step)
                undone[left := programme.variable(least)] = 1
                programme.require({**spare, left: 1}, least)
        return replace(bare, shortfalls=[unpriced, undone], priced_shortfalls=priced)

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The least shortfall, then the least work undone, and then the least cost."""
        return searcher.in_order(
            self.demand(len(start), searcher.scale), start, clock, is_quick=is_trial
        )

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """By counting."""
        intervals = self.cover.intervals
        on_duty = self.on_duty(assignments)
        hours = self.cover.hours
        lacks = np.array([each.required or 0 for each in intervals]) - on_duty
        cost, short, failing = Fraction(0), [], []
        for number, (each, lack) in enumerate(zip(intervals, lacks.tolist(), strict=True)):
            cost += max(lack, 0) * (each.under_cost or 0) + max(-lack, 0) * (each.over_cost or 0)
            if lack > 0:
                price = None if each.under_cost is None else float(lack * each.under_cost)
                cells = {"required": each.required, "on_duty": int(on_duty[number])}
                cells |= {"time": each.label, "missing": lack, "cost": price}  # type: ignore[dict-item]
                short.append(short_row(self.date_of(number), **cells))
                failing += [number] if each.under_cost is None else []
        missing, spare = hours * np.maximum(lacks, 0), hours * np.maximum(-lacks, 0)
        days = {
            date: {"missing_hours": missing[span].sum(), "back_room_hours": spare[span].sum()}
            for date, span in zip(self.dates, self.spans, strict=True)
        }
        asked = self.goal.back_room_hours
        undone = {
            date: left
            for date, day in days.items()
            if (left := asked - day["back_room_hours"]) > 2 * TIE_HOURS
        }
        failures = []
        if failing:
            failures.append(f"too few people are on duty at {self.places(failing)}")
        if undone:
            failures.append(f"the back-room hours do not fit on {listing(list(map(str, undone)))}")
            short += [short_row(d, message=f"{h:g} back-room hours") for d, h in undone.items()]
        total = float(missing[failing].sum() + sum(undone.values()))
        figures = {date: {k: float(v) for k, v in day.items()} for date, day in days.items()}
        return Coverage(cost, failures, total, "hours", short, figures, None, float(spare.sum()))
