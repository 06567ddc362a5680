"""One interval at one head count: its rules, and the least front-room time that its targets take.

*Front time* is the workers that the back room loses, on average: those in front, those on a trip,
and the idle time that a cap on occupancy asks for. The least-delay rules trade it against delay.
They are followed from the fastest down, to where they first miss a target.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.instance import Instance
from queuectl.model.result import Scope
from queuectl.model.rule import Rule
from queuectl.model.settings import RULE_GAP
from queuectl.model.targets import ServiceTargets
from queuectl.planning.shifts.steady import tolerances as tol
from queuectl.queueing.rules.room import Room
from queuectl.queueing.rules.service_level import service_level
from queuectl.solvers.bisection import first_true, first_true_near
from queuectl.solvers.rules.frontier import Blend, Frontier, Line, Point, slope
from queuectl.solvers.rules.prices import Aim, closing_prices

_PRICE_GROWTH = 4  # for a price that must rise until some rule misses the targets


class IntervalRules:
    """The rules that are known for one interval at one head count.

    `leanest` is the known blend of two rules that meets the targets in the least front time.

    It is None if even the fastest rule misses them. `team` is a guess at the smallest team that
    meets them.
    """

    def __init__(
        self, instance: Instance, workers: int, targets: ServiceTargets, team: int | None = None
    ) -> None:
        self.room = room = Room.of(instance)
        self.frontier = Frontier(room, workers)
        self.is_small = room.load <= tol.SMALL_LOAD
        self._switches_freely = not (room.trip and room.load)
        self.is_settled = self._is_leanest_proved = self._switches_freely
        self._targets, self._rate = targets, float(instance.service_rate)
        self._cap = float(targets.max_occupancy or 1)
        self._levels: dict[Rule, float] = {}
        self._aim = Aim.at(room)
        self._proved_prices: set[float] = set()
        self.leanest: Blend | None = None
        fastest = self.frontier.fastest
        if math.isfinite(fastest.cost) and self.meets(Blend.of(fastest)):
            self._add_teams(team)
            self.update_leanest()

    def _add_teams(self, guess: int | None) -> None:
        """The teams on either side of the targets, and with free switching, all above them."""
        frontier, room = self.frontier, self.room
        if not (room.impatience or room.trip) or not room.load:
            return
        least = 0 if room.impatience else min(math.floor(room.load) + 1, frontier.workers)
        near = min(max(int(room.load), least) if guess is None else guess, frontier.workers)

        def will_do(size: int) -> bool:
            return self.meets(Blend.of(frontier.team(size)))

        size = first_true_near(will_do, near, min(least, near), frontier.workers)
        useful = int(room.load + tol.USEFUL_TEAM_ROOTS * (math.sqrt(room.load) + 1))
        for each in range(
            max(size - 1, least), (size if room.trip else min(frontier.workers, useful)) + 1
        ):
            frontier.team(each)

    def level(self, point: Point) -> float:
        """A rule's service level, which errs low."""
        if point.rule not in self._levels:
            error = tol.LEVEL_ERROR_SMALL if self.is_small else tol.LEVEL_ERROR_LARGE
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
            abandonment = room.impatience * flow.waiting / room.load
            slacks["max_abandonment"] = float(targets.max_abandonment) - abandonment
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
        return [k for k, slack in main.items() if slack + blend.share * (second[k] - slack) < 0]

    def meets(self, blend: Blend) -> bool:
        """Whether it misses none."""
        return not self.missed(blend)

    def front_time(self, blend: Blend) -> float:
        """The workers that the back room loses under a blend."""
        return max(blend.use, blend.flow.serving / self._cap) if self._cap < 1 else blend.use

    def best_within(self, front_time: float) -> Blend | None:
        """The least delay known that takes no more front time than this."""
        use = front_time
        if self._cap < 1 and self.room.impatience:
            hull = self.frontier.hull()
            serving, uses = [each.flow.serving for each in hull], [each.use for each in hull]
            use = min(
                use,
                float(np.interp(self._cap * front_time * (1 - tol.BUDGET_ROUNDING), serving, uses)),
            )
        return self.frontier.best_within(use)

    def corners(self) -> list[Blend]:
        """The known blends between which the least delay is linear in the front time."""
        hull = self.frontier.hull()
        corners = [Blend.of(each) for each in hull]
        for left, right in pairwise(hull) if self._cap < 1 else ():
            before, after = (each.use - each.flow.serving / self._cap for each in (left, right))
            if before * after < 0:
                corners.append(Blend(left, right, before / (before - after)))
        return sorted(corners, key=lambda blend: blend.use)

    def lines(self) -> list[Line]:
        """What is proved of every policy's delay and front time."""
        room = self.room
        if self._cap == 1 or not room.impatience:
            return self.frontier.lines
        whole = room.load / room.impatience * (1 - tol.BOUND_MARGIN)
        return [*self.frontier.lines, Line(self._cap / room.impatience, whole)]

    def update_leanest(self) -> Blend:
        """Where the known rules cross the targets."""
        hull = self.frontier.hull()
        known = self.leanest.use if self.leanest else math.inf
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
            main, ahead = hull[start - failing], self._slacks(second)
            shares = (
                slack / (slack - ahead[k]) for k, slack in self._slacks(main).items() if slack < 0
            )
            if (share := max(shares) + tol.INSIDE_TARGET) < 1:
                blend = Blend(main, second, share)
        if self.leanest is None or blend.use < self.leanest.use:
            self.leanest = blend
        return blend

    @property
    def limits_only_delay(self) -> bool:
        """Whether the targets are limits on the delay alone, which least-delay rules meet best."""
        return self.room.places == math.inf and not self._targets.min_service_level

    @property
    def _most_cost(self) -> float:
        """No policy that meets the targets has a higher delay times arrival rate."""
        targets, room = self._targets, self.room
        lost, costs = [1 - (targets.min_service_level or 0)], [math.inf]
        if room.places == math.inf:
            lost += [targets.max_abandonment] if targets.max_abandonment is not None else []
            if targets.max_wait is not None:
                costs.append(float(targets.max_wait) * self._rate * room.load)
        if room.impatience:
            costs.append(float(min(lost)) * room.load / room.impatience)
        return min(costs)

    @property
    def serving_time(self) -> float:
        """The front time of just serving the calls that must be served, with any head count."""
        room = self.room
        if room.impatience:
            return max(room.load - room.impatience * self._most_cost, 0.0) / self._cap
        return min(room.load, self.frontier.fastest.flow.serving) / self._cap

    def least_front_time(self, scope: Scope) -> float:
        """No policy within the scope meets the targets in less, at this head count."""
        assert self.leanest is not None
        known = self.front_time(self.leanest)
        is_all = self._switches_freely and self.limits_only_delay
        if is_all or (self._is_leanest_proved and scope is Scope.LEAST_DELAY_RULES):
            return known * (1 - tol.BOUND_MARGIN)
        most = self._most_cost
        priced = [(bound - most) / price for price, bound in self.frontier.lines if price]
        return min(max([self.serving_time, *priced]), known)

    def learn_from(self, points: Iterable[Point]) -> None:
        """Try the rules of another head count, less the workers that this one lacks."""
        for point in points:
            self.frontier.offer(point.rule.within(self.frontier.workers), point.price)
        self.update_leanest()

    def settle(self, check: Callable[[], None], hint: float | None = None) -> None:
        """Bring `leanest` and its bound together. `hint` is a likely price."""
        if self.is_settled or self.leanest is None:
            return
        with suppress(TooLargeError):
            self._search(check, hint)
        self.is_settled = True
        self.frontier.rest()

    def _search(self, check: Callable[[], None], hint: float | None) -> None:
        """Try prices until no rule lies below the two on either side of the targets."""
        frontier, room, aim = self.frontier, self.room, self._aim
        is_proving = self.limits_only_delay or self.is_small
        for _ in range(tol.MOST_PRICES):
            blend = self.update_leanest()
            open_time = self.front_time(self.leanest or blend) - self.least_front_time(
                Scope.ALL_POLICIES
            )
            if open_time < tol.SETTLED_SHARE * room.load:
                return
            is_bracketed = blend.share and None not in (blend.main.price, blend.second.price)
            is_narrow = blend.second.use - blend.main.use < tol.SETTLED_LARGE * math.sqrt(room.load)
            if is_bracketed and is_narrow and not is_proving:
                return
            hull, slack = frontier.hull(), tol.PRICE_SLACK * max(blend.cost, tol.LEAST_PRICED_COST)
            if blend.main is hull[0] and not blend.share and not room.impatience:
                # Every known rule meets the targets, so the crossing is at a higher price.
                if math.isinf(self._most_cost) and self.limits_only_delay:
                    return
                tried = [slope(*hull[:2]) if len(hull) > 1 else 0, *self._proved_prices]
                chord = price = max(_PRICE_GROWTH * max(tried), 1.0)
            else:
                chords = closing_prices(frontier, blend, slack)
                chord = next((each for each in chords if each not in self._proved_prices), 0.0)
                if not chord:
                    self._is_leanest_proved = is_proving and self._is_on_a_line(blend)
                    return
                price = hint or aim.next_price(chord, blend.use)
            hint = None
            if is_proving and not (aim.is_far(blend.use) and price != chord):
                point = frontier.probe(price, slack, check)
                self._proved_prices.add(price)
            else:
                point = frontier.sketch(price, check)
                self._proved_prices |= {price} if price == chord else set()
            aim.record(price, math.inf if point is None else point.use)

    def _is_on_a_line(self, blend: Blend) -> bool:
        """Whether the bound over all policies shows a blend to have the least delay for its use."""
        return blend.cost * (1 - RULE_GAP) <= self.frontier.least_cost(blend.use)
