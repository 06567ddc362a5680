"""The cheapest shifts when the front room's needs are known only as far as they can matter.

One more worker never makes the front room take more. So a rule found for one head count serves
every larger one, and a bound proved for one holds for every smaller one.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from queuectl.planning.day.choices import SMALL_LOAD, Choices
from queuectl.planning.day.programme import TIE_HOURS, Cover, Roster, Uses
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS, NOT_GIVEN, Instance
from queuectl.search.clock import Clock, OutOfTimeError


class Demand:
    """One interval's choices at each head count that has been looked at."""

    def __init__(self, instance: Instance, fewest: int, targets: ServiceTargets) -> None:
        self.instance, self.fewest, self._targets = instance, fewest, targets
        self._by_count: dict[int, Choices] = {}
        first = self.at(fewest)
        load = first.room.load
        if first.is_settled:
            self.ample = fewest
        elif first.is_exact:
            self.ample = MAX_WORKERS
        else:
            # The priced rules call more than this only for queues that hardly ever come.
            reach = 6 * math.sqrt(load) + 6 if load <= SMALL_LOAD else 2 * math.sqrt(load)
            self.ample = min(fewest + int(reach), MAX_WORKERS)

    def at(self, workers: int) -> Choices:
        """The choices of a head count, which start from the best rules of the others."""
        if workers not in self._by_count:
            choices = Choices(self.instance, workers, self._targets, self.fewest)
            others = [
                each.floor for each in self._by_count.values() if each.floor and each.is_settled
            ]
            if others and choices.floor and choices.room.trip:
                best = min(others, key=lambda blend: blend.use)
                choices.learn_from([best.main, best.second])
            self._by_count[workers] = choices
        return self._by_count[workers]

    def final(self, workers: int) -> Choices:
        """The choices of the chosen head count, with the best floor of any up to it."""
        floors = [
            each.floor for count, each in self._by_count.items() if count <= workers and each.floor
        ]
        choices = self._by_count.get(workers) or Choices(
            self.instance, workers, self._targets, self.fewest
        )
        if floors and choices.floor:
            choices.floor = best = min([choices.floor, *floors], key=lambda blend: blend.use)
            choices.frontier.points += [best.main, best.second]
        return choices

    def price(self) -> float | None:
        """Where the best rules that are known cross the targets."""
        floors = [each.floor for each in self._by_count.values() if each.floor]
        best = min(floors, key=lambda blend: blend.use, default=None)
        return (best and (best.second if best.share > 0.5 else best.main).price) or None

    def achieved(self, workers: int) -> float:
        """What the known rules take, at a head count. One that meets no target takes them all."""
        floors = (each.floor for count, each in self._by_count.items() if count <= workers)
        return min((floor.use for floor in floors if floor), default=workers)

    def pessimistic(self) -> Uses:
        """`achieved`, as steps."""
        counts = sorted(count for count in self._by_count if count > self.fewest)
        return [(count - 1, self.achieved(count - 1)) for count in [*counts, MAX_WORKERS + 1]]

    def optimistic(self) -> Uses:
        """The least that any head count could take, as steps."""
        steps: list[tuple[int, float]] = []
        for count in sorted({*self._by_count, self.ample}, reverse=True):
            choices = self._by_count.get(count)
            if count <= self.ample:
                known = choices or self.at(self.fewest)
                # Only what serving the calls takes carries over from a smaller head count.
                least = (
                    self.fewest
                    if not known.floor
                    else known.least_use
                    if choices
                    else known.served_use
                )
                least = min(max(least, steps[-1][1] if steps else 0), self.achieved(count))
                steps.append((count, least))
        return steps[::-1]


def demands_of(
    instances: Sequence[Instance], fewest: Sequence[int], targets: ServiceTargets
) -> list[Demand]:
    """Intervals that are alike share one."""
    shared: dict[object, Demand] = {}
    keys = [
        (replace(each, workers=NOT_GIVEN, name=""), count)
        for each, count in zip(instances, fewest, strict=True)
    ]
    return [shared.get(key) or shared.setdefault(key, Demand(*key, targets)) for key in keys]


class RosterSearch:
    """`best` always gets the hours done, and no roster costs less than `bound`."""

    def __init__(self, cover: Cover, demands: Sequence[Demand], hours: float, clock: Clock) -> None:
        self._cover, self._demands, self._hours, self._clock = cover, demands, hours, clock
        self._fewest = [demand.fewest for demand in demands]
        self.best: list[int] | None = None
        self.bound = 0.0

    def hours_done(self, counts: Sequence[int]) -> float:
        """The back-room hours of a roster, from the rules themselves and not from any solver."""
        rows = zip(self._cover.intervals, self._demands, self._cover.on_duty(counts), strict=True)
        return math.fsum(
            each.hours * (workers - demand.achieved(workers)) for each, demand, workers in rows
        )

    def offer(self, counts: list[int] | None) -> bool:
        """Keep a roster if it is cheaper. False if it does not pass the check."""
        cover = self._cover
        if counts is None or any(
            n < least for n, least in zip(cover.on_duty(counts), self._fewest, strict=True)
        ):
            return False
        if self.hours_done(counts) < self._hours - 2 * TIE_HOURS:
            return False
        if self.best is None or cover.cost(counts) < cover.cost(self.best):
            self.best = counts
        return True

    def is_closed(self, gap: float) -> bool:
        """Whether the best roster is within the gap of the bound, or there is none at all."""
        return self.bound >= (
            math.inf if self.best is None else float(self._cover.cost(self.best)) * (1 - gap)
        )

    def run(self, gap: float) -> None:
        """Until the gap closes, nothing more can be learnt, or the time is up."""
        self._solve(lenient=False)
        self._solve(lenient=True)
        with suppress(OutOfTimeError):
            if not self.is_closed(gap):
                self._settle_ample()
            while not self.is_closed(gap):
                counts = self._solve(lenient=True).counts
                if counts is None or self.is_closed(gap) or not self.settle_at(counts):
                    break
                if not self.is_closed(gap):
                    self._solve(lenient=False)
                self._clock.check()
        if not self.is_closed(gap):
            self._solve(lenient=False)

    def _solve(self, *, lenient: bool) -> Roster:
        uses = [each.optimistic() if lenient else each.pessimistic() for each in self._demands]
        roster = self._cover.cheapest(self._fewest, uses, self._hours, self._clock, lenient=lenient)
        self.offer(roster.counts)
        if lenient:
            self.bound = max(self.bound, roster.bound)
        return roster

    def _settle_ample(self) -> None:
        hint = None
        # In order of load, each one's price is a good guess for the next.
        for demand in sorted(dict.fromkeys(self._demands), key=lambda each: each.instance.load):
            self._clock.check()
            demand.at(demand.ample).settle(self._clock.check, hint)
            hint = demand.price()

    def settle_at(self, counts: list[int]) -> bool:
        """Look closer at a roster's head counts, until it passes. False if nothing was left."""
        pairs = zip(self._demands, self._cover.on_duty(counts), strict=True)
        wanted = dict.fromkeys((demand, min(workers, demand.ample)) for demand, workers in pairs)
        # The most is to be gained where the known rules are furthest from the best of all.
        ordered = sorted(wanted, key=lambda p: p[0].achieved(p[0].ample) - p[0].achieved(p[1]))
        has_learnt = False
        for must_settle in (False, True):
            for demand, workers in ordered:
                self._clock.check()
                before, choices = demand.achieved(workers), demand.at(workers)
                if must_settle and not choices.is_settled:
                    choices.settle(self._clock.check, demand.price())
                    has_learnt = True
                if demand.achieved(workers) < before and self.offer(counts):
                    return True
        return has_learnt
