"""Sorting a forecast's rows into days, each without a gap or a repeat."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from queuectl.files.reading.rows import Row
from queuectl.files.reading.times.moments import clock_text
from queuectl.files.reading.times.steps import in_order
from queuectl.planning.day.model import Interval
from queuectl.queueing.durations import DAY


@dataclass
class ForecastDay:
    """One queue's rows for one day, in order. `error` says why it cannot be planned."""

    name: str
    queue: str
    rows: list[Row]
    error: str = ""

    def intervals(self) -> list[Interval]:
        """For a day without an error."""
        starts = [
            row.stamp.moment.seconds if row.stamp and row.stamp.moment else None
            for row in self.rows
        ]
        return [
            Interval(
                row.label if start is None else clock_text(start),
                start,
                row.values["interval"],
                row.instance,
            )
            for row, start in zip(self.rows, starts, strict=True)
        ]


def days_of(rows: Iterable[Row]) -> list[ForecastDay]:
    """A night that runs on into the next date is one day, with the date of its evening."""
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(
            (row.source, *(row.stamp.group if row.stamp else ("", "", ""))), []
        ).append(row)
    several_files = len({key[0] for key in groups}) > 1
    days: list[ForecastDay] = []
    evenings: dict[tuple[str, ...], ForecastDay] = {}
    for (source, sheet, date, queue), members in groups.items():
        name = " ".join(filter(None, (source * several_files, sheet, date, queue)))
        day = ForecastDay(
            name, queue, members, next((row.error for row in members if row.error), "")
        )
        if not day.error and not members[0].in_seconds:
            day.error = members[0].located(
                "arrivals: a plan needs arrivals and durations, not rates"
            )
        if not day.error and all(row.stamp and row.stamp.moment for row in members):
            members.sort(key=_start)
            evening = evenings.pop((source, sheet, queue), None)
            if evening is not None and not _start(members[0]) % DAY:
                count = next(
                    (n for n, pair in enumerate(pairwise(members), 1) if _pause(*pair)),
                    len(members),
                )
                if _clock(members[count - 1]) < _clock(evening.rows[0]):
                    evening.rows += members[:count]
                    del members[:count]
            if members and _clock(members[-1]) + members[-1].values["interval"] == DAY and date:
                evenings[source, sheet, queue] = day
            if members and not date and len({_start(row) for row in members}) > 1:
                order = {
                    start % DAY: n
                    for n, start in enumerate(in_order({_start(row) for row in members}))
                }
                members.sort(key=lambda row: order[_start(row) % DAY])
            day.error = next(filter(None, (_fault(*pair) for pair in pairwise(members))), "")
        days += [day] * bool(members)
    return days


def _start(row: Row) -> int:
    assert row.stamp is not None
    return row.stamp.instant


def _clock(row: Row) -> int:
    assert row.stamp is not None and row.stamp.moment is not None
    return row.stamp.moment.seconds


def _pause(before: Row, after: Row) -> float:
    return float((_start(after) - _start(before)) % DAY - before.values["interval"])


def _fault(before: Row, after: Row) -> str:
    time, earlier = clock_text(_clock(after)), before.place.rpartition(", ")[2]
    if _start(after) == _start(before):
        return after.located(f"time: {time} is a duplicate of {earlier}")
    if (pause := _pause(before, after)) > 0:
        missing = clock_text(_clock(before) + int(before.values["interval"]))
        return after.located(
            f"time: the forecast has a gap from {missing} to {time}; add rows with 0 calls"
        )
    return after.located(f"time: {time} overlaps the interval of {earlier}") if pause else ""
