"""Counting a log of calls into intervals, in memory that grows only with the intervals."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise

from queuectl.errors import InputError, Place, quoted
from queuectl.files.formats.records import CellBlock, Header
from queuectl.files.reading.cells.moments import is_date
from queuectl.files.reading.cells.numbers import Plain, read_field
from queuectl.files.reading.cells.words import has_word
from queuectl.files.reading.intervals import half_days
from queuectl.files.reading.intervals.columns import IntervalTable
from queuectl.files.reading.intervals.rows import read_stated
from queuectl.files.reading.intervals.stamps import texts_of
from queuectl.files.reading.table import Column
from queuectl.model.cells import cell_text
from queuectl.model.durations import DAY, HOUR, NOON, Seconds, clock_text, offset_text
from queuectl.model.input_rows import Fault
from queuectl.model.stamps import Moment, Stamp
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

    def __init__(self, columns: IntervalTable) -> None:
        self._table, self._read, self._options = columns.table, columns.read_moment, columns.options
        interval = read_stated(self._options, "interval")
        if interval.denominator != 1 or DAY % interval:
            cause = "must divide a day into whole seconds, to count a log by it"
            raise InputError(cause, field="interval")
        self.faults: list[Fault] = []
        self._interval, self._counts = int(interval), defaultdict[_Key, _Count](_Count)
        self._bare_minutes: set[int] = set()
        self._is_padded = False
        self._fault_count = self._outbound = 0
        is_timed = not {"service_time", "end"}.isdisjoint(self._table.fields)
        self._has_durations = is_timed and "service_time" not in self._options.stated
        self._duration = lru_cache(8192, typed=True)(partial(_read_duration, self._table.plain))

    def add(self, block: CellBlock, stamps: Sequence[Stamp]) -> None:
        """Count a block of calls. Those that went out are no arrivals."""
        directions = texts_of(block, self._table.position("direction"))
        outbound = {each for each in set(directions) if has_word(each, "outbound")}
        durations = self._durations(block, stamps)
        for row, (stamp, duration) in enumerate(zip(stamps, durations, strict=True)):
            if directions[row] in outbound:
                self._outbound += 1
            elif stamp.moment is None or row in block.problems:
                time = self._table.fields["time"][0]
                cell = quoted(cell_text(block.columns[time.position][row]))
                no_time = f"{cell} in column {quoted(time.header)} is no time of day"
                error = InputError(
                    f"{block.problems.get(row, no_time)}, so this call is not counted"
                )
                self._fail(self._table.place_of(block.places[row]), error)
            else:
                self._count(stamp, stamp.moment, duration)

    def _count(self, stamp: Stamp, moment: Moment, duration: int) -> None:
        if not moment.is_certain:
            self._bare_minutes.add(moment.seconds - moment.seconds % 60)
            self._is_padded |= stamp.when.rpartition(" ")[2].startswith("0")
        start = moment.seconds - moment.seconds % self._interval - (moment.offset or 0)
        count = self._counts["" if self._options.pool else stamp.queue, stamp.day, start]
        count.offset = moment.offset
        count.calls += 1
        count.timed += duration > 0
        count.nanoseconds += duration

    def _durations(self, block: CellBlock, stamps: Sequence[Stamp]) -> Iterable[int]:
        """Each call's, from its own columns or from its stamps. 0 is none."""
        table = self._table
        if not self._has_durations:
            return [0] * len(block)
        if "end" in table.fields:
            starts = [stamp.moment for stamp in stamps]
            if "answer" in table.fields:
                starts = list(map(self._read, texts_of(block, table.position("answer"))))
            return self._each(block, table.fields["end"][0], starts)
        column = table.fields["service_time"][0]
        parts = (self._each(block, part, None) for part in (column, *column.added))
        return map(sum, zip(*parts, strict=True))

    def _each(
        self, block: CellBlock, column: Column, starts: Sequence[Moment | None] | None
    ) -> Iterator[int]:
        """The lengths in a column, or with `starts`, the times from those to its ends."""
        unit = float(column.unit or self._options.unit or 0)
        for row, cell in enumerate(map(cell_text, block.columns[column.position])):
            try:
                if starts is None:
                    yield self._duration(cell, unit)
                else:
                    yield _between(starts[row], self._read(cell), cell)
            except InputError as error:
                self._fail(self._table.place_of(block.places[row]).in_column(column.header), error)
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
            f"{self._outbound:,} more left out as outbound" if self._outbound else "",
            f"{self._fault_count:,} rows at fault" if self._fault_count > len(self.faults) else "",
            by=", ",
        )

    def counts(self) -> CellBlock:
        """A row for each interval from a queue's first call to its last, empty ones too."""
        dates = self._settle_days()
        self._fill(dates)
        queues = sorted({queue for queue, _, _ in self._counts} - {""})
        if len(queues) > 1:
            self._table.ledger.remark(
                f"the calls are split into the queues {listing(list(map(quoted, queues)))}; if one "
                "team answers them all, give --pool"
            )
        # A day such as "270201" cannot be told from the time that follows it, so it stands apart.
        is_apart = any(day and not is_date(day) for _, day, _ in self._counts)
        names = [*["date"] * is_apart, "time", *["queue"] * bool(queues), "arrivals"]
        names += ["service_time"] * self._has_durations
        columns, places = {name: list[object]() for name in names}, []
        order = sorted((dates.get(d, datetime.date.min), d, s, q) for q, d, s in self._counts)
        for _, day, start, queue in order:
            count = self._counts[queue, day, start]
            time = clock_text(start + (count.offset or 0))
            time += f":00{offset_text(count.offset)}" if count.offset else ""
            mean = Seconds(round(Fraction(count.nanoseconds, count.timed or 1)), _NANOSECONDS)
            cells = {"date": day, "time": time if is_apart else joined(day, time), "queue": queue}
            figures = {
                "arrivals": Fraction(count.calls),
                "service_time": mean if count.calls else "",
            }
            for name, column in columns.items():
                column.append(cells[name] if name in cells else figures[name])
            sheet = self._table.ledger.place.within
            places.append(joined(sheet, f"the calls from {joined(day, time)}", by=", "))
        return CellBlock(Header(tuple(names)), list(columns.values()), places)

    def _settle_days(self) -> dict[str, datetime.date]:
        """Read a 12-hour clock, and give each date one spelling. Returns those dates."""
        options, counts = self._options, self._counts
        is_clear = self._is_padded and options.clock is None
        minutes = () if is_clear else self._bare_minutes
        morning = half_days.morning_start(minutes, options.clock, padded=True)
        morning -= morning % self._interval
        if morning and options.clock is None:
            self._table.ledger.remark(half_days.afternoon_note(min(minutes)))
        calendar = self._table.calendar(day for _, day, _ in counts)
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


def _read_duration(plain: Plain, text: str, unit: float) -> int:
    if _NO_DURATION.fullmatch(text.strip()):
        return 0
    exact_unit = Fraction(str(unit)) or None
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
