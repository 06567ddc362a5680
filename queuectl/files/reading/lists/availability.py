"""When a person can or cannot work, as in `Mon-Fri 09:00-15:00; Sat; 2027-03-05`."""

import datetime
import re
from collections.abc import Iterable, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.files.reading.lists.dates import is_range_of_days, whole_days_in
from queuectl.files.reading.lists.values import DASH, TIME, time_of_day, weekdays_of
from queuectl.files.reading.lists.words import BESIDE_MARTES
from queuectl.files.reading.marks import mark_of
from queuectl.files.reading.times.calendar import Calendar
from queuectl.model.durations import DAY, NOON
from queuectl.model.shifts import Window

DayKey = int | datetime.date
# The parts of a date are no hours.
_NO_DATE = r"(?<![\d:./\u2013-])(?!\d{4}[\u2013-]\d\d?[\u2013-])"
_HOURS = re.compile(rf"{_NO_DATE}({TIME}){DASH}({TIME})(?![\d:/-])", re.IGNORECASE)
_MAR = re.compile(rf"\bmar\.? (\d\d?{DASH}\d\d?)", re.IGNORECASE)


def availability_of(field: str, text: str, calendar: Calendar) -> dict[DayKey, list[Window]]:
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
            days = days_in(field, named, calendar) if named else range(7)
            found += [(day, windows) for day in days]
    return hours_of(found)


def parts_of(text: str) -> list[str]:
    """A cell's parts, each with its own days. New days may follow hours after a mere comma."""
    if any(plain(word) in BESIDE_MARTES for word in re.findall(r"[^\W\d]+", text)):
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


def days_in(field: str, text: str, calendar: Calendar) -> Iterable[DayKey]:
    """The weekdays or the dates that a text names."""
    if not any(map(str.isdigit, text)):
        return weekdays_of(field, text)
    try:
        return whole_days_in(text, calendar)
    except InputError as error:
        raise InputError(error.cause, field=field) from None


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
