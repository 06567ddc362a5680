"""Rows as CSV, JSON or JSON Lines, each written whole as soon as it is known."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from queuectl.files.formats.records import NumberText

Cells = Mapping[str, object]

# Control characters and those that reorder text, but for tabs and line ends; and lone surrogates.
_UNSAFE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]|\r(?!\n)"
)
_SIGN = r"""[\s"]*[=+\-@＝＋－＠]"""  # noqa: RUF001 (Excel takes the wide forms too)
_FORMULA = re.compile(rf"[\t\r]|{_SIGN}")
# Where the list separator is a semicolon or a tab, Excel starts a cell there, inside our quotes.
_INNER_FORMULA = re.compile(rf"(?<=[;\t\n])(?={_SIGN})")
_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?%?|-")
_ORDINARY = re.compile(r"(?:[0-9A-Za-z][0-9A-Za-z .:/_+()-]*)?")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


class Spaced(tuple[int, ...]):
    """Whole numbers that many rows share, such as a rule's, with their text worked out once."""

    @cached_property
    def text(self) -> str:
        """As a cell."""
        return " ".join(map(str, self))


def inert(text: str) -> str:
    """Text in which anything that a terminal would act on is spelt out."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def cell_text(value: object) -> str:
    """Any value as the text of a cell. A tuple, such as a policy, is spaced out."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, Spaced):
        return value.text
    if isinstance(value, tuple):
        return " ".join(
            ":".join(map(repr, item)) if isinstance(item, tuple) else repr(item) for item in value
        )
    return "" if (text := json_text(value)) == "null" else text


def csv_cell(value: object) -> str:
    """A cell that no spreadsheet runs as a formula, and no terminal obeys."""
    text = cell_text(value)
    if not isinstance(value, str | list | Mapping) or _ORDINARY.fullmatch(text):
        return text
    is_formula = _FORMULA.match(text) and not _NUMBER.fullmatch(text)
    return "'" * bool(is_formula) + _INNER_FORMULA.sub("'", inert(text))


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_field(value: object) -> str:
    return cell_text(value) if isinstance(value, tuple) else _in_quotes(csv_cell(value))


def _csv_column(values: list[Any]) -> Iterable[str]:
    """A long forecast spends most of its time here, so columns of one kind go all at once."""
    first, kinds = values[0], set(map(type, values))
    if len(kinds) == 1 and first == values[-1] and values.count(first) == len(values):
        return [_csv_field(first)] * len(values)
    if kinds == {int} or (kinds == {float} and math.isfinite(sum(values))):
        return map(repr, values)
    if kinds == {Spaced}:
        return [value.text for value in values]
    if kinds <= {str, NumberText} and all(map(_ORDINARY.fullmatch, values)):
        return values
    return map(_csv_field, values)


def csv_line(values: Iterable[object]) -> str:
    """A row of CSV, with its line end."""
    return ",".join(map(_csv_field, values)) + "\n"


def json_text(value: object) -> str:
    """JSON on one line. Unlike `json.dumps`, it keeps every digit of a `NumberText`."""
    if isinstance(value, NumberText):
        return value
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else "null"
    if isinstance(value, int) and not isinstance(value, bool):
        return repr(value)
    if isinstance(value, Spaced):
        return f"[{value.text.replace(' ', ', ')}]"
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(key)}: {json_text(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value)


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

    def add(self, cells: Cells) -> None:
        """Write one row. A column that it lacks is empty."""
        if self._form == "csv":
            self._write(csv_line(map(cells.get, self._columns)))
        else:
            text = json_text({column: cells.get(column) for column in self._columns})
            if self._form == "jsonl":
                self._write(text + "\n")
            else:
                self._write((",\n" if self._written else "[\n") + text)
        self._written += 1

    def add_columns(self, columns: Mapping[str, list[Any]]) -> None:
        """Write many rows of CSV at once."""
        known = {id(values): values for values in map(columns.__getitem__, self._columns)}
        texts = {key: list(_csv_column(values)) for key, values in known.items()}
        rows = list(zip(*(texts[id(columns[name])] for name in self._columns), strict=True))
        self._write("\n".join(map(",".join, rows)) + "\n")
        self._written += len(rows)

    def finish(self) -> None:
        """Close the list, if it is one."""
        if self._form == "json":
            self._write("\n]\n" if self._written else "[]\n")
