"""Lengths of time: 4m, 240s, 1h30m, 0:04:00."""

import re
from collections.abc import Callable
from datetime import timedelta
from fractions import Fraction

from queuectl.errors import ColumnError, InputError, quoted
from queuectl.model.numbers import Number, exact

Duration = Number | timedelta

HOUR = 3_600
DAY = 86_400
NOON = DAY // 2
WEEKDAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
UNIT_SECONDS = {
    name: seconds
    for names, seconds in (
        ("ms millis millisecond milliseconds", Fraction(1, 1000)),
        ("s sec secs second seconds", Fraction(1)),
        ("m min mins minute minutes", Fraction(60)),
        ("h hr hrs hour hours", Fraction(3600)),
        ("d day days", Fraction(DAY)),
    )
    for name in names.split()
}
TIME_UNITS = ("seconds", "minutes", "hours")
SECONDS = TIME_UNITS[0]
_PART = re.compile(r"\s*([0-9.,]+(?:e[+-]?[0-9]+)?)\s*([a-z]+)\.?")
_CLOCK = re.compile(r"([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:[.,][0-9]+)?)")
_HALF_CLOCK = re.compile(r"([0-9]*):([0-9]+(?:[.,][0-9]+)?)")
_LONGEST = 200


def has_unit(text: str) -> bool:
    """Whether the text is meant as a duration, and not as a bare number."""
    return ":" in text or text.strip().rstrip(".")[-1:].isalpha()


def unit_seconds(time_unit: str | None) -> Fraction | None:
    """The length of a named unit."""
    if time_unit is not None and time_unit not in UNIT_SECONDS:
        choices = ", ".join(TIME_UNITS)
        raise InputError(f"must be one of {choices}, got {quoted(time_unit)}", field="time_unit")
    return None if time_unit is None else UNIT_SECONDS[time_unit]


def as_typed(field: str, text: str) -> str:
    """A number's text unchanged, for numbers that can only have a decimal point."""
    return text


def seconds(
    field: str, text: str, plain: Callable[[str, str], str] = as_typed, unit: Fraction | None = None
) -> Fraction:
    """A duration in seconds. `plain` reads the numbers in it, and `unit` is that of a bare one."""
    tidy = text.strip().lower()
    if not tidy:
        raise InputError("is missing", field=field)
    if tidy.startswith("-"):
        raise InputError(f"must not be negative, got {quoted(text)}", field=field)
    if clock := _CLOCK.fullmatch(tidy):
        hours, minutes, rest = (exact(field, part.replace(",", ".")) for part in clock.groups())
        return 3600 * hours + 60 * minutes + rest
    if half := _HALF_CLOCK.fullmatch(tidy):
        return _half_clock(field, text, half, unit)
    if not has_unit(tidy):
        return _in_unit(field, exact(field, plain(field, text)), text, unit)
    parts = _PART.findall(tidy) if len(tidy) <= _LONGEST else []
    if not parts or _PART.sub("", tidy) or any(name not in UNIT_SECONDS for _, name in parts):
        raise InputError(
            f"needs a number with a unit, as in 240s, 4m or 0:04:00, got {quoted(text)}",
            field=field,
        )
    lengths = (exact(field, plain(field, number)) * UNIT_SECONDS[name] for number, name in parts)
    return sum(lengths, Fraction(0))


def _in_unit(field: str, number: Fraction, given: object, unit: Fraction | None) -> Fraction:
    if unit is None and number:
        raise ColumnError(
            f"needs a number with a unit, as in 240s, 4m or 0:04:00, got {quoted(given)}",
            advice="or give --time-unit seconds, minutes or hours",
            field=field,
        )
    return number * (unit or 1)


def _half_clock(field: str, text: str, half: re.Match[str], unit: Fraction | None) -> Fraction:
    large, small = (exact(field, part.replace(",", ".") or 0) for part in half.groups())
    if small >= 60:
        raise InputError(f"{quoted(text)} has more than 59 after the colon", field=field)
    if unit is None and (large or small):
        raise ColumnError(
            f"{quoted(text)} is ambiguous: it may be hours and minutes, or minutes and seconds",
            advice="give --time-unit minutes (for m:ss) or --time-unit hours, or write h:mm:ss",
            field=field,
        )
    return (60 * large + small) * (60 if unit is not None and unit >= 3600 else 1)


class Seconds(Fraction):
    """A length that is known to be in seconds, where a plain number would need a unit."""

    __slots__ = ()


def is_bare(value: Duration) -> bool:
    """Whether a duration is a number that does not say its unit."""
    if isinstance(value, str):
        return not has_unit(value)
    return not isinstance(value, timedelta | Seconds)


def time_in(
    field: str,
    value: Duration,
    unit: Fraction | None,
    *,
    in_seconds: bool,
    plain: Callable[[str, str], str] = as_typed,
) -> Fraction:
    """A time in an instance's own terms: in seconds, or else in the unit of its rates."""
    if not in_seconds and is_bare(value):
        return exact(field, plain(field, value) if isinstance(value, str) else value)
    if isinstance(value, str):
        length = seconds(field, value, plain, unit)
    elif isinstance(value, timedelta):
        length = exact(field, Fraction(value // timedelta(microseconds=1), 10**6))
    elif isinstance(value, Seconds):
        length = exact(field, value)
    else:
        length = _in_unit(field, exact(field, value), value, unit)
    if length and not in_seconds:
        raise InputError(
            f"{quoted(value)} has a unit, but the rates have none; give a bare number, "
            "or use --arrivals, --interval and --service-time",
            field=field,
        )
    return length


def length_text(seconds: float) -> str:
    """A length in words: `30 min`, or `45 s`."""
    return f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"


def clock_text(seconds: int) -> str:
    """08:30, with the seconds only where there are some."""
    minutes, rest = divmod(seconds % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def offset_text(seconds: int) -> str:
    """An offset from UTC, as in -05:00."""
    return ("-" if seconds < 0 else "+") + clock_text(abs(seconds))
