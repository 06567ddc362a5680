"""One thing to minimise over rosters, and the best roster for it so far."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Constraint, Programme
from queuectl.clock import side_clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.shifts import Breaks
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.rules.book import Rulebook
from queuectl.planning.rostering.rules.forms import StatedRule
from queuectl.planning.rostering.tuning import RosterTuning

_SETTLING_SECONDS = 5.0  # for placing one roster's breaks, even after the time limit
# An overflow costs this many of the dearest options. Any price gives a valid bound.
_OVERFLOW_PRICE = 50
_ROUNDING = 1e-13  # of a bound, from adding it up
TIE = 1e-6  # in whole units of cost


@dataclass(frozen=True)
class Demand:
    """The needs' side of a roster, as a programme that lacks only the people.

    Each person on a shift adds 1 to that shift's row in `rows`. The `overflow` variables must be
    0, but a relaxation may pay for them, so that it always has a solution. Some are there for the
    `rules` that limit everyone together. `shortfalls` are sums to make least in turn, before cost.
    `priced_shortfalls` are the variables of the people too few who are part of the cost instead.
    `break_variables` gives those that count one person's breaks in a shift, if it places them.
    """

    programme: Programme
    rows: Counts
    overflow: Sequence[int] = ()
    rules: Mapping[int, StatedRule] = field(default_factory=dict)
    shortfalls: Sequence[Mapping[int, float]] = ()
    priced_shortfalls: Sequence[int] = ()
    break_variables: Callable[[int, Breaks], Sequence[int]] = lambda shift, breaks: ()

    @classmethod
    def of_counts(cls, rows: Counts, counts: Sequence[float], spare: int = 0) -> "Demand":
        """A demand that asks for some people in each row, and takes up to `spare` more."""
        programme, overflow = Programme(), []
        for count in counts:
            if spare:
                overflow.append(programme.variable(count))
            terms = {overflow[-1]: 1, programme.variable(spare): -1} if spare else {}
            programme.require(terms, count, count)
        return cls(programme, rows, overflow)

    def minimising(self, terms: Mapping[int, float]) -> "Demand":
        """This demand with another cost."""
        programme = self.programme.copy()
        programme.costs = [terms.get(n, 0) for n in range(len(programme.costs))]
        return replace(self, programme=programme)

    def bending(self, prices: Mapping[str, float]) -> "Demand":
        """This demand with a price on each unit beyond some of its `rules`, which need not hold."""
        programme = self.programme.copy()
        soft = {n: prices[rule.name] for n, rule in self.rules.items() if rule.name in prices}
        for variable, price in soft.items():
            programme.costs[variable] = price
        overflow = [variable for variable in self.overflow if variable not in soft]
        rules = {variable: rule for variable, rule in self.rules.items() if variable not in soft}
        return replace(self, programme=programme, overflow=overflow, rules=rules)

    def for_workdays(self, rules: Rulebook) -> "Demand":
        """A demand on shifts as one on workdays, with the rule that keeps some people apart.

        A workday of several shifts, or of such a person, gets a row and a count of its own.
        """
        problem, programme = rules.problem, self.programme.copy()
        rows, counts = self.rows[problem.members[: problem.off(0), 0]], dict[int, int]()
        added = defaultdict[int, Counter[int]](Counter)
        for option, workday in enumerate(problem.workdays):
            if len(workday) > 1 or problem.shifts[workday[0]].group.person:
                rows[option], counts[option] = (
                    len(programme.rows),
                    programme.variable(len(problem.people)),
                )
                programme.require({counts[option]: -1}, 0, 0)
                for number in workday:
                    added[int(self.rows[number])][counts[option]] += 1
        programme.add_terms(added)
        apart = {programme.variable(1): meeting for meeting in rules.meetings}
        for has_met, meeting in apart.items():
            for clique in meeting.cliques:
                programme.require({**{counts[n]: 1 for n in clique}, has_met: -1}, most=1)
        stated = {**self.rules, **{variable: each.rule for variable, each in apart.items()}}
        overflow = [*self.overflow, *apart]
        return replace(self, programme=programme, rows=rows, overflow=overflow, rules=stated)

    def capped(self, terms: Mapping[int, float], most: float) -> "Demand":
        """This demand with a sum kept to at most this."""
        if not most:
            return replace(self, overflow=[*self.overflow, *terms])
        programme = self.programme.copy()
        excess = programme.variable(sum(k * programme.most[n] for n, k in terms.items()))
        programme.require({**terms, excess: -1}, most=most)
        return replace(self, programme=programme, overflow=[*self.overflow, excess])

    def given(self, counts: Counts, overflow_price: float | None = None) -> Programme:
        """The programme once these people are on each shift. With a price, it may overflow."""
        programme = self.programme.copy()
        people = np.bincount(self.rows, counts)
        for number in np.flatnonzero(people).tolist():
            terms, least, most = programme.rows[number]
            count = float(people[number])
            programme.rows[number] = Constraint(terms, least - count, most - count)
        for variable in self.overflow:
            if overflow_price is None:
                programme.most[variable] = 0
            else:
                programme.costs[variable] = overflow_price
        return programme


@dataclass(frozen=True)
class Stage:
    """One cost to make least: that of the options, of the soft `rules` and of the `demand`.

    `costs` are for each person and option, and infinite for one that is banned.
    """

    rules: Rulebook
    demand: Demand
    costs: Floats
    tuning: RosterTuning

    @classmethod
    def of(
        cls, rules: Rulebook, demand: Demand, tuning: RosterTuning, costs: Floats | float = 0.0
    ) -> "Stage":
        """The stage in which each option pays for its bans, beside these costs."""
        return cls(rules, demand, rules.ban_costs() + costs, tuning).under(demand)

    def under(self, demand: Demand) -> "Stage":
        """The same people under another demand on the shifts, whose rules bend if they are soft."""
        problem = self.problem
        if problem.members.shape[1] > 1 or problem.asked.apart:
            demand = demand.for_workdays(self.rules)
        prices = {name: self.rules.units(price) for name, price in problem.soft.items()}
        return replace(self, demand=demand.bending(prices))

    @property
    def problem(self) -> NumberedProblem:
        """The problem that it is a stage of."""
        return self.rules.problem

    @cached_property
    def dearest(self) -> float:
        """The highest cost of an option, a bent rule or a unit of the demand, and at least 1."""
        own = self.costs.max(initial=1, where=np.isfinite(self.costs))
        return float(max([own, self.rules.dearest, *self.demand.programme.costs]))

    @property
    def overflow_price(self) -> float:
        """What a relaxation pays for each unit of overflow."""
        return _OVERFLOW_PRICE * self.dearest

    @cached_property
    def teams(self) -> list[list[int]]:
        """The people, in sets that have the same rules and costs."""
        alike = defaultdict(list)
        for number, costs in enumerate(self.costs):
            alike[self.rules.contract(number), costs.tobytes()].append(number)
        return list(alike.values())

    def option_prices(self, prices: Floats) -> Floats:
        """What each option earns, at prices on the demand's rows."""
        return np.append(prices[self.demand.rows], np.zeros(self.problem.days))

    @cached_property
    def choices(self) -> int:
        """Its size: the options that are open to all the people together."""
        return int(np.isfinite(self.costs).sum())

    def line_costs(self, lines: Lines) -> Floats:
        """What each person's line costs, with the rules that it bends."""
        own = np.take_along_axis(self.costs, lines, axis=1).sum(axis=1)
        return np.asarray(own + [self.rules.penalty(n, line) for n, line in enumerate(lines)])


class BestRoster:
    """The best lines so far, with the demand's `values`, and a cost that no roster beats.

    Until some lines fit the demand, it has the first ones, at an infinite cost. Threads share it.
    """

    def __init__(self, stage: Stage, lines: Lines, gap: float, tie: float = TIE) -> None:
        self.stage, self._gap, self._tie, self._lock = stage, gap, tie, threading.Lock()
        self.lines, self.cost, self.values = lines, math.inf, list[float]()
        self.bound = 0.0  # no cost is negative
        self._has_whole_costs = stage.demand.programme.has_whole_costs
        self.offer(lines)

    def offer(self, lines: Lines) -> bool:
        """Keep lines that cost no more, and say whether they cost less."""
        programme = self.stage.demand.given(self.stage.problem.counts(lines))
        with side_clock(_SETTLING_SECONDS) as clock:
            values = find_solution(programme, clock, _SETTLING_SECONDS)
        if values is None:
            return False
        cost = float(self.stage.line_costs(lines).sum()) + programme.cost(values)
        with self._lock:
            is_better = cost < self.cost - TIE
            if cost <= self.cost + TIE:
                self.lines, self.cost, self.values = lines, cost, values
        return is_better

    def roster(self) -> tuple[Lines, list[float]]:
        """The lines, and the values that go with them."""
        with self._lock:
            return self.lines, self.values

    def raise_bound(self, bound: float) -> None:
        """Take a cost that no roster beats."""
        with self._lock:
            self.bound = max(self.bound, self.rounded_up(bound))

    def rounded_up(self, bound: float) -> float:
        """Where every cost is a whole number, so is the least."""
        if math.isfinite(bound) and self._has_whole_costs:
            return math.ceil(bound - TIE - _ROUNDING * abs(bound))
        return bound

    def is_proved_by(self, bound: float) -> bool:
        """Whether nothing above a bound is worth finding."""
        return bound >= self.cost * (1 - self._gap) - self._tie

    @property
    def is_closed(self) -> bool:
        """Whether nothing is left that is worth finding."""
        return self.is_proved_by(self.bound)
