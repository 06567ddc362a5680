"""`make_forecast`: each queue's days, on one calendar for all, with their error on past days."""

import datetime
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from queuectl.errors import InputError, Place
from queuectl.model.durations import clock_text
from queuectl.model.forecasts import ForecastDay, QueueForecast
from queuectl.model.history import ForecastParams, ForecastProblem, History
from queuectl.model.words import counted, listing
from queuectl.planning.forecasting.accuracy import accuracy_of
from queuectl.planning.forecasting.calendar import Calendar
from queuectl.planning.forecasting.forecaster import DayForecast, Forecaster
from queuectl.planning.forecasting.same_day import SameDay
from queuectl.planning.forecasting.special_days import special_day, unusual_note
from queuectl.planning.forecasting.spreading import spreader
from queuectl.planning.forecasting.tuning import LEAD_DAYS, ForecastModelTuning

LEAST_WEEKS = 2  # one to forecast from, and one to measure that forecast on
_MOST_WEEKS_UNMEASURED = 4  # at a history's start, where a forecast has little to go on


def make_forecast(
    problem: ForecastProblem, params: ForecastParams, tuning: ForecastModelTuning
) -> dict[str, QueueForecast]:
    """The forecast of each queue. An error's place names its queue, and has no file."""
    known = np.unique(np.concatenate([each.days for each in problem.histories.values()])).tolist()
    last, found = known[-1], {}
    if params.is_past:
        days = known[-params.days :]
    else:
        first = last + 1 + params.days_skipped
        days = [last] if params.as_of is not None else list(range(first, first + params.days))
    calendar = Calendar(problem, known[0] - 1, days[-1] + 1, tuning)
    for name, history in problem.histories.items():
        if history.days[-1] <= min(last, days[0]) - tuning.retired_days:
            ended = datetime.date.fromordinal(history.days[-1])
            note = f"has no count after {ended}, so it is taken to have ended"
            found[name] = QueueForecast(history, (), notes=[note])
            continue
        try:
            _require_weeks(history, days[0], params, tuning)
            queue = _Queue(Forecaster(history, calendar, last), params, last)
            found[name] = queue.forecast(days)
            if name in problem.shapes:
                found[name] = _spread(found[name], spreader(problem.shapes[name], tuning))
        except InputError as error:
            raise error.at(Place("", name and f"queue {name}")) from None
    return found


def _require_weeks(
    history: History, first: int, params: ForecastParams, tuning: ForecastModelTuning
) -> None:
    """The days before the first one to forecast must show some weekday often enough."""
    days = history.days[history.days < first]
    if (
        not len(days)
        or np.bincount(days % 7).max() < LEAST_WEEKS
        or np.ptp(days) < 7 * LEAST_WEEKS - 3
    ):
        before = f" before the {counted(params.days, 'day')} of --past" if params.is_past else ""
        raise InputError(
            f"the history is too short: a forecast needs at least {LEAST_WEEKS} weeks "
            f"({7 * LEAST_WEEKS} days){before}, and {tuning.open_weeks} are better, but there "
            f"{'is' if len(days) == 1 else 'are'} {counted(len(days), 'day')}"
        )


def _spread(
    queue: QueueForecast, spread: Callable[[ForecastDay], ForecastDay | None]
) -> QueueForecast:
    days = list(map(spread, queue.days))
    pairs = zip(queue.days, days, strict=True)
    if lacking := [f"{own.date:%A}" for own, day in pairs if day is None and own.calls.any()]:
        raise InputError(f"has no shares for {listing([*dict.fromkeys(lacking)])}", field="shape")
    return queue._replace(days=list(filter(None, days)))


class _Queue:
    """One queue's forecasts of the kind that the `params` ask for."""

    def __init__(self, forecaster: Forecaster, params: ForecastParams, last: int) -> None:
        self._forecaster, self._history = forecaster, forecaster.history
        self._params, self._last = params, last
        self._same_day = None if params.as_of is None else SameDay(forecaster, params.as_of)

    def forecast(self, days: Sequence[int]) -> QueueForecast:
        """The forecast of some days, and of past ones to measure it by."""
        is_past, history = self._params.is_past, self._history
        days = [day for day in days if not is_past or history.row_of(day) is not None]
        made = list(self._made(days, is_past=is_past))
        own = [day for each in made if (day := self._intervals(each, is_past=is_past))]
        own = list(map(self._with_service_times, own))
        past = own if is_past else self._measured(days[0])
        special = (special_day(self._forecaster, e, self._known_by(e.day, is_past)) for e in made)
        notes = [] if is_past else list(unusual_note(self._forecaster, days))
        for each in () if is_past else made:
            if each.so_far and self._params.as_of is not None:
                came, expected = each.so_far
                notes.append(
                    f"by {clock_text(self._params.as_of)}, {came:,.0f} calls had been counted, "
                    f"where {expected:,.0f} were expected"
                )
        return QueueForecast(history, own, past, accuracy_of(past), [*filter(None, special)], notes)

    def _measured(self, before: int) -> list[ForecastDay]:
        """Forecasts of the history's own last days, less its first weeks if it has enough."""
        days = self._history.days
        # Only the weeks that have counts teach anything.
        weeks = np.unique((days - days[0]) // 7)
        unmeasured = min(max((len(weeks) - 1) // 2, 1), _MOST_WEEKS_UNMEASURED)
        first = max(
            days[0] + 7 * (weeks[unmeasured - 1] + 1),
            before - self._forecaster.tuning.measured_days,
        )
        made = self._made(days[(first <= days) & (days < before)].tolist(), is_past=True)
        return [day for each in made if (day := self._intervals(each, is_past=True))]

    def _with_service_times(self, day: ForecastDay) -> ForecastDay:
        number, is_past = day.date.toordinal(), self._params.is_past
        times = self._forecaster.service_times(
            number, self._known_by(number, is_past), is_latest=not is_past
        )
        columns = self._history.starts.searchsorted(day.starts, "right") - 1
        return day._replace(service_time=times[columns])

    def _known_by(self, day: int, is_past: bool) -> int:
        return day - 1 if self._same_day else day - LEAD_DAYS if is_past else self._last

    def _made(self, days: Sequence[int], *, is_past: bool) -> Iterator[DayForecast]:
        for day in days:
            if self._same_day:
                found = self._same_day.day(day, is_latest=not is_past)
            else:
                found = self._forecaster.day(
                    day, self._known_by(day, is_past), is_latest=not is_past
                )
            yield from [found] if found else []

    def _intervals(self, found: DayForecast, *, is_past: bool) -> ForecastDay | None:
        """The open intervals. A past day also has any others in which calls came."""
        history, size = self._history, len(found.calls)
        starts, seconds = history.starts.copy(), np.full(size, float(history.step))
        is_shown, (times, actual) = np.zeros(size, bool), np.full((2, size), np.nan)
        if is_past and (row := history.row_of(found.day)) is not None:
            actual = np.where(history.seconds[row] > 0, history.calls[row], np.nan)
            is_shown = history.calls[row] > 0
        if hours := found.hours:
            own = hours.columns
            # A first or last interval is cut short only if it is still the day's first or last.
            is_cut = np.full(len(own), True)
            is_cut[0], is_cut[-1] = not is_shown[: own[0]].any(), not is_shown[own[-1] + 1 :].any()
            starts[own[is_cut]], seconds[own[is_cut]] = hours.starts[is_cut], hours.seconds[is_cut]
            is_shown[own] = True
            if is_past and row is not None:
                is_partial = history.seconds[row, own] < hours.seconds
                actual[own[is_partial]] = np.nan
                actual[own[~hours.is_open]] = history.calls[row, own[~hours.is_open]]
        if not len(
            shown := np.flatnonzero(is_shown & (self._same_day.is_rest if self._same_day else True))
        ):
            return None
        part, date = slice(shown[0], shown[-1] + 1), datetime.date.fromordinal(found.day)
        calls, times, actual = (each[part] for each in (found.calls, times, actual))
        is_special = found.day in self._forecaster.calendar.names
        return ForecastDay(date, starts[part], seconds[part], calls, times, actual, is_special)
