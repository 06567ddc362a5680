"""The front time that an interval's targets take at each head count, as far as it is known.

A rule that was found for one head count serves every larger one. Where the targets limit only the
delay, a bound that was proved for one also holds for every smaller one. A service level has no such
bound, so there a head count that has not been searched is only known to take the serving itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from queuectl.model.instance import MAX_WORKERS, NOT_GIVEN, Instance
from queuectl.model.result import Scope
from queuectl.model.targets import ServiceTargets
from queuectl.planning.shifts.steady import tolerances as tol
from queuectl.planning.shifts.steady.rules import IntervalRules
from queuectl.solvers.rules.frontier import Blend


class FrontStep(NamedTuple):
    """The front time while the head count is at most `workers`. The last step goes on for good."""

    workers: int
    front_time: float


class FrontTime:
    """An interval's least time in front, for the head counts from `fewest` to `ample`."""

    def __init__(self, instance: Instance, fewest: int, targets: ServiceTargets) -> None:
        self.instance, self.fewest, self._targets = instance, fewest, targets
        self._by_count: dict[int, IntervalRules] = {}
        self._first = first = self.at(fewest)
        # Whether more workers offer no other rule, so that the first head count says it all.
        self.is_complete = first.is_settled or first.leanest is None
        self.can_be_proved = self.is_complete or first.limits_only_delay or first.is_small
        room = first.room
        # Whether no other policy can take less front time than the least-delay rules do.
        self.is_over_all_policies = (
            first.limits_only_delay or not room.load or not (room.trip or room.impatience)
        )
        self.ample = fewest if self.is_complete else MAX_WORKERS
        if not self.can_be_proved:
            self.ample = min(
                fewest + int(tol.SEARCHED_ROOTS * math.sqrt(first.room.load)), MAX_WORKERS
            )

    def at(self, workers: int) -> IntervalRules:
        """The rules of a head count, which start from the best of the others."""
        if workers not in self._by_count:
            rules = IntervalRules(self.instance, workers, self._targets, self.fewest)
            best = self._leanest(MAX_WORKERS)
            if best and rules.leanest and self.price():
                rules.learn_from([best.main, best.second])
            self._by_count[workers] = rules
        return self._by_count[workers]

    def final(self, workers: int) -> IntervalRules:
        """The rules of the chosen head count, with the leanest of any count up to it."""
        rules = self._by_count.get(workers) or IntervalRules(
            self.instance, workers, self._targets, self.fewest
        )
        best = self._leanest(workers)
        if best and rules.leanest and rules.front_time(best) < rules.front_time(rules.leanest):
            rules.leanest = best
            rules.frontier.points += [best.main, best.second]
        return rules

    def _leanest(self, workers: int) -> Blend | None:
        blends = (each.leanest for count, each in self._by_count.items() if count <= workers)
        return min(
            filter(None, blends),
            key=lambda blend: self._by_count[self.fewest].front_time(blend),
            default=None,
        )

    def price(self) -> float | None:
        """Where the best rules that are known cross the targets."""
        best = self._leanest(MAX_WORKERS)
        return None if best is None else (best.second if best.share > 0.5 else best.main).price

    def known(self, workers: int) -> float:
        """What the known rules take at a head count. One that meets no target takes them all."""
        best = self._leanest(workers)
        return workers if best is None else self._first.front_time(best)

    def known_steps(self) -> list[FrontStep]:
        """`known`, for every head count."""
        counts = sorted(count for count in self._by_count if count > self.fewest)
        return [FrontStep(count - 1, self.known(count - 1)) for count in [*counts, MAX_WORKERS + 1]]

    def least_steps(self, scope: Scope | None) -> list[FrontStep]:
        """The least that each head count could take, within a scope. With none, that is a guess."""
        first = self._first
        if first.leanest is None:
            return self.known_steps()
        if self.is_complete:
            return [
                FrontStep(MAX_WORKERS, first.least_front_time(scope or Scope.LEAST_DELAY_RULES))
            ]
        if first.limits_only_delay or (scope is None and not self.can_be_proved):
            return self._steps_from_above(scope)
        steps, least = list[FrontStep](), math.inf
        while scope is not Scope.ALL_POLICIES and (
            rules := self._by_count.get(self.fewest + len(steps))
        ):
            least = min(
                least,
                rules.least_front_time(Scope.LEAST_DELAY_RULES) if rules.leanest else math.inf,
            )
            steps.append(
                FrontStep(
                    self.fewest + len(steps), min(least, self.known(self.fewest + len(steps)))
                )
            )
        return [*steps, FrontStep(MAX_WORKERS, min(first.serving_time, self.known(MAX_WORKERS)))]

    def _steps_from_above(self, scope: Scope | None) -> list[FrontStep]:
        """Each searched head count speaks for the smaller ones too."""
        steps, least = [], self._first.serving_time
        for count in sorted({*self._by_count, self.ample}, reverse=True):
            rules = self._by_count.get(count)
            if rules and rules.leanest and count <= self.ample:
                is_guess = scope is None and rules.is_settled
                least = max(
                    least,
                    rules.front_time(rules.leanest)
                    if is_guess
                    else rules.least_front_time(Scope.ALL_POLICIES),
                )
            steps.append(FrontStep(count, min(least, self.known(count))))
        return steps[::-1]

    def explore(self, check: Callable[[], None], hint: float | None) -> None:
        """Find out how little front time any head count takes, where one search can tell."""
        if not self.is_complete:
            is_one_search = self._first.limits_only_delay or not self.can_be_proved
            self.at(self.ample if is_one_search else self.fewest).settle(check, hint)

    def counts_to_search(self, workers: int) -> Sequence[int]:
        """The head counts whose rules decide what `least_steps` says of this one."""
        workers = min(workers, self.ample)
        if self._first.limits_only_delay or not self.can_be_proved:
            return [workers]
        return range(self.fewest, workers + 1)

    def fewest_with(self, steps: Sequence[FrontStep]) -> int:
        """The least head count that leaves the interval its own back-room need."""
        need, workers = float(self.instance.back_room_min), self.fewest
        for step in steps if need else ():
            enough = max(workers, math.ceil(need + step.front_time - tol.NEED_TIE))
            if enough <= step.workers or step is steps[-1]:
                return enough
            workers = step.workers + 1
        return workers


def front_times(
    instances: Sequence[Instance], fewest: Sequence[int], targets: ServiceTargets
) -> list[FrontTime]:
    """One for each interval. Intervals that are alike share one."""
    shared: dict[object, FrontTime] = {}
    rooms = (replace(each, workers=NOT_GIVEN, name="") for each in instances)
    keys = zip(rooms, fewest, strict=True)
    return [shared.get(key) or shared.setdefault(key, FrontTime(*key, targets)) for key in keys]
