"""Shifts that are drawn as a matrix of marks, with times down its side or along its top."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import role_of
from queuectl.files.reading.lists.entries import NO, YES, Entry, ListTable
from queuectl.files.reading.times.calendar import weekday_of
from queuectl.files.reading.times.moments import moment_of, numbered_moment
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.words import runs_of

_ON_BREAK = ("b", "l", "break", "lunch")


def has_marks(cells: Sequence[str]) -> bool:
    """Whether a column holds only ones and zeros, or their like."""
    return all(cell.strip().lower() in {"", "-", *YES, *NO, *_ON_BREAK} for cell in cells)


def is_marked(cell: str) -> bool:
    """Whether a mark says yes."""
    return cell.strip().lower() in YES


def matrix_entries(table: ListTable) -> list[Entry] | None:
    """Each shift, as if it had been written with a start, an end and breaks.

    None for a plain list.
    """
    columns = table.columns()
    marks = {name: cells for name, cells in columns.items() if has_marks(cells)}
    along = {name: start for name in marks if (start := _time_in(name)) is not None}
    if len(along) > 1:
        entries = table.entries(dict.fromkeys(along, "marks"))
        return [
            _drawn(entry, list(along.values()), [marks[name][row] for name in along])
            for row, entry in enumerate(entries)
        ]
    drawn = [
        name
        for name, cells in marks.items()
        if any(map(is_marked, cells)) and table.field_of(name) in (None, "name")
    ]
    drawn = [
        name
        for name in drawn
        if weekday_of(name) is None and not (table.field_of(name) and name.isalpha())
    ]
    clocks = [
        name for name, cells in columns.items() if name not in marks and _is_clock(name, cells)
    ]
    fields = {table.field_of(name) for name in columns if name not in (*drawn, *clocks)}
    if not drawn or not clocks or fields & {"name", "length"}:
        return None
    clock = max(clocks, key=lambda name: (":" in columns[name][0], table.field_of(name) != "end"))
    # Beside the marks there may be the number of each row, and its end.
    counters = [name for name, cells in columns.items() if name in clocks or _counts_up(cells)]
    entries = table.entries(dict.fromkeys(counters, "time") | dict.fromkeys(drawn, "marks"))
    starts = [_time_in(cell) or 0 for cell in columns[clock]]
    return [
        _drawn(
            replace(
                entries[0], place=f"{table.label}, column {quoted(name)}", cells={"name": [name]}
            ),
            starts,
            marks[name],
        )
        for name in drawn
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
            (time - slots[0][0]) // step for time, mark in slots if is_marked(mark)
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
    """With its half of the day, so that it is never guessed at again."""
    hour, rest = divmod(seconds % DAY, HOUR)
    return f"{hour % 12 or 12}{clock_text(rest)[2:]} {'PM' if hour >= 12 else 'AM'}"
