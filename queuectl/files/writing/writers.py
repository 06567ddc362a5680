"""Rows as CSV, JSON or JSON Lines, each written whole as soon as it is known."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping, Sequence

from queuectl.files.formats.records import NumberText

Cells = Mapping[str, object]

# Control characters and those that reorder text, but for tabs and line ends.
_UNSAFE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")  # noqa: RUF001 (Excel takes the wide forms too)
_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?%?|-")


def inert(text: str) -> str:
    """Text in which anything that a terminal would act on is spelt out."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def cell_text(value: object) -> str:
    """Any value as the text of a cell. A tuple, such as a policy, is spaced out."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, tuple):
        return " ".join(
            ":".join(map(repr, item)) if isinstance(item, tuple) else repr(item) for item in value
        )
    return json_text(value)


def csv_cell(value: object) -> str:
    """A cell that no spreadsheet runs as a formula, and no terminal obeys."""
    text = cell_text(value)
    if not isinstance(value, str):
        return text
    return (
        "'" + inert(text) if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else inert(text)
    )


def csv_line(values: Sequence[object]) -> str:
    """A row of CSV, with its line end."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(csv_cell, values))
    return line.getvalue()


def json_text(value: object) -> str:
    """JSON on one line. Unlike `json.dumps`, it keeps every digit of a `NumberText`."""
    if isinstance(value, NumberText):
        return value
    if isinstance(value, float | int) and not isinstance(value, bool):
        return repr(value)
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
            self._write(csv_line([cells.get(column) for column in self._columns]))
        else:
            text = json_text({column: cells.get(column) for column in self._columns})
            if self._form == "jsonl":
                self._write(text + "\n")
            else:
                self._write((",\n" if self._written else "[\n") + text)
        self._written += 1

    def finish(self) -> None:
        """Close the list, if it is one."""
        if self._form == "json":
            self._write("\n]\n" if self._written else "[]\n")
