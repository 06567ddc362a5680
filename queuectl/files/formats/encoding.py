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
# £10. The commoner code page therefore wins a close call. So does that of an earlier file in the
# run, or one name could come out in two spellings.
_WESTERN_WEIGHT = 2
_EARLIER_FILE_WEIGHT = 3


def require_encoding(name: str) -> None:
    """Refuse the name of an encoding that Python does not have."""
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"{quoted(name)} is unknown; try cp1250, for one", field="encoding"
        ) from None


class Encodings:
    """The encodings of a run's files. The `stated` one holds for any that is not in Unicode."""

    def __init__(self, stated: str | None, warn: Callable[[str], None]) -> None:
        self._stated, self._warn = stated, warn
        self._weights: dict[str | None, float] = {"Windows-1252": _WESTERN_WEIGHT}

    def of(self, source: Source) -> str:
        """The encoding of one file."""
        sample = _sample(source)
        if sample.isascii() and 0 not in sample:
            return self._stated or "utf-8"
        import chardet  # slow to import, and ASCII leaves nothing to detect

        era = chardet.EncodingEra.MODERN_WEB
        best = max(
            chardet.detect_all(sample, ignore_threshold=True, encoding_era=era),
            key=lambda each: each["confidence"] * self._weights.get(each["encoding"], 1),
        )
        encoding = best["encoding"] or self._stated or "utf-8"
        if encoding.lower().startswith("utf"):
            return encoding
        if self._stated is None:
            self._weights[encoding] = _EARLIER_FILE_WEIGHT
            self._warn(
                f"{source.label}: not UTF-8, so read as {encoding}; --encoding names another"
            )
        return self._stated or encoding


def _sample(source: Source) -> bytes:
    """The first line, and some later ones that are not plain ASCII."""
    with source.open() as file:
        every_line = iter(partial(file.readline, MAX_ROW_CHARACTERS), b"")
        first = next(every_line, b"")
        telling = (line for line in every_line if not line.isascii() or 0 in line)
        return (first + b"".join(islice(telling, _SAMPLED_LINES))).rstrip(b"\x1a")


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
