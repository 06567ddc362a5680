"""What each column of a sheet holds, from all of its rows, in memory that does not grow with them.

A column is judged by a sample of its distinct values: those with the least checksums. The sample
is the same in whatever order the rows come, and wherever in the file a value first occurs.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from zlib import crc32

import numpy as np

from queuectl.errors import quoted
from queuectl.files.formats.records import ClockText, Uncalculated
from queuectl.files.reading.cells.words import is_total
from queuectl.model.arrays import Floats

_SAMPLED_VALUES = 200
_VALUES_SHOWN = 3
_AMOUNT = re.compile(r"\s*(\d{1,15}(?::\d\d){0,2}(?:\.\d{1,15})?)(?![\d,])")


class Contents:
    """A sample of one column's filled cells, each with the number of rows that have it."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: Sequence[object] = ()

    def add(self, cells: Sequence[object]) -> None:
        """Take more of the column's cells."""
        self._first = self._first or cells[:_SAMPLED_VALUES]
        self._counts.update([cell for cell in cells if isinstance(cell, str)])
        if len(self._counts) > _SAMPLED_VALUES:
            values = list(self._counts)
            sums = [crc32(value.encode("utf-8", "replace")) for value in values]
            kept = np.argpartition(sums, _SAMPLED_VALUES)[:_SAMPLED_VALUES].tolist()
            self._counts = Counter({values[n]: self._counts[values[n]] for n in kept})

    @cached_property
    def values(self) -> list[str]:
        """The sampled values in order, less blanks, the labels of totals and bare formulas."""
        filled = (c for c in self._counts if c.strip() and not isinstance(c, Uncalculated))
        return sorted(cell for cell in filled if not is_total(cell, loosely=True))

    @property
    def rows(self) -> int:
        """How many rows have one of the sampled values."""
        return sum(self._counts[cell] for cell in self.values)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether more than half of those rows pass a test."""
        return 2 * sum(self._counts[cell] for cell in self.values if test(cell)) > self.rows

    def first_amounts(self) -> Floats:
        """Its first rows as figures, in order. They serve only to compare columns."""
        return np.array(list(map(_amount_in, self._first)))

    def examples(self) -> str:
        """A few values, for a message."""
        step = max(len(self.values) // _VALUES_SHOWN, 1)
        return ", ".join(quoted(cell, 24)[1:-1] for cell in self.values[::step][:_VALUES_SHOWN])


def _amount_in(cell: object) -> float:
    """A cell's figure or length of time, roughly, or NaN."""
    if isinstance(cell, ClockText):
        return cell.seconds
    if not (found := _AMOUNT.match(cell if isinstance(cell, str) else "")):
        return math.nan
    return math.fsum(float(part) * 60**n for n, part in enumerate(found[1].split(":")[::-1]))
