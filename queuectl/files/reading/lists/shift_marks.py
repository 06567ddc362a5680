"""Shifts that are drawn with marks: a column for each weekday, or a matrix of times of day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import CellBlock, ClockText
from queuectl.files.reading.cells.dates import weekday_of
from queuectl.files.reading.cells.marks import has_marks, mark_of
from queuectl.files.reading.cells.moments import moment_of, numbered_moment
from queuectl.files.reading.layout.reshape import transposed, unpivot, wide_columns
from queuectl.files.reading.lists.entries import Cell, Entry, entries_of
from queuectl.files.reading.meaning.binding import bind
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Table
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.words import runs_of


def upright(table: Table) -> Table:
    """A matrix with times down its side, turned so that they lie along its top."""
    clocks = [n for n in range(len(table.names)) if _is_a_clock(table, n)]
    if not clocks or "length" in table.fields:
        return table
    timed = [n for n in clocks if not _counts_up(table.texts(n))]
    clock = max(timed or clocks, key=lambda n: n != table.position("end"))
    rows = [row for row, text in enumerate(table.texts(clock)) if _time_in(text) is not None]
    cells = {n: [table.texts(n)[row] for row in rows] for n in range(len(table.names))}
    name = table.position("name")
    drawn = [
        n
        for n in (*table.free, *([] if name is None or table.names[name].isalpha() else [name]))
        if has_marks(cells[n])
        and any(map(mark_of, cells[n]))
        and weekday_of(table.names[n]) is None
    ]
    if not drawn or name not in (None, *drawn, *clocks):
        return table
    unread = [n for n in table.free if _says_time(table.names[n]) and not _counts_up(cells[n])]
    if not timed and (unread or cells[clock][0] == "1"):
        header = quoted(table.names[[*unread, clock][0]])
        cause = f"the times in {header} cannot be told from row numbers; write them as in 08:00"
        raise InputError(cause, place=table.ledger.place)
    counters = [n for n in cells if n not in drawn and (n in clocks or _counts_up(cells[n]))]
    table.spent |= dict.fromkeys(counters, ("the row's number or end", ""))
    table.spent |= dict.fromkeys(drawn, ("marks", "")) | {clock: ("time", "")}
    turned = table.turned(CellBlock.of(list(transposed(table, clock, sorted(drawn)))))
    bind(turned, turned.schema.fields)
    return turned


def _says_time(header: str) -> bool:
    return schema_of("when").field_of(header) in ("time", "end")


def _time_in(text: str) -> int | None:
    moment = moment_of(text) or numbered_moment(text, in_hours=len(text.strip()) < 3)
    return None if moment is None else moment.seconds


def _is_a_clock(table: Table, position: int) -> bool:
    """Whether a column has a different time in each row, less any that name a field, as `Cost`."""
    cells = [text for text in table.texts(position) if not table.schema.field_of(text)]
    is_timed = _says_time(table.names[position]) or all(map(moment_of, cells))
    times = set(map(_time_in, cells)) - {None}
    return is_timed and len(times) == len(cells) > 1 and not has_marks(cells)


def _counts_up(cells: Sequence[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 9]
    return len(numbers) == len(cells) and len(runs_of(numbers)) == 1


def shift_marks(table: Table) -> list[Table]:
    """The long tables of any columns of marks for times of day, and for weekdays."""
    times = wide_columns(
        table, {"time": lambda h: None if _time_in(h) is None else h}, of_marks=True
    )
    found = [unpivot(table, times, "mark")] if len(times) > 1 else []
    if found and "name" not in table.fields and 0 in table.free and not table.header.names[0]:
        table.take("name", 0)
    days = wide_columns(
        table, {"day": lambda h: None if weekday_of(h) is None else h}, of_marks=True
    )
    return found + ([unpivot(table, days, "mark")] if days else [])


def marked_entries(table: Table, marks: Sequence[Table]) -> Iterator[Entry]:
    """Each shift, as if its marks were written as its days, or as its start, length and breaks."""
    marked = {axis: defaultdict[int, list[str]](list) for axis in ("time", "day")}
    labels = {axis: [text for own in marks for text in own.texts_of(axis)] for axis in marked}
    for cell in entries_of(marks):
        axis = "time" if "time" in cell.table.fields else "day"
        marked[axis][cell.row] += [cell.text(axis)] if mark_of(cell.text("mark")) else []
    grid = sorted({_time_in(label) or 0 for label in labels["time"]})
    for entry in entries_of([table]):
        times, days = marked["time"][entry.row], marked["day"][entry.row]
        if (grid and not times) or (labels["day"] and not days):
            yield entry.with_cells(start="off")
            continue
        dated = entry.with_cells(days=" ".join(days)) if days else entry
        yield _drawn(dated, grid, sorted(_time_in(time) or 0 for time in times)) if times else dated


def _drawn(entry: Entry, grid: Sequence[int], times: Sequence[int]) -> Entry:
    """A gap between marks is an unpaid break. Round the clock, the longest gap is the time off."""
    steps = [after - before for before, after in pairwise(grid)]
    step = min(steps, default=0)
    if not step or sum(each != step for each in steps) > 1 or step > 12 * HOUR:
        raise InputError("the times of a matrix of marks must be evenly spaced", place=entry.place)
    runs = runs_of((time - grid[0]) // step for time in times)
    spans = [(grid[0] + first * step, grid[0] + (last + 1) * step) for first, last in runs]
    gaps = [(after[0] - before[1]) % DAY for before, after in pairwise([spans[-1], *spans])]
    first = gaps.index(max(gaps))
    spans = spans[first:] + [(start + DAY, end + DAY) for start, end in spans[:first]]
    pauses = [(end, start) for (_, end), (start, _) in pairwise(spans) if end < start]
    cells = {
        "start": [_clock(spans[0][0] % DAY)],
        "length": [_clock(spans[-1][1] - spans[0][0])],
        "break_start": [_clock(begin % DAY) for begin, _ in pauses],
        "break_end": [_clock(end % DAY) for _, end in pauses],
    }
    return replace(entry, cells={**entry.cells, **cells})


def _clock(seconds: int) -> Cell:
    """A time that is never guessed at again."""
    return Cell(ClockText(clock_text(seconds), seconds))
