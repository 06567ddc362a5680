"""How past forecasts fared, beside what chance alone would give."""

import math
from collections.abc import Sequence

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.forecasts import COVERED_SHARES, Accuracy, ForecastDay

_RANGE = 0.1, 0.9


def accuracy_of(days: Sequence[ForecastDay]) -> Accuracy | None:
    """The accuracy over the intervals that have a count, or None if no call came in any."""
    counted = [(day, is_counted) for day in days if (is_counted := ~np.isnan(day.actual)).any()]
    calls = [day.calls[is_counted] for day, is_counted in counted]
    actual = [day.actual[is_counted] for day, is_counted in counted]
    totals, came = (np.array([each.sum() for each in own]) for own in (calls, actual))
    if not came.any():
        return None
    day_error, day_chance = _errors(totals, came)
    interval_error, interval_chance = _errors(np.concatenate(calls), np.concatenate(actual))
    # A holiday has a forecast of its own, and no surge makes up for a forecast of none.
    is_ordinary = np.array([not day.is_special for day, _ in counted]) & (totals > 0)
    ratios = came[is_ordinary] / totals[is_ordinary] if is_ordinary.any() else np.ones(1)
    covering = np.quantile(ratios, COVERED_SHARES, method="inverted_cdf") - 1
    surges = [max(math.ceil(round(100 * each, 1)), 0) / 100 for each in covering]
    low, high = np.quantile(ratios, _RANGE).tolist()
    return Accuracy(
        len(counted), day_error, interval_error, surges, day_chance, interval_chance, (low, high)
    )


def _errors(forecast: Floats, actual: Floats) -> tuple[float, float]:
    """The error, and that of Poisson arrivals about their own mean."""
    mean = float(actual.mean())
    return math.sqrt(np.mean((forecast - actual) ** 2)) / mean, 1 / math.sqrt(mean)
