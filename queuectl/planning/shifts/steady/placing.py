"""Placing the back-room hours in a day with given head counts, for the least delay.

Each interval's least cost, its delay times its arrival rate, is convex in its front time. So the
day's optimum hands out front time wherever it buys most. The same greedy pass over the intervals'
bounds gives a bound for the day. A search for the one price of front time brings the two together.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from queuectl.model.result import Scope
from queuectl.planning.shifts.steady import tolerances as tol
from queuectl.planning.shifts.steady.rules import IntervalRules
from queuectl.solvers.rules.frontier import Blend, Line
from queuectl.solvers.rules.prices import TOLERANCE_SHARE, Aim, search_price


@dataclass(frozen=True, eq=False)
class Slot:
    """An interval whose rules meet its targets within the `most` front time it can spare."""

    hours: float
    rules: IntervalRules
    most: float

    @property
    def leanest(self) -> Blend:
        """The rules that leave the most back-room work."""
        assert self.rules.leanest is not None
        return self.rules.leanest

    @property
    def least_known(self) -> float:
        """Their front time."""
        return self.rules.front_time(self.leanest)


class _Curve(NamedTuple):
    """Falling and convex: from `time` and `cost`, pieces of (price, time at the end)."""

    time: float
    cost: float
    pieces: list[tuple[float, float]]

    def priced(self, price: float) -> tuple[float, float]:
        """The least cost + price * front time, and the front time that gives it."""
        time, cost = self.time, self.cost
        for own, end in self.pieces:
            if own > price:
                time, cost = end, cost - own * (end - time)
        return cost + price * time, time


class _Allocation(NamedTuple):
    """Each slot's front time, the day's cost, and the price of the last hour handed out."""

    times: list[float]
    cost: float
    price: float


def _known_curve(slot: Slot) -> _Curve:
    rules, first = slot.rules, slot.least_known
    corners = [(rules.front_time(each), each.cost) for each in rules.corners()]
    pieces = [
        ((cost - next_cost) / (end - start), min(end, slot.most))
        for (start, cost), (end, next_cost) in pairwise(corners)
        if end > max(first, start) and start < slot.most
    ]
    return _Curve(first, (rules.best_within(first) or slot.leanest).cost, pieces)


def _proved_curve(slot: Slot, scope: Scope) -> _Curve:
    """The upper envelope of the slot's lines."""
    lines, time = slot.rules.lines(), min(slot.rules.least_front_time(scope), slot.most)
    line = max(lines, key=lambda each: (each.bound - each.price * time, -each.price))
    curve = _Curve(time, line.bound - line.price * time, [])

    def crossing(other: Line) -> float:
        return (line.bound - other.bound) / (line.price - other.price)

    while time < slot.most and (flatter := [each for each in lines if each.price < line.price]):
        following = min(flatter, key=crossing)
        time = min(max(crossing(following), time), slot.most)
        curve.pieces.append((line.price, time))
        line = following
    return curve


def _allocate(slots: Sequence[Slot], curves: Sequence[_Curve], budget: float) -> _Allocation:
    times = [curve.time for curve in curves]
    cost = math.fsum(slot.hours * curve.cost for slot, curve in zip(slots, curves, strict=True))
    left = budget - math.fsum(slot.hours * time for slot, time in zip(slots, times, strict=True))
    pieces = []
    for number, curve in enumerate(curves):
        ceiling, load = math.inf, slots[number].rules.room.load or 1.0
        for price, end in curve.pieces:
            # Between equal prices, the interval that is shortest of workers goes first.
            ceiling = min(ceiling, float(f"{price:.{tol.PRICE_DIGITS}g}"))
            pieces.append((-ceiling, end / load, number, price, end))
    for _, _, number, price, end in sorted(pieces):
        hours = slots[number].hours
        wanted = (end - times[number]) * hours
        if wanted > left:
            times[number] += max(left, 0) / hours
            return _Allocation(times, cost - price * max(left, 0), price)
        times[number], left, cost = end, left - wanted, cost - price * wanted
    return _Allocation(times, cost, 0.0)


def _best_known(slots: Sequence[Slot], budget: float) -> _Allocation:
    return _allocate(slots, [_known_curve(slot) for slot in slots], budget)


def least_cost(slots: Sequence[Slot], budget: float, scope: Scope) -> float:
    """No plan within the scope that has at most `budget` hours in front costs less."""
    return max(_allocate(slots, [_proved_curve(slot, scope) for slot in slots], budget).cost, 0.0)


def blends(slots: Sequence[Slot], budget: float) -> list[Blend]:
    """The best known rules for each slot, each checked against the targets."""
    chosen = []
    for slot, time in zip(slots, _best_known(slots, budget).times, strict=True):
        blend = slot.rules.best_within(time) if time > slot.leanest.use else None
        chosen.append(blend if blend is not None and slot.rules.meets(blend) else slot.leanest)
    return chosen


def improve(slots: Sequence[Slot], budget: float, gap: float, check: Callable[[], None]) -> None:
    """Search one price for the whole day, until its cost is within the gap of its bound."""
    total = sum(slot.hours for slot in slots)
    impatience = min((slot.rules.room.impatience for slot in slots), default=0.0)
    aim = Aim(impatience, sum(slot.hours * Aim.swing_at(slot.rules.room) for slot in slots))
    seen = set()
    for _ in range(tol.MOST_ROUNDS):
        _, cost, chord = _best_known(slots, budget)
        least = least_cost(slots, budget, Scope.LEAST_DELAY_RULES)
        if cost * (1 - gap / 2) <= least:
            return
        price = chord and aim.next_price(chord, budget)
        if (state := (cost, least, price)) in seen:
            return
        seen.add(state)
        slack = gap * cost / total / 4  # each slot's part of half the gap, on either side
        for slot in slots:
            _refine(slot, price, slack, check, rough=aim.is_far(budget) and bool(chord))
        aim.record(price, sum(slot.hours * _known_curve(slot).priced(price)[1] for slot in slots))


def _refine(
    slot: Slot, price: float, slack: float, check: Callable[[], None], *, rough: bool
) -> None:
    """Learn what a slot would do at a price, unless that is known to within `slack`."""
    rules, frontier = slot.rules, slot.rules.frontier

    def is_known() -> bool:
        proved = _proved_curve(slot, Scope.LEAST_DELAY_RULES)
        return _known_curve(slot).priced(price)[0] - proved.priced(price)[0] <= slack

    if not rules.room.trip or is_known():
        return
    own = min(price, frontier.highest_price) - min(slack / 4, tol.BESIDE_TIE * price)
    if rough:
        frontier.sketch(own, check)
    elif price:
        frontier.probe(own, TOLERANCE_SHARE * slack, check)
    if frontier.best_at(price).use <= slot.leanest.use:
        rules.settle(check)
    # Where a target or the interval's own need holds it, it has a price of its own.
    held = min(max(frontier.best_at(price).use, slot.least_known), slot.most)
    if not rough and not is_known() and (blend := frontier.best_within(held)):
        search_price(frontier, held, min(slack / max(blend.cost, tol.LEAST_COST) / 2, 0.5), check)
    frontier.rest()
