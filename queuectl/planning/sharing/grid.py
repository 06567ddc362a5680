"""One grid of intervals for all the queues, whatever their own hours and steps."""

import datetime
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

from queuectl.model.durations import DAY, clock_text
from queuectl.model.forecast import Day, Interval


def from_first_midnight(days: Sequence[Day], first: datetime.date | None) -> list[Day]:
    """The days, with their times counted from the start of one date."""
    return [_later(day, DAY * (day.date - first).days if day.date and first else 0) for day in days]


def _later(day: Day, seconds: int) -> Day:
    intervals = [replace(each, start=(each.start or 0) + seconds) for each in day.intervals]
    return replace(day, intervals=intervals)


def grid_of(days: Sequence[Day], cuts: Iterable[int] = ()) -> list[Day]:
    """A day for each date, from its first queue's opening to its last one's close, with no calls.

    It is also cut at some times from the first midnight. Its back-room hours are its queues' own.
    """
    first = min(filter(None, (day.date for day in days)), default=None)
    scaled = from_first_midnight(days, first)
    times = (time for day in scaled for each in day.intervals for time in (each.start, each.end))
    edges = sorted({round(time or 0) for time in times} | set(cuts))
    owners: dict[int, Day] = {}
    for day in sorted(scaled, key=lambda day: day.date or datetime.date.min, reverse=True):
        own = range(bisect_left(edges, day.opens), bisect_left(edges, round(day.closes)))
        owners |= dict.fromkeys(own, day)
    grid = []
    for date, run in groupby(sorted(owners), lambda place: owners[place].date):
        places = list(run)
        day = owners[places[0]]
        given = [each.intervals[0].back_room_hours for each in days if each.date == date]
        hours = sum(filter(None, given)) if set(given) != {None} else None
        intervals = [
            Interval(
                clock_text(start), start, Fraction(end - start), day.intervals[0].instance, row
            )
            for row, (start, end) in enumerate(pairwise(edges[places[0] : places[-1] + 2]))
        ]
        intervals = [replace(each, back_room_hours=hours) for each in intervals]
        midnight = DAY * (date - first).days if date and first else 0
        grid.append(_later(Day(str(date or ""), intervals, "", date, day.weekday), -midnight))
    return grid


def on_the_grid(day: Day, starts: Sequence[int]) -> Day:
    """A queue's day, cut wherever one of the grid's intervals starts."""
    intervals = list[Interval]()
    for each in day.intervals:
        own = starts[bisect_left(starts, each.start or 0) : bisect_left(starts, round(each.end))]
        pieces = (each.part(int(start), end) for start, end in pairwise([*own, each.end]))
        intervals += pieces if len(own) > 1 else [each]
    return replace(day, intervals=intervals)
