"""A mixed-integer linear programme, as plain data that either solver takes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

# What the solvers themselves allow a row to be off by, for each unit of its coefficients.
_ROW_TOLERANCE = 1e-6


class Constraint(NamedTuple):
    """least <= the sum of each coefficient times its variable <= most."""

    terms: Mapping[int, float]
    least: float
    most: float


class Solution(NamedTuple):
    """The best values found, if any, and a cost that none beats: infinite if none exist."""

    values: list[float] | None
    bound: float
    is_finished: bool = False


@dataclass
class Programme:
    """A programme that makes its `costs` least. A variable is its index in these lists."""

    least: list[float] = field(default_factory=list)
    most: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    is_whole: list[bool] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)

    def variable(
        self, most: float, cost: float = 0, least: float = 0, *, whole: bool = True
    ) -> int:
        """Add a variable, and return its index."""
        self.least.append(least)
        self.most.append(most)
        self.costs.append(cost)
        self.is_whole.append(whole)
        return len(self.most) - 1

    def require(
        self, terms: Mapping[int, float], least: float = -math.inf, most: float = math.inf
    ) -> None:
        """Add a row."""
        self.rows.append(Constraint({n: k for n, k in terms.items() if k}, least, most))

    def add_terms(self, terms_by_row: Mapping[int, Mapping[int, float]]) -> None:
        """Let further variables enter some rows."""
        for number, added in terms_by_row.items():
            self.rows[number] = self.rows[number]._replace(
                terms={**self.rows[number].terms, **added}
            )

    def copy(self) -> "Programme":
        """One that can be added to on its own."""
        return Programme(
            self.least.copy(),
            self.most.copy(),
            self.costs.copy(),
            self.is_whole.copy(),
            self.rows.copy(),
        )

    def then_minimise(self, most_cost: float, costs: Mapping[int, float]) -> "Programme":
        """A copy that keeps the present cost to at most `most_cost`, and minimises another."""
        second = self.copy()
        second.require(dict(enumerate(self.costs)), most=most_cost)
        second.costs = [costs.get(n, 0) for n in range(len(self.costs))]
        return second

    def parts(self, smallest: int) -> Iterator[tuple[list[int], "Programme"]]:
        """Programmes that share no row, each with the variables that it stands for.

        Any that have fewer than the `smallest` number of variables go with the largest.
        """
        from scipy.sparse import coo_array, csgraph  # slow to import

        firsts = [next(iter(row.terms), 0) for row in self.rows]
        ends = [(first, n) for first, row in zip(firsts, self.rows, strict=True) for n in row.terms]
        size, links = len(self.costs), np.array([(0, 0), *ends]).T
        graph = coo_array((np.ones(links.shape[1]), links), shape=(size, size))
        labels = csgraph.connected_components(graph, directed=False)[1]
        sizes = np.bincount(labels)
        labels[sizes[labels] < smallest] = sizes.argmax()
        for label in np.unique(labels).tolist():
            own, part = np.flatnonzero(labels == label).tolist(), Programme()
            numbers = {
                n: part.variable(self.most[n], self.costs[n], self.least[n], whole=self.is_whole[n])
                for n in own
            }
            for first, (terms, least, most) in zip(firsts, self.rows, strict=True):
                if first in numbers:
                    part.require({numbers[n]: k for n, k in terms.items()}, least, most)
            yield own, part

    @property
    def has_whole_costs(self) -> bool:
        """Whether every solution's cost is a whole number, so that a bound may be rounded up."""
        pairs = zip(self.costs, self.is_whole, strict=True)
        return all(not cost or (whole and cost == round(cost)) for cost, whole in pairs)

    def cost(self, values: Sequence[float]) -> float:
        """The objective."""
        return math.fsum(cost * value for cost, value in zip(self.costs, values, strict=True))

    def admits(self, values: Sequence[float]) -> bool:
        """Check a solution without any solver."""
        ranges = zip(self.least, values, self.most, strict=True)
        if not all(low - _ROW_TOLERANCE <= x <= high + _ROW_TOLERANCE for low, x, high in ranges):
            return False
        for terms, least, most in self.rows:
            total = sum(k * values[n] for n, k in terms.items())
            error = _ROW_TOLERANCE * max(1, *map(abs, terms.values()), 0)
            if not least - error <= total <= most + error:
                return False
        return True
