"""Sums of money as the whole numbers that solvers need, with no price rounding another away.

Amounts are counted in their largest common unit. A price that dwarfs everything below it, as
users write to say "never", starts a new *tier*. That tier's unit then counts as just more than all
the lesser amounts together, which leaves the order of any two totals as it was.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

# Sums of money, each with the most times that one answer could pay it.
Amounts = Iterable[tuple[Fraction | int, int]]

_MOST_UNITS = 10**9  # in one amount of a tier; finer differences are rounded down
_DWARFS = 10**6  # times the least amount of the tier below


class _Tier(NamedTuple):
    """A tier of amounts, from `least` up, whose `unit` of money counts as `weight`."""

    least: Fraction
    unit: Fraction
    weight: int


class CostScale:
    """The scale for some amounts."""

    def __init__(self, amounts: Amounts) -> None:
        times = Counter[Fraction]()
        for amount, count in amounts:
            times[Fraction(amount)] += count
        groups: list[list[Fraction]] = []
        below, total = list[Fraction](), Fraction(0)
        for amount in sorted(filter(None, times)):
            if not groups or amount > max(total, _DWARFS * groups[-1][0]):
                groups.append([])
                below.append(total)
            groups[-1].append(amount)
            total += amount * times[amount]
        self._tiers, counted = [_Tier(Fraction(0), Fraction(1), 1)], 0
        for group, lesser in zip(groups, below, strict=True):
            tier = _Tier(group[0], max(_common_unit(group), lesser), counted + 1)
            self._tiers = [*self._tiers, tier] if lesser else [tier._replace(least=Fraction(0))]
            counted += sum(self.units(amount) * times[amount] for amount in group)

    def units(self, amount: Fraction | int | None) -> int:
        """One of the amounts as a whole number, rounded down. None costs nothing."""
        _, unit, weight = next(t for t in reversed(self._tiers) if (amount or 0) >= t.least)
        return (amount or 0) // unit * weight

    def money(self, units: float) -> float:
        """The least that an answer costs, if its amounts add up to at least these units."""
        if math.isinf(units):
            return units
        money = 0.0
        for _, unit, weight in self._tiers[:0:-1]:
            count, units = divmod(units, weight)
            money += count * float(unit)
        return money + units * float(self._tiers[0].unit)


def _common_unit(amounts: Sequence[Fraction]) -> Fraction:
    """The largest amount that all of these are whole multiples of, unless that is tiny."""
    top = math.gcd(*(each.numerator for each in amounts))
    unit = Fraction(top, math.lcm(*(each.denominator for each in amounts)))
    return max(unit, max(amounts) / _MOST_UNITS)
