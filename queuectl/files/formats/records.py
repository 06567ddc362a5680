"""What every file format is read into: sheets of cells, or objects."""

import datetime
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from queuectl.model.cells import NumberText
from queuectl.model.numbers import decimal_text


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

    The cells at the positions `merged` repeat a merged cell of an earlier row.
    """

    place: str
    header: Header = Header(())
    cells: Sequence[object] = ()
    problem: str = ""
    merged: Sequence[int] = ()


@dataclass(frozen=True)
class CellBlock:
    """Records that share a header, a column at a time. `problems` and `merged` are by row."""

    header: Header
    columns: Sequence[Sequence[object]]
    places: Sequence[str]
    problems: Mapping[int, str] = field(default_factory=dict)
    merged: Mapping[int, Sequence[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, records: Sequence[Record]) -> "CellBlock":
        """The block of some records that all have the first one's header."""
        places, _, rows, problems, merged = zip(*records, strict=True)
        return cls(
            records[0].header,
            list(zip(*rows, strict=True)),
            places,
            {row: problem for row, problem in enumerate(problems) if problem},
            {row: positions for row, positions in enumerate(merged) if positions},
        )

    @classmethod
    def joined(cls, header: Header, blocks: Sequence["CellBlock"]) -> "CellBlock":
        """The rows of some blocks that all have this header."""
        if len(blocks) == 1:
            return blocks[0]
        if not blocks:
            return cls(header, [() for _ in header.names], ())
        return cls.of([record for block in blocks for record in block.records()])

    def __len__(self) -> int:
        return len(self.places)

    def records(self) -> Iterator[Record]:
        """A row at a time."""
        for row, (place, *cells) in enumerate(zip(self.places, *self.columns, strict=True)):
            problem, merged = self.problems.get(row, ""), self.merged.get(row, ())
            yield Record(place, self.header, cells, problem, merged)

    def take(self, rows: Sequence[int]) -> "CellBlock":
        """A block of some of the rows."""
        return CellBlock(
            self.header,
            [[column[row] for row in rows] for column in self.columns],
            [self.places[row] for row in rows],
            {n: self.problems[row] for n, row in enumerate(rows) if row in self.problems},
            {n: self.merged[row] for n, row in enumerate(rows) if row in self.merged},
        )

    def without(self, rows: Collection[int]) -> "CellBlock":
        """A block of the other rows."""
        return self.take([row for row in range(len(self)) if row not in rows]) if rows else self


@dataclass(frozen=True)
class Sheet:
    """A table that can be read again and again: as `blocks`, as `lines` or as `objects`."""

    lines: Callable[[], Iterator[Line]] | None = None
    objects: Callable[[], Iterator[Record]] | None = None
    name: str = ""
    delimiter: str | None = None
    is_hidden: bool = False
    notes: Callable[[], Iterable[str]] = tuple
    blocks: Sequence[CellBlock] | None = None
    has_siblings: bool = False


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
