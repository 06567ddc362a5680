"""The linear programme that mixes a diagram's paths, and ties them to the shifts.

Each team has at least the people of the mix, and the mix meets each condition and duty that teams
share. Paths are added as prices call for them. Any prices give a bound and a cut that need no trust
in a solver, and rule out the arcs whose every path would cost too much.
"""

import math
from collections import defaultdict

import numpy as np

from queuectl.backends.highs import Relaxation, bound_from_prices
from queuectl.backends.programme import Constraint, Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.shifts.carried.memory.diagram import ALLOWANCE, Diagram, Prices, first_rise
from queuectl.planning.shifts.carried.problem import TeamProblem

_CLOSE_ENOUGH = 1e-4  # the bound's gap to the mix
_ROUNDING = 1e-9  # of a path's cost, which is given away


class PathMix:
    """A mix of a diagram's paths, which bounds a programme's solutions of at `most` this cost.

    `bound` is a cost that none of them beats if it holds, and is infinite if none does. It comes
    from the `prices`. Each of them that holds meets the `cuts`.
    """

    def __init__(
        self, problem: TeamProblem, base: Programme, diagram: Diagram, most: float
    ) -> None:
        self._problem, self.diagram, self.most, self.bound = problem, diagram, most, 0.0
        self._programme = programme = base.copy()
        self._first_row, self._spare = len(programme.rows), first_rise(problem) + len(problem.teams)
        self._accounts = np.setdiff1d(diagram.accounts, [self._spare])
        for variable in problem.variables:
            programme.require({variable: 1}, 0)
        for account in self._accounts.tolist():
            terms, least = _own_side(problem, account)
            programme.require(terms, least - ALLOWANCE)
        self._rows = range(self._first_row, len(programme.rows) + 1)
        elastic = programme.copy()
        elastic.require({}, 1, 1)
        # A row may be missed at a price, so that there is always a mix. Any price is valid.
        price = 100 * min(most, float(np.dot(base.costs, base.most))) + 1
        missed = {row: {elastic.variable(math.inf, price, whole=False): 1} for row in self._rows}
        elastic.add_terms(missed)
        self._relaxation = Relaxation(elastic)
        self.prices: Prices | None = None
        self.cuts: list[Constraint] = []

    def solve(self) -> None:
        """Add paths until none would help."""
        relaxation, centre = self._relaxation, np.zeros(0)
        while self.bound <= self.most:
            self._problem.clock.check()
            if not relaxation.solve(self._problem.clock, primal=True):
                return
            if relaxation.cost - self.bound <= _CLOSE_ENOUGH * relaxation.cost:
                return
            prices = relaxation.prices
            calmer = (
                [
                    self._problem.tuning.memory.smoothing * centre
                    + (1 - self._problem.tuning.memory.smoothing) * prices
                ]
                if len(centre)
                else []
            )
            for trial in (*calmer, prices):
                before = self.bound
                has_added = self._price(trial)
                centre = trial if self.bound > before else centre
                if has_added:
                    break
            else:
                return

    def _price(self, prices: Floats) -> bool:
        """Learn what some prices show. False if they find no path that the mix would use."""
        diagram, teams, prices = self.diagram, len(self._problem.teams), prices[:-1].copy()
        prices[self._first_row :] = own = np.maximum(prices[self._first_row :], 0)
        of_gains = np.zeros(self._spare + 1)
        of_gains[self._accounts] = own[teams:]
        through, paths = diagram.cheapest(Prices(own[:teams], of_gains))
        if not len(paths):
            self.bound = math.inf
            return False
        cheapest = float(through.min())
        margin = _ROUNDING * (abs(cheapest) + float(own.sum()))
        rest = bound_from_prices(self._programme, prices) - margin
        if rest + cheapest > self.bound:
            self.bound, self.prices = rest + cheapest, Prices(own[:teams], of_gains)
            self.cuts.append(self._cut(own, cheapest - margin))
        has_added = self._add(paths)
        is_kept = through <= min(self.most - rest, np.finfo(float).max)
        if is_kept.mean() < 0.9:
            self.diagram = diagram.only(is_kept)
        return has_added

    def _cut(self, prices: Floats, cheapest: float) -> Constraint:
        """The priced sum of the mix's rows, with the cheapest path in place of the mix."""
        terms: dict[int, float] = defaultdict(float)
        for price, row in zip(
            prices.tolist(), self._programme.rows[self._first_row :], strict=True
        ):
            cheapest += price * row.least
            for variable, coefficient in row.terms.items():
                terms[variable] += price * coefficient
        return Constraint({n: k for n, k in terms.items() if k}, cheapest, math.inf)

    def _add(self, paths: Counts) -> bool:
        diagram = self.diagram
        sizes = diagram.least[diagram.choices[paths]]
        gains = np.zeros((self._spare + 1, len(paths)))
        np.add.at(gains, diagram.accounts, diagram.gains[paths].transpose(1, 2, 0))
        columns = np.column_stack((-sizes, gains[self._accounts].T, np.ones(len(paths))))
        savings = columns @ self._relaxation.prices[self._first_row :]
        best = np.unique(-savings.round(9), return_index=True)[1][
            : self._problem.tuning.memory.paths_a_round
        ]
        best = best[savings[best] > _CLOSE_ENOUGH * self._relaxation.cost / 10]
        if len(best):
            self._relaxation.add_variables([0] * len(best), [self._rows] * len(best), columns[best])
        return bool(len(best))

    def ranges(self) -> tuple[Counts, Counts]:
        """The least and the most that each team can still have."""
        diagram = self.diagram
        is_open = np.bincount(diagram.choices, minlength=len(diagram.team)) > 0
        firsts = diagram.team[is_open].searchsorted(np.arange(len(self._problem.teams)))
        return diagram.least[is_open][firsts], np.maximum.reduceat(diagram.most[is_open], firsts)


def _own_side(problem: TeamProblem, account: int) -> tuple[dict[int, float], float]:
    """The terms that an account has beside the gains of the mix, and the least of their sum."""
    conditions, rises = len(problem.conditions.all), first_rise(problem)
    if account < conditions:
        return {}, 0.0
    if account < rises:
        window, hours, _ = problem.duties[account - conditions]
        return problem.hours_on_duty(window), hours
    entries, inherited = problem.search.cover.comers(problem.teams[account - rises].stop)
    return dict.fromkeys(entries, 1.0), -inherited
