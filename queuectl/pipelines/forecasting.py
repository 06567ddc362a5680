"""What `forecast` does: from the rows of a history to rows that the other commands read."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError, Place
from queuectl.files.reading.days import require_date
from queuectl.files.reading.row_builder import read_flag
from queuectl.files.reading.rows import Row
from queuectl.files.reading.times.steps import length_text
from queuectl.model.cells import Cells, NumberText
from queuectl.model.durations import DAY, clock_text
from queuectl.model.numbers import whole
from queuectl.model.rows import Rows
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords, read_options
from queuectl.planning.forecasting import weekdays
from queuectl.planning.forecasting.history import Count, History
from queuectl.planning.forecasting.weekdays import COVERED_SHARES, Accuracy, DayForecast

DEFAULT_DAYS = 7
MAX_DAYS = 366
_COLUMNS = (
    "date",
    "time",
    "queue",
    "arrivals",
    "interval",
    "service_time",
    "actual_arrivals",
    "time_unit",
)
_OTHER_FIELDS = ("workers", "back_room_min", "capacity", "patience", "switch_time")


class Forecast(Rows):
    """Rows for `staff`, `plan` and `roster`, and the `accuracy` of each queue's on its history.

    `error` and `surge` are those of the least accurate queue: the root mean square error of a day's
    volume, and the surge that would have covered 9 days in 10.
    """

    accuracy: Mapping[str, Accuracy]

    @property
    def error(self) -> float | None:
        """As a share of the forecast."""
        return max((each.day_error for each in self.accuracy.values()), default=None)

    @property
    def surge(self) -> float | None:
        """As a share of the forecast."""
        return max(
            (each.surges[COVERED_SHARES.index(0.9)] for each in self.accuracy.values()),
            default=None,
        )


def forecast_from(inputs: Inputs, table: Table, given: Keywords) -> Forecast:
    """The `days` after a history, or its `past` ones. `given` has the keywords of `forecast`."""
    options, days, past = read_options(given), given["days"], given["past"]
    # The interval is the forecast's own. It says how to count a log, but not how to read counts.
    flags = {k: v for k, v in options.flags.items() if k != "interval" or options.log}
    reader = inputs.reader(
        table, replace(options, flags=flags, unread=_OTHER_FIELDS, may_lack=("service_time",))
    )
    if days is not None and past is not None:
        raise InputError("gives days of the history, so it cannot go with --days", field="past")
    count = (
        whole("days", DEFAULT_DAYS if days is None else days, 1, MAX_DAYS)
        if past is None
        else whole("past", past, 1, 10**5)
    )
    stated = options.flags.get("interval")
    rows, accuracy = list[Cells](), dict[str, Accuracy]()
    for queue, counts in _counts(reader.rows()).items():
        try:
            step = _step(counts, None if stated is None else read_flag(options, "interval", stated))
            history = History.of(counts, step, absent_is_zero=options.log)
            found = (
                weekdays.days_past(history, count) if past else weekdays.days_ahead(history, count)
            )
        except InputError as error:
            label = reader.sources[0].label if reader.sources else ""
            raise error.at(Place(label, queue and f"queue {queue}")) from None
        rows += (row for day in found for row in _rows(day, queue, is_past=bool(past)))
        if measured := weekdays.accuracy_of(found) if past else weekdays.accuracy_so_far(history):
            accuracy[queue] = measured
    if not rows:
        raise InputError(
            "the history has none of these weekdays, so they are closed; ask for more days",
            field="days",
        )
    rows.sort(key=lambda row: str(row["date"]))
    forecast = Forecast(
        Rows.of([name for name in _COLUMNS if any(row.get(name) for row in rows)], rows).columns
    )
    forecast.accuracy, forecast.notes = accuracy, inputs.notes
    return forecast


def _counts(rows: Sequence[Row]) -> dict[str, list[Count]]:
    queues: dict[str, dict[object, Count]] = defaultdict(dict)
    for row in rows:
        if row.fault:
            raise row.fault.error
        date, stamp, values = require_date(row), row.stamp, row.values
        if stamp is None or stamp.moment is None:
            raise row.error("time", "is missing; a history needs each interval's start")
        time = values.get("service_time")
        count = Count(
            date,
            stamp.moment.seconds,
            float(values["interval"]),
            float(values["arrivals"]),
            float(time) if time else None,
        )
        if queues[stamp.queue].setdefault((date, stamp.instant), count) is not count:
            raise row.error("time", f"{stamp.when} comes twice; --pool adds such rows up")
    return {queue: list(queues[queue].values()) for queue in sorted(queues)}


def _step(counts: Sequence[Count], stated: Fraction | None) -> int:
    """The forecast's interval, which must be made of the history's own."""
    lengths = {count.seconds for count in counts}
    step = max(lengths) if stated is None else float(stated)
    if DAY % step or any(step % length for length in lengths):
        raise InputError(
            f"must divide a day, and be a multiple of the history's {length_text(max(lengths))}",
            field="interval",
        )
    return int(step)


def _rows(day: DayForecast, queue: str, *, is_past: bool) -> Iterator[Cells]:
    for start, seconds, calls, service_time, actual in zip(
        *(each.tolist() for each in day[1:]), strict=True
    ):
        yield {
            "date": day.date.isoformat(),
            "time": clock_text(start),
            "queue": queue,
            "time_unit": "seconds",
            "arrivals": NumberText(f"{round(calls, 2):.10g}"),
            "interval": f"{seconds:g}s",
            "service_time": None
            if math.isnan(service_time)
            else f"{round(service_time, 1) or 0.1:g}s",
            "actual_arrivals": NumberText(f"{0 if math.isnan(actual) else actual:.10g}")
            if is_past
            else None,
        }
