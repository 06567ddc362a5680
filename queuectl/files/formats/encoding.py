"""From a file's bytes to its lines of text."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count, islice
from typing import TextIO

from queuectl.errors import InputError, quoted
from queuectl.files.formats.limits import MAX_ROW_CHARACTERS
from queuectl.files.formats.sources import Source

# The first or last line of a block that was copied from Markdown.
FENCE = r"(?:```|~~~)[`~]* ?\w*"
_UNTIDY = "\ufeff\x1a\0`~"
_SAMPLED_LINES, _LINES_AT_ONCE = 200, 32
# In a short list, chardet rates Windows-1250 a little above Windows-1252, and so garbles Muñoz and
# £10. The commoner code page therefore wins a close call.
_WEIGHTS: dict[str | None, float] = {"Windows-1252": 2}


def require_encoding(name: str) -> None:
    """Refuse the name of an encoding that Python does not have."""
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"{quoted(name)} is unknown; try cp1250, for one", field="encoding"
        ) from None


def encoding_of(source: Source, stated: str | None, warn: Callable[[str], None]) -> str:
    """The encoding of a file. The `stated` one holds for any file that is not in Unicode."""
    with source.open() as file:
        every_line = iter(partial(file.readline, MAX_ROW_CHARACTERS), b"")
        first = next(every_line, b"")
        telling = (line for line in every_line if not line.isascii() or 0 in line)
        sample = first + b"".join(islice(telling, _SAMPLED_LINES))
    if sample.isascii() and 0 not in sample:
        return stated or "utf-8"
    import chardet  # slow to import, and ASCII leaves nothing to detect

    guesses = chardet.detect_all(
        sample.rstrip(b"\x1a"), ignore_threshold=True, encoding_era=chardet.EncodingEra.MODERN_WEB
    )
    best = max(guesses, key=lambda each: each["confidence"] * _WEIGHTS.get(each["encoding"], 1))
    encoding = best["encoding"] or stated or "utf-8"
    if encoding.lower().startswith("utf"):
        return encoding
    if stated is None:
        warn(f"{source.label}: not UTF-8, so read as {encoding}; --encoding names another")
    return stated or encoding


@contextmanager
def open_text(source: Source, encoding: str) -> Iterator[TextIO]:
    """The file as text, with its line ends as they are."""
    try:
        with io.TextIOWrapper(source.open(), encoding, newline="") as file:
            yield file
    except UnicodeError:
        raise InputError(
            f"is not {encoding} text",
            advice="name its code page with --encoding, or save it as CSV, JSON or .xlsx",
        ) from None


def lines(file: TextIO) -> Iterator[str]:
    """The lines of a file, refusing one that would not fit in a row."""
    every_line = iter(partial(file.readline, MAX_ROW_CHARACTERS + 1), "")
    for first in count(1, _LINES_AT_ONCE):
        if not (run := list(islice(every_line, _LINES_AT_ONCE))):
            return
        text = "".join(run)
        if len(text) <= MAX_ROW_CHARACTERS and not any(mark in text for mark in _UNTIDY):
            yield from run
            continue
        for number, line in enumerate(run, first):
            if len(line) > MAX_ROW_CHARACTERS:
                raise InputError(
                    f"line {number} is longer than the limit of {MAX_ROW_CHARACTERS:,} characters"
                )
            yield tidied(line)


def tidied(line: str) -> str:
    """A line less what is no part of its table.

    Joined files carry a byte-order mark each, and old tools pad with NUL or end with Ctrl-Z.
    """
    line = line.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in line:
        line = re.sub(r"\0+(?!\0*\w)", "", line)
    return "\n" if line[:1] in "`~" and re.fullmatch(FENCE + r"\s*", line) else line
