"""People required for each interval. Anyone beyond them does the day's back-room work."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Interval
from queuectl.model.roster import Assignment
from queuectl.model.shifts import Shift
from queuectl.planning.rostering.needs.base import (
    Coverage,
    add_shortfall,
    short_row,
    unpriced_lack,
)
from queuectl.planning.rostering.needs.slots import Slot, slots_across_roles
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

    def _further_intervals(self, working: Sequence[Shift]) -> list[Interval]:
        """With roles, back-room work is counted over all of them at once."""
        if not any(day.role for day in self.forecast):
            self._slots = [
                Slot(date, number, [number])
                for date, span in zip(self.dates, self.spans, strict=True)
                for number in span
            ]
            return []
        intervals, self._slots = slots_across_roles(self.forecast, working)
        return intervals

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A row for each interval: its people, plus those too few, less those too many."""
        bare, on_duty = self.bare_demand(people)
        people += int(self.cover.inherited.max())
        programme, hours = bare.programme, any(self._hours.values())
        step = math.gcd(*(math.ceil(each.seconds) for each in self.cover.intervals))
        lengths = [math.ceil(each.seconds) // step for each in self.cover.intervals]
        unpriced, priced, surplus = dict[int, float](), list[int](), list[int]()
        for number in range(self.spans[-1].stop):
            interval = self.cover.intervals[number]
            required = interval.required or 0
            free, paid = add_shortfall(
                programme, required, interval.minimum, interval.under_cost, scale
            )
            surplus.append(over := programme.variable(people, scale.units(interval.over_cost)))
            under = dict.fromkeys(free + paid, 1)
            programme.require({on_duty[number]: 1, **under, over: -1}, required, required)
            unpriced |= dict.fromkeys(free, lengths[number])
            priced += paid
            if hours and paid:  # or a shortfall could be bought, and passed off as such work
                is_short = programme.variable(1)
                programme.require({**under, is_short: -required}, most=0)
                programme.require({over: 1, is_short: people}, most=people)
        spare, undone = defaultdict[datetime.date, dict[int, float]](dict), dict[int, float]()
        for slot in self._slots if hours else ():
            variable = self._spare(programme, slot, on_duty, surplus, people)
            spare[slot.date][variable] = lengths[slot.everyone]
        for date, terms in spare.items():
            least = max(math.ceil((self._hours[date] - TIE_HOURS) * HOUR / step), 0)
            undone[left := programme.variable(least)] = 1
            programme.require({**terms, left: 1}, least)
        return replace(
            bare,
            shortfalls=[unpriced, undone],
            priced_shortfalls=priced,
            break_variables=self.cover.break_entries_of,
        )

    def _spare(
        self,
        programme: Programme,
        slot: Slot,
        on_duty: Sequence[int],
        surplus: Sequence[int],
        people: int,
    ) -> int:
        """The variable of the people in a slot whom no role requires, nor a row for everyone."""
        if slot.needs == [slot.everyone]:
            return surplus[slot.everyone]
        spare = programme.variable(people)
        terms = Counter({on_duty[slot.everyone]: 1, spare: -1})
        for number in slot.needs:
            if self.cover.intervals[number].role:
                terms.update({on_duty[number]: -1, surplus[number]: 1})
            else:
                programme.require({surplus[number]: 1, spare: -1}, 0)
        programme.require({variable: k for variable, k in terms.items() if k}, 0)
        return spare

    def floors_for(self, on_duty: Counts, before: Counts, clock: Clock) -> Counts:
        """Nobody more is missing. Where a surplus has a price, or does work, nobody moves."""
        intervals = self.cover.intervals
        floors = np.minimum(before, [each.required or 0 for each in intervals])
        priced = [float(each.over_cost or 0) for each in intervals]
        dearer = priced @ (np.maximum(on_duty, floors) - before) > TIE_HOURS
        old, new = self._back_room_hours(before), self._back_room_hours(on_duty)
        lacks = any(new[d] < min(old[d], hours) - TIE_HOURS for d, hours in self._hours.items())
        if (on_duty < floors).any():
            return np.asarray(floors)
        return before * bool(dearer or lacks)

    @cached_property
    def _hours(self) -> dict[datetime.date, float]:
        """Each date's back-room hours. The rows of one role may give them for all."""
        hours = dict.fromkeys(self.dates, self.goal.back_room_hours)
        for date, day in zip(self.dates, self.forecast, strict=True):
            if (own := day.intervals[0].back_room_hours) is not None:
                hours[date] = own
        return hours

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
        missing, done = hours * np.maximum(lacks, 0), self._back_room_hours(on_duty)
        days: dict[tuple[datetime.date, str], dict[str, float | None]] = {
            (date, day.role): {"missing_hours": float(missing[span].sum()), "back_room_hours": None}
            for date, day, span in zip(self.dates, self.forecast, self.spans, strict=True)
        }
        for date, own in done.items():
            days.setdefault((date, ""), {"missing_hours": 0.0})["back_room_hours"] = own
        lefts = {(date, ""): self._hours[date] - own for date, own in done.items()}
        undone = {key: left for key, left in lefts.items() if left > 2 * TIE_HOURS}
        failures = [f"too few people are on duty at {self.places(failing)}"] if failing else []
        failures += undone_words(undone)
        short += [
            short_row(*key, message=f"{left:g} back-room hours") for key, left in undone.items()
        ]
        total = math.fsum([*failing.values(), *undone.values()])
        return Coverage(cost, failures, total, "hours", short, days, None, math.fsum(done.values()))

    def _back_room_hours(self, on_duty: Counts) -> dict[datetime.date, float]:
        """Each date's, from the people whom no role requires, nor a row for everyone."""
        intervals, done = self.cover.intervals, defaultdict[datetime.date, float](float)
        for date, everyone, needs in self._slots:
            busy = {n: min(intervals[n].required or 0, int(on_duty[n])) for n in needs}
            in_roles = sum(people for n, people in busy.items() if intervals[n].role)
            spare = int(on_duty[everyone]) - max(in_roles, *busy.values())
            done[date] += max(spare, 0) * intervals[everyone].hours
        return done
