"""What `forecast` does: from the rows of a history to rows that the other commands read."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.hours import time_of_day
from queuectl.files.reading.cells.moments import is_date, moment_of
from queuectl.files.reading.intervals.history import read_histories
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import HISTORY
from queuectl.files.reading.intervals.rows import read_stated
from queuectl.files.reading.lists.events import read_events, read_shares
from queuectl.files.reading.lists.site import Given, open_alone, open_given
from queuectl.files.reading.reader import Reader
from queuectl.model.cells import Cells, NumberText
from queuectl.model.durations import DAY, HOUR, clock_text, length_text
from queuectl.model.forecasts import (
    COVERED_SHARES,
    Accuracy,
    ForecastDay,
    QueueForecast,
    SpecialDay,
)
from queuectl.model.history import DayShape, ForecastParams, ForecastProblem, History
from queuectl.model.roster import Period
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.options.planning import DEFAULT_FORECAST_DAYS, MAX_FORECAST_DAYS, ForecastOptions
from queuectl.pipelines.inputs import Inputs
from queuectl.planning.forecasting.public_holidays import holidays_of
from queuectl.planning.forecasting.queues import make_forecast
from queuectl.planning.forecasting.tuning import ForecastModelTuning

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


def forecast_from(inputs: Inputs, options: ForecastOptions) -> Forecast:
    """The `days` after a history, or its `past` ones."""
    params, sources = _params(options), inputs.sources(options.history)
    problem, label = _problem(inputs, sources, options, params), sources[0].label
    if any(period := options.period()):
        params = _params_for(period, options, problem)
    try:
        queues = make_forecast(problem, params, ForecastModelTuning())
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


def _params(options: ForecastOptions) -> ForecastParams:
    days, past, as_of = options.days, options.past, options.as_of
    if days is not None and (past is not None or as_of):
        field = "as_of" if as_of else "past"
        raise InputError("gives days of the history, so it cannot go with --days", field=field)
    if isinstance(as_of, datetime.time):
        time: int | None = HOUR * as_of.hour + 60 * as_of.minute + as_of.second
    else:
        time = time_of_day("as_of", as_of) if as_of else None
    return ForecastParams(past or days or DEFAULT_FORECAST_DAYS, past is not None, time)


def _params_for(
    period: Period, options: ForecastOptions, problem: ForecastProblem
) -> ForecastParams:
    """The days of a period, which lies after the history."""
    field = "to" if period.first is None else "from"
    if options.past is not None or options.as_of or (period.last and options.days):
        raise InputError("cannot go with --past, --as-of, or both --to and --days", field=field)
    end = datetime.date.fromordinal(max(each.days[-1] for each in problem.histories.values()))
    first = (period.first - end).days if period.first else 1
    last = (
        (period.last - end).days
        if period.last
        else first - 1 + (options.days or DEFAULT_FORECAST_DAYS)
    )
    if not 1 <= first <= last <= MAX_FORECAST_DAYS:
        cause = f"must be within the {MAX_FORECAST_DAYS} days after the history's end, {end}"
        raise InputError(cause, field=field if first < 1 else "to")
    return ForecastParams(last - first + 1, days_skipped=first - 1)


def _problem(
    inputs: Inputs, sources: Sequence[Source], options: ForecastOptions, params: ForecastParams
) -> ForecastProblem:
    reading, has_shape = options.read_options(), options.shape is not None
    interval = None if options.interval is None else read_stated(reading, "interval")
    if not options.log:  # `--interval` is then the forecast's own, and not that of the rows
        reading = replace(options, interval=None).read_options()
    rows = InstanceReader(reader := Reader(reading, inputs.note), sources, HISTORY, options.columns)
    has_today = params.as_of is not None
    histories = read_histories(rows, None if has_shape else interval, has_today=has_today)
    problem = ForecastProblem(histories)
    is_daily = all(each.is_daily for each in histories.values())
    for history in histories.values() if params.as_of is not None else ():
        if history.is_daily:
            raise InputError("needs a history with times of day, not daily totals", field="as_of")
        if ((params.as_of or 0) - history.starts[0]) % history.step:
            cause = f"must be the start of an interval, and these last {length_text(history.step)}"
            raise InputError(cause, field="as_of")
    if has_shape and (params.is_past or not is_daily):
        cause = "is for the days after a history of daily totals"
        raise InputError(cause, field="shape")
    if options.shape is not None:
        given = Given(
            [inputs.source(options.shape, "shape")], options.shape_columns, "--shape-column"
        )
        problem = replace(problem, shapes=_shapes(reader, given, interval, histories))
    elif is_daily and not params.is_past:
        inputs.note("a row is a whole day; to plan from it, give its intervals with --shape")
    if options.events is not None:
        given = Given(
            inputs.sources(options.events, "events"), options.event_columns, "--event-column"
        )
        events = [e for table in open_alone(reader, "events", given) for e in read_events(table)]
        problem = replace(problem, events=events)
    if (code := options.holidays) is not None:
        days = [day for each in histories.values() for day in each.days[[0, -1]].tolist()]
        first, last = (
            datetime.date.fromordinal(day).year
            for day in (min(days), max(days) + MAX_FORECAST_DAYS)
        )
        found = holidays_of(code, range(first, last + 1), inputs.note)
        problem = replace(problem, **found._asdict())
    return problem


def _shapes(
    reader: Reader, given: Given, interval: Fraction | None, histories: Mapping[str, History]
) -> dict[str, History | Mapping[int, DayShape]]:
    """Each queue's shape: its own, or the only one. The table is a history if it has dates."""
    [source], found = given.sources, dict[str, History | Mapping[int, DayShape]]()
    [table, *_] = open_given(reader, "shape", given)
    if any(table.contents(n).mostly(_has_a_date) for n in range(len(table.names))):
        stated = {k: v for k, v in reader.options.stated.items() if k != "interval"}
        own = Reader(replace(reader.options, log=False, stated=stated), reader.note)
        found |= read_histories(InstanceReader(own, [source], HISTORY, given.columns), interval)
    else:
        found |= (shares := read_shares(open_alone(reader, "shape", given)))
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
