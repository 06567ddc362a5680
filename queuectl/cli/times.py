"""Flags that give a length of time, in the instance's unit or in their own."""

from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.files.reading.instances import Row
from queuectl.files.reading.numerals import Numerals
from queuectl.queueing.durations import has_unit, seconds
from queuectl.queueing.numbers import exact


def time_for(row: Row, field: str, text: str | None, decimal_mark: str | None) -> Fraction | None:
    """The time in the row's unit. A bare number is in that unit already."""
    if text is None:
        return None
    plain = Numerals(decimal_mark).plain
    if not has_unit(text):
        return exact(field, plain(field, text))
    length = seconds(field, text, plain)
    if not row.in_seconds and not row.error:
        raise InputError(
            f"{field}: {quoted(text)} has a unit, but the rates have none; give a bare number, "
            "or use --arrivals, --interval and --service-time"
        )
    return length
