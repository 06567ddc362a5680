"""The values that lists hold: times of day, lengths of time, windows, and days of the week."""

import re
from collections.abc import Callable
from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.columns.vocabulary import in_english_units, plain
from queuectl.files.reading.fields import Plain
from queuectl.files.reading.times.calendar import weekday_of
from queuectl.files.reading.times.moments import moment_of, numbered_moment, serial_moment
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR, has_unit, seconds
from queuectl.model.numbers import exact
from queuectl.model.shifts import Window

DASH = r"\s*(?:[-\u2010-\u2015\u2212~]|\b(?:to|till|until|bis|a|à)\b)\s*"
TIME = r"\d[\d:.h]*(?:\s?[ap](?:\.?m)?\b\.?)?"
_EVERY_DAY = {"all": range(7), "daily": range(7), "everyday": range(7), "any": range(7)}
_NAMED_DAYS = _EVERY_DAY | {"weekdays": range(5), "weekend": (5, 6), "weekends": (5, 6)}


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
    guess, text = "", text if isinstance(text, ClockText) else in_english_units(text.strip())
    if isinstance(text, ClockText):
        length = Fraction(text.seconds)
    elif has_unit(text):
        is_minutes = unit == 60 or (
            text.count(":") == 1
            and re.match(r"\d+:", text)
            and int(text.split(":")[0][:6]) > most_hours
        )
        length = seconds(
            field,
            re.sub(r"(?<=\dh)(\d\d)$", r"\1m", text),
            number,
            Fraction(60 if is_minutes else HOUR),
        )
    else:
        bare = exact(field, number(field, text))
        if unit is None and most_hours < bare < 2.5 * most_hours:
            raise InputError(f"{quoted(text)} needs a unit, as in 8h or 30m", field=field)
        guess = "" if unit or not bare else "hours" if bare <= most_hours else "minutes"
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


def weekdays_of(field: str, text: str) -> frozenset[int]:
    """`Mon-Fri`, `Sat Sun` or `weekdays`, where 0 is Monday."""
    days: set[int] = set()
    tidy = re.sub(DASH + r"|\.\.", "-", re.sub(r"(?i)[- ]feira", "", text.strip()))
    for part in [tidy] if plain(tidy) in _NAMED_DAYS else re.split(r"[\s,;/|&+]+", tidy):
        ends = [day for name in part.split("-") if (day := weekday_of(name)) is not None]
        if plain(part) in _NAMED_DAYS:
            days.update(_NAMED_DAYS[plain(part)])
        elif len(ends) != part.count("-") + 1:
            raise InputError(
                f"must be days of the week, as in Mon-Fri, got {quoted(text)}", field=field
            )
        elif len(ends) == 2:
            days.update((ends[0] + n) % 7 for n in range((ends[1] - ends[0]) % 7 + 1))
        else:
            days.update(ends)
    return frozenset(days)
