"""The search for a roster that meets a forecast's targets.

First, each day asks only for what no plan can do without. That gives the bound, and often a roster
that holds. Then each round tabulates the targets around the last roster's head counts, searches
again, and measures. Where the queue lasts, the rounds start from each day's own plan, and take
short steps. With too few people, a round prices the calls that are late instead. Last, the bound is
raised: in a small room, by cutting off each cheaper roster that fails.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from queuectl.clock import Clock
from queuectl.control import Phase
from queuectl.model.arrays import Counts
from queuectl.model.result import Scope
from queuectl.planning.rostering.needs.forecast import demands
from queuectl.planning.rostering.needs.forecast.days import Outcome, QueueDays
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.stage import BestRoster, Demand
from queuectl.planning.shifts.carried import steps
from queuectl.planning.shifts.costs import Amounts, CostScale


class ForecastNeeds(QueueDays):
    """The `Needs` of a forecast."""

    def amounts(self, people: int) -> Amounts:
        """No prices, since a forecast has none."""
        return []

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A demand with only the shifts' own limits.

        Making the days loads the kernel, before any clock starts.
        """
        _ = self.alone
        return self.bare_demand(people)[0]

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The best roster, by the steps that the module describes."""
        necessary = demands.Necessary(self, len(start), clock)
        if is_trial:
            known = BestRoster(searcher.stage(necessary.demand()), start, 0)
            first = Found(start, known.values, 0, has_shortfall=True)
            rounds = None
            with clock.phase(1):
                if known.values:
                    rounds = _Rounds(self, searcher, necessary, first, clock)
                    rounds.find_better()
            return rounds.best.found if rounds else first
        searcher.control.report(Phase.TARGETS)
        with clock.phase(self.tuning.forecast.rows_share):
            necessary.add_days()
        with clock.share(
            self.tuning.forecast.bound_share
            if necessary.has_every_day
            else self.tuning.forecast.plans_share
        ):
            first = self._first_roster(searcher, necessary, start, clock)
        if not first.values:
            return first
        rounds = None
        with clock.phase(self.tuning.forecast.rounds_share):
            rounds = _Rounds(self, searcher, necessary, first, clock)
            rounds.find_better()
        if rounds is None:  # there was no time to measure it
            return replace(first, scope=Scope.STANDBY_RULES)
        with clock.phase(1):
            rounds.raise_bound()
        best = rounds.best.found
        return Found(
            best.lines,
            best.values,
            rounds.bound,
            is_short=first.is_short or not necessary.is_possible or rounds.bound == math.inf,
            scope=Scope.STANDBY_RULES,
        )

    def _first_roster(
        self, searcher: Searcher, necessary: demands.Necessary, start: Lines, clock: Clock
    ) -> Found:
        """A day that has no rows yet would get nobody, so then the rule of thumb stands in."""
        if necessary.has_every_day or not necessary.is_possible:
            return searcher.in_order(necessary.demand(), start, clock, is_quick=True)
        demand = demands.covering(self, len(start), self.rule_of_thumb(), clock)
        found = searcher.in_order(demand, start, clock, is_quick=True)
        return replace(found, bound=0.0, is_short=False)


class _Trial(NamedTuple):
    """A roster as it was measured. The lower its `rank`, the better."""

    found: Found
    on_duty: Counts
    outcome: Outcome
    rank: tuple[bool, bool, float]

    @property
    def holds(self) -> bool:
        return not (self.outcome.missed or self.outcome.lacking)


class _Rounds:
    """The `best` roster that was measured, and a `bound` on those that hold."""

    def __init__(
        self,
        days: QueueDays,
        searcher: Searcher,
        necessary: demands.Necessary,
        first: Found,
        clock: Clock,
    ) -> None:
        self._days, self._searcher, self._necessary, self._clock = days, searcher, necessary, clock
        self.best = self._first = self._measured(first)
        self.bound = first.bound

    @property
    def _is_closed(self) -> bool:
        return self.best.holds and self._searcher.is_closed(self.best.found.lines, self.bound)

    def _measured(self, found: Found) -> _Trial:
        on_duty = self._days.on_duty_in(found.values)
        missed, lacking, late, undone, _ = outcome = self._days.outcome(on_duty, self._clock)
        penalty = demands.HOUR_PRICE * undone + (demands.CALL_PRICE * late if missed else 0)
        score = self._searcher.cost_of(found.lines) + penalty * self._searcher.alone.dearest
        return _Trial(found, on_duty, outcome, (bool(missed or lacking), bool(missed), score))

    def _start_from_plans(self) -> None:
        """Ask for no fewer people than some head counts that hold, since more hold too."""
        days, clock, planned = self._days, self._clock, self._necessary.planned
        sizes = days.made_to_hold(np.where(planned > 0, planned, days.rule_of_thumb()), clock)
        lines = self.best.found.lines
        demand = demands.covering(days, len(lines), sizes, clock)
        with clock.share(self._days.tuning.forecast.plans_share):
            found = self._searcher.in_order(demand, lines, clock, is_quick=True)
        if found.values:
            self.best = min(self.best, self._measured(found), key=lambda each: each.rank)

    def find_better(self) -> None:
        """Go on with rounds until they settle, or stop helping."""
        days, searcher, clock, last = self._days, self._searcher, self._clock, self.best
        is_short = last.found.has_shortfall or not self._necessary.is_possible
        sizes, short_days = np.maximum(last.on_duty, self._necessary.floors), set[int]()
        failures, idle, roots = 0, 0, math.inf
        if last.outcome.least_slack < -days.tuning.carried.far_off and not is_short:
            self._start_from_plans()
            last, roots = (
                self.best,
                days.tuning.carried.first_roots * days.tuning.carried.trust_decay,
            )
            sizes = last.on_duty if last.holds else days.rule_of_thumb()
        while idle < self._days.tuning.forecast.most_idle_rounds and not self._is_closed:
            clock.check()
            step = demands.Neighbourhood(sizes, roots)
            if is_short:
                demand = demands.priced(days, searcher, step, short_days, clock)
            else:
                least = steps.Region(self._necessary.floors, roots).least(sizes)
                least = sizes if failures >= self._days.tuning.forecast.free_failures else least
                demand = demands.holding(days, len(last.found.lines), step, least, clock)
            with clock.share(self._days.tuning.forecast.round_share):
                found = searcher.cheapest(demand, last.found.lines, clock, is_quick=True)
            idle += 1
            if not found.values:
                is_short, sizes, failures = not self.best.holds, self.best.on_duty, 0
                continue
            last = self._measured(found)
            if last.rank < self.best.rank:
                self.best, idle = last, 0
            elif last.holds:
                return
            is_settled = (last.on_duty == sizes).all() and short_days >= set(last.outcome.missed)
            if is_settled and (last.holds or is_short):
                return
            sizes, failures = last.on_duty, 0 if last.holds else failures + 1
            roots *= 1 if last.holds else days.tuning.carried.trust_decay
            short_days.update(last.outcome.missed if is_short else ())

    def raise_bound(self) -> None:
        """Search the necessary rows again, and add to them while their best roster fails."""
        necessary, last = self._necessary, self._first
        if last.found.is_short or not necessary.is_possible:
            return
        is_searched_out = False  # whether the rows as they stand have had their last search
        while not self._is_closed:
            self._clock.check()
            failing = {*last.outcome.missed, *last.outcome.lacking}
            has_new_rows = necessary.is_small and necessary.cut_off(last.on_duty, failing)
            if is_searched_out and not has_new_rows:
                return
            is_searched_out = not has_new_rows
            demand = necessary.demand()
            found = self._searcher.cheapest(
                demand.capped(demand.shortfalls[0], 0),
                self.best.found.lines,
                self._clock,
                is_quick=has_new_rows or not (necessary.is_small or last.holds),
            )
            self.bound = max(self.bound, found.bound)
            if not found.values:
                return
            last = self._measured(found)
            self.best = min(self.best, last, key=lambda each: each.rank)
