"""Reading JSON (an object or a list) and JSON Lines, an object at a time."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TextIO

import ijson

from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import lines, tidied
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_NESTING, MAX_ROW_CHARACTERS
from queuectl.files.formats.records import Header, Record
from queuectl.model.cells import NumberText

_STEPS_DOWN = {"start_map": 1, "start_array": 1, "end_map": -1, "end_array": -1}


class _Object(dict[str, object]):
    """Remembers a key that came twice, where a plain dict would keep one value in silence."""

    repeated: str | None = None

    def __setitem__(self, key: str, value: object) -> None:
        if key in self:
            self.repeated = key
        super().__setitem__(key, value)


def json_records(file: TextIO, *, one_per_line: bool) -> Iterator[Record]:
    """The objects of a file. In JSON Lines, a broken line spoils only itself."""
    head = re.split(r"[\r\n]+", file.read(MAX_ROW_CHARACTERS).strip(), maxsplit=2)[:2]
    file.seek(0)
    # Only a file of one object a line has two lines in a row that start an object.
    one_per_line |= len(head) == 2 and all(line.startswith("{") for line in head)
    if not one_per_line or head[0].strip() == "{" or head[0].startswith("["):
        return _streamed(file)
    numbered = (pair for pair in enumerate(lines(file), 1) if pair[1].strip())
    return (record for number, line in numbered for record in _line_records(number, line))


def _line_records(number: int, line: str) -> list[Record]:
    place = f"line {number}"
    try:
        return [_record(place, item) for item in _items([line])]
    except InputError as error:
        return [Record(place, problem=error.cause)]


def _streamed(file: TextIO) -> Iterator[Record]:
    line = 0

    def pieces() -> Iterator[str]:
        nonlocal line
        starts_a_line = True
        for piece in iter(partial(file.readline, MAX_ROW_CHARACTERS), ""):
            line += starts_a_line
            starts_a_line = piece.endswith(("\r", "\n"))
            yield tidied(piece)

    try:
        for number, item in enumerate(_items(pieces()), 1):
            yield _record(f"item {number}", item)
    except InputError as error:
        raise InputError(f"line {line} {error.cause}") from None


def _items(text: Iterable[str]) -> Iterator[Any]:
    """Each value of some JSON, or each item where that is a list. Numbers keep their digits."""
    source = ijson.from_iter(piece.encode() for piece in text if piece)
    builder = ijson.ObjectBuilder(_Object)
    depth = 0
    is_in_a_list = False
    try:
        for event, value in ijson.basic_parse(source, multiple_values=True):
            if depth == 0 and event == ("end_array" if is_in_a_list else "start_array"):
                is_in_a_list = not is_in_a_list
                continue
            depth += _STEPS_DOWN.get(event, 0)
            if depth > MAX_NESTING:
                raise InputError(f"is nested deeper than the limit of {MAX_NESTING} levels")
            builder.event(event, NumberText(value) if event == "number" else value)
            if depth == 0:
                yield builder.value
                builder = ijson.ObjectBuilder(_Object)
    except (InputError, UnicodeDecodeError):
        raise
    except (ijson.JSONError, ValueError, ArithmeticError) as error:
        raise InputError(f"is not valid JSON: {str(error).splitlines()[0]}") from None


def _record(place: str, value: object) -> Record:
    if not isinstance(value, _Object):
        return Record(place, problem="must be a JSON object with the instance's fields")
    if len(value) > MAX_COLUMNS:
        return Record(place, problem=f"has more than the limit of {MAX_COLUMNS:,} keys")
    problem = "" if value.repeated is None else f"has the key {quoted(value.repeated)} twice"
    return Record(place, Header(tuple(value)), list(value.values()), problem)
