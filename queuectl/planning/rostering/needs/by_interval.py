"""People required for each interval. Anyone beyond them does the day's back-room work."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from queuectl.clock import Clock
from queuectl.model.durations import HOUR
from queuectl.model.roster import Assignment
from queuectl.planning.rostering.needs.base import (
    Coverage,
    add_shortfall,
    short_row,
    unpriced_lack,
)
from queuectl.planning.rostering.needs.timeline import TimedNeeds, undone_words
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
        people += int(self.cover.inherited.max())
        programme, hours = bare.programme, self.goal.back_room_hours
        step = math.gcd(*(math.ceil(each.seconds) for each in self.cover.intervals))
        unpriced, undone, priced = dict[int, float](), dict[int, float](), list[int]()
        for span in self.spans:
            spare = {}
            for number in span:
                interval = self.cover.intervals[number]
                required, length = interval.required or 0, math.ceil(interval.seconds) // step
                free, paid = add_shortfall(
                    programme, required, interval.minimum, interval.under_cost, scale
                )
                over = programme.variable(people, scale.units(interval.over_cost))
                under = dict.fromkeys(free + paid, 1)
                programme.require({on_duty[number]: 1, **under, over: -1}, required, required)
                spare[over] = length
                unpriced |= dict.fromkeys(free, length)
                priced += paid
                if hours and paid:  # or a shortfall could be bought, and passed off as such work
                    is_short = programme.variable(1)
                    programme.require({**under, is_short: -required}, most=0)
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
        """The people in each interval are counted."""
        intervals, hours = self.cover.intervals, self.cover.hours
        on_duty = self.on_duty(assignments)
        lacks = np.array([each.required or 0 for each in intervals]) - on_duty
        cost, short, failing = Fraction(0), [], dict[int, float]()
        for number, (each, lack) in enumerate(zip(intervals, lacks.tolist(), strict=True)):
            cost += max(-lack, 0) * (each.over_cost or 0)
            if lack > 0:
                unpriced = unpriced_lack(lack, each.required or 0, each.minimum, each.under_cost)
                cost += (price := (lack - unpriced) * (each.under_cost or 0))
                cells = {"required": each.required, "on_duty": int(on_duty[number])}
                cells["missing"], paid = lack, None if each.under_cost is None else float(price)
                date = self.date_of(number)
                short.append(short_row(date, each.role, time=each.label, cost=paid, **cells))
                failing |= {number: unpriced * each.hours} if unpriced else {}
        missing, spare = hours * np.maximum(lacks, 0), hours * np.maximum(-lacks, 0)
        days = {
            (date, day.role): {
                "missing_hours": float(missing[span].sum()),
                "back_room_hours": float(spare[span].sum()),
            }
            for date, day, span in zip(self.dates, self.forecast, self.spans, strict=True)
        }
        lefts = {
            key: self.goal.back_room_hours - day["back_room_hours"] for key, day in days.items()
        }
        undone = {key: left for key, left in lefts.items() if left > 2 * TIE_HOURS}
        failures = [f"too few people are on duty at {self.places(failing)}"] if failing else []
        failures += undone_words(undone)
        short += [
            short_row(*key, message=f"{left:g} back-room hours") for key, left in undone.items()
        ]
        total = math.fsum([*failing.values(), *undone.values()])
        # A person who is spare in a role may be one whom a row for everyone needs.
        roles = {role for _, role in days}
        done = None if "" in roles and len(roles) > 1 else float(spare.sum())
        return Coverage(cost, failures, total, "hours", short, days, None, done)
