"""Which columns say when a row is and which queue it belongs to: by name, or by what they hold."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from queuectl.files.formats.records import ClockText
from queuectl.files.reading.cells.dates import weekday_of
from queuectl.files.reading.cells.moments import (
    day_text,
    is_date,
    moment_of,
    numbered_moment,
    serial_moment,
)
from queuectl.files.reading.cells.words import has_word, plain, words
from queuectl.files.reading.layout.contents import Contents
from queuectl.files.reading.meaning import advice
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR
from queuectl.model.stamps import Moment

ReadMoment = Callable[[str], Moment | None]

_HOUR_HEADERS = ("hour", "hora", "heure", "stunde")
_ROUND_STEP = 300  # seconds; a forecast's clock moves in multiples of this
_LONGEST_USUAL_INTERVAL = 4 * HOUR


def find_times(table: Table) -> ReadMoment:
    """Take the columns of `time`, `end`, `date` and `queue`, and say how to read a time of day."""
    free, names, contents = table.free, table.names, table.contents
    roles = {n: _role_of(table, n) for n in free}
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
        leads = set(range(n)) <= set(dates) and all(not m.seconds % _ROUND_STEP for m in moments)
        return bool(moments) and (leads or all(moment.is_certain for moment in moments))

    def take(field: str, positions: Sequence[int], most: int | None = 1) -> None:
        if field not in (*table.mapped, *table.fields):
            table.take(field, *[n for n in positions if n in table.free][:most])

    def timed(*wanted: str | None) -> list[int]:
        return [n for n in readers if roles[n] in wanted]

    others = filter(is_unmistakable, timed(None, "label"))
    take("time", [*timed("time", "date"), *others, *timed("end", "answer")])
    take("end", timed("end"))
    take("date", _one_date(table, dates), 2)
    take("queue", [n for n in free if roles[n] == "queue"], None)
    if table.options.log:
        take("answer", timed("answer"))
        take("direction", [n for n in free if _has_directions(contents(n), roles[n])])
        _drop_doubtful_ends(table)
    if (time := table.position("time")) is None or time in readers:
        return moment_of if time is None else readers[time]
    in_hours = all(len(cell) < 3 for cell in contents(time).values)
    return moment_reader("hour" if in_hours else "time", contents(time)) or moment_of


def _role_of(table: Table, position: int) -> str | None:
    """What a header says of its column. Under a group's title, the lower name does."""
    parts = table.header.parts[position : position + 1]
    for header in (table.names[position], *(own[-1] for own in parts if own)):
        for field in schema_of("log").named_by(header):
            if field.by_contents and field.value != "duration":
                return field.name
    return None


def _one_date(table: Table, columns: Sequence[int]) -> list[int]:
    """A weekday's name may stand beside a date, but no number for it."""
    weekdays = [n for n in columns if table.contents(n).mostly(lambda c: weekday_of(c) is not None)]
    numbers = [n for n in columns if all(len(cell) < 3 for cell in table.contents(n).values)]
    whole = [n for n in columns if n not in (*weekdays, *numbers)]
    return sorted([*whole[:1], *weekdays[:1]]) or list(columns)


def _has_directions(contents: Contents, role: str | None) -> bool:
    known = words("inbound", "outbound")
    is_named = role == "direction" or all(plain(cell) in known for cell in contents.values)
    return is_named and any(has_word(cell, "outbound") for cell in contents.values)


def _drop_doubtful_ends(table: Table) -> None:
    """A log's durations come from its stamps only where nothing else could have them."""
    free = table.free_contents()
    # Without the time of the answer, a column of waits shows that the stamps include a wait.
    has_wait = "answer" not in table.fields and any("wait" in plain(header) for header in free)
    is_doubtful = has_wait or advice.candidates(table.schema.fields["service_time"], free)
    is_given = "service_time" in (*table.fields, *table.options.stated)
    if is_given or "end" not in table.fields or (is_doubtful and "end" not in table.mapped):
        table.take("end")
        table.take("answer")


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
    if schema_of("when").field_of(name) == "time":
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
    if moment_reader("time", contents) is serial_moment and all(len(c) >= 5 for c in cells):
        return all(cell[0] != "0" for cell in cells)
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
