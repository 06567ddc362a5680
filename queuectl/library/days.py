"""What a staffed forecast adds up to, for each day and queue."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from queuectl.files.reading.rows import Row
from queuectl.files.reading.times.moments import clock_text
from queuectl.files.writing.writers import Cells, cell_text


class Staffed(NamedTuple):
    """One interval. `start` is in seconds from midnight, where the row has a time."""

    start: int | None
    seconds: float
    calls: float
    workers: int
    scheduled: float


@dataclass
class Day:
    """The totals of one day of one queue. `intervals` are kept only for a plot."""

    calls: float = 0.0
    peak: int = -1
    peak_at: str = ""
    hours: float = 0.0
    scheduled_hours: float = 0.0
    unanswered: int = 0
    intervals: list[Staffed] = field(default_factory=list)


class DayTotals:
    """Takes the rows of a result, fresh or resumed."""

    def __init__(self, *, has_shrinkage: bool, keep_intervals: bool) -> None:
        self.days: dict[tuple[str, str, str], Day] = {}
        self._has_shrinkage, self._keep_intervals = has_shrinkage, keep_intervals

    def add(self, row: Row, cells: Cells) -> None:
        """Count a row. One in rates has no hours to count."""
        if not row.in_seconds:
            return
        group = row.stamp.group if row.stamp else ("", "", "")
        day = self.days.get(group) or self.days.setdefault(group, Day())
        found: Any = cells.get("workers")
        if not cell_text(found):
            day.unanswered += 1
            return
        start = row.stamp.moment.seconds if row.stamp and row.stamp.moment else None
        scheduled: Any = cells["scheduled"] if self._has_shrinkage else found
        values = row.values
        staffed = Staffed(
            start,
            float(values["interval"]),
            float(values["arrivals"]),
            int(found),
            float(scheduled),
        )
        day.calls += staffed.calls
        day.hours += staffed.workers * staffed.seconds / 3600
        day.scheduled_hours += staffed.scheduled * staffed.seconds / 3600
        if staffed.workers > day.peak:
            day.peak, day.peak_at = (
                staffed.workers,
                row.label if start is None else clock_text(start),
            )
        if self._keep_intervals:
            day.intervals.append(staffed)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each day that has an answer."""
        named = [n for n in range(3) if any(group[n] for group in self.days)]
        skipped = {"intervals", *["scheduled_hours"] * (not self._has_shrinkage)}
        return [
            {("sheet", "day", "queue")[n]: group[n] for n in named}
            | {name: value for name, value in vars(day).items() if name not in skipped}
            for group, day in self.days.items()
            if day.peak >= 0
        ]
