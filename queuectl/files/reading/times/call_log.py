"""Counting a log of calls into intervals, in memory that grows only with the intervals."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.records import CellBlock, Header, Record
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.fields import Plain, read_field
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.rows import Fault
from queuectl.files.reading.times import half_days
from queuectl.files.reading.times.calendar import read_calendar
from queuectl.files.reading.times.moments import Moment, is_date
from queuectl.files.reading.times.stamps import Stamp, texts_of
from queuectl.files.reading.times.timeline import afternoon_note
from queuectl.model.cells import NumberText, cell_text
from queuectl.model.durations import DAY, HOUR, NOON, clock_text, offset_text
from queuectl.model.words import counted, joined, listing

_MOST_FAULTS_KEPT = 100
# A longer pause between two days is taken as closed, and gets no rows.
_LONGEST_QUIET_NIGHT = 4 * HOUR
# An end that seems this long after its start is more likely before it.
_LONGEST_CALL = DAY // 2
_NANOSECONDS = 10**9  # durations add up as whole numbers, so that their order cannot matter
_NO_DURATION = re.compile(r"[-–—0:.,\s]*s?|n/?a|null|none|nan", re.IGNORECASE)  # noqa: RUF001

# A queue and a day, and then the start of an interval on a scale that ignores clock changes.
_Key = tuple[str, str, int]


@dataclass(slots=True)
class _Count:
    offset: int | None = None
    calls: int = 0
    timed: int = 0
    nanoseconds: int = 0


class CallCounter:
    """Takes calls in any order. A call without a duration counts, but not in the average."""

    def __init__(self, source: str, interval: Fraction, plain: Plain, options: ReadOptions) -> None:
        if interval.denominator != 1 or DAY % interval:
            raise InputError(
                "must divide a day into whole seconds, to count a log by it", field="interval"
            )
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._source, self._interval, self._options = source, int(interval), options
        self._counts: dict[_Key, _Count] = defaultdict(_Count)
        self._bare_minutes: set[int] = set()
        self._has_durations = self._is_padded = False
        self._fault_count = 0
        self._duration = lru_cache(maxsize=8192, typed=True)(partial(_read_duration, plain))

    def add(self, block: CellBlock, stamps: Sequence[Stamp], layout: Layout) -> None:
        """Count a block of calls."""
        durations = self._durations(block, stamps, layout)
        for row, (stamp, duration) in enumerate(zip(stamps, durations, strict=True)):
            moment = stamp.moment
            if moment is None or row in block.problems:
                time = layout.times.time or 0
                cause = block.problems.get(row) or (
                    f"{quoted(cell_text(block.columns[time][row]))} in column "
                    f"{quoted(layout.names[time])} is no time of day"
                )
                self._fail(
                    Place(self._source, block.places[row]),
                    InputError(f"{cause}, so this call is not counted"),
                )
                continue
            if not moment.is_certain:
                self._bare_minutes.add(moment.seconds - moment.seconds % 60)
                self._is_padded |= stamp.when.rpartition(" ")[2].startswith("0")
            start = moment.seconds - moment.seconds % self._interval - (moment.offset or 0)
            count = self._counts["" if self._options.pool else stamp.queue, stamp.day, start]
            count.offset = moment.offset
            count.calls += 1
            count.timed += duration > 0
            count.nanoseconds += duration

    def _durations(
        self, block: CellBlock, stamps: Sequence[Stamp], layout: Layout
    ) -> Iterator[int]:
        """Each call's, from its own column or from its stamps. 0 is none."""
        times, columns = layout.times, layout.fields.get("service_time")
        if "service_time" in self._options.flags or not (columns or times.end is not None):
            yield from [0] * len(block)
            return
        self._has_durations = True
        position = columns[0].position if columns else times.end or 0
        starts = [stamp.moment for stamp in stamps]
        if times.answer is not None:
            starts = list(map(times.read, texts_of(block, times.answer)))
        unit = float(columns[0].unit) if columns and columns[0].unit else None
        for row, cell in enumerate(map(cell_text, block.columns[position])):
            try:
                yield (
                    self._duration(cell, unit)
                    if columns
                    else _between(starts[row], times.read(cell), cell)
                )
            except InputError as error:
                self._fail(
                    Place(self._source, block.places[row]).in_column(layout.names[position]), error
                )
                yield 0

    def _fail(self, place: Place, error: InputError) -> None:
        self._fault_count += 1
        fault = Fault.of(error, place)
        is_known = fault.kind and any(each.kind == fault.kind for each in self.faults)
        if len(self.faults) < _MOST_FAULTS_KEPT and not is_known:
            self.faults.append(fault)

    def summary(self) -> str:
        """What was counted, for the note."""
        calls = sum(count.calls for count in self._counts.values())
        untimed = calls - sum(count.timed for count in self._counts.values())
        return joined(
            f"{counted(calls, 'call')} counted into intervals",
            f"{untimed:,} of them without a duration" if untimed and self._has_durations else "",
            f"{self._fault_count:,} rows at fault" if self._fault_count > len(self.faults) else "",
            by=", ",
        )

    def records(self, sheet: str) -> Iterator[Record]:
        """A record for each interval from a queue's first call to its last, empty ones too."""
        dates = self._settle_days()
        self._fill(dates)
        counts = self._counts
        queues = sorted({queue for queue, _, _ in counts} - {""})
        if len(queues) > 1:
            self.notes.append(
                f"the calls are split into the queues {listing(list(map(quoted, queues)))}; if one "
                "team answers them all, give --pool"
            )
        # A day such as "270201" cannot be told from the time that follows it, so it stands apart.
        days_apart = any(day and not is_date(day) for _, day, _ in counts)
        for key in sorted(
            counts, key=lambda key: (dates.get(key[1], datetime.date.min), key[1], key[2], key[0])
        ):
            (queue, day, start), count = key, counts[key]
            time = clock_text(start + (count.offset or 0))
            if count.offset:
                time += f":00{offset_text(count.offset)}"
            mean = round(count.nanoseconds / _NANOSECONDS / count.timed, 9) if count.timed else 0
            row = {"date": day, "time": time} if days_apart else {"time": joined(day, time)}
            row |= {"queue": queue} if queues else {}
            row["arrivals"] = NumberText(count.calls)
            row |= (
                {"service_time": f"{mean!r}s" if count.calls else ""} if self._has_durations else {}
            )
            place = joined(
                sheet and f"sheet {sheet}", f"the calls from {joined(day, time)}", by=", "
            )
            yield Record(place, Header(tuple(row)), list(row.values()))

    def _settle_days(self) -> dict[str, datetime.date]:
        """Read a 12-hour clock, and give each date one spelling. Returns those dates."""
        options, counts = self._options, self._counts
        is_clear = self._is_padded and options.clock is None
        morning = (
            0
            if is_clear
            else half_days.morning_start(self._bare_minutes, options.clock, padded=True)
        )
        morning -= morning % self._interval
        if morning and options.clock is None:
            self.notes.append(afternoon_note(min(self._bare_minutes)))
        calendar = read_calendar((day for _, day, _ in counts), options.date_format)
        spelling = calendar.spellings(in_iso=options.date_format is not None)
        self._counts = defaultdict(_Count)
        for (queue, day, start), count in counts.items():
            date = calendar.dates.get(day)
            later = NOON if HOUR <= start < morning else 0
            total = self._counts[queue, day if date is None else spelling[date], start + later]
            total.offset = count.offset
            total.calls += count.calls
            total.timed += count.timed
            total.nanoseconds += count.nanoseconds
        return {text: date for date, text in spelling.items()}

    def _fill(self, dates: dict[str, datetime.date]) -> None:
        counts, step = self._counts, self._interval
        ordered = sorted(
            counts, key=lambda key: (key[0], dates.get(key[1], datetime.date.min), *key[1:])
        )
        for before, after in pairwise(ordered):
            (queue, day, start), (next_queue, next_day, end) = before, after
            is_next_day = day in dates and dates.get(next_day) == dates[day] + datetime.timedelta(1)
            end += DAY if is_next_day else 0
            is_open = day == next_day or (is_next_day and end - start <= _LONGEST_QUIET_NIGHT)
            offset = counts[before].offset
            for empty in range(start + step, end, step) if queue == next_queue and is_open else ():
                is_late = is_next_day and empty + (offset or 0) >= DAY
                key = (queue, next_day, empty - DAY) if is_late else (queue, day, empty)
                counts[key].offset = offset


def _read_duration(plain: Plain, text: str, unit: float | None) -> int:
    if _NO_DURATION.fullmatch(text.strip()):
        return 0
    exact_unit = None if unit is None else Fraction(str(unit))
    return round(read_field("service_time", text, plain, exact_unit) * _NANOSECONDS)


def _between(start: Moment | None, end: Moment | None, cell: str) -> int:
    """A call that was never answered, or has no end, has no duration."""
    if end is None and not _NO_DURATION.fullmatch(cell.strip()):
        raise InputError(f"{quoted(cell)} is no time of day", field="end")
    if start is None or end is None:
        return 0
    seconds = (end.seconds - (end.offset or 0) - start.seconds + (start.offset or 0)) % DAY
    if seconds > _LONGEST_CALL or (
        start.day
        and start.day == end.day
        and end.seconds < start.seconds
        and start.offset == end.offset
    ):
        raise InputError(f"{quoted(cell)} is before the call's start", field="end")
    return seconds * _NANOSECONDS
