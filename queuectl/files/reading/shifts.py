"""Reading shifts: a name, a start and an end, and perhaps breaks, a cost and a limit."""

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from queuectl.errors import InputError, quoted
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.records import NumberText, Record, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.tables import records_of
from queuectl.files.reading.columns.vocabulary import is_total, plain
from queuectl.files.reading.fields import Plain, read_field, require_calculated
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.times.moments import Moment, clock_text, moment_of, numbered_moment
from queuectl.files.writing.writers import cell_text
from queuectl.planning.day.model import Interval, Shift
from queuectl.queueing.durations import DAY
from queuectl.queueing.instance import MAX_WORKERS
from queuectl.queueing.numbers import decimal_text, whole

MAX_SHIFTS = 2_000
_NAMES = {
    name: field
    for field, names in {
        "name": "name shift shiftname label",
        "start": "start starttime from begin begins starts shiftstart",
        "end": "end endtime to until finish ends shiftend",
        "break": "break breaks lunch meal unpaidbreak lunchbreak",
        "break_start": "breakstart breakfrom lunchstart",
        "break_end": "breakend breakto lunchend",
        "cost": "cost price pay costpershift shiftcost",
        "max": "max maximum limit maxcount maxpeople maxstaff",
    }.items()
    for name in names.split()
}
_NOTHING = ("", "-", "none", "n/a")


class _ShiftHeaders(Headers):
    def field(self, header: str) -> str | None:
        return _NAMES.get(plain(re.sub(r"\(.*\)", "", header)).rstrip("0123456789"))


def read_shifts(source: Source, request: Request, warn: Callable[[str], None]) -> list[Shift]:
    """Every shift, or an error for the first that cannot be read."""
    headers, place = _ShiftHeaders({}), source.label
    shifts: dict[str, Shift] = {}
    try:
        sheets = [
            each
            for each in open_sheets(source, headers.rank, request.encoding, warn)
            if not each.is_hidden
        ]
        for sheet in [each for each in sheets if _has_shifts(each, headers)] or sheets[:1]:
            for note in sheet.notes():
                warn(f"{source.label}: {note}")
            numerals = Numerals(request.decimal_mark, partial(_cells_of, sheet, headers))
            for record in records_of(sheet, headers):
                place = source.locate(record.place)
                if record.cells and is_total(cell_text(record.cells[0])):
                    warn(f"{place}: left out as totals")
                    continue
                shift = _shift(
                    record, headers, partial(numerals.plain, delimiter=sheet.delimiter), place
                )
                if shifts.setdefault(shift.name, shift) is not shift:
                    raise InputError(f"name: {quoted(shift.name)} is that of an earlier shift")
                if len(shifts) > MAX_SHIFTS:
                    raise InputError(f"is past the limit of {MAX_SHIFTS:,} shifts")
                place = source.label
        if not shifts:
            raise InputError("has no shifts")
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{source.label}: cannot be read: {error.strerror}") from None
    return list(shifts.values())


def _has_shifts(sheet: Sheet, headers: Headers) -> bool:
    first = next(records_of(sheet, headers), None)
    return first is not None and {"name", "start", "end"} <= set(
        map(headers.field, first.header.names)
    )


def _cells_of(sheet: Sheet, headers: Headers) -> Iterator[str]:
    for record in records_of(sheet, headers):
        pairs = zip(record.header.names, record.cells, strict=False)
        yield from (cell_text(cell) for name, cell in pairs if headers.field(name) == "cost")


def _shift(record: Record, headers: Headers, plain_number: Plain, place: str) -> Shift:
    if record.problem:
        raise InputError(record.problem)
    cells: dict[str, list[str]] = {}
    for name, cell in zip(record.header.names, record.cells, strict=False):
        field = headers.field(name)
        if field is None and (
            close := difflib.get_close_matches(
                plain(name), ("break", "cost", "max", "start"), 1, 0.75
            )
        ):
            raise InputError(
                f"{close[0]}: did you mean the column {quoted(name)} for it? Rename that"
            )
        if field is not None:
            require_calculated(field, cell)
            if field in cells and not field.startswith("break"):
                raise InputError(f"{field}: comes from two columns, one of them {quoted(name)}")
            texts = map(cell_text, cell if isinstance(cell, list) else [cell])
            cells.setdefault(field, []).extend(
                text for text in texts if text.strip().lower() not in _NOTHING
            )
    start, end = (_time(field, next(iter(cells.get(field, ())), "")) for field in ("start", "end"))
    length = (end - start) % DAY or (DAY if end > start else 0)
    if not length:
        raise InputError("end: is the same as the start; write 00:00 and 24:00 for a whole day")
    cost = most = None
    for text in cells.get("cost", ()):
        cost = read_field(
            "cost", text if isinstance(text, NumberText) else text.strip("$€£ \u00a0"), plain_number
        )
    for text in cells.get("max", ()):
        most = whole(
            "max", decimal_text(read_field("max", text, plain_number)), 0, 100 * MAX_WORKERS
        )
    name = "".join(cells.get("name", ())).strip() or f"{clock_text(start)}-{clock_text(end)}"
    return Shift(name, start % DAY, length, _breaks(cells, start, length), cost, most, place)


def _time(field: str, text: str) -> int:
    if not text:
        raise InputError(f"{field}: is missing")
    moment: Moment | None = None if isinstance(text, NumberText) else moment_of(text)
    moment = moment or numbered_moment(text, in_hours=len(text.strip()) < 3)
    if moment is None or moment.length:
        raise InputError(f"{field}: must be a time of day, as in 09:00, got {quoted(text)}")
    return moment.seconds


def _breaks(cells: dict[str, list[str]], start: int, length: int) -> tuple[tuple[int, int], ...]:
    begins, ends = cells.get("break_start", []), cells.get("break_end", [])
    if len(begins) != len(ends):
        raise InputError("break: needs both a start and an end")
    spans = [
        (_time("break", begin), (_time("break", end) - _time("break", begin)) % DAY)
        for begin, end in zip(begins, ends, strict=True)
    ]
    for text in cells.get("break", ()):
        for part in re.split(r"\s*(?:[,;|&/+\n]|\band\b)\s*|(?<=[\dmM])\s+(?=\d)", text.strip()):
            moment = moment_of(part)
            if part and (moment is None or not moment.length):
                raise InputError(
                    f"break: must be a range of times, as in 11:00-11:30, got {quoted(text)}"
                )
            spans += [(moment.seconds, moment.length or 0)] if moment else []
    breaks = sorted(((begin - start) % DAY, (begin - start) % DAY + span) for begin, span in spans)
    for begin, end in breaks:
        if end > length:
            shown = f"{clock_text(start + begin)}-{clock_text(start + end)}"
            raise InputError(
                f"break: {shown} is outside the shift, "
                f"{clock_text(start)}-{clock_text(start + length)}"
            )
    if any(after[0] < before[1] for before, after in pairwise(breaks)):
        raise InputError("break: two breaks overlap")
    return tuple(breaks)


def require_on_grid(shifts: Sequence[Shift], intervals: Sequence[Interval]) -> None:
    """Refuse a shift that starts, ends or breaks in the middle of an interval."""
    edges = {
        ((each.start or 0) + side) % DAY for each in intervals for side in (0, int(each.seconds))
    }
    first, last = intervals[0], intervals[-1]
    for shift in shifts:
        times = [
            ("start", 0),
            ("end", shift.length),
            *(("break", time) for pair in shift.breaks for time in pair),
        ]
        for field, into in times:
            time = (shift.start + into) % DAY
            is_inside = any((time - (each.start or 0)) % DAY < each.seconds for each in intervals)
            # Outside the forecast, its first and last steps go on.
            goes_on = any(not (time - (each.start or 0)) % each.seconds for each in (first, last))
            if time not in edges and (is_inside or not goes_on):
                raise InputError(
                    f"{shift.place}: {field}: {clock_text(time)} is off the forecast's grid of "
                    f"intervals, which starts {first.label} and steps by "
                    f"{float(first.seconds) / 60:g} min"
                )
