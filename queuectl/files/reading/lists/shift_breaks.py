"""A shift's breaks as people write them: at fixed times, after some hours, or just a length."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.cells.days import DASH
from queuectl.files.reading.cells.hours import is_bare, time_of_day, window_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.lists.entries import Cell, Entry
from queuectl.files.reading.lists.shift_times import BREAK_HOURS, length_in
from queuectl.files.reading.lists.values import list_text
from queuectl.model.cells import cell_text
from queuectl.model.durations import DAY, HOUR, NOON, clock_text
from queuectl.model.shifts import BreakRule, ShiftKind

MAX_MOVING_BREAKS = 4  # each order of them may be a shift of its own
_BREAK_SEPARATOR = (
    r"\s*(?:[;|&/+\n]|,(?!\d+\s*[a-z])|\band\b)\s*|(?<=[\dmM])\s+(?=\d+[:.]\d\d\D{0,4}[-\u2013])"
)


def breaks_of(entry: Entry, kind: ShiftKind) -> list[BreakRule]:
    """A shift's breaks, from the columns of breaks and of their starts and ends."""
    cells = list(_parts(entry, "break"))
    begins, ends = (
        [_break_time(cell_text(cell.value), kind) for cell in entry.cells.get(name, ())]
        for name in ("break_start", "break_end")
    )
    # A time of day is a break's start where another column has its length.
    times = [cell for cell in cells if _is_a_time(cell)]
    rules = [_break(entry, cell, kind) for cell in cells if cell not in times]
    rules = [rule for rule in rules if rule.length]
    bare = [rule for rule in rules if rule.at is None and rule.after is None]
    if times and len(times) != len(bare):
        cause = "must be a range of times, as in 11:00-11:30, or a length, as in 30m"
        raise InputError(f"{cause}, got {quoted(times[0].value)}", field="break")
    begins += [_break_time(cell.value, kind) for cell in times]
    if begins and not ends and len(bare) == len(begins):
        ends = [begin + rule.length for begin, rule in zip(begins, bare, strict=True)]
    if len(begins) != len(ends):
        raise InputError("needs both a start and an end", field="break")
    fixed = [BreakRule((end - begin) % DAY, begin) for begin, end in zip(begins, ends, strict=True)]
    if sum(rule.length for rule in bare) == sum(rule.length for rule in fixed):
        rules = [rule for rule in rules if rule not in bare]  # it only restates their length
    paid = (_break(entry, cell, kind) for cell in _parts(entry, "paid_break"))
    rules += [
        *fixed,
        *(rule._replace(is_paid=True) for rule in paid if rule.length),
        *_gaps(entry, kind),
    ]
    if sum(rule.at is None for rule in rules) > MAX_MOVING_BREAKS:
        raise InputError(
            f"has more than the limit of {MAX_MOVING_BREAKS} breaks to place", field="break"
        )
    _require_inside(rules, kind)
    return rules


def _gaps(entry: Entry, kind: ShiftKind) -> Iterator[BreakRule]:
    """The pauses between the parts of a split shift."""
    latest = 0
    for cell in entry.cells.get("gap", ()):
        if kind.has_windows or not (kind.starts and kind.lengths):
            raise InputError("the parts of a split shift take no windows", field="start")
        begin, end = ((_break_time(time, kind) - kind.starts.first) % DAY for time in cell.value)
        if not latest < begin <= end < kind.lengths.first:
            raise InputError("the parts of a split shift must follow one another", field="start")
        latest = end
        if begin < end:
            yield BreakRule(end - begin, (kind.starts.first + begin) % DAY, is_gap=True)


def _parts(entry: Entry, name: str) -> Iterator[Cell]:
    for given, unit in entry.cells.get(name, ()):
        text = list_text(given)
        for part in re.split(_BREAK_SEPARATOR, text) if type(text) is str else [text]:
            if part and part.lower() not in ("no", "none"):
                yield Cell(part, unit)


def _is_a_time(cell: Cell) -> bool:
    text, unit = cell
    is_clock = isinstance(text, ClockText) or re.fullmatch(
        r"\d+(?::\d\d)?\s*[apAP][mM]|\d+:\d\d", text
    )
    moment = moment_of(text) if is_clock and unit != 60 else None
    return moment is not None and moment.seconds > 2 * BREAK_HOURS * HOUR


def _break(entry: Entry, cell: Cell, kind: ShiftKind) -> BreakRule:
    text, after = cell.value, None
    if len(halves := re.split(r"(?i)\s+after\s+", text, maxsplit=1)) == 2:
        text = halves[0]
        after = window_of("break", halves[1], lambda end: length_in(entry, "break", Cell(end)))
    elif len(ends := re.split(DASH, text)) == 2:
        if re.search("[apAP]", ends[1]) and (moment := moment_of(text)) and moment.length:
            return BreakRule(moment.length, moment.seconds)
        begin, end = (_break_time(each, kind) for each in ends)
        return BreakRule((end - begin) % DAY, begin)
    return BreakRule(length_in(entry, "break", Cell(text, cell.unit), BREAK_HOURS), None, after)


def _break_time(text: str, kind: ShiftKind) -> int:
    """A bare time that is outside the shift, but inside it twelve hours on, is meant so."""
    time = time_of_day("break", text)
    if kind.starts is None or kind.lengths is None or not is_bare(text):
        return time
    span = kind.starts.last - kind.starts.first + kind.lengths.last
    return next(
        (each for each in (time, time + NOON) if (each - kind.starts.first) % DAY <= span), time
    )


def _require_inside(rules: Sequence[BreakRule], kind: ShiftKind) -> None:
    if kind.starts is None or kind.lengths is None or kind.has_windows:
        return
    start, length = kind.starts.first, kind.lengths.first
    spans = sorted(
        ((r.at - start) % DAY, (r.at - start) % DAY + r.length) for r in rules if r.at is not None
    )
    for begin, end in spans:
        if end > length:
            raise InputError(
                f"{clock_text(start + begin)}-{clock_text(start + end)} is outside the "
                f"shift, {clock_text(start)}-{clock_text(start + length)}",
                field="break",
            )
    if any(after[0] < before[1] for before, after in pairwise(spans)):
        raise InputError("two breaks overlap", field="break")
