"""What the three models share: the switching points, the knapsack, the objective and cuts."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from queuectl.backends.cpsat import CpModel, IntVar, LinearExpr
from queuectl.solvers.paper.models.envelope import Bounded, new_bounded
from queuectl.solvers.paper.models.problem import Cut, Problem
from queuectl.solvers.paper.models.scale import PRICE_BITS, Scale

# A weight, and the number of customers that its states are counted at.
Term = tuple[Bounded, int]


class Encoding:
    """A relaxation: it accepts every policy that answers the problem, and perhaps a few more."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scale = Scale(problem.instance, problem.cutoff)
        self.model = CpModel()
        self.points = [
            self.model.new_int_var(low, high, f"k{index}")
            for index, (low, high) in enumerate(zip(problem.low, problem.high, strict=True))
        ]
        for before, after in pairwise(self.points):
            self.model.add(before < after)
        self.costs: list[tuple[IntVar, int]] = []
        self._true = self.model.new_constant(1)
        self._false = self.model.new_constant(0)
        self._below: dict[tuple[int, int], IntVar] = {}

    def below(self, index: int, value: int) -> IntVar:
        """The literal for k_index < value."""
        if value > self.problem.high[index]:
            return self._true
        if value <= self.problem.low[index]:
            return self._false
        if (index, value) not in self._below:
            literal = self._below[index, value] = self.model.new_bool_var("")
            self.model.add(self.points[index] < value).only_enforce_if(literal)
            self.model.add(self.points[index] >= value).only_enforce_if(~literal)
        return self._below[index, value]

    def lookup(self, table: Sequence[int], beyond: Sequence[IntVar]) -> Bounded:
        """table[n] for a monotone table, where the literal `beyond[m]` says that n > m."""
        value = new_bounded(self.model, min(table), max(table))
        for literal, (this, following) in zip(beyond, pairwise(table), strict=True):
            sign = 1 if table[0] <= table[-1] else -1
            self.model.add(sign * value.variable >= sign * following).only_enforce_if(literal)
            self.model.add(sign * value.variable <= sign * this).only_enforce_if(~literal)
        return value

    def add_cut(self, cut: Cut) -> None:
        """Exclude policies that have been judged outside the solver."""
        self.model.add_bool_or(
            [self.below(index, value) for index, value in cut.below.items()]
            + [~self.below(index, value + 1) for index, value in cut.above.items()]
        )

    def add_goal(self, terms: Sequence[Term], discounts: Sequence[Bounded] = ()) -> None:
        """Require A <= A_max and M - theta * A < 0, and minimise the latter.

        A is the sum of the terms' weights. M is S, plus each weight times its count, less the
        discounts. The row uses a round price just below theta, and A_max pays the difference.
        """
        instance, scale = self.problem.instance, self.scale
        weights = [weight.variable for weight, _ in terms]
        self.model.add(LinearExpr.sum(weights) <= scale.limit)

        fine = 1 << PRICE_BITS
        price = math.floor(min(scale.theta, Fraction(scale.top_price)) * fine)
        coefficients = [count * fine - price for _, count in terms] + [-fine] * len(discounts)
        variables = weights + [discount.variable for discount in discounts]
        room = (scale.theta * fine - price) * (
            scale.limit + 1
        ) - instance.places * scale.unit * fine
        # Each variable is rounded down, which overstates the terms that count negatively.
        room -= sum(coefficient for coefficient in coefficients if coefficient < 0)
        objective = LinearExpr.weighted_sum(variables, coefficients)
        widest = 2 * scale.top_price * fine * (scale.limit + 1)
        self.model.add(objective <= max(min(math.floor(room), widest), -widest))
        self.model.minimize(objective)
        self.costs = list(zip(variables, coefficients, strict=True))
