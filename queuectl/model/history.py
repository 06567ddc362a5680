"""What a forecast is made from: past counts of calls, and the days that are special."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import DAY


class PastCounts(NamedTuple):
    """A queue's past intervals, in any order. `days` are the ordinals of their dates.

    `starts` are in seconds from midnight. A service time is NaN where it is not known.
    """

    days: Counts
    starts: Counts
    seconds: Floats
    calls: Floats
    service_times: Floats


@dataclass(frozen=True)
class History:
    """One queue's history as a grid, with a row for each of its `days` and a column for each start.

    `seconds` is the time that each cell's counts cover, which is 0 where there are none. `opens`
    is the first second that they cover. `work` over `timed` is the mean service time.
    """

    days: Counts
    step: int
    starts: Counts
    opens: Floats
    seconds: Floats
    calls: Floats
    timed: Floats
    work: Floats

    @classmethod
    def of(cls, counts: PastCounts, step: int) -> "History":
        """Counts add up into intervals of `step` seconds."""
        days, rows = np.unique(counts.days, return_inverse=True)
        origin = counts.starts.min() % max(min(int(counts.seconds.min()), step), 1)
        columns = (counts.starts - origin) // step
        starts = origin + step * np.arange(columns.min(), columns.max() + 1)
        cells, size = rows * len(starts) + columns - columns.min(), len(days) * len(starts)
        is_timed = ~np.isnan(counts.service_times)
        amounts = counts.calls * is_timed, counts.calls * np.nan_to_num(counts.service_times)
        seconds, calls, timed, work = (
            np.bincount(cells, each, size).astype(float).reshape(len(days), -1)
            for each in (counts.seconds, counts.calls, *amounts)
        )
        opens = np.full(seconds.shape, np.inf)
        np.minimum.at(opens.reshape(-1), cells, counts.starts)
        return cls(days, step, starts, opens, seconds, calls, timed, work)

    def with_days(self, more: Counts) -> "History":
        """The same, with an empty row for each of some further days."""
        days = np.union1d(self.days, more)

        def widened(grid: Floats, empty: float = 0.0) -> Floats:
            wide = np.full((len(days), len(self.starts)), empty)
            wide[days.searchsorted(self.days)] = grid
            return wide

        grids = map(widened, (self.seconds, self.calls, self.timed, self.work))
        return History(days, self.step, self.starts, widened(self.opens, np.inf), *grids)

    def with_zeros(self, columns: Flags) -> "History":
        """The same, where in these columns no count means that nobody called while it was open.

        A day knows only the hours of the days up to it, so that no forecast sees ahead.
        """
        has_count = self.seconds > 0
        is_open = between_counts(has_count) & np.maximum.accumulate(has_count, axis=0)
        for weekday in range(7):
            own = self.days % 7 == weekday
            is_open[own] |= np.maximum.accumulate(has_count[own], axis=0)
        is_open &= columns
        seconds = np.maximum(self.seconds, is_open * self.step)
        return replace(self, seconds=seconds, opens=np.where(is_open, self.starts, self.opens))

    @property
    def is_daily(self) -> bool:
        """Whether it has only each day's total."""
        return self.step == DAY

    def row_of(self, day: int) -> int | None:
        """The row of a day, if it has any counts."""
        row = int(self.days.searchsorted(day))
        return row if row < len(self.days) and self.days[row] == day else None


def between_counts(has_count: Flags) -> Flags:
    """The cells of a grid from each day's first count to its last."""
    backwards = np.maximum.accumulate(has_count[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.maximum.accumulate(has_count, axis=1) & backwards)


class Event(NamedTuple):
    """One of the user's own special days. Its `factor` stands in place of what is learnt."""

    date: datetime.date
    name: str
    factor: float | None = None


class DayShape(NamedTuple):
    """The `shares` of a day's calls in its intervals, with their starts and lengths in seconds."""

    starts: Counts
    seconds: Floats
    shares: Floats


@dataclass(frozen=True)
class ForecastProblem:
    """Each queue's history, with the name of each holiday and the weekdays of the `weekend`.

    Some dates of the weekend may be official `working_days`.

    For daily totals, `shapes` has each queue's intervals: a history, or the shares of each weekday.
    """

    histories: Mapping[str, History]
    holidays: Mapping[datetime.date, str] | None = None
    weekend: Collection[int] = (5, 6)
    working_days: Collection[datetime.date] = ()
    events: Sequence[Event] = ()
    shapes: Mapping[str, History | Mapping[int, DayShape]] = field(default_factory=dict)


@dataclass(frozen=True)
class ForecastParams:
    """Which days to forecast: so many after the history, or if it `is_past`, its own last ones.

    With `as_of`, in seconds from midnight, it is the rest of each day from then.
    """

    days: int
    is_past: bool = False
    as_of: int | None = None
    days_skipped: int = 0  # between the history and the forecast
