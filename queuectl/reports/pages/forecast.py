"""A forecast as a page: the history, the forecast with its range, and past forecasts."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from queuectl.model.forecasts import ForecastDay, QueueForecast
from queuectl.model.words import counted
from queuectl.reports.forecast_words import Queues, accuracy_words, day_columns
from queuectl.reports.pages.charts import Axis, Chart
from queuectl.reports.pages.rendering import render

Figure = tuple[Chart, list[tuple[float, str]]]  # with the place and text of each tick
_RECENT_DAYS, _PAST_DAYS, _DETAILED_DAYS, _TICKS = 28, 91, 14, 4
_KEYS = {"calls": "came", "range": "8 days in 10", "level": "forecast"}


def forecast_page(queues: Queues) -> bytes:
    """The page."""
    return render("forecast.html", queues=[_queue(name, each) for name, each in queues.items()])


def _queue(name: str, queue: QueueForecast) -> dict[str, Any]:
    days, history = queue.days, queue.history
    came = dict(zip(history.days.tolist(), history.calls.sum(axis=1).tolist(), strict=True))
    figures = []
    if days and days is not queue.past:
        figures.append(_coming(queue, came))
    if days and len(days[0].calls) > 1:
        figures.append(_intervals(days[-_DETAILED_DAYS:] if days is queue.past else days))
    if past := queue.past[-_PAST_DAYS:]:
        actual = {day.date.toordinal(): float(np.nansum(day.actual)) for day in past}
        series = {"calls": actual, "level": _totals(past)}
        figures.append(_by_day("Past forecasts, beside what came", series))
    figures.append(_by_day("The whole history", {"calls": came}))
    calls, accuracy = sum(day.calls.sum() for day in days), queue.accuracy
    return {
        "name": name,
        "headline": f"{calls:,.0f} calls on {counted(len(days), 'day')}"
        + (f" from {days[0].date}." if days else "."),
        "notes": queue.notes,
        "accuracy": accuracy and accuracy_words(accuracy, is_daily=history.is_daily),
        "special_days": queue.special_days,
        "figures": figures,
        "days": day_columns([("", queue, day) for day in days]),
    }


def _totals(days: Sequence[ForecastDay], factor: float = 1) -> dict[int, float]:
    return {day.date.toordinal(): factor * float(day.calls.sum()) for day in days}


def _coming(queue: QueueForecast, came: Mapping[int, float]) -> Figure:
    """The latest days, and then the forecast. Its range is an area with a blank one over it."""
    first = queue.days[0].date.toordinal()
    low, high = queue.accuracy.usual_range if queue.accuracy else (1, 1)
    series = {
        "calls": {day: calls for day, calls in came.items() if first - _RECENT_DAYS <= day < first},
        "range": _totals(queue.days, high),
        "blank": _totals(queue.days, low),
        "level": _totals(queue.days),
    }
    return _by_day("The latest days, and the forecast", series)


def _by_day(title: str, series: Mapping[str, Mapping[int, float]]) -> Figure:
    known = [day for own in series.values() for day in own]
    days = range(min(known), max(known) + 1)
    values = {
        kind: [own.get(day, math.nan if kind == "level" else 0) for day in days]
        for kind, own in series.items()
    }
    axis, keys = Axis([1.0] * len(days)), {k: _KEYS[k] for k in series if k in _KEYS}
    places = np.linspace(0, len(days), 2 * _TICKS + 1)[1::2].astype(int).tolist()
    ticks = [
        ((axis.edges[n] + axis.edges[n + 1]) / 2, str(datetime.date.fromordinal(days[n])))
        for n in dict.fromkeys(places)
    ]
    return axis.areas(title, values, keys, lines=["level"]), ticks


def _intervals(days: Sequence[ForecastDay]) -> Figure:
    """The open intervals of some days, side by side."""
    days = days[:_DETAILED_DAYS]
    axis = Axis(np.concatenate([day.seconds for day in days]).tolist())
    actual = np.nan_to_num(np.concatenate([day.actual for day in days]))
    series = {"calls": actual.tolist()} if actual.any() else {}
    series["level"] = np.concatenate([day.calls for day in days]).tolist()
    ends = np.cumsum([0, *(len(day.calls) for day in days)])
    ticks = [
        ((axis.edges[ends[n]] + axis.edges[ends[n + 1]]) / 2, f"{day.date:%a} {day.date.day}")
        for n, day in enumerate(days)
    ]
    keys = {kind: _KEYS[kind] for kind in series}
    chart = axis.areas("Each interval", series, keys, lines=["level"])
    return chart, ticks[:: math.ceil(len(days) / 7)]
