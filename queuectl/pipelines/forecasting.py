"""What `forecast` does: from the rows of a history to rows that the other commands read."""

import datetime
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.records import cell_of
from queuectl.files.reading.history import history_options, read_histories
from queuectl.files.reading.lists.events import read_events, read_shares
from queuectl.files.reading.lists.values import time_of_day
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.public_holidays import holidays_of
from queuectl.files.reading.row_builder import read_flag
from queuectl.files.reading.times.moments import is_date, moment_of
from queuectl.files.reading.times.steps import length_text
from queuectl.model.cells import Cells, NumberText
from queuectl.model.durations import DAY, clock_text
from queuectl.model.forecasts import (
    COVERED_SHARES,
    Accuracy,
    ForecastDay,
    QueueForecast,
    SpecialDay,
)
from queuectl.model.history import DayShape, ForecastParams, ForecastProblem, History
from queuectl.model.numbers import whole
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords, read_options
from queuectl.pipelines.lists import open_list
from queuectl.planning.forecasting.queues import make_forecast

DEFAULT_DAYS = 7
MAX_DAYS = 366
_COLUMNS = (
    *("date", "time", "queue", "arrivals", "interval", "service_time", "actual_arrivals"),
    *("time_unit", "special_day"),
)


class Forecast(Rows):
    """Rows for `staff`, `plan` and `roster`, and in `queues` all that is known of each one's.

    `accuracy` says how each queue's forecasts fared on its own history. `error` and `surge` are
    those of the least accurate queue.
    """

    queues: Mapping[str, QueueForecast]
    accuracy: Mapping[str, Accuracy]

    @property
    def special_days(self) -> dict[str, list[SpecialDay]]:
        """Each queue's holidays and events, with what was assumed for them."""
        return {name: list(each.special_days) for name, each in self.queues.items()}

    @property
    def error(self) -> float | None:
        """The root mean square error of a day's calls, as a share of their mean."""
        return max((each.day_error for each in self.accuracy.values()), default=None)

    @property
    def surge(self) -> float | None:
        """The surge that would have covered 9 ordinary days in 10."""
        place = COVERED_SHARES.index(0.9)
        return max((each.surges[place] for each in self.accuracy.values()), default=None)


def forecast_from(inputs: Inputs, table: Table, given: Keywords) -> Forecast:
    """The `days` after a history, or its `past` ones. `given` has the keywords of `forecast`."""
    params, sources = _params(given), inputs.sources(table)
    problem, label = _problem(inputs, sources, given, params), sources[0].label
    try:
        queues = make_forecast(problem, params)
    except InputError as error:
        error.place = Place(label, error.place.within)
        raise
    rows: list[Cells] = []
    for name, queue in queues.items():
        names = {each.date: each.name for each in queue.special_days}
        for day in queue.days:
            rows += _rows(day, name, names.get(day.date))
        for note in queue.notes:
            inputs.note(joined(label, name and f"queue {name}", note, by=": "))
    if not (rows or any(queue.special_days for queue in queues.values())):
        if params.as_of is not None:
            raise InputError("leaves no part of the day, which is closed by then", field="as_of")
        cause = "the history has none of these weekdays, so they are closed; ask for more days"
        raise InputError(cause, field="days")
    rows.sort(key=lambda row: str(row["date"]))
    used = [name for name in _COLUMNS if any(row.get(name) for row in rows)] or [
        "date",
        "time",
        "arrivals",
    ]
    forecast = Forecast(Rows.of(used, rows).columns)
    forecast.queues, forecast.notes = queues, inputs.notes
    forecast.accuracy = {name: each.accuracy for name, each in queues.items() if each.accuracy}
    return forecast


def _params(given: Keywords) -> ForecastParams:
    days, past, as_of = given["days"], given["past"], cell_of(given.get("as_of"))
    if days is not None and (past is not None or as_of):
        field = "as_of" if as_of else "past"
        raise InputError("gives days of the history, so it cannot go with --days", field=field)
    time = time_of_day("as_of", as_of) if as_of else None
    if past is None:
        return ForecastParams(
            whole("days", DEFAULT_DAYS if days is None else days, 1, MAX_DAYS), False, time
        )
    return ForecastParams(whole("past", past, 1, 10**5), True, time)


def _problem(
    inputs: Inputs, table: Table, given: Keywords, params: ForecastParams
) -> ForecastProblem:
    options, has_shape = read_options(given), given.get("shape") is not None
    stated = options.flags.get("interval")
    interval = None if stated is None else read_flag(options, "interval", stated)
    reader = inputs.reader(table, history_options(options))
    histories = read_histories(
        reader, None if has_shape else interval, has_today=params.as_of is not None
    )
    problem, is_daily = (
        ForecastProblem(histories),
        all(each.is_daily for each in histories.values()),
    )
    for history in histories.values() if params.as_of is not None else ():
        if history.is_daily:
            raise InputError("needs a history with times of day, not daily totals", field="as_of")
        if ((params.as_of or 0) - history.starts[0]) % history.step:
            cause = f"must be the start of an interval, and these last {length_text(history.step)}"
            raise InputError(cause, field="as_of")
    if has_shape and (params.is_past or not is_daily):
        cause = "is for the days after a history of daily totals"
        raise InputError(cause, field="shape")
    if has_shape:
        problem = replace(problem, shapes=_shapes(inputs, given, options, interval, histories))
    elif is_daily and not params.is_past:
        inputs.note("a row is a whole day; to plan from it, give its intervals with --shape")
    if given.get("events") is not None:
        events = open_list(inputs, "events", given["events"], given, options)
        problem = replace(problem, events=read_events(events))
    if (code := given.get("holidays")) is not None:
        days = [day for each in histories.values() for day in each.days[[0, -1]].tolist()]
        first, last = (
            datetime.date.fromordinal(day).year for day in (min(days), max(days) + MAX_DAYS)
        )
        found = holidays_of(code, range(first, last + 1), inputs.note)
        problem = replace(problem, **found._asdict())
    return problem


def _shapes(
    inputs: Inputs,
    given: Keywords,
    options: ReadOptions,
    interval: Fraction | None,
    histories: Mapping[str, History],
) -> dict[str, History | Mapping[int, DayShape]]:
    """Each queue's shape: its own, or the only one. The table is a history if it has dates."""
    source, found = (
        inputs.source(given["shape"], "shape"),
        dict[str, History | Mapping[int, DayShape]](),
    )
    table = open_list(inputs, "shape", source, given, options)
    if any(_has_a_date(cells[0]) for cells in table.columns.values()):
        own = read_options({**given, "columns": given.get("shape_columns"), "log": False})
        found |= read_histories(inputs.reader([source], history_options(own)), interval)
    else:
        found |= (shares := read_shares(table))
        lengths = {shape.seconds[0] for each in shares.values() for shape in each.values()}
        if interval is not None and lengths != {interval}:
            cause = f"must be that of the shape's shares, {length_text(max(lengths))}"
            raise InputError(cause, field="interval")
    if any(isinstance(each, History) and each.is_daily for each in found.values()) or not found:
        raise InputError("needs a row for each time of day", place=source.label)
    for name in histories:
        if name not in found and len(found) > 1:
            raise InputError(f"has no shape for the queue {quoted(name)}", place=source.label)
    return {name: found.get(name) or next(iter(found.values())) for name in histories}


def _has_a_date(cell: str) -> bool:
    moment = moment_of(cell)
    return bool(moment.day) if moment else is_date(cell) and any(map(str.isdigit, cell))


def _rows(day: ForecastDay, queue: str, name: str | None) -> Iterator[Cells]:
    columns = day.starts, day.seconds, day.calls, day.service_time, day.actual
    shared = {
        "date": day.date.isoformat(),
        "queue": queue,
        "time_unit": "seconds",
        "special_day": name,
    }
    for start, seconds, calls, service_time, actual in zip(
        *(c.tolist() for c in columns), strict=True
    ):
        yield shared | {
            "time": None if seconds == DAY else clock_text(start),
            "arrivals": NumberText(f"{round(calls, 2):.10g}"),
            "interval": f"{seconds:g}s",
            "service_time": None
            if math.isnan(service_time)
            else f"{round(service_time, 1) or 0.1:g}s",
            "actual_arrivals": None if math.isnan(actual) else NumberText(f"{actual:.10g}"),
        }
