"""What an interval's front room takes at each head count, as far as that has been looked at.

A rule that was found for one head count serves every larger one. Where the targets limit only the
delay, a bound that was proved for one also holds for every smaller one. A service level has no
such bound: there, every head count's priced rules are searched, unless the room is large.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from queuectl.planning.day.choices import SMALL_LOAD, Choices
from queuectl.planning.day.programme import Uses
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS, NOT_GIVEN, Instance
from queuectl.search.switching.frontier import Blend


class Demand:
    """The head counts from `fewest`. Those above `ample` have nothing more to offer."""

    def __init__(self, instance: Instance, fewest: int, targets: ServiceTargets) -> None:
        self.instance, self.fewest, self._targets = instance, fewest, targets
        self._by_count: dict[int, Choices] = {}
        self._first = first = self.at(fewest)
        self._is_exhausted = first.is_settled or first.floor is None
        self.is_provable = self._is_exhausted or first.is_exact or first.room.load <= SMALL_LOAD
        if self._is_exhausted:
            self.ample = fewest
        elif self.is_provable:
            self.ample = MAX_WORKERS
        else:
            self.ample = min(fewest + int(2 * math.sqrt(first.room.load)), MAX_WORKERS)

    def at(self, workers: int) -> Choices:
        """The choices of a head count, which start from the best rules of the others."""
        if workers not in self._by_count:
            choices = Choices(self.instance, workers, self._targets, self.fewest)
            best = self._best(MAX_WORKERS)
            if best and choices.floor and self.price():
                choices.learn_from([best.main, best.second])
            self._by_count[workers] = choices
        return self._by_count[workers]

    def final(self, workers: int) -> Choices:
        """The choices of the chosen head count, with the best floor of any up to it."""
        choices = self._by_count.get(workers) or Choices(
            self.instance, workers, self._targets, self.fewest
        )
        best = self._best(workers)
        if best and choices.floor and best.use < choices.floor.use:
            choices.floor = best
            choices.frontier.points += [best.main, best.second]
        return choices

    def _best(self, workers: int) -> Blend | None:
        floors = (each.floor for count, each in self._by_count.items() if count <= workers)
        return min(filter(None, floors), key=lambda blend: blend.use, default=None)

    def price(self) -> float | None:
        """Where the best rules that are known cross the targets."""
        best = self._best(MAX_WORKERS)
        return None if best is None else (best.second if best.share > 0.5 else best.main).price

    def achieved(self, workers: int) -> float:
        """What the known rules take, at a head count. One that meets no target takes them all."""
        best = self._best(workers)
        return workers if best is None else best.use

    def explore(self, check: Callable[[], None], hint: float | None) -> None:
        """Find out how little the front room takes with any number of workers."""
        if self._is_exhausted:
            return
        if self._first.is_exact or not self.is_provable:
            self.at(self.ample).settle(check, hint)
            return
        # One more worker is called only for a longer queue, which soon is too rare to matter.
        uses: list[float] = []
        workers = self.fewest
        while len(uses) < 3 or max(uses[-3:]) - min(uses[-3:]) > 1e-4 * uses[-1]:
            choices = self.at(workers)
            choices.settle(check, choices.floor and (choices.floor.main.price or hint))
            uses.append(choices.floor.use if choices.floor else workers)
            workers += 1
        self._is_exhausted, self.ample = True, workers - 1

    def pessimistic(self) -> Uses:
        """`achieved`, as steps."""
        counts = sorted(count for count in self._by_count if count > self.fewest)
        return [(count - 1, self.achieved(count - 1)) for count in [*counts, MAX_WORKERS + 1]]

    def optimistic(self, *, proved: bool) -> Uses:
        """The least that each head count could take. If not `proved`, that is a guess."""
        if self._is_exhausted:
            return [(count, use * (1 - 1e-10)) for count, use in self.pessimistic()]
        least = self._first.served_use
        if not self._first.is_exact and (proved or self.is_provable):
            return [(MAX_WORKERS, least)]
        steps = []
        for count in sorted({*self._by_count, self.ample}, reverse=True):
            if count in self._by_count and count <= self.ample:
                least = max(least, self._by_count[count].least_use)
            steps.append((count, min(least, self.achieved(count))))
        return steps[::-1]

    def fewest_with(self, uses: Uses, most: int) -> int:
        """The least head count up to `most` that leaves the interval its back-room need."""
        need, workers = float(self.instance.back_room_min), self.fewest
        for count, use in uses if need else ():
            if (enough := max(workers, math.ceil(need + use - 1e-9))) <= count or count == uses[-1][
                0
            ]:
                return min(enough, most)
            workers = count + 1
        return workers


def demands_of(
    instances: Sequence[Instance], fewest: Sequence[int], targets: ServiceTargets
) -> list[Demand]:
    """Intervals that are alike share one."""
    shared: dict[object, Demand] = {}
    rooms = (replace(each, workers=NOT_GIVEN, name="") for each in instances)
    keys = zip(rooms, fewest, strict=True)
    return [shared.get(key) or shared.setdefault(key, Demand(*key, targets)) for key in keys]
