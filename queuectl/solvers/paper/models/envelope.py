"""Tying a weight to its logarithm by a piecewise-linear envelope of exp, rounded outward."""

import math
from itertools import pairwise
from typing import NamedTuple

from queuectl.backends.cpsat import CpModel, IntVar
from queuectl.solvers.paper.models.scale import LOG_UNIT, Scale

# Covers the floating-point error of exp and log here, with a wide berth.
_SLACK = 1e-11


class Bounded(NamedTuple):
    """A variable with the ends of its domain."""

    variable: IntVar
    least: int
    most: int


def new_bounded(model: CpModel, least: int, most: int) -> Bounded:
    """A new variable. An empty range makes the model infeasible, where it would be invalid."""
    if least > most:
        model.add_bool_or([])
        least = most
    return Bounded(model.new_int_var(least, most, ""), least, most)


def log_ceiling(scale: Scale, limit: int, error: int) -> int:
    """The largest fixed-point logarithm, off by up to `error`, of a weight up to `limit`."""
    return math.ceil((math.log(limit + 1) - scale.log_unit) * LOG_UNIT) + error + 1


def add_weight(
    model: CpModel, scale: Scale, log: Bounded, error: int, limit: int, segments: int
) -> Bounded:
    """A weight of at most `limit`, for a logarithm that may be off by `error` units.

    Tangents hold it from below everywhere, as exp is convex. Each secant holds it from above on
    its own segment only. Breakpoints evenly spaced in the square root equalise the error.
    """
    under = scale.log_unit - error / LOG_UNIT - _SLACK
    over = scale.log_unit + error / LOG_UNIT + _SLACK
    top = min(log.most, log_ceiling(scale, limit, error))
    least, most = math.floor(_exp(log.least, under)), min(math.floor(_exp(top, over)), limit)
    weight = new_bounded(model, least, most)
    if most - least < 2 or log.least >= top:
        return weight

    roots = (
        math.sqrt(least) + (math.sqrt(most) - math.sqrt(least)) * n / segments
        for n in range(1, segments)
    )
    inner = {round((2 * math.log(root) - scale.log_unit) * LOG_UNIT) for root in roots}
    points = sorted({log.least, top} | {point for point in inner if log.least < point < top})
    # Steep rows over a logarithm that can fall very low would overflow, so they see it clamped.
    floor = max(log.least, min(math.floor(-over * LOG_UNIT), points[1] - 1))
    points[0] = floor
    clamped = log.variable
    if floor > log.least:
        clamped = model.new_int_var(floor, log.most, "")
        model.add_max_equality(clamped, [log.variable, floor])
    shifted = clamped - top

    for point in points:
        slope = math.floor(_exp(point, under) / LOG_UNIT)
        if slope > 0:
            # The line with this slope that touches the curve.
            height = slope * LOG_UNIT
            touch = (math.log(height) - under) * LOG_UNIT
            intercept = math.floor(height - slope * (touch - top) - _SLACK * most) - 2
            model.add(weight.variable >= slope * shifted + intercept)

    beyond_start: list[IntVar] = []
    for start, end in pairwise(points):
        slope = round((_exp(end, over) - _exp(start, over)) / (end - start))
        intercept = max(math.ceil(_exp(x, over)) - slope * (x - top) for x in (start, end))
        secant = model.add(weight.variable <= slope * shifted + intercept)
        if end == top:
            secant.only_enforce_if(beyond_start)
            break
        beyond = model.new_bool_var("")
        model.add(clamped > end).only_enforce_if(beyond)
        model.add(clamped <= end).only_enforce_if(~beyond)
        model.add(weight.variable <= math.floor(_exp(end, over))).only_enforce_if(~beyond)
        secant.only_enforce_if([*beyond_start, ~beyond])
        beyond_start = [beyond]
    return weight


def _exp(log: int, offset: float) -> float:
    # The cap is far above any weight, and keeps the result an int64.
    return math.exp(min(log / LOG_UNIT + offset, 41.0))
