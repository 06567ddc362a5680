"""Lengths of time: 4m, 240s, 1h30m, 0:04:00."""

import re
from collections.abc import Callable
from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.queueing.numbers import exact

_SECONDS = {
    name: seconds
    for names, seconds in (
        ("ms", Fraction(1, 1000)),
        ("s sec secs second seconds", Fraction(1)),
        ("m min mins minute minutes", Fraction(60)),
        ("h hr hrs hour hours", Fraction(3600)),
        ("d day days", Fraction(86400)),
    )
    for name in names.split()
}
_PART = re.compile(r"\s*([0-9.,]+(?:e[+-]?[0-9]+)?)\s*([a-z]+)\.?")
_CLOCK = re.compile(r"([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:[.,][0-9]+)?)")
_LONGEST = 200


def has_unit(text: str) -> bool:
    """Whether the text is meant as a duration, and not as a bare number."""
    return ":" in text or text.strip()[-1:].isalpha()


def seconds(field: str, text: str, plain: Callable[[str, str], str]) -> Fraction:
    """A duration in seconds. `plain` reads the numbers in it."""
    tidy = text.strip().lower()
    if not tidy:
        raise InputError(f"{field}: is missing")
    if tidy.startswith("-"):
        raise InputError(f"{field}: must not be negative, got {quoted(text)}")
    if clock := _CLOCK.fullmatch(tidy):
        hours, minutes, rest = (exact(field, part.replace(",", ".")) for part in clock.groups())
        return 3600 * hours + 60 * minutes + rest
    if re.fullmatch(r"[0-9]+:[0-9]+", tidy):
        raise InputError(
            f"{field}: {quoted(text)} is ambiguous: it may be hours and minutes, or minutes and "
            "seconds; write h:mm:ss"
        )
    parts = _PART.findall(tidy) if len(tidy) <= _LONGEST else []
    if not parts or _PART.sub("", tidy) or any(unit not in _SECONDS for _, unit in parts):
        raise InputError(
            f"{field}: needs a number with a unit, as in 240s, 4m or 0:04:00, got {quoted(text)}"
        )
    lengths = (exact(field, plain(field, number)) * _SECONDS[unit] for number, unit in parts)
    return sum(lengths, Fraction(0))
