"""Reading JSON (an object or a list) and JSON Lines, an object at a time."""

import json
import re
from collections.abc import Iterator
from typing import TextIO

from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import FENCE, lines
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_NESTING, MAX_ROW_CHARACTERS
from queuectl.files.formats.records import Header, Record
from queuectl.model.cells import NumberText

_TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels"
_SPACE = re.compile(rf"(?:[\s\ufeff\x1a\0]+|{FENCE})*")


class _Object(dict[str, object]):
    """Remembers a key that came twice, where a plain dict would keep one value in silence."""

    def __init__(self, pairs: list[tuple[str, object]]) -> None:
        super().__init__()
        self.repeated: str | None = None
        for key, value in pairs:
            if key in self:
                self.repeated = key
            self[key] = value


DECODER = json.JSONDecoder(
    object_pairs_hook=_Object, parse_float=NumberText, parse_int=NumberText, parse_constant=str
)


def json_records(file: TextIO, *, one_per_line: bool) -> Iterator[Record]:
    """The objects of a file. In JSON Lines, a broken line spoils only itself."""
    head = re.split(r"[\r\n]+", file.read(MAX_ROW_CHARACTERS).strip(), maxsplit=2)[:2]
    file.seek(0)
    # Only a file of one object a line has two lines in a row that start an object.
    one_per_line |= len(head) == 2 and all(line.startswith("{") for line in head)
    if not one_per_line or head[0].strip() == "{" or head[0].startswith("["):
        return _Stream(file).records()
    return (_line_record(n, line) for n, line in enumerate(lines(file), 1) if line.strip())


def _line_record(number: int, line: str) -> Record:
    place = f"line {number}"
    try:
        return _record(place, DECODER.decode(line))
    except json.JSONDecodeError as error:
        return Record(place, problem=f"is not valid JSON: {error.msg} at column {error.pos + 1}")
    except RecursionError:
        return Record(place, problem=_TOO_DEEP)


def _record(place: str, value: object) -> Record:
    if not isinstance(value, _Object):
        return Record(place, problem="must be a JSON object with the instance's fields")
    if len(value) > MAX_COLUMNS:
        return Record(place, problem=f"has more than the limit of {MAX_COLUMNS:,} keys")
    if _is_deeper(value, MAX_NESTING):
        return Record(place, problem=_TOO_DEEP)
    problem = "" if value.repeated is None else f"has the key {quoted(value.repeated)} twice"
    return Record(place, Header(tuple(value)), list(value.values()), problem)


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in inner)


class _Stream:
    """Decodes from a window on the file, so that a long list takes no more memory than a row."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._text = ""
        self._position = 0
        self._lines_before = 0
        self._ended = False

    def records(self) -> Iterator[Record]:
        count = 0
        while self._peek():
            listed = self._take("[")
            if listed and self._take("]"):
                continue
            while True:
                count += 1
                yield _record(f"item {count}", self._value())
                if not listed or self._take("]"):
                    break
                if not self._take(","):
                    raise self._broken("Expecting ',' or ']'", self._position)

    def _peek(self) -> str:
        """The next character that is not space, with a whole row's worth of text after it."""
        while True:
            space = _SPACE.match(self._text, self._position)
            self._position = space.end() if space else self._position
            if self._ended or len(self._text) - self._position > MAX_ROW_CHARACTERS:
                return self._text[self._position : self._position + 1]
            more = self._file.read(MAX_ROW_CHARACTERS)
            self._ended = not more
            self._lines_before += self._text.count("\n", 0, self._position)
            self._text, self._position = self._text[self._position :] + more, 0

    def _take(self, mark: str) -> bool:
        found = self._peek() == mark
        self._position += found
        return found

    def _value(self) -> object:
        self._peek()
        try:
            value, self._position = DECODER.raw_decode(self._text, self._position)
        except json.JSONDecodeError as error:
            cut_short = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 16
            if cut_short and not self._ended:
                raise InputError(
                    f"has an item longer than the limit of {MAX_ROW_CHARACTERS:,} characters"
                ) from None
            raise self._broken(error.msg, error.pos) from None
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        return value

    def _broken(self, cause: str, position: int) -> InputError:
        line = self._lines_before + self._text.count("\n", 0, position) + 1
        return InputError(f"line {line} is not valid JSON: {cause}")
