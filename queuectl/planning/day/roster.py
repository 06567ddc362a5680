"""The cheapest shifts, with the front room's needs worked out only as far as they can matter."""

from collections.abc import Sequence

from queuectl.planning.day.demand import Demand
from queuectl.planning.day.programme import TIE_HOURS, Cover, Roster, Uses
from queuectl.search.clock import Clock


class RosterSearch:
    """`best` always gets the hours done, and no roster costs less than `bound`.

    `everyone` is the largest roster that could help, which no interval can be asked to exceed.
    """

    def __init__(
        self,
        cover: Cover,
        demands: Sequence[Demand],
        everyone: list[int],
        hours: float,
        clock: Clock,
    ) -> None:
        self._cover, self._demands, self._hours, self._clock = cover, demands, hours, clock
        self._everyone, self._most = everyone, cover.on_duty(everyone)
        self.best: list[int] | None = None
        self.bound = 0.0

    def offer(self, counts: list[int] | None) -> bool:
        """Check a roster against the rules themselves, and keep it if it passes and is cheaper."""
        cover, done = self._cover, 0.0
        if counts is None:
            return False
        rows = zip(cover.intervals, self._demands, cover.on_duty(counts), self._most, strict=True)
        for interval, demand, workers, most in rows:
            if workers < demand.fewest_with(demand.pessimistic(), most):
                return False
            done += interval.hours * (workers - demand.achieved(workers))
        if done < self._hours - 2 * TIE_HOURS:
            return False
        if self.best is None or cover.cost(counts) < cover.cost(self.best):
            self.best = counts
        return True

    def is_within(self, bound: float, gap: float) -> bool:
        """Whether the best roster is within the gap of a bound."""
        return self.best is not None and bound >= float(self._cover.cost(self.best)) * (1 - gap)

    def run(self, gap: float) -> None:
        """Until the gap closes, nothing more can be learnt, or the time is up."""
        if not self.offer(self._everyone):
            self._explore()
            self._look_closer(self._everyone)
            if not self.offer(self._everyone):
                return
        self.settle_for_known()
        if self.is_within(self._hopeful(proved=True).bound, gap):
            return
        self._explore()
        is_provable = all(demand.is_provable for demand in self._demands)
        while True:
            counts, bound = self._hopeful(proved=is_provable)
            if counts is None or self.is_within(bound, gap):
                break
            has_learnt = self._look_closer(counts)
            if not self.is_within(bound, gap):
                self.settle_for_known()
            if not has_learnt or self.is_within(bound, gap):
                break
            self._clock.check()
        if not is_provable:
            self._hopeful(proved=True)

    def settle_for_known(self) -> None:
        """Offer the cheapest roster that the rules found so far allow."""
        self._solve([each.pessimistic() for each in self._demands], lenient=False)

    def _hopeful(self, *, proved: bool) -> Roster:
        roster = self._solve(
            [each.optimistic(proved=proved) for each in self._demands], lenient=True
        )
        if proved:
            self.bound = max(self.bound, roster.bound)
        return roster

    def _solve(self, uses: Sequence[Uses], *, lenient: bool) -> Roster:
        rows = zip(self._demands, uses, self._most, strict=True)
        fewest = [demand.fewest_with(steps, most) for demand, steps, most in rows]
        roster = self._cover.cheapest(
            self._everyone, fewest, uses, self._hours, self._clock, lenient=lenient
        )
        self.offer(roster.counts)
        return roster

    def _explore(self) -> None:
        hint = None
        # In order of load, each one's price is a good guess for the next.
        for demand in sorted(dict.fromkeys(self._demands), key=lambda each: each.instance.load):
            self._clock.check()
            demand.explore(self._clock.check, hint)
            hint = demand.price()

    def _look_closer(self, counts: list[int]) -> bool:
        """At a roster's own head counts, until it passes. False if there was nothing to learn."""
        pairs = zip(self._demands, self._cover.on_duty(counts), strict=True)
        wanted = dict.fromkeys((demand, min(workers, demand.ample)) for demand, workers in pairs)
        # The most is to be gained where the known rules are furthest from the best of all.
        ordered = sorted(wanted, key=lambda p: p[0].achieved(p[0].ample) - p[0].achieved(p[1]))
        has_learnt = False
        for must_settle in (False, True):
            for demand, workers in ordered:
                self._clock.check()
                before, choices = demand.achieved(workers), demand.at(workers)
                if must_settle and not choices.is_settled and choices.floor:
                    choices.settle(self._clock.check, demand.price())
                    has_learnt = True
                if demand.achieved(workers) < before and self.offer(counts):
                    return True
        return has_learnt
