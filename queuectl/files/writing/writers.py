"""Rows as CSV, JSON or JSON Lines, each written whole as soon as it is known."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby, islice, repeat
from operator import add, itemgetter
from typing import Any

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.cells import NumberText, Spaced, all_match, cell_text, inert, json_text
from queuectl.model.rows import Column, Columns, Repeated, cell_at, listed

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


def _float_texts(values: Floats, text_of: Callable[[float], str]) -> list[str]:
    """orjson finds the same shortest digits as Python, several times faster."""
    import orjson  # slow to import, beside a short table

    digits = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    texts, sizes = digits[1:-1].decode().split(","), np.abs(values)
    # The two write exponents in different ways.
    for row in np.flatnonzero(~((sizes == 0) | ((sizes >= 1e-4) & (sizes < 1e15)))).tolist():
        texts[row] = text_of(values.item(row))
    return texts


def csv_line(values: Iterable[object]) -> str:
    """A row of CSV, with its line end."""
    return ",".join(map(_csv_field, values)) + "\n"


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
        if self._form == "csv" and len(columns[self._columns[0]]) == 1:  # as a batch gives them
            self._write(csv_line([cell_at(columns[name], 0) for name in self._columns]))
            self._written += 1
            return
        # Two names may share one column, which is then turned into text only once.
        distinct = {id(columns[name]): columns[name] for name in self._columns}
        texts = {key: self._texts(column) for key, column in distinct.items()}
        ordered = [texts[id(columns[name])] for name in self._columns]
        if not (count := len(ordered[0])):
            return
        if self._form == "csv":
            # Neighbours that are the same in every row are joined only once.
            is_same = [isinstance(columns[name], Repeated) for name in self._columns]
            parts: list[Iterable[str]] = []
            for same, group in groupby(zip(is_same, ordered, strict=True), itemgetter(0)):
                run = [column for _, column in group]
                parts += [repeat(",".join(each[0] for each in run), count)] if same else run
            lines = map(",".join, zip(*parts, strict=True))
            while batch := list(islice(lines, _LINES_AT_ONCE)):
                self._write("\n".join([*batch, ""]))
        else:
            keys = [f"{json_text(name)}: " for name in self._columns]
            objects = [
                "{" + ", ".join(map(add, keys, row)) + "}" for row in zip(*ordered, strict=True)
            ]
            if self._form == "jsonl":
                self._write("\n".join(objects) + "\n")
            else:
                self._write((",\n" if self._written else "[\n") + ",\n".join(objects))
        self._written += count

    def _texts(self, column: Column) -> list[str]:
        if isinstance(column, Repeated):
            return self._texts([column.value]) * len(column)
        if (
            isinstance(column, np.ndarray)
            and column.dtype == float
            and len(column) >= _MANY_NUMBERS
        ):
            return _float_texts(column, _csv_field if self._form == "csv" else json_text)
        values = listed(column)
        return list(_csv_column(values) if self._form == "csv" else map(json_text, values))

    def finish(self) -> None:
        """Close the list, if it is one."""
        if self._form == "json":
            self._write("\n]\n" if self._written else "[]\n")
