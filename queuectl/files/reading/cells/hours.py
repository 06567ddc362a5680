"""Times and lengths in the cells of a list: `9am`, `8h`, `07:00..12:30`, `Mon-Fri 09:00-15:00`."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.cells.dates import Calendar
from queuectl.files.reading.cells.days import DASH, days_in, is_range_of_days
from queuectl.files.reading.cells.marks import mark_of
from queuectl.files.reading.cells.moments import moment_of, numbered_moment, serial_moment
from queuectl.files.reading.cells.numbers import Plain
from queuectl.files.reading.cells.words import has_word, in_english_units
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR, NOON, has_unit, seconds
from queuectl.model.numbers import exact
from queuectl.model.shifts import Window

DayKey = int | datetime.date  # a weekday, where 0 is Monday, or a date
TIME = r"\d[\d:.h]*(?:\s?[ap](?:\.?m)?\b\.?)?"
# The parts of a date are no hours.
_NO_DATE = r"(?<![\d:./\u2013-])(?!\d{4}[\u2013-]\d\d?[\u2013-])"
_HOURS = re.compile(rf"{_NO_DATE}({TIME}){DASH}({TIME})(?![\d:/-])", re.IGNORECASE)
_MAR = re.compile(rf"\bmar\.? (\d\d?{DASH}\d\d?)", re.IGNORECASE)


def time_of_day(field: str, text: str) -> int:
    """`09:00`, `9am`, `900` or `9`, in seconds from midnight."""
    moment = None if isinstance(text, NumberText) else moment_of(text)
    moment = moment or numbered_moment(text, in_hours=len(text.strip()) < 3)
    if moment is None and re.fullmatch(r"0[.,]\d+", text.strip()):
        moment = serial_moment(text)  # a time cell that has lost its format
    if moment is None or moment.length:
        raise InputError(f"must be a time of day, as in 09:00, got {quoted(text)}", field=field)
    return moment.seconds


def length_of(
    field: str, text: str, number: Plain, unit: Fraction | None, most_hours: int
) -> tuple[int, str]:
    """A length in seconds, and the unit that was guessed for it, if one was.

    A bare number is in hours up to `most_hours`, and in minutes from 2.5 times that: between the
    two, or past a day, it could be either.
    """
    guess = ""
    if isinstance(text, ClockText):
        length = Fraction(text.seconds)
    elif has_unit(text := in_english_units(text.strip())):
        half_clock = re.fullmatch(r"(\d{1,6}):[^:]*", text)
        is_minutes = unit == 60 or (half_clock and int(half_clock[1]) > most_hours)
        in_full = re.sub(r"(?<=\dh)(\d\d)$", r"\1m", text)
        length = seconds(field, in_full, number, Fraction(60 if is_minutes else HOUR))
    else:
        bare = exact(field, number(field, text))
        if unit is None and most_hours < bare < 2.5 * most_hours:
            raise InputError(f"{quoted(text)} needs a unit, as in 8h or 30m", field=field)
        if bare and unit is None:
            guess = "hours" if bare <= most_hours else "minutes"
        length = bare * (unit or (HOUR if guess == "hours" else 60))
    if length > DAY:
        raise InputError(f"{quoted(text)} is longer than a day", field=field)
    return round(length), guess


def window_ends(text: str) -> list[str]:
    """The texts on each side of `..`, or the one text."""
    return re.split(r"\s*(?:\.{2,3}|…)\s*", text) if type(text) is str else [text]


def window_of(field: str, text: str, read: Callable[[str], int], *, wraps: bool = False) -> Window:
    """One value, or two with `..` between them. Times of day may run on past midnight."""
    parts = window_ends(text)
    if len(parts) > 2:
        raise InputError(
            f"a window has two ends, as in 07:00..12:30, got {quoted(text)}", field=field
        )
    first, last = read(parts[0]), read(parts[-1])
    if last < first and not wraps:
        raise InputError(f"the window {quoted(text)} ends before it starts", field=field)
    return Window(first, last + DAY if last < first else last)


def is_bare(text: str) -> bool:
    """Whether a time could be in either half of the day."""
    is_hour = re.fullmatch(r"(?:0?[1-9]|1[0-2])(?:[:.]\d\d(?::00)?)?", text)
    return is_hour is not None and not isinstance(text, ClockText)


def days_and_hours(field: str, text: str, calendar: Calendar) -> dict[DayKey, list[Window]]:
    """The hours of each weekday or date. Days with no hours have an empty list: the whole day."""
    if (mark := False if text.lower() == "none" else mark_of(text)) is not None:
        return {day: [] for day in range(7)} if mark else {}
    found: list[tuple[DayKey, Sequence[Window]]] = []
    for part in parts_of(text):
        if mar := _MAR.fullmatch(part.strip()):
            cause = f"{quoted(mar[0])} may be days of March or hours of a Tuesday"
            raise InputError(cause, field=field, advice=f"write {mar[1]} March, or Tue {mar[1]}")
        named, windows = split_hours(field, part)
        if named or windows:
            days = days_in(named, calendar, field) if named else range(7)
            found += [(day, windows) for day in days]
    return hours_of(found)


def parts_of(text: str) -> list[str]:
    """A cell's parts, each with its own days. New days may follow hours after a mere comma."""
    if has_word(text, "beside_martes"):
        text = _MAR.sub(r"martes \1", text)
    return re.split(r"[;\n]|(?<=[\dmM]),\s*(?=[^\W\d]|\d+[-/.]\d+[-/.]\d)", text)


def split_hours(field: str, text: str) -> tuple[str, list[Window]]:
    """The words of a cell, and its ranges of hours."""
    ranges = () if is_range_of_days(text) else _HOURS.finditer(text)
    return without_hours(text), [window_between(field, *found.groups()) for found in ranges]


def without_hours(text: str) -> str:
    """The words of a cell."""
    words = text if is_range_of_days(text) else _HOURS.sub(" ", text)
    return re.sub(r"\band\b", " ", words).strip(" ,:;&/\n")


def hours_of(days: Iterable[tuple[DayKey, Sequence[Window]]]) -> dict[DayKey, list[Window]]:
    """Each day with all of its hours together. One that has none anywhere is the whole day."""
    hours: dict[DayKey, list[Window]] = {}
    whole: set[DayKey] = set()
    for day, windows in days:
        hours.setdefault(day, []).extend(windows)
        whole.update([] if windows else [day])
    return {day: [] if day in whole else _merged(own) for day, own in hours.items()}


def window_between(field: str, first: str, last: str) -> Window:
    """The hours between two times, of which the second may be on the next day."""
    start, end = time_of_day(field, first), time_of_day(field, last)
    is_plain = start > NOON or not end or re.search("[apAP]", last)
    if end <= start and not is_plain:
        raise InputError(
            f"{quoted(f'{first}-{last}')} may end that afternoon or the next day; "
            "write it as in 09:00-17:00 or 9am-5pm",
            field=field,
        )
    return Window(start, end if end > start else end + DAY)


def _merged(windows: list[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(windows):
        if merged and window.first <= merged[-1].last:
            merged[-1] = Window(merged[-1].first, max(merged[-1].last, window.last))
        else:
            merged.append(window)
    return merged
