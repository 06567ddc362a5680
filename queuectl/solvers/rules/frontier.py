"""The trade between delay and back-room work in one room: rules found, and bounds proved."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.rule import Rule
from queuectl.queueing.rules.erlang import measure_teams
from queuectl.queueing.rules.flow import Flow, fastest_rule, occupation, team_flow
from queuectl.queueing.rules.room import Room
from queuectl.solvers.rules.iteration import Iteration

# Covers the rounding of a closed form, relative to its size.
ROUNDING = 1e-13


class Point(NamedTuple):
    """A rule with its delay times the arrival rate, and the workers that the back room loses.

    `use` includes a margin for rounding, so it is never too low.
    """

    use: float
    cost: float
    rule: Rule
    flow: Flow
    price: float | None = None


class Line(NamedTuple):
    """Every policy has cost + price * use >= bound."""

    price: float
    bound: float


class Blend(NamedTuple):
    """Two rules in turn: `second` for a `share` of the time, and else `main`, which is leaner."""

    main: Point
    second: Point
    share: float

    @classmethod
    def of(cls, point: Point) -> "Blend":
        """One rule all the time."""
        return cls(point, point, 0.0)

    @property
    def use(self) -> float:
        """The workers that the back room loses."""
        return self.main.use + self.share * (self.second.use - self.main.use)

    @property
    def cost(self) -> float:
        """The delay times the arrival rate."""
        if not self.share:
            return self.main.cost  # which may be infinite
        return self.main.cost + self.share * (self.second.cost - self.main.cost)

    @property
    def flow(self) -> Flow:
        """The averages of the two together."""
        return self.main.flow.mixed(self.second.flow, self.share) if self.share else self.main.flow


class Frontier:
    """What is known about a room with some number of workers. It only ever grows."""

    def __init__(self, room: Room, workers: int) -> None:
        self.room = room
        self.workers = int(min(workers, room.places))
        self.points: list[Point] = []
        self.prices_tried = 0
        self._teams: dict[int, Point] = {}
        self._iteration: Iteration | None = None
        self._team_costs: Floats | None = None
        self._last_use = math.inf
        self.fastest = self.team(self.workers)
        self.lines = [Line(0.0, self.fastest.cost * (1 - ROUNDING))]
        if room.impatience:
            # Whoever is not served gives up or is turned away, and counts a whole patience.
            self.team(0)
            self.lines.append(
                Line(self.highest_price, room.load / room.impatience * (1 - ROUNDING))
            )

    @property
    def highest_price(self) -> float:
        """Above this price it pays to serve nobody."""
        return 1 / self.room.impatience if self.room.impatience else math.inf

    def team(self, size: int) -> Point:
        """Add the rule with which `size` workers serve without delay."""
        if size not in self._teams:
            rule, flow = fastest_rule(self.room, size)
            self._teams[size] = self._add(rule, flow)
            if self._teams[size].use > size:
                fixed = team_flow(self.room, size)[0]._replace(front=float(size), trips=0.0)
                self._teams[size] = self._add(Rule.fixed(size), fixed)
        return self._teams[size]

    def offer(self, rule: Rule, price: float | None = None) -> Point | None:
        """Measure a rule on its own, and add it. None if it cannot keep up."""
        if self.room.is_swamped(rule.workers):
            return None
        if rule.always_in_front == rule.workers:
            return self.team(rule.workers)._replace(price=price)
        for point in self.points:
            if point.rule == rule:
                return point._replace(price=price)
        _, front, shares, flow = occupation(self.room, rule)
        # A chain that seldom changes its head count is ill-conditioned by as much.
        variance = float(shares @ (front - flow.front) ** 2)
        doubt = 1e-15 * variance * self.room.load / max(flow.trips, 1e-300)
        return self._add(rule, flow, price, min(doubt, rule.workers))

    def probe(self, price: float, tolerance: float, check: Callable[[], None]) -> Point | None:
        """Add the best rule at a price, and the bound that it gives."""
        priced = self._next_iteration(price).solve(price, tolerance, check)
        self.lines.append(Line(price, priced.bound))
        point = self._found(priced.rule, price)
        if point is None or point.cost + price * point.use > priced.bound + 10 * tolerance:
            self._last_use = math.inf  # it did not settle, so the next one must not go on from it
        return point

    def sketch(self, price: float, check: Callable[[], None]) -> Point | None:
        """Add a rule that is nearly the best at a price. It is quicker, and proves nothing."""
        return self._found(self._next_iteration(price).sketch(price, check), price)

    def best_at(self, price: float) -> Point:
        """The known rule with the least priced cost."""
        return min(self.points, key=lambda point: point.cost + price * point.use)

    def add_best_team(self, price: float) -> None:
        """Add the team size that is best at a price, when nobody switches."""
        room = self.room
        most = min(self.workers, int(room.load) + 1)
        sizes = np.arange(max(most - 12 * int(math.sqrt(room.load) + 2), 0), most + 1.0)
        if self._team_costs is None:
            same = (
                np.full(len(sizes), value) for value in (room.load, room.impatience, room.places, 0)
            )
            teams = measure_teams(next(same), sizes, *same)
            self._team_costs = teams.waiting + room.refusal * room.load * teams.blocking
        self.team(int(sizes[(self._team_costs + price * sizes).argmin()]))

    def _next_iteration(self, price: float) -> Iteration:
        self.prices_tried += 1
        if self.room.impatience * price > 0.5:
            # In overload the best rule is nearly a fixed team, and iteration is slow to resize it.
            self.add_best_team(price)
        start = self.best_at(price)
        if self._iteration is None:
            self._iteration = Iteration(self.room, self.workers, start.rule)
        elif start.price is None or abs(start.use - self._last_use) > 1:
            self._iteration.restart(start.rule)
        return self._iteration

    def _found(self, rule: Rule, price: float) -> Point | None:
        point = self.offer(rule, price)
        self._last_use = math.inf if point is None else point.use
        return point

    def rest(self) -> None:
        """Give back most of the iteration's memory, until the next price."""
        if self._iteration is not None:
            self._iteration.rest()

    def hull(self) -> list[Point]:
        """The rules that no blend of others beats, from the least use to the least cost."""
        hull: list[Point] = []
        for point in sorted(self.points, key=lambda point: point[:2]):
            if hull and point.cost >= hull[-1].cost:
                continue
            while len(hull) > 1 and slope(hull[-2], hull[-1]) < slope(hull[-1], point) * (1 - 1e-9):
                hull.pop()
            hull.append(point)
        return hull

    def best_within(self, use: float) -> Blend | None:
        """The least cost known that takes no more than `use` workers."""
        hull = self.hull()
        fitting = sum(point.use <= use for point in hull)
        if not fitting:
            return None
        main, second = hull[fitting - 1], hull[min(fitting, len(hull) - 1)]
        if second is main or use == main.use:
            return Blend.of(main)
        share = (use - main.use - ROUNDING * use / 100) / (second.use - main.use)
        return Blend(main, second, share) if share > 0 else Blend.of(main)

    def least_cost(self, use: float) -> float:
        """No policy that takes at most `use` workers costs less than this."""
        return max(bound - price * use * (1 + ROUNDING / 100) for price, bound in self.lines)

    def _add(self, rule: Rule, flow: Flow, price: float | None = None, doubt: float = 0.0) -> Point:
        use = flow.use(self.room)
        if rule.always_in_front < rule.workers:
            use += doubt + 20 * ROUNDING * use
        point = Point(use, flow.cost(self.room), rule, flow, price)
        self.points.append(point)
        return point


def slope(left: Point, right: Point) -> float:
    """The price at which two rules cost the same."""
    return (left.cost - right.cost) / (right.use - left.use)
