"""Tables that a program passes: a DataFrame, columns of arrays, or a list of rows."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import CellBlock, Header, Record, Sheet, cell_of
from queuectl.files.formats.sources import Source
from queuectl.model.rows import Mapped


@runtime_checkable
class DataFrame(Protocol):
    """A table of pandas, Polars, Arrow or their like, none of which this package imports."""

    @property
    def columns(self) -> Any:
        """Its columns, or their names."""

    @property
    def shape(self) -> tuple[int, int]:
        """Its numbers of rows and columns."""


def memory_source(table: object, label: str = "table") -> Source:
    """The table as a source. Its rows count from 1."""
    if (columns := _columns_of(table, label)) is not None:
        size = len(columns[0][1]) if columns else 0
        block = CellBlock(
            Header(tuple(name for name, _ in columns)),
            [_cells_of(values) for _, values in columns],
            Mapped("row {}".format, range(1, size + 1)),
        )
        return Source(label, Path(label), sheet=Sheet(blocks=[block] if size else []))
    if not (isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table)):
        raise InputError(
            "must be a path, an open file, a DataFrame, a dict of columns, or a list of dicts or "
            "of values",
            place=label,
        )
    rows = [(Header(tuple(map(str, row))), tuple(map(_kept, row.values()))) for row in table]

    def objects() -> Iterator[Record]:
        return (Record(f"row {n}", *row) for n, row in enumerate(rows, 1))

    return Source(label, Path(label), sheet=Sheet(objects=objects))


def _kept(value: object) -> object:
    """An exact number, a list or a mapping stays as it is, for its field to check."""
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    return value if isinstance(value, Fraction | Mapping) else cell_of(value)


def _columns_of(table: Any, label: str) -> list[tuple[str, Any]] | None:
    """Each column's name and values, all of one length. None for a table that is given by rows."""
    if isinstance(table, DataFrame):
        return _frame_columns(table, label)
    if not isinstance(table, Mapping):
        return None
    sizes = {name: len(values) for name, values in table.items() if _is_column(values)}
    size = max(sizes.values(), default=1)
    for name, own in sizes.items():
        if own != size:
            raise InputError(
                f"column {quoted(name)} has {own} values, and another {size}", place=label
            )
    return [(str(k), values if k in sizes else [values] * size) for k, values in table.items()]


def _frame_columns(table: Any, label: str) -> list[tuple[str, Any]]:
    import narwhals  # slow to import

    try:
        frame = narwhals.from_native(table, eager_only=True)
    except (TypeError, narwhals.exceptions.NarwhalsError) as error:
        raise InputError(f"cannot be read as a table: {error}", place=label) from None
    index = narwhals.maybe_get_index(frame)
    if index is not None and (index.name is not None or index.dtype.kind not in "iu"):
        # An index of times or names is a column like any other.
        names = "time" if index.names == [None] else None
        frame = narwhals.from_native(table.reset_index(names=names), eager_only=True)
    return [
        (str(column.name), column.to_numpy() if column.dtype.is_numeric() else column.to_list())
        for column in frame.iter_columns()
    ]


def _cells_of(values: Any) -> Sequence[str]:
    """Numbers stay in their array, from which a field is read without making any text."""
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind in ("i", "u", "f") or (not kind and set(map(type, values)) <= {int, float}):
        numbers = np.array(values if kind else list(values))
        if numbers.dtype.kind in "iuf" and numbers.ndim == 1:
            return Mapped(cell_of, numbers.astype(float) if kind == "f" else numbers)
    if kind in ("M", "m") and isinstance(values, np.ndarray):
        values = values.astype(f"{kind}8[us]")  # finer ones would turn into plain integers
    return [cell_of(value) for value in (values.tolist() if hasattr(values, "tolist") else values)]


def _is_column(values: object) -> bool:
    has_length = hasattr(values, "__len__") and not isinstance(values, str)
    return has_length and getattr(values, "ndim", 1) > 0
