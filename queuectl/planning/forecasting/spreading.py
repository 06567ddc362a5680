"""Spreading the forecast of a day's total over its intervals, by a shape that the user gives."""

from collections.abc import Callable, Mapping

import numpy as np

from queuectl.model.forecasts import ForecastDay
from queuectl.model.history import DayShape, ForecastProblem, History
from queuectl.planning.forecasting.calendar import Calendar
from queuectl.planning.forecasting.forecaster import Forecaster
from queuectl.planning.forecasting.hours import hours_of
from queuectl.planning.forecasting.tuning import ForecastModelTuning


def spreader(
    shape: History | Mapping[int, DayShape], tuning: ForecastModelTuning
) -> Callable[[ForecastDay], ForecastDay | None]:
    """What gives a day its intervals. It gives None for a weekday that the shape does not have."""
    shapes = _shapes_in(shape, tuning) if isinstance(shape, History) else shape

    def spread(day: ForecastDay) -> ForecastDay | None:
        if (own := shapes.get(day.date.weekday())) is None:
            return None
        starts, seconds, shares = own
        times, actual = np.full(len(starts), day.service_time[0]), np.full(len(starts), np.nan)
        calls = day.calls.sum() * shares / shares.sum()
        return ForecastDay(day.date, starts, seconds, calls, times, actual, day.is_special)

    return spread


def _shapes_in(history: History, tuning: ForecastModelTuning) -> dict[int, DayShape]:
    """Each weekday's shape in a history. One that it lacks has the mean of all its days."""
    last, rows = int(history.days[-1]), np.arange(len(history.days))
    calendar = Calendar(ForecastProblem({}), int(history.days[0]), last + 7, tuning)
    forecaster, shapes = Forecaster(history, calendar, last), {}
    for day in range(last + 1, last + 8):
        found = forecaster.day(day, last, is_latest=True)
        if found and found.hours and found.calls.any():
            hours, calls = found.hours, found.calls
        else:
            hours, calls = (
                hours_of(history, rows, np.ones(len(rows)), tuning),
                history.calls.sum(axis=0),
            )
        shapes[(day - 1) % 7] = DayShape(hours.starts, hours.seconds, calls[hours.columns])
    return shapes
