"""Which columns say when a row is and which queue it belongs to: by name, or by what they hold."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from queuectl.files.formats.records import ClockText
from queuectl.files.reading.columns.contents import Contents
from queuectl.files.reading.columns.vocabulary import plain, role_of
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.moments import (
    Moment,
    day_text,
    is_date,
    moment_of,
    numbered_moment,
    serial_moment,
)
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR

ReadMoment = Callable[[str], Moment | None]

_HOUR_HEADERS = ("hour", "hora", "heure", "stunde")
_ROUND_STEP = 300  # seconds; a forecast's clock moves in multiples of this
_LONGEST_USUAL_INTERVAL = 4 * HOUR


@dataclass(frozen=True)
class TimeColumns:
    """Positions in a table. `answer` and `end` are those of a call, or `end` is an interval's."""

    time: int | None = None
    read: ReadMoment = moment_of
    end: int | None = None
    answer: int | None = None
    dates: tuple[int, ...] = ()
    queues: tuple[int, ...] = ()

    @classmethod
    def find(
        cls,
        names: Sequence[str],
        contents: Callable[[int], Contents],
        free: Sequence[int],
        stated: Mapping[str, Sequence[int]],
        options: ReadOptions,
    ) -> "TimeColumns":
        """Find them. `stated` has those that the user named for a role, which may be none."""
        roles = {n: role_of(names[n]) for n in free}
        readers = {n: read for n in free if (read := moment_reader(names[n], contents(n)))}
        dates = [
            n
            for n in free
            if n not in readers and (values := contents(n).values) and roles[n] != "queue"
            if roles[n] == "date" or contents(n).mostly(is_date) or _is_dated(names[n], values)
        ]

        def is_unmistakable(n: int) -> bool:
            """Whether a column of another name holds times, where 4:31 is likelier a length."""
            moments = [moment for cell in contents(n).values if (moment := moment_of(cell))]
            leads = set(range(n)) <= set(dates) and all(
                not m.seconds % _ROUND_STEP for m in moments
            )
            return bool(moments) and (leads or all(moment.is_certain for moment in moments))

        def timed(*wanted: str | None) -> list[int]:
            return [n for n in readers if roles[n] in wanted]

        others = [n for n in timed(None, "label") if is_unmistakable(n)]
        guesses = [*timed("time", "date"), *others, *timed("end", "answer")]
        time = next(iter(stated.get("time", guesses)), None)
        read = moment_of if time is None else readers.get(time)
        if read is None and time is not None:
            name = "hour" if all(len(c) < 3 for c in contents(time).values) else "time"
            read = moment_reader(name, contents(time))
        return cls(
            time,
            read or moment_of,
            next((n for n in stated.get("end", timed("end")) if n != time), None),
            next((n for n in timed("answer") if n != time and options.log), None),
            tuple(stated.get("date", dates[:2])),
            tuple(stated.get("queue", [n for n in free if roles[n] == "queue"])),
        )

    @property
    def labels(self) -> list[int]:
        """The columns that label a row."""
        return [n for n in (*self.dates, self.time, *self.queues) if n is not None]

    @property
    def positions(self) -> list[int]:
        """All of them."""
        return [n for n in (*self.labels, self.end, self.answer) if n is not None]


def _is_dated(name: str, values: Sequence[str]) -> bool:
    """A column such as "Start Date", which holds times in some files and only days in others."""
    return plain(name) in ("startdate", "calldate", "data") and all(
        len(v) > 5 and v.isdigit() for v in values
    )


def moment_reader(name: str, contents: Contents) -> ReadMoment | None:
    """How to read a column as times of day, if most of its cells are."""
    cells = contents.values
    if contents.mostly(lambda cell: not isinstance(cell, NumberText) and moment_of(cell)):
        # A workbook's date is a midnight, but that is no time of day.
        is_dates = contents.rows > 1 and all(day_text(cell) != cell.strip() for cell in cells)
        return None if is_dates else moment_of
    if role_of(name) == "time":
        serials = [serial_moment(cell) for cell in cells]
        if all(serials) and any(moment.seconds for moment in serials if moment):
            return serial_moment
    in_hours = plain(name) in _HOUR_HEADERS and all(len(cell.strip()) < 3 for cell in cells)
    if not (cells and (in_hours or any(len(cell.strip()) > 2 for cell in cells))):
        return None
    read = partial(numbered_moment, in_hours=in_hours)
    # 1, 2, ... 100 count periods, where a clock would move in round steps.
    moments = map(read, cells)
    return read if all(each and not each.seconds % _ROUND_STEP for each in moments) else None


def holds_times(contents: Contents, *, beside_a_clock: bool) -> bool | None:
    """Whether a column called "Interval" holds times of day, not lengths. None if in doubt."""
    cells, read = contents.values, moment_reader("", contents)
    moments = [moment for cell in cells if read and (moment := read(cell))]
    seconds = sorted({moment.seconds for moment in moments})
    if read is not moment_of:
        return len(seconds) > 2 or (None if len(seconds) == 2 else False)
    if any(moment.is_certain for moment in moments) or 0 in seconds:
        return True
    if not any(isinstance(cell, ClockText) or re.search(r":|\dh\d\d\s*$", cell) for cell in cells):
        return False  # 1h or 0.25
    if len(seconds) == 1:
        return False if seconds[0] <= HOUR or seconds[0] >= DAY or beside_a_clock else None
    is_even = len({after - before for before, after in pairwise(seconds)}) == 1
    if seconds[-1] > _LONGEST_USUAL_INTERVAL or (is_even and len(seconds) > 3):
        return True
    repeats = contents.rows > len(seconds)
    return False if beside_a_clock or (seconds[-1] <= HOUR and repeats) else None


def counts_rows(contents: Contents) -> bool:
    """Whether a column numbers its rows: 1, 2, 3."""
    numbers = sorted(int(c) for c in contents.values if c.strip().isdecimal() and len(c) < 9)
    steps = [after - before for before, after in pairwise(numbers)]
    return len(numbers) == len(contents.values) and 1 in steps
