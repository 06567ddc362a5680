"""The rest of a day, from the calls that have come so far.

A *surprise* is the logarithm of some calls over their forecast. That of each coming hour is fitted,
on earlier days, to the surprise of the day so far and to that of its last hour. Each of those has a
part that lasts and a part that fades. Before there are many days, the fit is drawn toward what
chance alone would suggest.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.durations import HOUR
from queuectl.planning.forecasting.forecaster import DayForecast, Forecaster

_ADDED = 0.5  # to each count, so that one of none has a logarithm
_WILD = 4  # times the usual surprise, at which a morning has half its weight


class _Day(NamedTuple):
    """A day's calls that `came` and those `expected`, in the intervals that have both.

    `signs` has a row for each interval, with what the day so far says of it.
    """

    came: Floats
    expected: Floats
    signs: Floats


class SameDay:
    """Forecasts of the intervals from `as_of`, in seconds from midnight, on the day itself."""

    def __init__(self, forecaster: Forecaster, as_of: int) -> None:
        self._forecaster, self._history = forecaster, forecaster.history
        self._tuning = forecaster.tuning
        ahead = self._history.starts - as_of
        self.is_rest = ahead >= 0
        self._is_latest = ~self.is_rest & (ahead >= -max(HOUR, self._history.step))
        self._fading = 0.5 ** (np.maximum(ahead, 0) / self._tuning.fading_seconds)
        # A row for each coming hour, which adds up its intervals.
        self._hours = (np.unique(ahead[self.is_rest] // HOUR)[:, None] == ahead // HOUR) * 1.0
        self._lesson = cache(self._lesson_of)

    def day(self, day: int, *, is_latest: bool = False) -> DayForecast | None:
        """A day's forecast, with the rest of it scaled. The part that is over has no calls."""
        if (plain := self._forecaster.day(day, day - 1, is_latest=is_latest)) is None:
            return None
        row = self._history.row_of(day)
        if not plain.calls.any() and row is not None and self._history.calls[row] @ ~self.is_rest:
            plain = (
                self._forecaster.day(day, day - 1, is_latest=is_latest, has_opened=True) or plain
            )
        came, expected, signs = self._compared(plain)
        so_far = float(came @ ~self.is_rest), float(expected @ ~self.is_rest)
        surprises = signs @ self._powers(day, signs[0, 0], so_far[1])
        largest = 2 * np.abs(signs).max()
        factors = np.exp(np.clip(surprises, -largest, largest))
        return plain._replace(calls=plain.calls * self.is_rest * factors, so_far=so_far)

    def _compared(self, forecast: DayForecast) -> _Day:
        history, (came, expected) = self._history, np.zeros((2, len(forecast.calls)))
        if (row := history.row_of(forecast.day)) is not None and (hours := forecast.hours):
            own = hours.columns
            came[own] = history.calls[row, own]
            expected[own] = forecast.calls[own] * history.seconds[row, own] / hours.seconds
        whole, latest = (
            _surprise(came @ each, expected @ each) for each in (~self.is_rest, self._is_latest)
        )
        change = (latest - whole) * bool(expected @ self._is_latest)
        parts = np.column_stack((np.ones(len(came)), self._fading))
        return _Day(came, expected, np.hstack((whole * parts, change * parts)))

    def _powers(self, day: int, surprise: float, expected: float) -> Floats:
        """How much each sign counts."""
        chance, days = 1 / (expected + _ADDED), self._history.days
        spread = max(self._tuning.day_spread**2, surprise**2 - chance)
        belief = np.array([self._tuning.lasting_share * spread / (spread + chance), 0, 0, 0])
        earlier = days[(days < day) & (days >= day - self._tuning.measured_days)].tolist()
        if not (lessons := list(filter(None, map(self._lesson, earlier)))):
            return belief
        squares, products = map(np.array, zip(*lessons, strict=True))
        sizes = squares[:, 0, 0]
        weights = 1 / (1 + sizes / (_WILD**2 * np.median(sizes) + 1e-12))
        square = np.tensordot(weights, squares, 1)
        held = self._tuning.belief_days * np.maximum(np.diag(square) / len(lessons), 1e-6)
        return np.linalg.solve(square + np.diag(held), weights @ products + held * belief)

    def _lesson_of(self, day: int) -> tuple[Floats, Floats] | None:
        """A past day's part in the two sides of the least squares, if it has one."""
        if (plain := self._forecaster.day(day, day - 1)) is None:
            return None
        came, expected, signs = self._compared(plain)
        if not (expected @ self.is_rest and expected @ ~self.is_rest):
            return None
        hours = self._hours @ expected
        design = self._hours @ signs / self._hours.sum(axis=1)[:, None]
        weighted = design.T * hours / hours.sum()
        return weighted @ design, weighted @ _surprise(self._hours @ came, hours)


def _surprise(came: Floats, expected: Floats) -> Floats:
    return np.log((came + _ADDED) / (expected + _ADDED))
