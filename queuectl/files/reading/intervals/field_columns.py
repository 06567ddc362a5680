"""Reading one field from a whole column of cells. Each distinct cell is read once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from queuectl.errors import InputError
from queuectl.files.formats.records import ClockText, cell_of
from queuectl.files.reading.cells.numbers import COUNTS, Plain, read_field
from queuectl.model.cells import NumberText, all_match, cell_text
from queuectl.model.fields import field_text
from queuectl.model.input_rows import FieldValues
from queuectl.model.instance import DURATIONS
from queuectl.model.rows import Mapped, Repeated

# Positive numbers in this range are surely within a field's limits.
_SURELY_VALID = 1e-30, 1e30
_PLAIN_NUMBER = r"(?:0|[1-9][0-9]{0,8})(?:\.[0-9][1-9]?)?"


@dataclass
class ReadColumn:
    """A field's values, their text in a result, and the errors by row. A blank is None in both."""

    values: FieldValues
    shown: Sequence[object]
    errors: dict[int, InputError] = field(default_factory=dict)

    @classmethod
    def constant(cls, value: Fraction | None, shown: object, size: int) -> "ReadColumn":
        """One value in every row."""
        floats = np.full(size, np.nan if value is None else float(value))
        return cls(FieldValues(Repeated(value, size), floats), Repeated(shown, size))

    @property
    def blank_rows(self) -> list[int]:
        """The rows that have neither a value nor an error."""
        rows: list[int] = np.flatnonzero(np.isnan(self.values.floats)).tolist()
        return [row for row in rows if row not in self.errors]

    def put(self, row: int, value: Fraction | None, shown: object) -> None:
        """Set one row, and clear its error."""
        if not (isinstance(self.shown, list) and isinstance(self.values.exact, list)):
            self.shown = list(self.shown)
            self.values = self.values._replace(exact=list(self.values.exact))
        assert isinstance(self.values.exact, list)
        self.values.exact[row], self.shown[row] = value, shown
        self.values.floats[row] = np.nan if value is None else value.numerator / value.denominator
        self.errors.pop(row, None)


def read_column(
    name: str, cells: Sequence[object], plain: Plain, unit: Fraction | None, *, in_seconds: bool
) -> ReadColumn:
    """Read a field's cells. `unit` is that of a bare duration. A bad cell is shown as written."""
    read = partial(read_field, name, plain=plain, unit=unit, in_seconds=in_seconds)
    show = partial(field_text, name, in_seconds=in_seconds)
    scale = unit if name in DURATIONS and in_seconds else Fraction(1)
    numbers = cells.items if isinstance(cells, Mapped) else None
    if isinstance(numbers, np.ndarray) and scale and _are_surely_valid(name, numbers):
        exact = Mapped(lambda number: read(cell_of(number)), numbers)
        return ReadColumn(FieldValues(exact, numbers * float(scale)), Mapped(show, exact))
    if scale and name in ("arrivals", "actual_arrivals") and (plain_cells := _if_plain(cells)):
        numbers = np.array(plain_cells, float)
        if _are_surely_valid(name, numbers):
            texts = [NumberText(cell.removesuffix(".0")) for cell in plain_cells]
            return ReadColumn(FieldValues(Mapped(read, plain_cells), numbers), texts)

    def outcome(cell: object) -> tuple[Fraction | None, float, object, InputError | None]:
        given = cell if isinstance(cell, Fraction) else cell_text(cell)
        if isinstance(given, str) and not given.strip():
            return None, np.nan, None, None
        try:
            value = read(given)
        except InputError as error:
            return None, np.nan, cell, error
        return value, value.numerator / value.denominator, show(value), None

    # Equal text may mean two things in a workbook, whose cells have kinds.
    keys: Sequence[Any] = cells if set(map(type, cells)) == {str} else list(map(_key, cells))
    known = {key: outcome(cell) for key, cell in dict(zip(keys, cells, strict=True)).items()}
    values, floats, shown, errors = zip(*map(known.__getitem__, keys), strict=True)
    found = {row: error for row, error in enumerate(errors) if error} if any(errors) else {}
    return ReadColumn(FieldValues(list(values), np.array(floats)), list(shown), found)


def _if_plain(cells: Sequence[Any]) -> Sequence[str]:
    """The cells, if each is a short number that has one reading and no digit to spare."""
    is_text = not isinstance(cells, Mapped) and set(map(type, cells)) <= {str, NumberText}
    return cells if is_text and all_match(_PLAIN_NUMBER, cells) else ()


def _are_surely_valid(name: str, numbers: np.ndarray) -> bool:
    least, most = _SURELY_VALID
    valid = ((numbers > least) & (numbers < most)) | ((numbers == 0) & (name not in DURATIONS))
    return name not in COUNTS and bool(valid.all())


def _key(cell: object) -> object:
    text = cell if isinstance(cell, Fraction) else str(cell_text(cell))
    return type(cell), text, type(cell) is ClockText and cell.typed
