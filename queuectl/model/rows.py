"""Tables held a column at a time, and the flat rows that the library returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from functools import partial
from itertools import chain, repeat
from typing import Any, TypeVar, overload

import numpy as np

from queuectl.model.cells import Cells, NumberText, as_json, cell_text
from queuectl.model.instance import DURATIONS

Item = TypeVar("Item")
# A list, a `Mapped`, a `Repeated` or a NumPy array, with a cell for each row.
Column = Sequence[Any] | np.ndarray
Columns = Mapping[str, Column]

_MOST_NAMES_IN_REPR = 6


class Mapped(Sequence[Item]):
    """A column of the `function` of some `items`, worked out only where it is asked for."""

    def __init__(self, function: Callable[[Any], Item], items: Column) -> None:
        self.function, self.items = function, items

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Item]:
        return map(self.function, listed(self.items))

    @overload
    def __getitem__(self, key: int) -> Item: ...
    @overload
    def __getitem__(self, key: slice) -> "Mapped[Item]": ...
    def __getitem__(self, key: int | slice) -> "Item | Mapped[Item]":
        if isinstance(key, slice):
            return Mapped(self.function, self.items[key])
        return self.function(cell_at(self.items, key))


class Repeated(Sequence[Item]):
    """One value in every row."""

    def __init__(self, value: Item, size: int) -> None:
        self.value, self._size = value, size

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Item]:
        return repeat(self.value, self._size)

    @overload
    def __getitem__(self, key: int) -> Item: ...
    @overload
    def __getitem__(self, key: slice) -> "Repeated[Item]": ...
    def __getitem__(self, key: int | slice) -> "Item | Repeated[Item]":
        return (
            Repeated(self.value, len(range(self._size)[key]))
            if isinstance(key, slice)
            else self.value
        )


def maker_of(kind: type[Item]) -> Callable[[tuple[Any, ...]], Item]:
    """Makes a named tuple from all its fields, in half the time. It is for what every row has."""
    return partial(tuple.__new__, kind)  # type: ignore[type-var]


def listed(column: Column) -> list[Any]:
    """A column as a list of Python's own values."""
    return column.tolist() if isinstance(column, np.ndarray) else list(column)


def cell_at(column: Column, row: int) -> Any:
    """One cell, as one of Python's own values."""
    return column.item(row) if isinstance(column, np.ndarray) else column[row]


class Rows(Sequence[dict[str, Any]]):
    """Flat rows with the command's columns, which `pandas.DataFrame(rows)` takes as they are.

    `rows["workers"]` is a column. Durations are in seconds. `notes` say how the input was read.
    """

    def __init__(self, columns: Columns, notes: Iterable[str] = ()) -> None:
        self._parts = [columns]
        self.notes = tuple(notes)

    @classmethod
    def of(cls, names: Sequence[str], rows: Sequence[Cells], notes: Iterable[str] = ()) -> "Rows":
        """The table that has these rows of cells."""
        return cls({name: [row.get(name) for row in rows] for name in names}, notes)

    @classmethod
    def joined(cls, parts: Sequence[Columns], notes: Iterable[str] = ()) -> "Rows":
        """The table of some runs of rows that have the same columns."""
        rows = cls({}, notes)
        rows._parts = list(parts) or [{}]
        return rows

    @property
    def columns(self) -> Columns:
        """The cells as a file gets them: a policy is still a tuple, and a duration has its unit."""
        if len(self._parts) > 1:
            self._parts = [{name: self._cells(name) for name in self._parts[0]}]
        return self._parts[0]

    def _cells(self, name: str) -> list[Any]:
        return list(chain.from_iterable(listed(part[name]) for part in self._parts))

    def __len__(self) -> int:
        return sum(len(next(iter(part.values()), ())) for part in self._parts)

    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> "Rows": ...
    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    def __getitem__(self, key: int | slice | str) -> Any:
        if isinstance(key, str):
            cells = self._cells(key)
            is_flat = set(map(type, cells)) <= {int, float}
            return cells if is_flat else [_flat(key, cell) for cell in cells]
        columns = self.columns
        if isinstance(key, slice):
            return Rows({name: cells[key] for name, cells in columns.items()}, self.notes)
        if not -len(self) <= key < len(self):
            raise IndexError(key)
        return {name: _flat(name, cell_at(cells, key)) for name, cells in columns.items()}

    def cells(self) -> list[Cells]:
        """Each row as a file gets it."""
        columns = self.columns
        return [
            dict(zip(columns, row, strict=True))
            for row in zip(*map(listed, columns.values()), strict=True)
        ]

    def to_dict(self) -> list[dict[str, Any]]:
        """What `--format json` prints, which is a list with an object for each row."""
        return list(as_json(self.cells()))

    def __repr__(self) -> str:
        names = list(self._parts[0])
        shown = ", ".join(names[:_MOST_NAMES_IN_REPR])
        if len(names) > _MOST_NAMES_IN_REPR:
            shown += f" and {len(names) - _MOST_NAMES_IN_REPR} more columns"
        return f"<{len(self):,} rows of {shown}>"


def _flat(name: str, value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, NumberText):
        return int(value) if value.lstrip("-").isdigit() else float(value)
    text = value.value if isinstance(value, Enum) else str(cell_text(value))
    if name in DURATIONS and text.endswith("s"):
        try:
            return float(text[:-1])
        except ValueError:
            return text
    return text
