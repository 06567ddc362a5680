"""One queue's history as a grid, with a row for each day and a column for each interval."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Floats


class Count(NamedTuple):
    """The calls of one past interval.

    `start` is in seconds from midnight, and `work` in seconds.
    """

    date: datetime.date
    start: int
    seconds: float
    calls: float
    service_time: float | None


@dataclass(frozen=True)
class History:
    """`seconds` is the time that each cell's counts cover, which is 0 where there are none.

    `opens` is the first second that they cover. `work` over `timed` is the mean service time.
    """

    dates: Sequence[datetime.date]
    step: int
    starts: Sequence[int]
    opens: Floats
    seconds: Floats
    calls: Floats
    timed: Floats
    work: Floats

    @classmethod
    def of(cls, counts: Sequence[Count], step: int, *, absent_is_zero: bool) -> "History":
        """Counts add up into intervals of `step` seconds. A log has no row where nobody called."""
        dates = sorted({count.date for count in counts})
        rows = {date: row for row, date in enumerate(dates)}
        origin = min(count.start for count in counts) % _finest(counts, step)
        first = (min(count.start for count in counts) - origin) // step
        last = (max(count.start for count in counts) - origin) // step
        starts = [origin + step * column for column in range(first, last + 1)]
        seconds, calls, timed, work = np.zeros((4, len(dates), len(starts)))
        opens = np.full(seconds.shape, np.inf)
        for count in sorted(counts, key=lambda count: count[:2]):
            cell = rows[count.date], (count.start - origin) // step - first
            opens[cell] = min(opens[cell], count.start)
            seconds[cell] += count.seconds
            calls[cell] += count.calls
            if count.service_time is not None:
                timed[cell] += count.calls
                work[cell] += count.calls * count.service_time
        if absent_is_zero:
            weekdays = np.array([date.weekday() for date in dates])
            for weekday in set(weekdays.tolist()):
                own = weekdays == weekday
                # A day knows only the hours of the days up to it, so that no forecast sees ahead.
                is_open = np.maximum.accumulate(seconds[own] > 0, axis=0)
                seconds[own], opens[own] = is_open * step, np.where(is_open, starts, np.inf)
        return cls(dates, step, starts, opens, seconds, calls, timed, work)


def _finest(counts: Iterable[Count], step: int) -> int:
    return max(min(int(min(count.seconds for count in counts)), step), 1)
