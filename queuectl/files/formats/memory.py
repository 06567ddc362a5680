"""Tables that a program passes: a DataFrame, columns of arrays, or a list of rows."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import Header, Record, Sheet, cell_of
from queuectl.files.formats.sources import Source

Columns = list[tuple[str, Any]]

_LABEL = "table"


def columns_of(table: Any) -> Columns | None:
    """Each column's name and values, all of one length. None for a table that is given by rows."""
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        # An index of times or names is a column like any other.
        if table.index.name is not None or table.index.dtype.kind not in "iu":
            table = table.reset_index(names="time" if table.index.names == [None] else None)
        return [(str(name), table.iloc[:, n]) for n, name in enumerate(table.columns)]
    if not isinstance(table, Mapping):
        return None
    sizes = {name: len(values) for name, values in table.items() if _is_column(values)}
    size = max(sizes.values(), default=1)
    for name, own in sizes.items():
        if own != size:
            raise InputError(
                f"{_LABEL}: column {quoted(name)} has {own} values, and another {size}"
            )
    return [(str(k), values if k in sizes else [values] * size) for k, values in table.items()]


def memory_source(table: Any) -> Source:
    """The table as a source. Its rows count from 1."""
    columns = columns_of(table)
    if columns is not None:
        header = Header(tuple(name for name, _ in columns))
        rows = [
            (header, row) for row in zip(*(cells_of(values) for _, values in columns), strict=True)
        ]
    elif isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table):
        rows = [(Header(tuple(map(str, row))), tuple(map(cell_of, row.values()))) for row in table]
    else:
        raise InputError(
            f"{_LABEL}: must be a path, a DataFrame, a dict of columns or a list of dicts"
        )

    def objects() -> Iterator[Record]:
        return (Record(f"row {n}", *row) for n, row in enumerate(rows, 1))

    return Source(_LABEL, Path(_LABEL), sheet=Sheet(objects=objects))


def cells_of(values: Any) -> Sequence[str]:
    """A column's values as cells."""
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind in ("M", "m") and not hasattr(values, "iloc"):
        values = values.astype(f"{kind}8[us]")  # finer ones would turn into plain integers
    return [cell_of(value) for value in (values.tolist() if hasattr(values, "tolist") else values)]


def _is_column(values: object) -> bool:
    return (
        hasattr(values, "__len__")
        and not isinstance(values, str)
        and getattr(values, "ndim", 1) > 0
    )
