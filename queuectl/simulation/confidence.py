"""Confidence intervals over independent replications."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean, stdev
from typing import NamedTuple


class Estimate(NamedTuple):
    """A mean and its confidence interval."""

    mean: float
    low: float
    high: float

    def covers(self, value: float) -> bool:
        """Whether the interval holds `value`."""
        return self.low <= value <= self.high


def estimate(samples: Sequence[float], confidence: float) -> Estimate:
    """Student's interval for the mean of a quantity that cannot be negative."""
    mean = fmean(samples)
    reach = student_t(confidence, len(samples) - 1) * stdev(samples) / math.sqrt(len(samples))
    return Estimate(mean, max(mean - reach, 0.0), mean + reach)


@cache
def student_t(confidence: float, freedom: int) -> float:
    """The t with P(|T| <= t) = confidence. One quantile does not warrant depending on SciPy."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        if _central_share(angle, freedom) < confidence:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(high)


def _central_share(angle: float, freedom: int) -> float:
    """P(|T| <= sqrt(freedom) * tan(angle)): the integral of cos**(freedom - 1), normalised."""
    part, whole = (angle, math.pi / 2) if freedom % 2 else (math.sin(angle), 1.0)
    for power in range(3 - freedom % 2, freedom, 2):
        part = (math.cos(angle) ** (power - 1) * math.sin(angle) + (power - 1) * part) / power
        whole *= (power - 1) / power
    return part / whole
