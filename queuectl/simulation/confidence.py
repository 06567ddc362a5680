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


def estimate_ratio(samples: Sequence[tuple[float, float]], confidence: float) -> Estimate:
    """The same for a ratio of sums, such as waits over customers. NaN if it has no denominator."""
    below = fmean(denominator for _, denominator in samples)
    if below <= 0:
        return Estimate(math.nan, math.nan, math.nan)
    ratio = fmean(numerator for numerator, _ in samples) / below
    return estimate([ratio + (top - ratio * bottom) / below for top, bottom in samples], confidence)


@cache
def student_t(confidence: float, freedom: int) -> float:
    """The t with P(|T| <= t) = confidence."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(freedom, (1 + confidence) / 2))
