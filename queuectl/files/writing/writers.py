"""Rows as CSV, JSON or JSON Lines, each written whole as soon as it is known."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, groupby, islice, repeat
from operator import add
from typing import Any

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.cells import NumberText, Spaced, all_match, cell_text, inert, json_text
from queuectl.model.rows import Column, Columns, Mapped, Repeated, cell_at, listed

_SIGN = r"""[\s"]*[=+\-@＝＋－＠]"""  # noqa: RUF001 (Excel takes the wide forms too)
_FORMULA = re.compile(rf"[\t\r]|{_SIGN}")
# Where the list separator is a semicolon or a tab, Excel starts a cell there, inside our quotes.
_INNER_FORMULA = re.compile(rf"(?<=[;\t\n])(?={_SIGN})")
_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?%?|-")
_ORDINARY = re.compile(r"(?:[0-9A-Za-z][0-9A-Za-z .:/_+()-]*)?")
_MANY_NUMBERS = 500
_LINES_AT_ONCE = 64  # few enough to stay in the processor's cache
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def csv_cell(value: object) -> str:
    """A cell that no spreadsheet runs as a formula, and no terminal obeys."""
    text = cell_text(value)
    if not isinstance(value, str | list | Mapping) or _ORDINARY.fullmatch(text):
        return text
    is_formula = _FORMULA.match(text) and not _NUMBER.fullmatch(text)
    return ("'" if is_formula else "") + _INNER_FORMULA.sub("'", inert(text))


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_field(value: object) -> str:
    if value is None or isinstance(value, int | float | tuple):
        return cell_text(value)
    return _in_quotes(csv_cell(value))


def _csv_column(values: list[Any]) -> Iterable[str]:
    """A long forecast spends most of its time here, so columns of one kind go all at once."""
    if len(values) < 2:
        return map(_csv_field, values)
    first, kinds = values[0], set(map(type, values))
    if len(kinds) == 1 and first == values[-1] and values.count(first) == len(values):
        return [_csv_field(first)] * len(values)
    if kinds == {int} or (kinds == {float} and math.isfinite(sum(values))):
        return map(repr, values)
    if kinds == {Spaced}:
        return [value.text for value in values]
    if kinds <= {str, NumberText} and all_match(_ORDINARY.pattern, values):
        return values
    return map(_csv_field, values)


def _has_many_floats(column: Column) -> bool:
    return isinstance(column, np.ndarray) and column.dtype == float and len(column) >= _MANY_NUMBERS


def _float_rows(columns: Sequence[Column], text_of: Callable[[float], str]) -> Iterator[str]:
    """Each row of these columns, with commas between its numbers."""
    values = np.column_stack(columns)
    runs = (values[n : n + _MANY_NUMBERS] for n in range(0, len(values), _MANY_NUMBERS))
    return chain.from_iterable(_digits_of(run, text_of) for run in runs)


def _digits_of(values: Floats, text_of: Callable[[float], str]) -> list[str]:
    """orjson finds the same shortest digits as Python, several times faster."""
    import orjson  # slow to import, beside a short table

    digits = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    rows, sizes = digits[2:-2].decode().split("],["), np.abs(values)
    # The two write exponents in different ways.
    differs = ~((sizes == 0) | ((sizes >= 1e-4) & (sizes < 1e15)))
    for row, position in np.argwhere(differs).tolist():
        cells = rows[row].split(",")
        cells[position] = text_of(values.item(row, position))
        rows[row] = ",".join(cells)
    return rows


def _texts(column: Column, texts_of: Callable[[list[Any]], Iterable[str]]) -> list[str]:
    """A column's cells. Flags and head counts take few values, and each is written only once."""
    if isinstance(column, Repeated):
        return [*texts_of([column.value])] * len(column)
    keys = column.items if isinstance(column, Mapped) else column
    if isinstance(keys, np.ndarray) and keys.dtype.kind in "bi" and len(keys) >= _MANY_NUMBERS:
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        texts = list(texts_of([cell_at(column, row) for row in firsts.tolist()]))
        return listed(np.array(texts, object)[which])
    return list(texts_of(listed(column)))


def _csv_parts(columns: Sequence[Column], count: int) -> Iterator[Iterable[str]]:
    """The pieces of each line. Neighbours go as one where they are floats, or never change."""
    written: dict[int, list[str]] = {}  # two names may share one column
    kinds = groupby(columns, lambda each: (isinstance(each, Repeated), _has_many_floats(each)))
    for (are_repeated, are_floats), run in kinds:
        if are_repeated:
            yield repeat(",".join(_csv_field(column[0]) for column in run), count)
        elif are_floats:
            yield _float_rows(list(run), _csv_field)
        else:
            for column in run:
                if id(column) not in written:
                    written[id(column)] = _texts(column, _csv_column)
                yield written[id(column)]


def _json_texts(column: Column) -> Iterable[str]:
    if _has_many_floats(column):
        return _float_rows([column], json_text)
    return _texts(column, partial(map, json_text))


def _csv_row(values: Iterable[object]) -> str:
    return ",".join(map(_csv_field, values))


def csv_line(values: Iterable[object]) -> str:
    """A row of CSV, with its line end."""
    return _csv_row(values) + "\n"


class RowWriter:
    """Writes `csv`, `json` or `jsonl`. `written` counts the rows that a resumed file has."""

    def __init__(
        self, write: Callable[[str], None], form: str, columns: Sequence[str], written: int = 0
    ) -> None:
        self._write = write
        self._form = form
        self._columns = columns
        self._written = written
        if form == "csv" and not written:
            write(csv_line(columns))

    def add(self, columns: Columns) -> None:
        """Write some rows, which have all of the writer's columns."""
        lines = self._lines([columns[name] for name in self._columns])
        while batch := list(islice(lines, _LINES_AT_ONCE)):
            if self._form == "json":
                self._write((",\n" if self._written else "[\n") + ",\n".join(batch))
            else:
                self._write("\n".join([*batch, ""]))
            self._written += len(batch)

    def _lines(self, columns: Sequence[Column]) -> Iterator[str]:
        if self._form != "csv":
            keys = [f"{json_text(name)}: " for name in self._columns]
            rows = zip(*map(_json_texts, columns), strict=True)
            return ("{" + ", ".join(map(add, keys, row)) + "}" for row in rows)
        if (count := len(columns[0])) < 2:  # as a batch gives them
            return (_csv_row(cell_at(each, row) for each in columns) for row in range(count))
        return map(",".join, zip(*_csv_parts(columns, count), strict=True))

    def finish(self) -> None:
        """Close the list, if it is one."""
        if self._form == "json":
            self._write("\n]\n" if self._written else "[]\n")
