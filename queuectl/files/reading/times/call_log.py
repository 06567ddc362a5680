"""Counting a log of calls into intervals, in memory that grows only with the intervals."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import Header, NumberText, Record
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.fields import Plain, read_field
from queuectl.files.reading.rows import Row, fault_of
from queuectl.files.reading.times.moments import clock_text
from queuectl.files.reading.times.timeline import Stamp
from queuectl.files.writing.writers import cell_text
from queuectl.queueing.durations import DAY

_MOST_ERRORS_KEPT = 100
# A longer pause between two days is taken as closed, and gets no rows.
_LONGEST_QUIET_NIGHT = 4 * 3600
_NO_DURATION = re.compile(r"[-–—0:.,\s]*s?|n/?a|null|none|nan", re.IGNORECASE)  # noqa: RUF001

# A queue and a day, and then the start of an interval on a scale that ignores clock changes.
_Key = tuple[str, str, int]


@dataclass(slots=True)
class _Count:
    offset: int | None
    calls: int = 0
    timed: int = 0
    seconds: float = 0.0


class CallCounter:
    """Takes calls in any order. A call without a duration counts, but not in the average."""

    def __init__(self, source: str, interval: Fraction, plain: Plain) -> None:
        if interval.denominator != 1 or DAY % interval:
            raise InputError("interval: must divide a day into whole seconds, to count a log by it")
        self.errors: list[Row] = []
        self.calls = self.untimed = self._failures = 0
        self._source, self._interval = source, int(interval)
        self._counts: dict[_Key, _Count] = {}
        self._has_durations = False
        self._plain = plain
        self._duration = lru_cache(maxsize=8192, typed=True)(self._read_duration)

    def add(self, place: Callable[[], str], record: Record, stamp: Stamp, layout: Layout) -> None:
        """Count one call."""
        moment, time = stamp.moment, layout.times.time or 0
        if record.problem or moment is None:
            cause = record.problem or (
                f"{quoted(cell_text(record.cells[time]))} in column "
                f"{quoted(layout.names[time])} is no time of day"
            )
            self._fail(place(), InputError(f"{cause}, so this call is not counted"))
            return
        start = moment.seconds - moment.seconds % self._interval
        key = stamp.queue, stamp.day, start - (moment.offset or 0)
        count = self._counts.get(key) or self._counts.setdefault(key, _Count(moment.offset))
        count.calls += 1
        self.calls += 1
        if "service_time" in layout.fields and "service_time" not in layout.request.flags:
            self._has_durations = True
            column = layout.fields["service_time"][0]
            try:
                seconds = self._duration(
                    cell_text(record.cells[column.position]), column.unit and float(column.unit)
                )
            except InputError as error:
                self._fail(f"{place()}, column {quoted(column.name)}", error)
                seconds = 0
            count.timed += seconds > 0
            count.seconds += seconds
            self.untimed += not seconds

    def _read_duration(self, text: str, unit: float | None) -> float:
        if _NO_DURATION.fullmatch(text.strip()):
            return 0.0
        exact_unit = None if unit is None else Fraction(str(unit))
        return float(read_field("service_time", text, self._plain, exact_unit))

    def _fail(self, place: str, error: InputError) -> None:
        self._failures += 1
        fault = fault_of(self._source, error)
        if len(self.errors) < _MOST_ERRORS_KEPT and not (
            fault and any(row.fault == fault for row in self.errors)
        ):
            self.errors.append(Row(place, {"name": ""}, error=f"{place}: {error}", fault=fault))

    def summary(self) -> str:
        """What was counted, for the note."""
        text = f"{self.calls:,} calls counted into intervals"
        text += f", {self.untimed:,} of them without a duration" * bool(self.untimed)
        return text + f", {self._failures:,} rows at fault" * (self._failures > len(self.errors))

    def records(self, sheet: str) -> Iterator[Record]:
        """A record for each interval from a queue's first call to its last, empty ones too."""
        counts = self._counts
        self._fill()
        dates = _calendar(dict.fromkeys(day for _, day, _ in counts))
        order = {day: n for n, day in enumerate(dict.fromkeys(day for _, day, _ in counts))}
        queued = any(queue for queue, _, _ in counts)
        names = ("time", *["queue"] * queued, "arrivals", *["service_time"] * self._has_durations)
        header = Header(names)
        for key in sorted(
            counts, key=lambda key: (dates.get(key[1], order[key[1]]), key[2], key[0])
        ):
            (queue, day, start), count = key, counts[key]
            time = f"{day} {clock_text(start + (count.offset or 0))}".strip()
            if count.offset:
                time += f":00{'-' if count.offset < 0 else '+'}{clock_text(abs(count.offset))}"
            mean = f"{round(count.seconds / count.timed, 9)!r}s" if count.timed else ""
            cells = (
                time,
                *[queue] * queued,
                NumberText(count.calls),
                *[mean] * self._has_durations,
            )
            yield Record(f"sheet {sheet}, " * bool(sheet) + f"the calls from {time}", header, cells)

    def _fill(self) -> None:
        counts, step = self._counts, self._interval
        dates = _calendar(dict.fromkeys(day for _, day, _ in counts))
        ordered = sorted(counts, key=lambda key: (key[0], dates.get(key[1], 0), key[1], key[2]))
        for before, after in pairwise(ordered):
            (queue, day, start), (next_queue, next_day, end) = before, after
            is_next_day = day in dates and dates[next_day] == dates[day] + 1
            end += DAY * is_next_day
            if queue != next_queue or not (
                day == next_day or (is_next_day and end - start <= _LONGEST_QUIET_NIGHT)
            ):
                continue
            offset = counts[before].offset
            for empty in range(start + step, end, step):
                is_late = is_next_day and empty + (offset or 0) >= DAY
                counts[(queue, next_day, empty - DAY) if is_late else (queue, day, empty)] = _Count(
                    offset
                )


def _calendar(days: Iterable[str]) -> dict[str, int]:
    """Each day's number, if one form reads them all. Of two that do, the one with no jumps."""
    readings = []
    for form in (
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d-%m-%Y",
        "%d/%m/%y",
        "%m/%d/%y",
    ):
        try:
            readings.append(
                {day: datetime.datetime.strptime(day, form).toordinal() for day in days}
            )
        except ValueError:
            continue
    return min(
        readings,
        key=lambda each: max(each.values(), default=0) - min(each.values(), default=0),
        default={},
    )
