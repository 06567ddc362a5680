"""One queue's forecast for any day, from only the days that were known by some earlier one."""

from functools import cache
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.history import History
from queuectl.planning.forecasting.calendar import Calendar
from queuectl.planning.forecasting.hours import OpenHours, closed_days, hours_of, usual_hours
from queuectl.planning.forecasting.service_times import service_times
from queuectl.planning.forecasting.shape import Shape
from queuectl.planning.forecasting.volume import Volume

_ROUNDS = 3  # of finding the days' totals and the intervals' shares, each from the other
_ALIKE_DAYS = 3  # the latest days of one name, whose hours the next one has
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
        self.tuning = calendar.tuning
        self._service_times = cache(self._service_times_of)
        rows = history.days - calendar.first
        self._closures = closed_days(history, calendar, last)
        was_closed = np.isin(history.days, [day for day, shut in self._closures.items() if shut])
        self._usable = np.flatnonzero(np.isnan(calendar.factors[rows]) & ~was_closed)
        self._covered = history.seconds / history.step
        # On a special day, the hours that a queue is shut are part of what is to be learnt.
        for row in np.flatnonzero(calendar.is_special[rows]).tolist():
            if hours := row and usual_hours(history, calendar, int(history.days[row]), row):
                own = self._covered[row]
                usual = hours.is_open * hours.seconds / history.step
                own[hours.columns] = np.maximum(own[hours.columns], usual)

    def day(
        self, day: int, known_until: int, *, is_latest: bool = False, has_opened: bool = False
    ) -> DayForecast | None:
        """A day's forecast, or None if nothing was known. Only the latest has a fit of its own.

        One that `has_opened`, against all that was known, is taken for an ordinary day.
        """
        history, calendar = self.history, self.calendar
        if (fit := self.fit(self._fitted_rows(known_until, is_latest=is_latest))) is None:
            return None
        calls, stated = np.zeros(len(history.starts)), calendar.factors[day - calendar.first]
        is_shut = stated == 0 or (np.isnan(stated) and self.is_shut(day, known_until))
        hours, model = self._hours_and_model(day, known_until, has_opened=has_opened)
        if hours is None or (is_shut and not has_opened):
            return DayForecast(day, None, calls, 0.0)
        rows = self._usable[: self._usable_by(known_until)][-_LEVEL_DAYS:]
        level = fit.volume.level(
            history.days[rows], self._totals(rows, fit.rates), self._seen(rows, fit.rates)
        )
        total = usual = fit.volume.calls(level, model, as_usual=True)
        if not has_opened:
            total = fit.volume.calls(level, model) if np.isnan(stated) else usual * stated
        shares = np.zeros(len(calls))
        shares[fit.rates > 0] = fit.shape.shares(model)
        open_parts = hours.is_open * hours.seconds / history.step
        calls[hours.columns] = total * shares[hours.columns] * open_parts
        return DayForecast(day, hours, calls, total / usual if usual else 1.0)

    def service_times(self, day: int, known_until: int, *, is_latest: bool) -> Floats:
        """A day's mean service time in each column."""
        count = self._fitted_rows(known_until, is_latest=is_latest)
        return np.asarray(self._service_times(count)[(day - 1) % 7])

    def _service_times_of(self, count: int) -> Floats:
        rows = self._usable[:count]
        days = self.history.days[rows]
        return service_times(
            self.history, rows[days > days[-1] - 7 * self.tuning.open_weeks], self.tuning
        )

    def _fitted_rows(self, known_until: int, *, is_latest: bool) -> int:
        """How many rows a forecast is fitted on. Past ones share their fits."""
        age = known_until - int(self.history.days[0])
        shared = max(days for length, days in self.tuning.shared_fits if length <= max(age, 0))
        return self._usable_by(known_until if is_latest else known_until - age % shared)

    def _hours_and_model(
        self, day: int, known_until: int, *, has_opened: bool
    ) -> tuple[OpenHours | None, int]:
        """A day's hours, and the day whose calls it has: itself, or an ordinary one before it."""
        history, calendar = self.history, self.calendar
        known = int(history.days.searchsorted(known_until, "right"))
        if day not in calendar.names and not has_opened:
            return usual_hours(history, calendar, day, known), day
        alike = calendar.like(day).tolist() if day in calendar.names else []
        earlier = [each for each in alike if history.days[0] <= each <= known_until]
        rows = [row for each in earlier if (row := history.row_of(each)) is not None]
        rows = [row for row in rows if history.calls[row].any()]
        is_working_day = calendar.is_working_day[day - calendar.first]
        if is_working_day and not earlier:
            return self._ordinary_before(day, known)
        if self._is_open(day, known):
            return usual_hours(history, calendar, day, known, rows[-_ALIKE_DAYS:]), day
        has_factor = calendar.factors[day - calendar.first] > 0
        # A factor for a whole week does not open its Sunday.
        run = [each for each in alike if set(range(*sorted((each, day)))) <= set(alike)]
        if has_opened or (has_factor and not any(self._is_open(each, known) for each in run)):
            return self._ordinary_before(day, known)
        rows = [row for row in rows if is_working_day or (history.days[row] - day) % 7 == 0]
        if not rows or has_factor:
            return usual_hours(history, calendar, day, known), day
        latest = np.array(rows[-_ALIKE_DAYS:])
        return hours_of(history, latest, np.ones(len(latest)), self.tuning), day

    def _is_open(self, day: int, known: int) -> bool:
        hours = usual_hours(self.history, self.calendar, day, known)
        return hours is not None and bool(hours.is_open.any())

    def _ordinary_before(self, day: int, known: int) -> tuple[OpenHours | None, int]:
        calendar = self.calendar
        days = range(day - 1, max(day - 29, calendar.first), -1)
        ordinary = [d for d in days if d not in calendar.names and self._is_open(d, known)]
        model = min(ordinary, key=lambda d: (d - 1) % 7 in calendar.weekend, default=day)
        return usual_hours(self.history, calendar, model, known), model

    def is_shut(self, day: int, known_until: int) -> bool:
        """Whether a special day was closed last time or, for a new holiday, most others were."""
        if day not in self.calendar.names:
            return False
        closures = {each: shut for each, shut in self._closures.items() if each <= known_until}
        for exactly in (True, False):
            days = self.calendar.like(day, exactly=exactly).tolist()
            if alike := [closures[each] for each in days if each in closures]:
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
        rows = self._usable[:count][-self.tuning.longest_history :]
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
