"""What one interval can do with one head count: its rules, and how few workers its targets take."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

from queuectl.errors import TooLargeError
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import Instance
from queuectl.queueing.rules.room import Room
from queuectl.queueing.rules.rule import Rule
from queuectl.queueing.rules.service_level import service_level
from queuectl.search.bisection import first_true, first_true_near
from queuectl.search.switching.frontier import Blend, Frontier, Point, slope
from queuectl.search.switching.prices import Aim, closing_prices

_MOST_PRICES = 60
# Up to this load, everything is quick enough to be done finely at once.
SMALL_LOAD = 50
# A blend stays this far inside a target, so that rounding cannot put it outside.
_INSIDE = 1e-11


class Choices:
    """`floor` takes the fewest workers of the known blends that meet the targets, if one does.

    No rule that meets them takes fewer than `least_use`. For a limit on the wait or on giving up
    in an unlimited room, that covers every policy. For other targets it covers the priced rules.
    `team` is a guess at the smallest team that meets them.
    """

    def __init__(
        self, instance: Instance, workers: int, targets: ServiceTargets, team: int | None = None
    ) -> None:
        self.room = room = Room.of(instance)
        self.frontier = Frontier(room, workers)
        self.is_settled = not (room.trip and room.load)
        self._targets, self._rate = targets, float(instance.service_rate)
        self._levels: dict[Rule, float] = {}
        self._aim = Aim.at(room)
        self._proved: set[float] = set()
        self._settled_use = 0.0
        self.floor: Blend | None = None
        if math.isfinite(self.frontier.fastest.cost) and self.meets(
            Blend.of(self.frontier.fastest)
        ):
            self._add_teams(team)
            self.update_floor()

    def _add_teams(self, team: int | None) -> None:
        """The teams on either side of the targets, and without switching costs, all above them."""
        frontier, room = self.frontier, self.room
        if not (room.impatience or room.trip) or not room.load:
            return
        least = 0 if room.impatience else min(math.floor(room.load) + 1, frontier.workers)
        near = min(max(int(room.load), least) if team is None else team, frontier.workers)

        def will_do(size: int) -> bool:
            return self.meets(Blend.of(frontier.team(size)))

        size = first_true_near(will_do, near, min(least, near), frontier.workers)
        frontier.team(max(size - 1, least))
        last = (
            size
            if room.trip
            else min(frontier.workers, int(room.load + 9 * math.sqrt(room.load)) + 9)
        )
        for each in range(size, last + 1):
            frontier.team(each)

    def level(self, point: Point) -> float:
        """A rule's service level. In a large room it errs low by up to 1e-5, for speed."""
        if point.rule not in self._levels:
            error = 1e-10 if self.room.load <= SMALL_LOAD else 1e-5
            target = (self._targets.time or 0.0) * self._rate
            self._levels[point.rule] = service_level(self.room, point.rule, target, error)
        return self._levels[point.rule]

    def blend_level(self, blend: Blend) -> float:
        """The service level of two rules together."""
        main = self.level(blend.main)
        return main + blend.share * (self.level(blend.second) - main) if blend.share else main

    def _slacks(self, point: Point) -> dict[str, float]:
        """For each target, a figure that must not be negative, and that blends in proportion."""
        targets, room, flow = self._targets, self.room, point.flow
        slacks: dict[str, float] = {}
        if not room.load:
            return slacks
        if targets.min_service_level is not None:
            slacks["service_level"] = self.level(point) - float(targets.min_service_level)
        if targets.max_wait is not None:
            admitted = room.load * (1 - flow.blocking)
            slacks["max_wait"] = float(targets.max_wait) * self._rate * admitted - flow.waiting
        if targets.max_abandonment is not None:
            slacks["max_abandonment"] = (
                float(targets.max_abandonment) - room.impatience * flow.waiting / room.load
            )
        if targets.max_blocking is not None:
            slacks["max_blocking"] = float(targets.max_blocking) - flow.blocking
        if not room.impatience:
            # As in `solve`, back-room work is never bought by turning patient customers away.
            slacks["patience"] = point.use - min(room.load, self.frontier.fastest.use)
        return slacks

    def missed(self, blend: Blend) -> list[str]:
        """The targets that a blend misses."""
        main = self._slacks(blend.main)
        second = self._slacks(blend.second) if blend.share else main
        return [
            name for name, slack in main.items() if slack + blend.share * (second[name] - slack) < 0
        ]

    def meets(self, blend: Blend) -> bool:
        """Whether it misses none."""
        return not self.missed(blend)

    def update_floor(self) -> Blend:
        """Where the known rules cross the targets."""
        hull = self.frontier.hull()
        known = self.floor.use if self.floor else math.inf
        # Each test may cost a service level, so the search starts where the last one ended.
        start = min(sum(point.use < known for point in hull), len(hull) - 1)
        while start < len(hull) - 1 and not self.meets(Blend.of(hull[start])):
            start += 1
        failing = first_true(
            lambda back: not self.meets(Blend.of(hull[start - back])), 1, start + 1
        )
        second = hull[start - failing + 1]
        blend = Blend.of(second if self.meets(Blend.of(second)) else self.frontier.fastest)
        if failing <= start and blend.main is second:
            main = hull[start - failing]
            ahead = self._slacks(second)
            shares = (
                slack / (slack - ahead[name])
                for name, slack in self._slacks(main).items()
                if slack < 0
            )
            if (share := max(shares) + _INSIDE) < 1:
                blend = Blend(main, second, share)
        if self.floor is None or blend.use < self.floor.use:
            self.floor = blend
        return blend

    @property
    def _most_cost(self) -> float:
        """No policy that meets the targets costs more than this."""
        targets, room = self._targets, self.room
        lost = [1 - (targets.min_service_level or 0)]
        costs = [math.inf]
        if room.places == math.inf:
            lost += [targets.max_abandonment] if targets.max_abandonment is not None else []
            if targets.max_wait is not None:
                costs.append(float(targets.max_wait) * self._rate * room.load)
        if room.impatience:
            costs.append(float(min(lost)) * room.load / room.impatience)
        return min(costs)

    @property
    def is_exact(self) -> bool:
        """Whether the targets are limits on the delay alone, so that bounds cover every policy."""
        return self.room.places == math.inf and not self._targets.min_service_level

    @property
    def least_use(self) -> float:
        """The fewest workers that the targets could take."""
        assert self.floor is not None
        if not (self.room.trip and self.room.load):
            return self.floor.use * (1 - 1e-10)
        most = self._most_cost
        uses = [(bound - most) / price for price, bound in self.frontier.lines if price]
        return min(max(self.served_use, self._settled_use, *uses), self.floor.use)

    @property
    def served_use(self) -> float:
        """What it takes just to serve the calls that must be served, with any head count."""
        return (
            max(self.room.load - self.room.impatience * self._most_cost, 0.0)
            if self.room.impatience
            else self.room.load
        )

    def learn_from(self, points: Iterable[Point]) -> None:
        """Try the rules of another head count, less the workers that this one lacks."""
        for point in points:
            self.frontier.offer(point.rule.within(self.frontier.workers), point.price)
        self.update_floor()

    def settle(self, check: Callable[[], None], hint: float | None = None) -> None:
        """Bring `floor` and `least_use` together. `hint` is a likely price."""
        if self.is_settled or self.floor is None:
            return
        with suppress(TooLargeError):
            self._search(check, hint)
        self.is_settled = True
        self.frontier.rest()

    def _search(self, check: Callable[[], None], hint: float | None) -> None:
        frontier, room, aim = self.frontier, self.room, self._aim
        is_small = room.load <= SMALL_LOAD
        for _ in range(_MOST_PRICES):
            blend = self.update_floor()
            assert self.floor is not None
            if self.floor.use - self.least_use < 1e-8 * room.load:
                return
            width = blend.second.use - blend.main.use
            is_bracketed = blend.share and None not in (blend.main.price, blend.second.price)
            if (
                not self.is_exact
                and is_bracketed
                and width < (1e-3 if is_small else math.sqrt(room.load) / 50)
            ):
                break
            hull = frontier.hull()
            if blend.main is hull[0] and not blend.share and not room.impatience:
                # Every known rule meets the targets, so the crossing is at a higher price.
                if math.isinf(self._most_cost) and self.is_exact:
                    return
                chord = price = max(
                    4 * slope(*hull[:2]) if len(hull) > 1 else 0,
                    *(4 * p for p in self._proved),
                    1.0,
                )
            else:
                slack = 1e-9 * max(blend.cost, 1e-3)
                chords = list(closing_prices(frontier, blend, slack))
                chord = next((each for each in chords if each not in self._proved), 0.0)
                if not chord:
                    break
                price = hint or aim.next_price(chord, blend.use)
            hint = None
            if (self.is_exact or is_small) and not (aim.is_far(blend.use) and price != chord):
                point = frontier.probe(price, 1e-9 * max(blend.cost, 1e-3), check)
                self._proved.add(price)
            else:
                point = frontier.sketch(price, check)
                self._proved |= {price} if price == chord else set()
            aim.record(price, math.inf if point is None else point.use)
        if not self.is_exact and self.floor is not None:
            self._settled_use = self.floor.use * (1 - 1e-10)
