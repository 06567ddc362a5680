"""Each interval's mean service time, drawn toward the mean of all as far as its noise leaves doubt.

Three effects add up: that of the time of day, that of the weekday, and that of both together. Each
is as large as makes the history likeliest, and is none unless the history clearly shows it. An
interval borrows from its neighbours, so a thin one gets no time of its own from a few long calls.
"""

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.history import History
from queuectl.planning.forecasting.calendar import weekdays_of
from queuectl.planning.forecasting.tuning import ForecastModelTuning

_VARIANCES = np.geomspace(1e-5, 10, 25)  # of an effect, as they are tried, in mean service times
_LEAST_NOISE = 1e-10
_SHORTEST = 0.05  # of the mean


def service_times(history: History, rows: Counts, tuning: ForecastModelTuning) -> Floats:
    """A time for each weekday and column, from some rows. They are NaN if no call was timed."""
    timed, work = history.timed[rows], history.work[rows]
    if not work.any():
        return np.full((7, len(history.starts)), np.nan)
    mean, weekdays = work.sum() / timed.sum(), weekdays_of(history.days[rows])
    of_weekday = (weekdays == np.arange(7)[:, None]).astype(float)
    # From here on, a time is a share of the mean, and `excess` is the work beyond that mean.
    calls, excess = of_weekday @ timed, of_weekday @ (work / mean - timed)
    noise = _noise_of_a_call(
        timed, work / mean - timed, excess / np.maximum(calls, 1e-300), weekdays
    )
    apart = np.abs(history.starts[:, None] - history.starts)
    likeness = 0.5 ** (apart / tuning.service_time_memory)
    times = np.ones((7, 1)) + _effects(
        excess.sum(axis=0), calls.sum(axis=0), noise, likeness, tuning
    )
    left = excess - calls * (times - 1)
    times += _effects(left.sum(axis=1), calls.sum(axis=1), noise, np.eye(7), tuning)[:, None]
    left = excess - calls * (times - 1)
    times += [_effects(*own, noise, likeness, tuning) for own in zip(left, calls, strict=True)]
    return np.asarray(mean * np.maximum(times, _SHORTEST))


def _noise_of_a_call(timed: Floats, excess: Floats, means: Floats, weekdays: Counts) -> float:
    """The variance of one call's time, from how an interval varies from week to week."""
    cells = sum(timed[weekdays == weekday].any(axis=0).sum() for weekday in range(7))
    if (spare := np.count_nonzero(timed) - cells) <= 0:
        return 1.0  # that of exponential times
    squares = (excess - timed * means[weekdays]) ** 2 / np.maximum(timed, 1e-300)
    return max(float(squares.sum() / spare), _LEAST_NOISE)


def _effects(
    excess: Floats, calls: Floats, noise: float, likeness: Floats, tuning: ForecastModelTuning
) -> Floats:
    """The mean of each group's effect, given its calls and how alike any two groups are."""
    precision = np.sqrt(calls / noise)
    sizes, axes = np.linalg.eigh(precision[:, None] * likeness * precision)
    along = axes.T @ (precision * excess / np.maximum(calls, 1e-300))
    spreads = 1 + np.outer(_VARIANCES, np.maximum(sizes, 0))
    # Twice the negative logarithm of the likelihood, for each variance.
    deviances = (np.log(spreads) + along**2 / spreads).sum(axis=1)
    best = deviances.argmin()
    if deviances[best] > along @ along - tuning.service_time_evidence:
        return np.zeros(len(calls))
    return np.asarray(_VARIANCES[best] * likeness @ (precision * (axes @ (along / spreads[best]))))
