"""When a queue is open on a coming day: as on that weekday of late, or on days of the same name."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.history import History
from queuectl.planning.forecasting.calendar import Calendar
from queuectl.planning.forecasting.tuning import ForecastModelTuning

_BUSY = 10  # calls on a usual day, from which a day with none was closed


class OpenHours(NamedTuple):
    """Some `columns` of a history that lie side by side, with the times of each.

    Calls come only where it `is_open`, which it is not between two nights.
    """

    columns: Counts
    starts: Counts
    seconds: Floats
    is_open: Flags


def usual_hours(
    history: History, calendar: Calendar, day: int, known: int, also: Sequence[int] = ()
) -> OpenHours | None:
    """The hours of a day's weekday in the first `known` rows, or None if it is mostly closed.

    Special days say nothing of that, and nor does a week with no counts at all. The hours of the
    rows in `also` are added.
    """
    days = history.days[max(known - 14 * calendar.tuning.open_weeks, 0) : known]
    latest = days[-1] - (days[-1] - day) % 7
    alike = latest - 7 * np.unique((days[-1] - days) // 7)
    alike = alike[alike >= history.days[0]]
    is_ordinary = ~calendar.is_special[alike - calendar.first]
    alike = (alike[is_ordinary] if is_ordinary.any() else alike)[: calendar.tuning.open_weeks]
    rows, weights = (
        history.days.searchsorted(alike),
        calendar.tuning.week_kept ** np.arange(len(alike)),
    )
    was_open = history.days[rows] == alike
    if not was_open.any() or weights @ was_open < calendar.tuning.open_share * weights.sum():
        return None
    rows, weights = rows[was_open], weights[was_open]
    hours = hours_of(history, rows, weights, calendar.tuning, also)
    is_busy = history.calls[max(known - 14, 0) : known].sum(axis=1).mean() >= _BUSY
    if is_busy and not history.calls[rows].any():
        return hours._replace(is_open=np.zeros_like(hours.is_open))
    return hours


def hours_of(
    history: History,
    rows: Counts,
    weights: Floats,
    tuning: ForecastModelTuning,
    also: Sequence[int] = (),
) -> OpenHours:
    """The hours that most of some rows were open, and `also` those of most of some others."""
    is_open = _mostly_open(history, rows, weights, tuning)
    if also:
        is_open |= _mostly_open(history, np.array(also), np.ones(len(also)), tuning)
        rows = np.append(rows, also)
    first, last = np.flatnonzero(is_open)[[0, -1]]
    columns = np.arange(first, last + 1)
    starts, seconds = history.starts[columns], np.full(len(columns), float(history.step))
    # The queue may open or close in the middle of an interval.
    late = min(history.opens[rows, first].min() - starts[0], history.step)
    starts[0], seconds[0] = starts[0] + late, seconds[0] - late
    seconds[-1] = min(history.seconds[rows, last].max(), seconds[-1])
    return OpenHours(columns, starts, seconds, is_open[columns])


def _mostly_open(
    history: History, rows: Counts, weights: Floats, tuning: ForecastModelTuning
) -> Flags:
    shares = weights @ (history.seconds[rows] > 0) / weights.sum()
    return np.asarray(shares >= min(tuning.open_share, shares.max()))


def closed_days(history: History, calendar: Calendar, known_until: int) -> dict[int, bool]:
    """For each known special day on a weekday that is open, whether the queue was closed."""
    found, totals = {}, history.calls.sum(axis=1)
    for day in sorted(calendar.names):
        before = [row for n in (7, 14, 21) if (row := history.row_of(day - n)) is not None]
        if before and day <= known_until:
            row = history.row_of(day)
            found[day] = row is None or (not totals[row] and totals[before].mean() >= _BUSY)
    return found
