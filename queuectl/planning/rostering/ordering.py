"""What comes first in a roster: the least shortfall, then the fewest changes, then cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.clock import Clock, side_clock
from queuectl.control import NO_CONTROL, Control, Phase
from queuectl.model.people import Person
from queuectl.model.result import Scope
from queuectl.model.shifts import Breaks, from_start
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.rules.book import Rulebook
from queuectl.planning.rostering.search import least_alone, search
from queuectl.planning.rostering.stage import BestRoster, Demand, Stage
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.shifts.costs import CostScale

# A sum of shortfalls below this is the solvers' rounding. It counts people, or parts of their time.
_NO_SHORTFALL = 1e-4


@dataclass(frozen=True)
class Found:
    """A roster, with its demand's `values`, of which there are none if it breaks a shift's limit.

    `bound` is in whole units of cost. `is_short` says that every roster has a shortfall. With no
    `scope`, it was only simulated.
    """

    lines: Lines
    values: list[float]
    bound: float
    has_shortfall: bool = False
    is_short: bool = False
    scope: Scope | None = Scope.ALL_ROSTERS


@dataclass
class Searcher:
    """Searches one problem under any demand. Costs are in whole units of the `scale`.

    `priced` is the most that the prices of the needs and of soft rules can add to a roster's cost.
    """

    problem: NumberedProblem
    scale: CostScale
    priced: float
    gap: float
    tuning: RosterTuning
    control: Control = NO_CONTROL

    def __post_init__(self) -> None:
        problem, money = self.problem, self.problem.costs(self.scale)
        self._hard_rules = Rulebook(problem)
        rules = Rulebook(problem, self.scale) if problem.has_prices else self._hard_rules
        # One change outweighs any difference in cost.
        most = money.max(axis=1, initial=0).sum() * problem.days + self.priced
        self.change_cost = 0.0 if problem.asked.earlier is None else float(most + 1)
        most_shifts = problem.members.shape[1] * problem.idle.size
        self._nothing = Demand.of_counts(np.zeros(len(problem.shifts), np.intp), [0], most_shifts)
        # Everyone on their own, with no needs to meet.
        self.alone = Stage.of(
            rules, self._nothing, self.tuning, money + self.change_cost * problem.changes
        )

    @cached_property
    def least(self) -> float:
        """The bound that the contracts alone give."""
        return least_alone(self.alone)

    def stage(self, demand: Demand) -> Stage:
        """The stage of the search that makes the roster's cost least."""
        return self.alone.under(demand)

    def hard_stage(self, demand: Demand | None = None) -> Stage:
        """A stage in which only the demand costs anything, and soft rules bend for free."""
        return Stage.of(self._hard_rules, demand or self._nothing, self.tuning)

    def cost_of(self, lines: Lines) -> float:
        """What a roster costs, apart from its shortfall and surplus."""
        return float(self.alone.line_costs(lines).sum()) + self.alone.rules.crowding(lines)

    def in_money(self, value: float, lines: Lines) -> float:
        """A cost or a bound, without the price of these lines' changes."""
        if self.change_cost:
            changes = np.take_along_axis(self.problem.changes, lines, axis=1).sum()
            value -= self.change_cost * float(changes)
        return self.scale.money(max(value, 0))

    def is_closed(self, lines: Lines, bound: float) -> bool:
        """Whether a bound proves lines whose demand costs nothing."""
        cost = self.in_money(self.cost_of(lines), lines)
        return self.in_money(bound, lines) >= cost * (1 - self.gap)

    def in_order(
        self, demand: Demand, lines: Lines, clock: Clock, *, is_quick: bool = False
    ) -> Found:
        """Make each shortfall least and keep it there, and then the cost."""
        has_shortfall = is_short = False
        own = list(filter(None, demand.shortfalls))
        demand = self._no_worse_than_earlier(demand)
        for terms in filter(None, demand.shortfalls):
            best = BestRoster(self.hard_stage(demand.minimising(terms)), lines, 0, _NO_SHORTFALL)
            with clock.share(self.tuning.shortfall_share):
                search(best, clock, lambda: self.control.report(Phase.SHORTFALL), is_quick=False)
            if math.isinf(best.cost):
                return Found(lines, [], best.bound)
            if terms in own and not has_shortfall:
                has_shortfall, is_short = best.cost > _NO_SHORTFALL, best.bound > _NO_SHORTFALL
            least = best.cost if best.cost > _NO_SHORTFALL else 0
            lines, demand = best.lines, demand.capped(terms, least)
        found = self.cheapest(demand, lines, clock, is_quick=is_quick)
        return replace(found, has_shortfall=has_shortfall, is_short=is_short)

    def cheapest(self, demand: Demand, lines: Lines, clock: Clock, *, is_quick: bool) -> Found:
        """The cheapest roster. A quick search is a step of a forecast's, and shows no cost."""
        best = BestRoster(self.stage(demand), lines, 0 if self.change_cost else self.gap)
        best.raise_bound(self.least)

        def show() -> None:
            money = (self.in_money(each, best.lines) for each in (best.cost, best.bound))
            if is_quick:
                self.control.report(Phase.TARGETS)
            else:
                self.control.report(Phase.COST, *money)

        search(best, clock, show, is_quick=is_quick)
        return Found(best.lines, best.values, best.bound)

    def _no_worse_than_earlier(self, demand: Demand) -> Demand:
        """The demand with no more priced shortfall than the earlier roster had, if that can be.

        Otherwise the fewest changes would leave an absent person's shifts open, and pay for that.
        """
        problem = self.problem
        if problem.asked.earlier is None or not demand.priced_shortfalls:
            return demand
        worked = list(self._earlier_shifts())
        counts = np.bincount([shift for shift, _ in worked], minlength=len(problem.shifts))
        before = demand.given(counts, self.alone.dearest)
        for shift, breaks in worked:
            for variable in demand.break_variables(shift, breaks):
                before.least[variable] += 1
        before.most = [max(most, len(worked)) for most in before.most]
        # A shortfall below a minimum has no price, and must not stand in for one that has.
        dearest = max(before.costs)
        for variable in (variable for terms in demand.shortfalls[:1] for variable in terms):
            before.costs[variable] = 2 * dearest + 1
        with side_clock() as clock:
            values = find_solution(before, clock, math.inf)
        if values is None:
            return demand
        programme, worse = demand.programme.copy(), {}
        for under in demand.priced_shortfalls:
            worse[more := programme.variable(programme.most[under])] = 1.0
            programme.require({under: 1, more: -1}, most=values[under])
        return replace(demand, programme=programme, shortfalls=[*demand.shortfalls, worse])

    def _earlier_shifts(self) -> Iterator[tuple[int, Breaks]]:
        """The earlier roster's shifts and breaks, each in a role and a group of its person."""
        problem = self.problem
        people = {person.name: person for person in problem.people}
        for (name, day), rows in problem.earlier_days.items():
            person = people.get(name, Person(name))
            numbers, group = (
                np.unique(problem.members[problem.workdays_on(day), 0]).tolist(),
                problem.group_of(person),
            )
            own = [n for n in numbers if problem.shifts[n].group == group]
            for row in rows:
                if like := [n for n in own if problem.is_like(row, problem.shifts[n])]:
                    number = max(like, key=lambda n: problem.shifts[n].role in person.roles)
                    yield number, from_start(row.breaks, problem.shifts[number].start)
