"""A cell of a table, and any value as the text of one."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from queuectl.model.numbers import decimal_text

Cells = Mapping[str, object]

# Control characters and those that reorder text, but for tabs and line ends; and lone surrogates.
_UNSAFE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]|\r(?!\n)"
)


class NumberText(str):
    """A number as its digits. It keeps every one of them, and JSON writes it without quotes."""

    __slots__ = ()


class Spaced(tuple[int, ...]):
    """Whole numbers that many rows share, such as a rule's, with their text worked out once."""

    @cached_property
    def text(self) -> str:
        """The numbers as a cell."""
        return " ".join(map(str, self))


def inert(text: str) -> str:
    """Text in which anything that a terminal would act on is spelt out."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    """User text made safe to show: no escapes, and no line breaks."""
    return " ".join(inert(text).replace("\t", " ").splitlines())


def cell_text(value: object) -> str:
    """Any value as the text of a cell. A tuple, such as a policy, is spaced out."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, Spaced):
        return value.text
    if isinstance(value, Fraction):
        return NumberText(decimal_text(value))
    if isinstance(value, tuple):
        return " ".join(
            ":".join(map(repr, item)) if isinstance(item, tuple) else repr(item) for item in value
        )
    return "" if (text := json_text(value)) == "null" else text


def as_json(value: object) -> Any:
    """What a reader of its JSON would get: only dicts, lists, text, numbers, booleans and None."""
    return json.loads(json_text(value))


def json_text(value: object) -> str:
    """JSON on one line. Unlike `json.dumps`, it keeps every digit of a `NumberText`."""
    if isinstance(value, NumberText):
        return value
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else "null"
    if isinstance(value, int) and not isinstance(value, bool):
        return repr(value)
    if isinstance(value, Fraction):
        return decimal_text(value)
    if isinstance(value, Spaced):
        return f"[{value.text.replace(' ', ', ')}]"
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(str(key))}: {json_text(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value, default=str)


def all_match(pattern: str, texts: Sequence[str]) -> bool:
    """Whether each text matches a pattern that has no line end, found in one pass over them all."""
    lines = "\n".join([*texts, ""])
    return lines.count("\n") == len(texts) and bool(re.fullmatch(f"(?:{pattern}\n)*+", lines))
