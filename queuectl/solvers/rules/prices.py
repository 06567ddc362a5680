"""The search for the price at which the best rules take just the workers that can be spared."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from queuectl.model.rule import Rule
from queuectl.queueing.rules.room import Room
from queuectl.solvers.bisection import first_true
from queuectl.solvers.rules.frontier import Blend, Frontier, slope

_MOST_PRICES = 80
# The share of the gap that one price's bound may give away.
TOLERANCE_SHARE = 0.1


def first_blend(frontier: Frontier, spare: float) -> Blend:
    """Rules that fit without any search. Without a patience, `spare` must exceed the load."""
    room = frontier.room
    if frontier.fastest.use > spare:
        # Teams use at most their size, so those up to `spare` fit.
        over = first_true(
            lambda size: frontier.team(size).use > spare, math.floor(spare) + 1, frontier.workers
        )
        frontier.team(over)
        if room.impatience or over - 1 > room.load:
            frontier.team(over - 1)
    reach = 2
    while (blend := frontier.best_within(spare)) is None:
        # One worker who comes only for a long queue leaves the others ever less idle.
        always = math.floor(room.load)
        call, release = always + 2 * reach, always + reach
        frontier.offer(Rule((0,) * always + (call,), (-1,) * always + (release,)))
        reach *= 2
    return blend


def search_price(
    frontier: Frontier,
    spare: float,
    gap: float,
    check: Callable[[], None],
    improved: Callable[[Blend], None] = lambda blend: None,
) -> None:
    """Add rules and bounds until the best blend within `spare` is within the gap of its bound."""
    room = frontier.room
    aim = Aim.at(room)
    proved: set[float] = set()
    for _ in range(_MOST_PRICES):
        blend = frontier.best_within(spare)
        assert blend is not None
        improved(blend)
        if blend.cost * (1 - gap) <= frontier.least_cost(spare) or not room.trip:
            return
        chords = closing_prices(frontier, blend, gap * blend.cost)
        chord = next((price for price in chords if price not in proved), None)
        if chord is None:
            return
        price = aim.next_price(chord, spare)
        if aim.is_far(spare):
            point = frontier.sketch(price, check)
        else:
            proved.add(price)
            point = frontier.probe(price, TOLERANCE_SHARE * gap * blend.cost, check)
        aim.record(price, math.inf if point is None else point.use)


def closing_prices(frontier: Frontier, blend: Blend, slack: float) -> Iterator[float]:
    """The prices that would prove a blend best, if no better rule turned up at them.

    Each lies just beside a chord: at a tie between two rules that never meet, such as two fixed
    teams, the iteration may not settle.
    """
    hull = frontier.hull()
    position = hull.index(blend.main)
    edges = list(pairwise(hull[position : position + 2]))
    if blend.share < 1e-3:
        edges += pairwise(hull[max(position - 1, 0) : position + 1])
    for side in (-1, 1):
        for left, right in edges:
            chord = slope(left, right)
            beside = min(slack / (right.use - left.use) / 4, 1e-4 * chord)
            yield min(chord + side * beside, frontier.highest_price)


class Aim:
    """Chooses prices, from the workers that the earlier ones took.

    The *chord*, at which the best rules on either side cost the same, is always sound and is what
    closes the proof, but it only halves the range. So a secant goes first, on the scale of the
    log of what idling costs over what waiting costs. `swing` guesses the use's fall on that scale.
    """

    def __init__(self, impatience: float, swing: float) -> None:
        self._impatience, self._swing = impatience, swing
        self._tried: list[tuple[float, float]] = []
        self._repeats = 0

    @classmethod
    def at(cls, room: Room) -> "Aim":
        """The same for one room."""
        return cls(room.impatience, cls.swing_at(room))

    @staticmethod
    def swing_at(room: Room) -> float:
        """A first guess at the swing, from the square-root rule."""
        return math.sqrt(room.load) / 3

    def is_far(self, goal: float) -> bool:
        """Whether the next price is too far off for its bound to matter."""
        nearest = min((abs(use - goal) for _, use in self._tried), default=math.inf)
        return nearest > self._swing / 30 and len(self._tried) < 8 and not self._repeats

    def record(self, price: float, use: float) -> None:
        """Note what a price gave."""
        if not math.isfinite(use) or any(use == earlier for _, earlier in self._tried):
            self._repeats += 1
        else:
            self._tried.append((self._scaled(price), use))

    def next_price(self, chord: float, goal: float) -> float:
        """The price to try next, for a use of `goal`."""
        if self._repeats > 1 or len(self._tried) > 12:
            return chord
        if not self._tried:
            # The first chord is that of fixed teams. Switching lowers it, but not in overload.
            scaled = self._scaled(chord)
            return chord if chord * self._impatience > 0.8 else self._price(min(scaled - 0.7, 2))
        overs = ((scaled, use - goal) for scaled, use in self._tried)
        (at, over), *others = sorted(overs, key=lambda each: abs(each[1]))
        opposite = [each for each in others if (each[1] > 0) != (over > 0)]
        swing = self._swing
        if others and (fall := (over - others[0][1]) / (others[0][0] - at or math.inf)) > 0:
            swing = fall
        # The use falls in steps. Aiming past the goal brings the far side in too.
        past = abs(opposite[0][1]) / 8 if opposite else 0.0
        past = max(past * (not self.is_far(goal)), self._repeats * self._swing / 100)
        step = max(min((over + math.copysign(past, over)) / swing, 2.0), -2.0)
        if opposite and abs(step) >= abs(opposite[0][0] - at) * (0.5 if past else 1):
            return chord
        return self._price(at + step)

    def _scaled(self, price: float) -> float:
        return math.log(max(price, 1e-300) / max(1 - price * self._impatience, 1e-300))

    def _price(self, scaled: float) -> float:
        return 1 / (math.exp(-scaled) + self._impatience)
