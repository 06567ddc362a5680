"""Shifts that are drawn as a matrix of marks, with times down its side or along its top."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from queuectl.errors import InputError, Place, quoted
from queuectl.files.reading.columns.vocabulary import role_of
from queuectl.files.reading.lists.entries import Entry, ListTable
from queuectl.files.reading.marks import has_marks, mark_of
from queuectl.files.reading.times.calendar import weekday_of
from queuectl.files.reading.times.moments import moment_of, numbered_moment
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.words import runs_of

_DRAWN, _CLOCK, _COUNTER = "marks", "time", "the row's number or end"


def claim_matrix(table: ListTable) -> None:
    """Take the columns of a matrix, if the table is one."""
    columns = table.columns
    marks = {name: cells for name, cells in columns.items() if has_marks(cells)}
    along = [name for name in marks if _time_in(name) is not None]
    if len(along) > 1:
        for name in along:
            table.claim(name, _DRAWN)
        return
    drawn = [
        name
        for name, cells in marks.items()
        if any(map(mark_of, cells)) and table.field_of(name) in (None, "name")
        if weekday_of(name) is None and not (table.field_of(name) and name.isalpha())
    ]
    clocks = [n for n, cells in columns.items() if n not in marks and _is_clock(n, cells)]
    fields = {table.field_of(name) for name in columns if name not in (*drawn, *clocks)}
    if not drawn or not clocks or fields & {"name", "length"}:
        return
    # Beside the marks there may be the number of each row, and its end.
    counters = [name for name, cells in columns.items() if name in clocks or _counts_up(cells)]
    timed = [name for name in clocks if not _counts_up(columns[name])]
    unread = [name for name in table.unread() if role_of(name) == "time" and name not in counters]
    if not timed and (unread or columns[clocks[0]][0].strip() == "1"):
        name = [*unread, *clocks][0]
        raise InputError(
            f"the times in {quoted(name)} cannot be told from row numbers; write them as in 08:00",
            place=table.label,
        )
    clock = max(timed or clocks, key=lambda name: table.field_of(name) != "end")
    for name in (*counters, *drawn):
        table.claim(name, _DRAWN if name in drawn else _CLOCK if name == clock else _COUNTER)


def matrix_entries(table: ListTable) -> list[Entry] | None:
    """Each shift of a matrix, as if it had a start, an end and breaks. None for a plain list."""
    drawn = {name: table.columns[name] for name, k in table.fields().items() if k == _DRAWN}
    if not drawn:
        return None
    entries, starts = table.entries(), [_time_in(cell) or 0 for cell in table.cells_of(_CLOCK)]
    if not starts:
        starts = [_time_in(name) or 0 for name in drawn]
        rows = zip(entries, zip(*drawn.values(), strict=True), strict=True)
        return [_drawn(entry, starts, marks) for entry, marks in rows]
    return [
        _drawn(
            replace(entries[0], place=Place(table.label).in_column(name), cells={"name": [name]}),
            starts,
            marks,
        )
        for name, marks in drawn.items()
    ]


def _time_in(text: str) -> int | None:
    moment = moment_of(text) or numbered_moment(text, in_hours=len(text.strip()) < 3)
    return None if moment is None else moment.seconds


def _is_clock(name: str, cells: Sequence[str]) -> bool:
    times = [time for cell in cells if (time := _time_in(cell)) is not None]
    is_timed = role_of(name) in ("time", "end") or all(map(moment_of, cells))
    return is_timed and len(set(times)) == len(cells) > 1


def _counts_up(cells: Sequence[str]) -> bool:
    return all(c.strip().isdecimal() for c in cells) and len(runs_of(map(int, cells))) == 1


def _drawn(entry: Entry, starts: Sequence[int], marks: Sequence[str]) -> Entry:
    """A gap between marks is an unpaid break. Round the clock, the longest gap is the time off."""
    slots = sorted(zip(starts, marks, strict=True))
    steps = [after[0] - before[0] for before, after in pairwise(slots)]
    step = min(steps)
    if not step or sum(each != step for each in steps) > 1 or step > 12 * HOUR:
        raise InputError("the times of a matrix of marks must be evenly spaced", place=entry.place)
    spans = [
        (first * step, (last + 1) * step)
        for first, last in runs_of(
            (time - slots[0][0]) // step for time, mark in slots if mark_of(mark)
        )
    ]
    cells: Mapping[str, Sequence[str]] = {"start": ["off"]}
    if spans:
        gaps = [(after[0] - before[1]) % DAY for before, after in pairwise([spans[-1], *spans])]
        first = gaps.index(max(gaps))
        spans = spans[first:] + [(start + DAY, end + DAY) for start, end in spans[:first]]
        pauses = [(end, start) for (_, end), (start, _) in pairwise(spans) if end < start]
        cells = {
            "start": [_clock(slots[0][0] + spans[0][0])],
            "length": [f"{spans[-1][1] - spans[0][0]}s"],
            "break": ["-".join(_clock(slots[0][0] + time) for time in pause) for pause in pauses],
        }
    return replace(entry, cells={**entry.cells, **cells})


def _clock(seconds: int) -> str:
    """A time with its half of the day, so that it is never guessed at again."""
    hour, rest = divmod(seconds % DAY, HOUR)
    return f"{hour % 12 or 12}{clock_text(rest)[2:]} {'PM' if hour >= 12 else 'AM'}"
