"""The forecast: the same weekday in recent weeks, less the days that were out of the ordinary.

A day's volume is the mean of those days, with the newer ones weighing more. Its shape is that of
all their calls together. A day whose volume is far from their median, as on a holiday, is left out.
Every day is forecast from data at least a week older, which is also how the error is measured.
"""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuectl.errors import InputError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.words import counted
from queuectl.planning.forecasting.history import History

LEAST_WEEKS = 2  # one to forecast from, and one to measure that forecast on
COVERED_SHARES = (0.8, 0.9, 0.95)
_WEEKS = 8
# An older week weighs this much of the next. Lower follows a trend sooner, and higher is steadier.
_WEIGHT_KEPT = 0.8
# A day is out of the ordinary if its volume is off the median by this factor, and not by chance.
_UNUSUAL_FACTOR, _UNUSUAL_DEVIATIONS = 1.3, 3


class DayForecast(NamedTuple):
    """The intervals in which the queue is open. `actual` is NaN where the history has no count."""

    date: datetime.date
    starts: Counts
    seconds: Floats
    calls: Floats
    service_time: Floats
    actual: Floats


class Accuracy(NamedTuple):
    """The root mean square error of a day's volume, and the mean error of an interval's, as shares.

    `surges` are those that would have covered each of `COVERED_SHARES` of the days.
    """

    days: int
    day_error: float
    interval_error: float
    surges: Sequence[float]


def days_ahead(history: History, days: int) -> list[DayForecast]:
    """The days after the history. A weekday that it never has is closed."""
    _require_weeks(history, len(history.dates))
    last = history.dates[-1]
    found = (_forecast(history, last + datetime.timedelta(n), last) for n in range(1, days + 1))
    return [each for each in found if each is not None]


def days_past(history: History, days: int) -> list[DayForecast]:
    """The history's last days, each beside the calls that really came."""
    _require_weeks(history, len(history.dates) - days, days)
    return _looking_back(history, history.dates[-days:])


def accuracy_of(forecasts: Sequence[DayForecast]) -> Accuracy | None:
    """Over the days that have both a forecast and a count."""
    pairs = [
        (each.calls[~np.isnan(each.actual)], each.actual[~np.isnan(each.actual)])
        for each in forecasts
    ]
    pairs = [(calls, actual) for calls, actual in pairs if calls.sum() and actual.sum()]
    if not pairs:
        return None
    errors = np.array([actual.sum() / calls.sum() - 1 for calls, actual in pairs])
    off = sum(np.abs(actual - calls).sum() for calls, actual in pairs) / sum(
        actual.sum() for _, actual in pairs
    )
    surges = np.quantile(errors, COVERED_SHARES, method="inverted_cdf")
    return Accuracy(
        len(pairs),
        math.sqrt(np.mean(errors**2)),
        float(off),
        [max(math.ceil(round(100 * each, 6)), 0) / 100 for each in surges],
    )


def accuracy_so_far(history: History) -> Accuracy | None:
    """Of forecasts for the history's own days, leaving out the first weeks if there are enough."""
    weeks = (history.dates[-1] - history.dates[0]).days // 7
    start = history.dates[0] + datetime.timedelta(weeks=min(max(weeks // 2, 1), _WEEKS // 2))
    return accuracy_of(_looking_back(history, [date for date in history.dates if date >= start]))


def _looking_back(history: History, dates: Sequence[datetime.date]) -> list[DayForecast]:
    found = (_forecast(history, date, date - datetime.timedelta(weeks=1)) for date in dates)
    return [each for each in found if each is not None]


def _require_weeks(history: History, known: int, past: int = 0) -> None:
    """The first `known` days must show some weekday often enough."""
    dates = history.dates[: max(known, 0)]
    weekdays = [date.weekday() for date in dates]
    if (
        not dates
        or max(map(weekdays.count, weekdays[:7])) < LEAST_WEEKS
        or (dates[-1] - dates[0]).days < 7 * LEAST_WEEKS - 3
    ):
        before = f" before the {counted(past, 'day')} of --past" if past else ""
        raise InputError(
            f"the history is too short: a forecast needs at least {LEAST_WEEKS} weeks "
            f"({7 * LEAST_WEEKS} days){before}, and {_WEEKS} are better, but there "
            f"{'is' if len(dates) == 1 else 'are'} {counted(len(dates), 'day')}"
        )


def _forecast(
    history: History, date: datetime.date, known_until: datetime.date
) -> DayForecast | None:
    rows = [
        n
        for n, each in enumerate(history.dates)
        if each <= known_until and each.weekday() == date.weekday()
    ][-_WEEKS:]
    if not rows or (known_until - history.dates[rows[-1]]).days >= 7 * _WEEKS:
        return None
    rows = _ordinary(history, rows)
    ages = np.array([(history.dates[rows[-1]] - history.dates[n]).days / 7 for n in rows])
    weights, seconds, calls = _WEIGHT_KEPT**ages, history.seconds[rows], history.calls[rows]
    is_open = 2 * (weights @ (seconds > 0)) >= weights.sum()
    if not is_open.any():
        return None
    columns = np.arange(np.flatnonzero(is_open)[0], np.flatnonzero(is_open)[-1] + 1)
    shape = np.divide(
        calls.sum(axis=0), seconds.sum(axis=0), out=np.zeros(len(is_open)), where=is_open
    )
    usual = seconds @ shape  # what each of the days would have had, over the time that it covers
    level = (weights @ (calls * is_open).sum(axis=1)) / max(weights @ usual, 1e-300)
    starts, lengths = np.array(history.starts)[columns], np.full(len(columns), float(history.step))
    # The queue may open or close in the middle of an interval.
    late = min(history.opens[rows, columns[0]].min() - starts[0], history.step)
    starts[0], lengths[0] = starts[0] + late, lengths[0] - late
    lengths[-1] = min(seconds[:, columns[-1]].max(), lengths[-1])
    timed, work = history.timed[rows].sum(axis=0), history.work[rows].sum(axis=0)
    mean = work.sum() / timed.sum() if timed.any() else np.nan
    service_time = np.divide(work, timed, out=np.full(len(timed), mean), where=timed > 0)
    actual = np.full(len(columns), np.nan)
    if date in history.dates:
        row = history.dates.index(date)
        actual = np.where(history.seconds[row] > 0, history.calls[row], np.nan)[columns]
    return DayForecast(
        date, starts, lengths, level * shape[columns] * lengths, service_time[columns], actual
    )


def _ordinary(history: History, rows: list[int]) -> list[int]:
    """The days whose volume is near the median.

    If the latest ones are all off it, the level moved.
    """
    seconds, calls = history.seconds[rows], history.calls[rows]
    rates = np.divide(
        calls.sum(axis=0),
        seconds.sum(axis=0),
        out=np.zeros(seconds.shape[1]),
        where=seconds.any(axis=0),
    )
    whole_day = seconds.max(axis=0) @ rates
    volumes = calls.sum(axis=1) * whole_day / np.maximum(seconds @ rates, 1e-300)
    middle = float(np.sort(volumes[-5:])[len(volumes[-5:]) // 2])
    is_near = (volumes <= middle * _UNUSUAL_FACTOR) & (volumes >= middle / _UNUSUAL_FACTOR)
    is_near |= np.abs(volumes - middle) <= _UNUSUAL_DEVIATIONS * math.sqrt(middle)
    return [row for row, keeps in zip(rows, is_near, strict=True) if keeps]
