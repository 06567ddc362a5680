"""Decisions that floating point cannot be trusted with, made in integers.

States are weighed from the top: p_S = 1 and p_(j-1) = p_j * w_j / rho. The *mass* A is the sum
of the weights below S, and the *queue* Q is the sum of (j - w_j) * p_j. Then blocking is
1 / (1 + A) and W_q = Q / (A * lambda).
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from queuectl.queueing.instance import Instance

_GUARD_BITS = (128, 1024)


def is_feasible(instance: Instance, points: Sequence[int]) -> bool:
    """Whether the policy leaves enough workers in the back room. Exact ties do."""
    limit = instance.mass_limit
    if limit is None:
        return True
    return limit > 0 and compare_mass(instance.load, points, limit) <= 0


def compare_mass(load: Fraction, points: Sequence[int], limit: Fraction) -> int:
    """-1, 0 or 1 as the policy's mass is below, at or above `limit`. Needs a positive load.

    Fixed-point passes settle all but near-exact ties, in time linear in the capacity.
    """
    for bits in _GUARD_BITS:
        if sign := _compare_roughly(load, points, limit, bits):
            return sign
    exact_mass, _, scale = _sums(load, points)
    difference = exact_mass * limit.denominator - limit.numerator * scale
    return (difference > 0) - (difference < 0)


def _compare_roughly(load: Fraction, points: Sequence[int], limit: Fraction, bits: int) -> int:
    """As `compare_mass`, but 0 means too close to tell at this precision."""
    top, bottom = load.numerator, load.denominator
    one = 1 << (bits + top.bit_length())
    scaled_limit = limit.numerator * one // limit.denominator
    mass = 0
    for workers, (before, last) in enumerate(pairwise(points), 1):
        factor = workers * bottom
        for _ in range(last - before):
            mass = (mass + one) * factor // top
            # With workers >= load the mass only grows from here, and so would the integers.
            if mass > scaled_limit and factor >= top:
                return 1
    if mass > scaled_limit:
        return 1
    # Each step rounded down by less than one part in 2**bits.
    return -1 if mass + (2 * points[-1] * mass >> bits) + 1 < scaled_limit else 0


def queue_ratio(load: Fraction, points: Sequence[int]) -> Fraction:
    """Q / A, which is W_q * lambda, as an exact fraction. Slow on long queues."""
    mass, queue, _ = _sums(load, points)
    return Fraction(queue, mass)


def _sums(load: Fraction, points: Sequence[int]) -> tuple[int, int, int]:
    """A and Q as numerators over a shared denominator, which comes last."""
    front = [0] * (points[0] + 1)
    for workers, (before, last) in enumerate(pairwise(points), 1):
        front += [workers] * (last - before)

    def span(first: int, last: int) -> tuple[int, int, int, int]:
        """Growth, mass, queue and denominator of the steps down from `last` through `first`."""
        if first == last:
            growth = front[first] * load.denominator
            return growth, growth, (first - front[first]) * load.numerator, load.numerator
        # Halving keeps the factors of each product alike in size, which is much faster.
        middle = (first + last) // 2
        growth, mass, queue, scale = span(middle + 1, last)
        low_growth, low_mass, low_queue, low_scale = span(first, middle)
        return (
            growth * low_growth,
            mass * low_scale + growth * low_mass,
            queue * low_scale + growth * low_queue,
            scale * low_scale,
        )

    return span(points[0], points[-1])[1:]
