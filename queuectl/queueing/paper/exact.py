"""Decisions that floating point cannot be trusted with, made in integers.

States are weighed from the top: p_S = 1 and p_(j-1) = p_j * w_j / rho. The *mass* A is the sum
of the weights below S, and the *queue* Q is the sum of (j - w_j) * p_j. Then blocking is
1 / (1 + A) and W_q = Q / (A * lambda).
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from queuectl.model.instance import Instance

_BITS_AT_ONCE = 100_000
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
    return _compare_exactly(load, points, limit)


def _compare_exactly(load: Fraction, points: Sequence[int], limit: Fraction) -> int:
    """Walk down from the top with the mass still owed, for a unit weight at the current state.

    A mass this close to a limit of few digits either ties with it, and then the fractions stay
    short, or is a long geometric series whose sum the limit is, and then the walk ends at once.
    """
    owed = limit
    for workers in range(len(points) - 1, 0, -1):
        length = points[workers] - points[workers - 1]
        if workers == load:
            owed, length = owed - length, 0
        endless = workers / (load - workers) if workers < load else None
        for _ in range(length):
            if owed <= 0 or (endless is not None and owed >= endless):
                return 1 if owed <= 0 else -1
            owed = owed * load / workers - 1
    return (owed < 0) - (owed > 0)


def _compare_roughly(load: Fraction, points: Sequence[int], limit: Fraction, bits: int) -> int:
    """Compare as `compare_mass` does, but 0 means too close to tell at this precision."""
    top, bottom = load.numerator, load.denominator
    one = 1 << (bits + top.bit_length())
    scaled_limit = limit.numerator * one // limit.denominator
    mass = 0
    for workers, (before, last) in enumerate(pairwise(points), 1):
        factor = workers * bottom
        for _ in range(last - before):
            mass, before_step = (mass + one) * factor // top, mass
            if mass == before_step:  # and so it would be for the rest of the run
                break
            # With workers >= load the mass only grows from here, and so would the integers.
            if mass > scaled_limit and factor >= top:
                return 1
    if mass > scaled_limit:
        return 1
    # Each step rounded down by less than one part in 2**bits.
    return -1 if mass + (2 * points[-1] * mass >> bits) + 1 < scaled_limit else 0


def queue_ratio(load: Fraction, points: Sequence[int]) -> Fraction:
    """Q / A, which is W_q * lambda, as an exact fraction. Slow on long queues."""
    mass, queue, _ = _sums(load, points, lambda: None)
    return Fraction(queue, mass)


def compare_costs(
    load: Fraction,
    points: Sequence[int],
    other: Sequence[int] | Fraction,
    check: Callable[[], None] = lambda: None,
) -> int:
    """-1, 0 or 1 as Q / A, which is W_q * lambda, is below, at or above another's or a number.

    It is slow on long queues, so it calls `check` often, which may raise to abandon it.
    """
    mass, queue, _ = _sums(load, points, check)
    if isinstance(other, Fraction):
        other_queue, other_mass = other.as_integer_ratio()
    else:
        other_mass, other_queue, _ = _sums(load, other, check)
    difference = _times(queue, other_mass, check) - _times(other_queue, mass, check)
    return (difference > 0) - (difference < 0)


def _times(one: int, other: int, check: Callable[[], None]) -> int:
    """A product, in pieces short enough to be interrupted between."""
    bits = max(one, other).bit_length()
    if bits < _BITS_AT_ONCE:
        return one * other
    check()
    half = bits // 2
    (high, low), (other_high, other_low) = (
        (n >> half, n & ((1 << half) - 1)) for n in (one, other)
    )
    top, bottom = _times(high, other_high, check), _times(low, other_low, check)
    middle = _times(high + low, other_high + other_low, check) - top - bottom
    return (top << 2 * half) + (middle << half) + bottom


def _sums(load: Fraction, points: Sequence[int], check: Callable[[], None]) -> tuple[int, int, int]:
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
        if last - first > 500:
            check()
        return (
            _times(growth, low_growth, check),
            _times(mass, low_scale, check) + _times(growth, low_mass, check),
            _times(queue, low_scale, check) + _times(growth, low_queue, check),
            _times(scale, low_scale, check),
        )

    return span(points[0], points[-1])[1:]
