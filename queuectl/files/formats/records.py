"""What every file format is read into: sheets of cells, or objects."""

import datetime
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from queuectl.queueing.numbers import decimal_text


class NumberText(str):
    """A number as its digits. It keeps every one of them, and JSON writes it without quotes."""

    __slots__ = ()


class PercentText(NumberText):
    """A workbook's number that is shown as a percentage."""

    __slots__ = ()


class Uncalculated(str):
    """A workbook's formula that has no saved value."""

    __slots__ = ()


class DateText(str):
    """A workbook's date, in ISO form."""

    __slots__ = ()


class ClockText(str):
    """A workbook's time. `typed` is "4:00" where the cell does not show what that meant."""

    seconds: float
    typed: str | None

    def __new__(cls, text: str, seconds: float = 0.0, typed: str | None = None) -> "ClockText":
        self = super().__new__(cls, text)
        self.seconds, self.typed = seconds, typed
        return self


class MergedCells(list[str]):
    """A row in which the cells at `from_above` repeat a merged cell of an earlier row."""

    from_above: Sequence[int] = ()


# A row's number in the file, and its cells.
Line = tuple[int, Sequence[str]]


class Header(NamedTuple):
    """Column names. With two header rows, `parts` has each column's cells from the top down."""

    names: tuple[str, ...]
    parts: tuple[tuple[str, ...], ...] = ()


class Record(NamedTuple):
    """One row or object. `place` is for messages, and `problem` says why it cannot be used.

    `section` has what lines such as "Date: 3/1/2027" above the row said.
    """

    place: str
    header: Header = Header(())
    cells: Sequence[object] = ()
    problem: str = ""
    section: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Sheet:
    """A table that can be read again and again: as `lines`, or else as `objects`."""

    lines: Callable[[], Iterator[Line]] | None = None
    objects: Callable[[], Iterator[Record]] | None = None
    name: str = ""
    delimiter: str | None = None
    is_hidden: bool = False
    notes: Callable[[], Iterable[str]] = tuple


def cell_of(value: object) -> str:
    """A value from a workbook or a program, as a cell."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Fraction):
        return NumberText(decimal_text(value))
    if isinstance(value, Real | Decimal):
        if math.isnan(value):
            return ""
        return NumberText(value) if math.isfinite(value) else str(value)
    # pandas has missing values of its own.
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, datetime.timedelta):
        return ClockText(f"{value.total_seconds()}s", value.total_seconds())
    if isinstance(value, datetime.time):
        seconds = 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
        return ClockText(value.isoformat(), seconds)
    return DateText(value.isoformat()) if isinstance(value, datetime.date) else str(value)
