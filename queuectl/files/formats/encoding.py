"""Working out how a text file is encoded."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from typing import TextIO

from queuectl.errors import InputError, quoted
from queuectl.files.formats.limits import MAX_ROW_CHARACTERS
from queuectl.files.formats.sources import Source

# The first or last line of a block that was copied from Markdown.
FENCE = r"(?:```|~~~)[`~]* ?\w*"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def require_encoding(name: str) -> None:
    """Refuse the name of an encoding that Python does not have."""
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"{quoted(name)} is unknown; try cp1250, for one", field="encoding"
        ) from None


def detect_encoding(source: Source, stated: str | None, warn: Callable[[str], None]) -> str:
    """A byte-order mark decides, then the user's word, then what the bytes allow."""
    with source.open() as file:
        head = file.read(4096)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), stated)
    if encoding is None and 0 in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) >= len(head) / 4 and min(even, odd) <= len(head) / 16:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
        # Fixed-width exports pad their text with NUL, but have no other such bytes.
        elif re.search(rb"[\x01-\x08\x0e-\x19]|^\0", head):
            raise InputError("is not a text file; save it as CSV, JSON or .xlsx")
    if _decodes(source, encoding or "utf-8"):
        return encoding or "utf-8"
    if encoding is None and _decodes(source, "cp1252"):
        warn(f"{source.label}: not UTF-8, so read as Windows-1252; --encoding names another")
        return "cp1252"
    cure = "it has another code page" if encoding else "name its code page with --encoding"
    raise InputError(f"is not valid {encoding or 'UTF-8'} text; {cure}")


def open_text(source: Source, encoding: str) -> TextIO:
    """The file as text, with its line ends as they are."""
    return io.TextIOWrapper(source.open(), encoding, newline="")


def lines(file: TextIO) -> Iterator[str]:
    """The lines of a file, refusing one that would not fit in a row."""
    for number, line in enumerate(iter(lambda: file.readline(MAX_ROW_CHARACTERS + 1), ""), 1):
        if len(line) > MAX_ROW_CHARACTERS:
            raise InputError(
                f"line {number} is longer than the limit of {MAX_ROW_CHARACTERS:,} characters"
            )
        # Joined files carry a byte-order mark each, and old tools end with Ctrl-Z or NUL.
        line = line.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in line:
            line = re.sub(r"\0+(?!\0*\w)", "", line)
        yield "\n" if line[:1] in "`~" and re.fullmatch(FENCE + r"\s*", line) else line


def _decodes(source: Source, encoding: str) -> bool:
    try:
        with open_text(source, encoding) as file:
            while file.read(1 << 20):
                pass
    except UnicodeError:
        return False
    return True
