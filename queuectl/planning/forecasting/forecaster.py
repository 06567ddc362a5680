"""One queue's forecast for any day, from only the days that were known by some earlier one."""

from functools import cache
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.history import History
from queuectl.planning.forecasting.calendar import Calendar
from queuectl.planning.forecasting.hours import OpenHours, closed_days, usual_hours
from queuectl.planning.forecasting.shape import Shape
from queuectl.planning.forecasting.tuning import MODEL
from queuectl.planning.forecasting.volume import Volume

_ROUNDS = 3  # of finding the days' totals and the intervals' shares, each from the other
_LEVEL_DAYS = 400  # beyond which a day has no weight in the level


class DayForecast(NamedTuple):
    """A day's calls in each of its history's columns, which are 0 outside its `hours`.

    With no hours, it is closed. `factor` is its calls over those of an ordinary such day. One that
    was made on the day itself has the calls `so_far`, and their forecast.
    """

    day: int
    hours: OpenHours | None
    calls: Floats
    factor: float = 1.0
    so_far: tuple[float, float] | None = None


class Fit(NamedTuple):
    """The calendar as it was fitted on some `days`. `rates` are each column's share of a day."""

    days: Counts
    volume: Volume
    shape: Shape
    rates: Floats


class Forecaster:
    """Forecasts from a `history`, each with the fit that there was at the time.

    `last` is the last day of any queue's history.
    """

    def __init__(self, history: History, calendar: Calendar, last: int) -> None:
        self.history, self.calendar, self.fit = history, calendar, cache(self._fit)
        rows = history.days - calendar.first
        self._closures = closed_days(history, calendar, last)
        was_closed = np.isin(history.days, [day for day, shut in self._closures.items() if shut])
        self._usable = np.flatnonzero(np.isnan(calendar.factors[rows]) & ~was_closed)
        self._covered = history.seconds / history.step
        # On a special day, the hours that a queue is shut are part of what is to be learnt.
        for row in np.flatnonzero(calendar.is_special[rows]).tolist():
            if hours := row and usual_hours(history, calendar, int(history.days[row]), row):
                own = self._covered[row]
                own[hours.columns] = np.maximum(own[hours.columns], hours.seconds / history.step)

    def day(self, day: int, known_until: int, *, is_latest: bool = False) -> DayForecast | None:
        """A day's forecast, or None if nothing was known. Only the latest has a fit of its own."""
        history, age = self.history, known_until - int(self.history.days[0])
        shared = max(days for length, days in MODEL.shared_fits if length <= max(age, 0))
        fitted_until = known_until if is_latest else known_until - age % shared
        if (fit := self.fit(self._usable_by(fitted_until))) is None:
            return None
        calls, known = (
            np.zeros(len(history.starts)),
            int(history.days.searchsorted(known_until, "right")),
        )
        stated = self.calendar.factors[day - self.calendar.first]
        hours = usual_hours(history, self.calendar, day, known)
        if hours is None or stated == 0 or (np.isnan(stated) and self.is_shut(day, known_until)):
            return DayForecast(day, None, calls, 0.0)
        rows = self._usable[: self._usable_by(known_until)][-_LEVEL_DAYS:]
        level = fit.volume.level(
            history.days[rows], self._totals(rows, fit.rates), self._seen(rows, fit.rates)
        )
        usual = fit.volume.calls(level, day, as_usual=True)
        total = fit.volume.calls(level, day) if np.isnan(stated) else usual * stated
        shares = np.zeros(len(calls))
        shares[fit.rates > 0] = fit.shape.shares(day)
        calls[hours.columns] = total * shares[hours.columns] * hours.seconds / history.step
        return DayForecast(day, hours, calls, total / usual if usual else 1.0)

    def is_shut(self, day: int, known_until: int) -> bool:
        """Whether a special day was closed last time or, for a new holiday, most others were."""
        if day not in self.calendar.names:
            return False
        closures = {each: shut for each, shut in self._closures.items() if each <= known_until}
        if alike := [
            closures[each] for each in self.calendar.like(day).tolist() if each in closures
        ]:
            return alike[-1]
        is_holiday, first = self.calendar.is_holiday, self.calendar.first
        others = [shut for each, shut in closures.items() if is_holiday[each - first]]
        return bool(is_holiday[day - first]) and 2 * sum(others) > len(others)

    def times_seen(self, day: int, known_until: int) -> tuple[int, int]:
        """The known days that share a name with a special day, and the known holidays."""
        days, calendar = (
            self.history.days[self._usable[: self._usable_by(known_until)]],
            self.calendar,
        )
        holidays = calendar.is_holiday[days - calendar.first].sum()
        return int(np.isin(calendar.like(day), days).sum()), int(holidays)

    def latest_fit(self) -> Fit | None:
        """The fit on the whole history."""
        return self.fit(len(self._usable))

    def _usable_by(self, day: int) -> int:
        return int(self._usable.searchsorted(self.history.days.searchsorted(day, "right")))

    def _fit(self, count: int) -> Fit | None:
        if not count:
            return None
        rows = self._usable[:count][-MODEL.longest_history :]
        days, calls, covered = (
            self.history.days[rows],
            self.history.calls[rows],
            self._covered[rows],
        )
        totals = calls.sum(axis=1)
        for _ in range(_ROUNDS):
            rates = calls.sum(axis=0) / np.maximum(totals @ covered, 1e-300) + 1e-12 * covered.any(
                axis=0
            )
            totals = self._totals(rows, rates := rates / rates.sum())
        # A cell that is missing gets what the rest of its day suggests, and a doubled one its mean.
        filled = calls / np.maximum(covered, 1) + np.outer(totals, rates) * np.maximum(
            1 - covered, 0
        )
        volume = Volume(self.calendar, days, totals, self._seen(rows, rates))
        trust = volume.trust * self._seen(rows, rates)
        return Fit(days, volume, Shape(self.calendar, days, filled[:, rates > 0], trust), rates)

    def _seen(self, rows: Counts, rates: Floats) -> Floats:
        """The weight of some days, which is less where only a small part of one was counted."""
        return np.clip(2 * self._covered[rows] @ rates, 1e-9, 1)

    def _totals(self, rows: Counts, rates: Floats) -> Floats:
        """What some days would have had, if each had been open in every interval."""
        calls = self.history.calls[rows] @ (rates > 0)
        return np.asarray(calls / np.maximum(self._covered[rows] @ rates, 1e-9))
