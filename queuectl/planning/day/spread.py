"""Spreading the back-room hours over a day with given head counts, for the least delay.

Each interval's least cost is convex in the workers that it takes, so the day's optimum hands out
front-room time where it buys most. The same greedy pass over the intervals' bounds bounds the day.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from queuectl.planning.day.choices import Choices
from queuectl.search.switching.frontier import Blend, Line, slope
from queuectl.search.switching.prices import TOLERANCE_SHARE, Aim, search_price

_MOST_ROUNDS = 60


@dataclass
class Slot:
    """An interval that may take up to `most` workers, and has a `floor` within that."""

    hours: float
    choices: Choices
    most: float

    @property
    def floor(self) -> Blend:
        """The rules that leave the most back-room work."""
        assert self.choices.floor is not None
        return self.choices.floor


class _Curve(NamedTuple):
    """Falling and convex: from `use` and `cost`, pieces of (price, the use at the piece's end)."""

    use: float
    cost: float
    pieces: list[tuple[float, float]]

    def priced(self, price: float) -> tuple[float, float]:
        """The least cost + price * use, and the use that gives it."""
        use, cost = self.use, self.cost
        for own, end in self.pieces:
            if own > price:
                use, cost = end, cost - own * (end - use)
        return cost + price * use, use


class Allocation(NamedTuple):
    """The workers for each slot, the day's cost, and the price of the last hour handed out."""

    uses: list[float]
    cost: float
    price: float


def _known(slot: Slot) -> _Curve:
    frontier, floor = slot.choices.frontier, slot.floor
    start = frontier.best_within(floor.use) or floor
    edges = (
        edge
        for edge in pairwise(frontier.hull())
        if edge[1].use > floor.use and edge[0].use < slot.most
    )
    return _Curve(
        floor.use, start.cost, [(slope(*edge), min(edge[1].use, slot.most)) for edge in edges]
    )


def _proved(slot: Slot) -> _Curve:
    """The upper envelope of the slot's lines."""
    lines, use = slot.choices.frontier.lines, min(slot.choices.least_use, slot.most)
    line = max(lines, key=lambda each: (each.bound - each.price * use, -each.price))
    curve = _Curve(use, line.bound - line.price * use, [])

    def crossing(other: Line) -> float:
        return (line.bound - other.bound) / (line.price - other.price)

    while use < slot.most and (flatter := [each for each in lines if each.price < line.price]):
        following = min(flatter, key=crossing)
        use = min(max(crossing(following), use), slot.most)
        curve.pieces.append((line.price, use))
        line = following
    return curve


def _allocate(slots: Sequence[Slot], curves: Sequence[_Curve], budget: float) -> Allocation:
    uses = [curve.use for curve in curves]
    cost = math.fsum(slot.hours * curve.cost for slot, curve in zip(slots, curves, strict=True))
    left = budget - math.fsum(slot.hours * use for slot, use in zip(slots, uses, strict=True))
    pieces = []
    for number, curve in enumerate(curves):
        ceiling, load = math.inf, slots[number].choices.room.load or 1.0
        for price, end in curve.pieces:
            # Between equal prices, the interval that is shortest of workers goes first.
            ceiling = min(ceiling, float(f"{price:.8g}"))
            pieces.append((-ceiling, end / load, number, price, end))
    for _, _, number, price, end in sorted(pieces):
        hours = slots[number].hours
        wanted = (end - uses[number]) * hours
        if wanted > left:
            uses[number] += max(left, 0) / hours
            return Allocation(uses, cost - price * max(left, 0), price)
        uses[number], left, cost = end, left - wanted, cost - price * wanted
    return Allocation(uses, cost, 0.0)


def allocate(slots: Sequence[Slot], budget: float) -> Allocation:
    """The best that the known rules do with `budget` hours in front."""
    return _allocate(slots, [_known(slot) for slot in slots], budget)


def least_cost(slots: Sequence[Slot], budget: float) -> float:
    """No plan with at most `budget` hours in front costs less."""
    return max(_allocate(slots, [_proved(slot) for slot in slots], budget).cost, 0.0)


def blends(slots: Sequence[Slot], budget: float) -> list[Blend]:
    """The rules for each slot, each checked against the targets."""
    chosen = []
    for slot, use in zip(slots, allocate(slots, budget).uses, strict=True):
        blend = slot.choices.frontier.best_within(use) if use > slot.floor.use else None
        chosen.append(blend if blend is not None and slot.choices.meets(blend) else slot.floor)
    return chosen


def improve(slots: Sequence[Slot], budget: float, gap: float, check: Callable[[], None]) -> None:
    """Search one price for the whole day, until its cost is within the gap of its bound."""
    total = sum(slot.hours for slot in slots)
    rooms = [(slot.hours, slot.choices.room) for slot in slots]
    impatience = min((room.impatience for _, room in rooms), default=0.0)
    aim = Aim(impatience, sum(hours * math.sqrt(room.load) / 3 for hours, room in rooms))
    seen = set()
    for _ in range(_MOST_ROUNDS):
        _, cost, chord = allocate(slots, budget)
        least = least_cost(slots, budget)
        if cost * (1 - gap / 2) <= least:
            return
        price = chord and aim.next_price(chord, budget)
        if (state := (cost, least, price)) in seen:
            return
        seen.add(state)
        slack = gap * cost / total / 4
        for slot in slots:
            _refine(slot, price, slack, check, rough=aim.is_far(budget) and bool(chord))
        aim.record(price, sum(slot.hours * _known(slot).priced(price)[1] for slot in slots))


def _refine(
    slot: Slot, price: float, slack: float, check: Callable[[], None], *, rough: bool
) -> None:
    """Learn what a slot would do at a price, unless that is known to within `slack`."""
    choices, frontier = slot.choices, slot.choices.frontier

    def is_known() -> bool:
        return _known(slot).priced(price)[0] - _proved(slot).priced(price)[0] <= slack

    if not choices.room.trip or is_known():
        return
    # Just under the price, since at a tie between two fixed teams the iteration may not settle.
    own = min(price, frontier.highest_price) - min(slack / 4, 1e-7 * price)
    if rough:
        frontier.sketch(own, check)
    elif price:
        frontier.probe(own, TOLERANCE_SHARE * slack, check)
    wanted = frontier.best_at(price).use
    if wanted <= slot.floor.use:
        choices.settle(check)
    # Where a target or the interval's own need holds it, it has a price of its own.
    held = min(max(wanted, slot.floor.use), slot.most)
    if not rough and not is_known() and (blend := frontier.best_within(held)):
        search_price(frontier, held, min(slack / max(blend.cost, 1e-300) / 2, 0.5), check)
    frontier.rest()
