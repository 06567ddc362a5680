"""The `psums` model: tables over the gaps between switching points, and no variable for a state.

With r = i / rho and a gap of d below k_i, the states k_(i-1) .. k_i - 1 have the mass
p(k_i) * sum(r**m) for m = 1 .. d. They lie below the capacity by (S - k_i) + m, so they take
(S - k_i) * mass and p(k_i) * sum(m * r**m) off the S * mass that M would otherwise gain.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from queuectl.backends.cpsat import IntVar
from queuectl.solvers.paper.models.encoding import Encoding, Term
from queuectl.solvers.paper.models.envelope import Bounded, new_bounded
from queuectl.solvers.paper.models.scale import ROW_BITS

# Covers the floating-point error of a table's entry, with a wide berth.
_SLACK = 1e-10
_HUGE = 1e150


def build_psums(encoding: Encoding) -> None:
    """Each sum is the weight at a switching point times a table's entry for the gap below it."""
    problem, scale = encoding.problem, encoding.scale
    capacity = problem.instance.capacity or 0
    terms: list[Term] = []
    discounts: list[Bounded] = []
    weight: Bounded | None = None  # None at the capacity, where the weight is the constant 1
    for workers in range(problem.instance.workers, 0, -1):
        problem.check()
        gap, longer = _add_gap(encoding, workers)
        ratio = workers / float(scale.load)
        # By summation, so that r = 1 needs no case of its own.
        powers = list(accumulate([ratio] * gap.most, lambda power, r: min(power * r, _HUGE)))
        tables = (
            powers,
            accumulate(powers),
            accumulate(m * power for m, power in enumerate(powers, 1)),
        )
        growths, masses, moments = (list(table)[gap.least - 1 :] for table in tables)

        mass = _product(encoding, weight, masses, longer, scale.limit)
        terms.append((mass, capacity))
        discounts.append(_product(encoding, weight, moments, longer, gap.most * (scale.limit + 1)))
        if weight is not None:
            values = range(problem.high[workers], problem.low[workers] - 1, -1)
            depths = [float(capacity - value) for value in values]
            deeper = [encoding.below(workers, value) for value in values[:-1]]
            discounts.append(
                _product(encoding, mass, depths, deeper, int(depths[-1]) * (scale.limit + 1))
            )
        weight = _product(encoding, weight, growths, longer, scale.limit)
    encoding.add_goal(terms, discounts)


def _add_gap(encoding: Encoding, workers: int) -> tuple[Bounded, list[IntVar]]:
    """d = k_i - k_(i-1), and the literals for d exceeding each of its values but the last."""
    model, low, high = encoding.model, encoding.problem.low, encoding.problem.high
    gap = new_bounded(
        model, max(low[workers] - high[workers - 1], 1), high[workers] - low[workers - 1]
    )
    model.add(gap.variable == encoding.points[workers] - encoding.points[workers - 1])
    longer = [model.new_bool_var("") for _ in range(gap.least, gap.most)]
    for length, literal in enumerate(longer, gap.least):
        model.add(gap.variable > length).only_enforce_if(literal)
        model.add(gap.variable <= length).only_enforce_if(~literal)
    return gap, longer


def _product(
    encoding: Encoding,
    weight: Bounded | None,
    table: Sequence[float],
    beyond: Sequence[IntVar],
    limit: int,
) -> Bounded:
    """A weight times table[n], rounded outward, for a monotone table and a product up to `limit`.

    The literal `beyond[m]` says that n > m. Each gives a linear row on either side of the product.
    """
    model, unit = encoding.model, encoding.scale.unit
    # An integer weight P stands for a real one in [P, P + 1).
    least, most = (unit, unit) if weight is None else (weight.least, weight.most + 1)

    def bounds(entry: float) -> tuple[int, int]:
        ends = Fraction(entry * (1 - _SLACK)) * least, Fraction(entry * (1 + _SLACK)) * most
        return min(math.floor(ends[0]), limit + 1), limit if entry >= _HUGE else min(
            math.floor(ends[1]), limit
        )

    product = new_bounded(model, bounds(min(table))[0], bounds(max(table))[1])
    conditions: list[list[Any]] = [[], *([literal] for literal in beyond)]
    opposites: list[list[Any]] = [*([~literal] for literal in beyond), []]
    rows = list(zip(table, conditions, opposites, strict=True))
    if table[0] > table[-1]:
        rows = [(entry, at_most, at_least) for entry, at_least, at_most in reversed(rows)]
    if weight is None:
        for entry, at_least, at_most in rows:
            model.add(product.variable >= bounds(entry)[0]).only_enforce_if(at_least)
            model.add(product.variable <= bounds(entry)[1]).only_enforce_if(at_most)
        return product

    def divisor_for(entry: float) -> int:
        """The largest divisor that a row allows. It is 0 for an entry that no row can hold."""
        return int(
            (1 << ROW_BITS) / 2 / max(product.most + 1, entry * (weight.most + 1) + 1, entry)
        )

    # A row that says no more than its neighbour's is left out.
    last = 0.0
    for entry, at_least, _ in rows:
        divisor = divisor_for(entry)
        factor = math.floor(entry * (1 - _SLACK) * divisor)
        if factor and (factor / divisor - last) * weight.most >= 1:
            last = factor / divisor
            model.add(divisor * (product.variable + 1) > factor * weight.variable).only_enforce_if(
                at_least
            )
    last = math.inf
    for entry, _, at_most in reversed(rows):
        divisor = divisor_for(entry)
        factor = math.ceil(entry * (1 + _SLACK) * divisor)
        if divisor and (last - factor / divisor) * (weight.most + 1) >= 1:
            last = factor / divisor
            model.add(divisor * product.variable <= factor * (weight.variable + 1)).only_enforce_if(
                at_most
            )
    return product
