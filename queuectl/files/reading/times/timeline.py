"""When each row is, and which queue it belongs to."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from queuectl.files.formats.records import ClockText, DateText, NumberText, Record, Uncalculated
from queuectl.files.reading.columns.vocabulary import is_total, plain, role_of
from queuectl.files.reading.times.moments import (
    Moment,
    clock_text,
    day_text,
    is_date,
    moment_of,
    numbered_moment,
    serial_moment,
    span_between,
)
from queuectl.queueing.durations import DAY

ReadMoment = Callable[[str], Moment | None]

_HOUR = 3600


class Stamp(NamedTuple):
    """A row's place in a forecast. `moment` is None where its time cannot be read."""

    sheet: str
    day: str
    queue: str
    moment: Moment | None
    label: str

    @property
    def group(self) -> tuple[str, str, str]:
        """What the rows of one day of one queue share."""
        return self.sheet, self.day, self.queue

    @property
    def instant(self) -> int:
        """Seconds on a scale that a change of the clocks does not disturb, if the file says it."""
        assert self.moment is not None
        return self.moment.seconds - (self.moment.offset or 0)


def texts(sample: Sequence[Record], index: int) -> list[str]:
    """A column's filled cells, less the labels of totals."""
    cells = (record.cells[index] for record in sample)
    return [
        c
        for c in cells
        if isinstance(c, str)
        and c.strip()
        and not isinstance(c, Uncalculated)
        and not is_total(c, loosely=True)
    ]


def moment_reader(name: str, cells: Sequence[str]) -> ReadMoment | None:
    """How to read a column as times of day, if most of its cells are."""
    if sum(
        moment_of(cell) is not None and not isinstance(cell, NumberText) for cell in cells
    ) * 2 > len(cells):
        # A workbook's date is a midnight, but that is no time of day.
        is_dates = len(cells) > 1 and all(day_text(cell) != cell.strip() for cell in cells)
        return None if is_dates else moment_of
    serials = [serial_moment(cell) for cell in cells]
    if role_of(name) == "time" and all(serials) and any(m.seconds for m in serials if m):
        return serial_moment
    in_hours = plain(name) == "hour"
    read = partial(numbered_moment, in_hours=in_hours)
    moments = [read(cell) for cell in cells]
    if not (cells and all(moments)) or not (
        in_hours or any(len(cell.strip()) > 2 for cell in cells)
    ):
        return None
    # 1, 2, ... 100 count periods, where a clock would move in round steps.
    return read if all(m.seconds % 300 == 0 for m in moments if m) else None


@dataclass(frozen=True)
class TimeColumns:
    """Where a table keeps its times, dates and queues."""

    time: int | None = None
    read: ReadMoment = moment_of
    end: int | None = None
    dates: tuple[int, ...] = ()
    queues: tuple[int, ...] = ()

    @classmethod
    def find(
        cls, names: Sequence[str], sample: Sequence[Record], taken: Collection[int]
    ) -> "TimeColumns":
        """By their names, or else by what they hold. `taken` are the columns of fields."""
        roles = {n: role_of(name) for n, name in enumerate(names) if n not in taken}
        cells = {n: texts(sample, n) for n in roles}
        readers = {n: read for n in roles if (read := moment_reader(names[n], cells[n]))}
        dates = [
            n
            for n, role in roles.items()
            if n not in readers
            and cells[n]
            and (role == "date" or (role != "queue" and all(map(is_date, cells[n]))))
        ]

        def is_unmistakable(n: int) -> bool:
            """In a column of another name, 4:31 is more likely a duration."""
            moments = [moment for cell in cells[n] if (moment := moment_of(cell))]
            leads = set(range(n)) <= set(dates) and all(m.seconds % 300 == 0 for m in moments)
            return bool(moments) and (leads or all(moment.is_certain for moment in moments))

        named = [n for n in readers if roles[n] in ("time", "date")]
        others = [n for n in readers if roles[n] is None and is_unmistakable(n)]
        ends = [n for n in readers if roles[n] == "end"]
        time = next(iter([*named, *others, *ends]), None)
        queues = tuple(n for n, role in roles.items() if role == "queue")
        end = next((n for n in ends if n != time), None)
        return cls(
            time, moment_of if time is None else readers[time], end, tuple(dates[:2]), queues
        )

    def with_hidden_queue(self, sample: Sequence[Record], free: Collection[int]) -> "TimeColumns":
        """Where times repeat, take the first column of words that tells the rows apart."""

        def repeats(columns: "TimeColumns") -> int:
            stamps = map(Stamper(columns, "", number_days=False).stamp, sample)
            keys = [(stamp.group, stamp.moment) for stamp in stamps if stamp.moment]
            return len(keys) - len(set(keys))

        if self.time is None or not (before := repeats(self)):
            return self
        for n in free:
            cells = texts(sample, n)
            if n not in self.used and cells and any(char.isalpha() for char in cells[0]):
                wider = replace(self, queues=(*self.queues, n))
                if repeats(wider) < before and 2 * len(set(cells)) <= len(cells):
                    return wider
        return self

    @property
    def used(self) -> list[int]:
        """The columns that label a row."""
        return [n for n in (*self.dates, self.time, *self.queues) if n is not None]


class Stamper:
    """Stamps the rows of one pass over a table, in order: a blank date is the one above it."""

    def __init__(self, columns: TimeColumns, sheet: str, *, number_days: bool = True) -> None:
        self._columns, self._sheet, self._number_days = columns, sheet, number_days
        self._above = dict.fromkeys((*columns.dates, *columns.queues), "")
        self._latest: dict[tuple[str, str], int] = {}
        self._undated: dict[str, tuple[int, set[int]]] = {}

    def stamp(self, record: Record) -> Stamp:
        """The next row's stamp."""
        columns, cells = self._columns, record.cells
        day, queue = self._carried(cells, columns.dates), self._carried(cells, columns.queues)
        if record.section:
            section = dict(record.section)
            day, queue = day or section.get("date", ""), queue or section.get("queue", "")
        cell = "" if columns.time is None else cells[columns.time]
        cell = cell if isinstance(cell, str) else ""
        moment = columns.read(cell) if cell else None
        shown, shown_day = cell.strip(), day
        if moment is not None:
            day = moment.day or day
            moment = self._completed(moment, cells, (day, queue))
            if not day and self._number_days:
                day = shown_day = self._day_number(queue, moment.seconds)
            if isinstance(cell, ClockText | DateText):
                shown = f"{moment.day} {clock_text(moment.seconds)}".strip()
        label = " ".join(filter(None, (self._sheet, shown_day, shown, queue)))
        return Stamp(self._sheet, day, queue, moment, label)

    def _carried(self, cells: Sequence[object], columns: Sequence[int]) -> str:
        for n in columns:
            self._above[n] = day_text(str(cells[n] or "")) or self._above[n]
        return " ".join([self._above[n] for n in columns if self._above[n]]) if columns else ""

    def _completed(self, moment: Moment, cells: Sequence[object], key: tuple[str, str]) -> Moment:
        """With the afternoon of a 12-hour clock that does not say so, and a stated end."""
        if self._columns.end is not None and (
            end := self._columns.read(str(cells[self._columns.end]))
        ):
            length = span_between(moment.seconds, end.seconds)
            is_past_noon = length > DAY // 2 and not end.is_certain and moment.seconds < 13 * _HOUR
            moment = moment._replace(length=length - is_past_noon * DAY // 2 or None)
        if moment.day:
            return moment
        before, later = self._latest.get(key, 0), moment.seconds + DAY // 2
        if (
            _HOUR <= moment.seconds < DAY // 2 - _HOUR <= before
            and 0 < later - before <= 2 * _HOUR
            and (not moment.is_certain or moment.length)
        ):
            moment = moment._replace(seconds=later)
        self._latest[key] = moment.seconds
        return moment

    def _day_number(self, queue: str, seconds: int) -> str:
        """Without dates, a new day starts where a queue goes back to a time that it has had."""
        number, seen = self._undated.setdefault(queue, (1, set()))
        if seconds in seen and len(seen) > 1 and seconds == min(seen):
            number, seen = self._undated[queue] = number + 1, set()
        seen.add(seconds)
        return f"day {number}" if number > 1 else ""


def holds_times(cells: Sequence[str], *, beside_a_clock: bool) -> bool | None:
    """Whether a column called "Interval" holds times of day, not lengths. None if in doubt."""
    read = moment_reader("", cells)
    moments = [moment for cell in cells if read and (moment := read(cell))]
    seconds = list(dict.fromkeys(moment.seconds for moment in moments))
    if read is not moment_of:
        return len(seconds) > 2 or (None if len(seconds) == 2 else False)
    if any(moment.is_certain for moment in moments) or 0 in seconds:
        return True
    if not any(isinstance(cell, ClockText) or re.search(r":|\dh\d\d\s*$", cell) for cell in cells):
        return False  # 1h or 0.25
    rises = all(before < after for before, after in pairwise(seconds))
    if len(seconds) == 1:
        return False if seconds[0] <= _HOUR or seconds[0] >= DAY or beside_a_clock else None
    if max(seconds) > 4 * _HOUR or (rises and len(seconds) > 3):
        return True
    return False if beside_a_clock or (max(seconds) <= _HOUR and not rises) else None
