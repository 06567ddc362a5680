"""Sorting a forecast's rows into days, each without a gap or a repeat."""

import datetime
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from queuectl.errors import InputError
from queuectl.files.reading.cells.dates import weekday_of
from queuectl.files.reading.intervals.pooling import mean_service_time
from queuectl.files.reading.intervals.steps import in_order
from queuectl.model.durations import DAY, clock_text
from queuectl.model.fields import build_instance
from queuectl.model.forecast import Day, Interval
from queuectl.model.input_rows import Row
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.stamps import Stamp
from queuectl.model.words import joined


@dataclass
class DayRows:
    """One queue's rows for one day, in order. `error` says why they make no `Day`."""

    name: str
    rows: list[Row]
    error: InputError | None = None

    @property
    def date(self) -> datetime.date | None:
        """That of its first row."""
        return _stamp(self.rows[0]).date

    def day(self) -> Day:
        """The day that rows without an error make."""
        stamp, usual = _stamp(self.rows[0]), mean_service_time(self.rows) or Fraction(1)
        hours = next(map(float, _back_room_hours(self.rows)), None)
        intervals, lap = list[Interval](), 0
        for number, row in enumerate(self.rows):
            start = moment.seconds if (moment := _stamp(row).moment) else None
            if (
                start is not None
                and intervals
                and start + lap < (intervals[-1].start or 0) - DAY // 2
            ):
                lap += DAY
            # An interval without calls still serves those who are left from the one before.
            usual = row.values.get("service_time", usual)
            values = {
                "arrivals": Fraction(0),
                "back_room_min": Fraction(0),
                **row.values,
                "service_time": usual,
            }
            if not values.get("workers"):
                values.pop("workers", None)
            required = values.get("required")
            if (
                intervals
                and start is not None
                and (pause := pause_between(self.rows[number - 1], row)) > 0
            ):
                intervals.append(_nobody_after(intervals[-1], pause))
            intervals.append(
                Interval(
                    row.label if start is None else clock_text(start),
                    None if start is None else start + lap,
                    values["interval"],
                    build_instance(values, row.label, allow_surplus=True),
                    number,
                    None if required is None else math.ceil(required),
                    values.get("actual_arrivals"),
                    values.get("under_cost"),
                    values.get("over_cost"),
                    minimum=math.ceil(values.get("minimum", 0)),
                    back_room_hours=hours,
                )
            )
        weekday = stamp.date.weekday() if stamp.date else weekday_of(stamp.day or stamp.sheet)
        return Day(self.name, intervals, stamp.queue, stamp.date, weekday)


def _nobody_after(before: Interval, seconds: float) -> Interval:
    start = round(before.end)
    nobody = Interval(clock_text(start), start, Fraction(seconds), before.instance, before.row, 0)
    return replace(nobody, back_room_hours=before.back_room_hours)


def days_of(rows: Iterable[Row], *, may_pause: bool = False) -> list[DayRows]:
    """The days of some rows. Where they `may_pause`, nobody is required between two of them.

    A night that runs on into the next date is one day, with the date of its evening.
    """
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault((row.source, *_stamp(row).group), []).append(row)
    sheets = list(dict.fromkeys(key[:2] for key in groups))
    has_several_files = len({source for source, _ in sheets}) > 1

    def order(key: tuple[str, ...]) -> tuple[int, datetime.date]:
        return sheets.index(key[:2]), _stamp(groups[key][0]).date or datetime.date.min

    days: list[DayRows] = []
    evenings: dict[tuple[str, ...], DayRows] = {}
    for key in sorted(groups, key=order):
        (source, sheet, date, queue), members = key, groups[key]
        name = joined(source if has_several_files else "", sheet, date, queue)
        day = DayRows(name, members, next(filter(None, map(_row_fault, members)), None))
        if not day.error and all(_stamp(row).moment for row in members):
            members.sort(key=_start)
            if evening := evenings.pop((source, sheet, queue), None):
                _give_night(members, evening)
            if members and date and _clock(members[-1]) + members[-1].values["interval"] == DAY:
                evenings[source, sheet, queue] = day
            if not date and len(starts := set(map(_start, members))) > 1:
                places = {start % DAY: n for n, start in enumerate(in_order(starts))}
                members.sort(key=lambda row: places[_start(row) % DAY])
            faults = (_fault_between(*pair, may_pause=may_pause) for pair in pairwise(members))
            day.error = next(filter(None, faults), None)
        if not day.error and len(hours := _back_room_hours(members)) > 1:
            cause = "must be the same in all the rows of a day, since it is that whole day's"
            day.error = list(hours.values())[1].error("back_room_hours", cause)
        if members:
            days.append(day)
    return days


def _back_room_hours(rows: Iterable[Row]) -> dict[Fraction, Row]:
    """Each value that some rows give, with one of them."""
    return {row.values["back_room_hours"]: row for row in rows if "back_room_hours" in row.values}


def require_times(day: DayRows) -> None:
    """Refuse a day that has a row with no time of day."""
    for row in day.rows:
        if row.stamp is None or row.stamp.moment is None:
            cure = "" if row.stamp and row.stamp.when != row.stamp.day else ": --column time=HEADER"
            raise row.error("time", f"is missing; shifts need each interval's start{cure}")


def _give_night(morning: list[Row], evening: DayRows) -> None:
    """Move the rows from midnight to the day before, if they end before that day began."""
    dates = _stamp(evening.rows[0]).date, _stamp(morning[0]).date
    if _clock(morning[0]) or (dates[0] and dates[1] and (dates[1] - dates[0]).days != 1):
        return
    count = next(
        (n for n, pair in enumerate(pairwise(morning), 1) if pause_between(*pair)), len(morning)
    )
    if _clock(morning[count - 1]) >= _clock(evening.rows[0]):
        return
    evening.rows += morning[:count]
    del morning[:count]


def _row_fault(row: Row) -> InputError | None:
    if row.fault:
        return row.fault.error
    if not row.in_seconds:
        return row.error("arrivals", "a plan needs arrivals and durations, not rates")
    if row.values.get("required", 0) > MAX_WORKERS:
        return row.error("required", f"is above the limit of {MAX_WORKERS:,}")
    if math.ceil(row.values.get("minimum", 0)) > math.ceil(row.values.get("required", 0)):
        return row.error("minimum", "is above required")
    return None


def _stamp(row: Row) -> Stamp:
    return row.stamp or Stamp()


def _start(row: Row) -> int:
    return _stamp(row).instant


def _clock(row: Row) -> int:
    moment = _stamp(row).moment
    assert moment is not None
    return moment.seconds


def pause_between(before: Row, after: Row) -> float:
    """The seconds from one row's end to another's start, which are negative if they overlap."""
    return float((_start(after) - _start(before)) % DAY - before.values["interval"])


def _fault_between(before: Row, after: Row, *, may_pause: bool) -> InputError | None:
    time, earlier = clock_text(_clock(after)), before.place.last
    if _start(after) == _start(before):
        return after.error("time", f"{time} is a duplicate of {earlier}; --pool adds such rows up")
    if (pause := pause_between(before, after)) > 0 and not may_pause:
        missing = clock_text(_clock(before) + int(before.values["interval"]))
        return after.error(
            "time", f"the forecast has a gap from {missing} to {time}; add rows with 0 calls"
        )
    return after.error("time", f"{time} overlaps the interval of {earlier}") if pause < 0 else None
