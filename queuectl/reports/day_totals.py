"""What a staffed forecast adds up to, for each day and queue."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from queuectl.model.durations import HOUR, clock_text
from queuectl.model.input_rows import RowBlock
from queuectl.model.rows import Columns, listed
from queuectl.model.stamps import Stamp


class StaffedInterval(NamedTuple):
    """One staffed row, as a plot needs it. Its `start` is in seconds from midnight."""

    start: int | None
    seconds: float
    calls: float
    workers: int
    scheduled: float


@dataclass
class StaffedTotals:
    """The totals of one day of one queue. `intervals` are kept only for a plot."""

    calls: float = 0.0
    peak: int = -1
    peak_at: str = ""
    hours: float = 0.0
    scheduled_hours: float = 0.0
    unanswered: int = 0
    answered_in_time: float = 0.0
    intervals: list[StaffedInterval] = field(default_factory=list)

    @property
    def service_level(self) -> float | None:
        """The whole day's, if it has calls."""
        return self.answered_in_time / self.calls if self.calls else None


class DayTotals:
    """Takes the rows of a result, fresh or resumed, in any order."""

    def __init__(self, *, has_shrinkage: bool, keep_intervals: bool) -> None:
        self.days: dict[tuple[str, str, str], StaffedTotals] = {}
        self._has_levels = False
        self._has_shrinkage, self._keep_intervals = has_shrinkage, keep_intervals

    def add(self, rows: RowBlock, answers: Columns) -> None:
        """Count some rows. Those in rates have no hours to count."""
        counts = listed(answers["workers"]) if rows.in_seconds else []
        scheduled = listed(answers["scheduled"]) if self._has_shrinkage else counts
        levels = listed(answers.get("service_level", [None] * len(rows)))
        seconds, calls = (rows.floats(name).tolist() for name in ("interval", "arrivals"))
        for n, workers in enumerate(counts):
            stamp = (rows.stamps and rows.stamps[n]) or Stamp()
            day = self.days.get(stamp.group) or self.days.setdefault(stamp.group, StaffedTotals())
            if workers in (None, ""):
                day.unanswered += 1
                continue
            start = stamp.moment.seconds if stamp.moment else None
            staffed = StaffedInterval(
                start, seconds[n], calls[n], int(workers), float(scheduled[n])
            )
            day.calls += staffed.calls
            day.answered_in_time += staffed.calls * float(levels[n] or 0)
            self._has_levels |= levels[n] not in (None, "")
            day.hours += staffed.workers * staffed.seconds / HOUR
            day.scheduled_hours += staffed.scheduled * staffed.seconds / HOUR
            is_earlier = (
                staffed.workers == day.peak
                and start is not None
                and clock_text(start) < day.peak_at
            )
            if staffed.workers > day.peak or is_earlier:
                day.peak, day.peak_at = (
                    staffed.workers,
                    rows.row(n).label if start is None else clock_text(start),
                )
            if self._keep_intervals:
                day.intervals.append(staffed)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each day that has an answer."""
        named = [n for n in range(3) if any(group[n] for group in self.days)]
        skipped = ["intervals", "answered_in_time"]
        skipped += [] if self._has_shrinkage else ["scheduled_hours"]
        return [
            {("sheet", "day", "queue")[n]: group[n] for n in named}
            | {name: value for name, value in vars(day).items() if name not in skipped}
            | ({"service_level": day.service_level} if self._has_levels else {})
            for group, day in self.days.items()
            if day.peak >= 0
        ]
