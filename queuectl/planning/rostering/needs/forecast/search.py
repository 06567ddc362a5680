"""The search for a roster that meets a forecast's targets.

First, best responses find a roster that holds, or else a search covers head counts that are known
to. Where the contracts ask for as many hours anyway, that is the end. Next, each day asks only for
what no plan can do without, which gives the bound. Then each round tabulates the targets around the
last roster's head counts, searches again, and measures. Where the queue lasts, the rounds start
from each day's own plan, and take short steps. With too few people, a round prices the calls that
are late instead. Last, the bound is raised: in a small room, by cutting off each cheaper roster
that fails.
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
from queuectl.planning.rostering.responding import NamedPeople
from queuectl.planning.rostering.stage import BestRoster, Demand
from queuectl.planning.shifts.carried import steps
from queuectl.planning.shifts.costs import Amounts, CostScale
from queuectl.planning.shifts.cover import Schedule
from queuectl.planning.shifts.responses.search import Responses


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
        rounds, tuning = _Rounds(self, searcher, start, clock), self.tuning.forecast
        if is_trial:
            with clock.phase(1):
                rounds.go_on_from_short()
            return rounds.found
        searcher.control.report(Phase.TARGETS)
        for step, share in (
            (rounds.respond, tuning.responses_share),
            (rounds.cover_first, tuning.cover_share),
            (rounds.add_rows, tuning.rows_share),
            (rounds.meet_rows, tuning.bound_share),
            (rounds.find_better, tuning.rounds_share),
            (rounds.raise_bound, 1),
        ):
            with clock.phase(share):
                if not rounds.is_closed:
                    step()
        return rounds.result()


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
    """The best roster that was measured, and a bound on those that hold.

    Until one is measured, the last that was `found` stands in for it.
    """

    def __init__(self, days: QueueDays, searcher: Searcher, start: Lines, clock: Clock) -> None:
        self._days, self._searcher, self._clock = days, searcher, clock
        self._tuning = days.tuning.forecast
        self._necessary = demands.Necessary(days, len(start), clock)
        known = BestRoster(searcher.stage(self._necessary.demand()), start, 0)
        self.found, self._bound = Found(start, known.values, 0), searcher.least
        self._best: _Trial | None = None
        self._relaxed: _Trial | None = None  # the last roster of the necessary rows

    @property
    def _holds(self) -> bool:
        return self._best is not None and self._best.holds

    @property
    def is_closed(self) -> bool:
        """Whether the best roster is proved, or that none keeps the rules on several people."""
        if self._holds:
            return self._searcher.is_closed(self.found.lines, self._bound)
        return self._bound == math.inf and not self.found.values

    def result(self) -> Found:
        """The best roster, with what is proved."""
        is_short = not self._necessary.is_possible or self._bound == math.inf
        is_short |= self._relaxed is not None and self._relaxed.found.is_short
        lines, values = self.found.lines, self.found.values
        return Found(lines, values, self._bound, is_short=is_short, scope=Scope.STANDBY_RULES)

    def _measured(self, found: Found) -> _Trial:
        """It is kept if it is the best so far."""
        self.found = self._best.found if self._best else found
        on_duty = self._days.on_duty_in(found.values)
        with self._clock.extended(self._tuning.measuring_seconds):
            missed, lacking, late, undone, _ = outcome = self._days.outcome(on_duty, self._clock)
        penalty = demands.HOUR_PRICE * undone + (demands.CALL_PRICE * late if missed else 0)
        score = self._searcher.cost_of(found.lines) + penalty * self._searcher.alone.dearest
        trial = _Trial(found, on_duty, outcome, (bool(missed or lacking), bool(missed), score))
        if self._best is None or trial.rank < self._best.rank:
            self._best, self.found = trial, found
        return trial

    def respond(self) -> None:
        """Rounds of best responses, until they stop helping. A tiny roster needs no kernels."""
        days, searcher = self._days, self._searcher
        if searcher.alone.choices <= days.tuning.tiny:
            return
        people, idle = NamedPeople(searcher, self.found.lines), 0
        responses = Responses(days.cover, days, people, days.tuning.responses)
        while idle < self._tuning.most_idle_responses:
            idle += 1
            for trial in responses.round(self._clock, only_mends=bool(searcher.change_cost)):
                is_wanted = (trial.slacks >= 0).all() or self._best is None
                if is_wanted and self._offer(people.lines.copy(), trial.schedule):
                    idle = 0
                if self.is_closed:
                    return
            if not self._holds and self._offer(people.lines.copy(), responses.schedule):
                idle = 0

    def _offer(self, lines: Lines, schedule: Schedule) -> bool:
        """Whether these lines, with their breaks as scheduled, are the best so far."""
        if not BestRoster(self._searcher.stage(self._necessary.demand()), lines, 0).values:
            return False
        return self._measured(Found(lines, schedule.tolist(), 0)) is self._best

    def cover_first(self) -> None:
        """If no roster holds yet, cover some head counts that do."""
        if not self._holds:
            sizes = self._days.rule_of_thumb()
            with self._clock.share(self._tuning.cover_share):
                sizes = self._days.first_counts(self._clock)
            self._cover(sizes)

    def _cover(self, sizes: Counts) -> None:
        """Ask for no fewer people than some head counts that hold, since more hold too."""
        demand = demands.covering(self._days, len(self.found.lines), sizes, self._clock)
        found = self._searcher.in_order(demand, self.found.lines, self._clock, is_quick=True)
        if found.values:
            self._measured(found)
        elif found.bound == math.inf and not self.found.values:
            self._bound = math.inf

    def add_rows(self) -> None:
        """Work out what no plan can do without."""
        self._necessary.add_days()

    def meet_rows(self) -> None:
        """Seek the cheapest roster that does that, unless some day has no rows yet."""
        if self._necessary.has_every_day or not self._necessary.is_possible:
            demand = self._necessary.demand()
            found = self._searcher.in_order(demand, self.found.lines, self._clock, is_quick=True)
            if found.values:
                self._bound = self._bound if found.has_shortfall else max(self._bound, found.bound)
                self._relaxed = self._measured(found)

    def go_on_from_short(self) -> None:
        """Improve a start that is known to be short."""
        if self.found.values:
            self._relaxed = self._measured(replace(self.found, has_shortfall=True))
            self.find_better()

    def find_better(self) -> None:
        """Go on with rounds until they settle, or stop helping."""
        days, necessary, clock, tuning = self._days, self._necessary, self._clock, self._tuning
        if (last := self._relaxed or self._best) is None:
            return
        lacks_people = self._relaxed is not None and last.found.has_shortfall
        is_short = (lacks_people or not necessary.is_possible) and not self._holds
        short_days, failures, idle, roots = set[int](), 0, 0, math.inf
        if last.outcome.least_slack < -days.tuning.carried.far_off and not is_short:
            if necessary.planned.any():
                with clock.share(tuning.cover_share):
                    self._cover(days.made_to_hold(necessary.planned, clock))
            last = self._best or last
            roots = days.tuning.carried.first_roots * days.tuning.carried.trust_decay
        sizes = np.maximum(last.on_duty, necessary.floors)
        while idle < tuning.most_idle_rounds and not self.is_closed:
            clock.check()
            near = demands.Neighbourhood(sizes, roots)
            if is_short:
                demand = demands.priced(days, self._searcher, near, short_days, clock)
            else:
                least = steps.Region(necessary.floors, roots).least(sizes)
                least = sizes if failures >= tuning.free_failures else least
                demand = demands.holding(days, len(last.found.lines), near, least, clock)
            with clock.share(tuning.round_share):
                found = self._searcher.cheapest(demand, last.found.lines, clock, is_quick=True)
            idle += 1
            if not found.values:
                last = self._best or last
                is_short, sizes, failures = not last.holds, last.on_duty, 0
                continue
            if (last := self._measured(found)) is self._best:
                idle = 0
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
        necessary, last = self._necessary, self._relaxed
        if last is None or last.found.is_short or not necessary.is_possible:
            return
        is_searched_out = False  # whether the rows as they stand have had their last search
        while not self.is_closed:
            self._clock.check()
            failing = {*last.outcome.missed, *last.outcome.lacking}
            has_new_rows = necessary.is_small and necessary.cut_off(last.on_duty, failing)
            if is_searched_out and not has_new_rows:
                return
            is_searched_out = not has_new_rows
            demand = necessary.demand()
            found = self._searcher.cheapest(
                demand.capped(demand.shortfalls[0], 0),
                self.found.lines,
                self._clock,
                is_quick=has_new_rows or not (necessary.is_small or last.holds),
            )
            self._bound = max(self._bound, found.bound)
            if not found.values:
                return
            last = self._measured(found)
