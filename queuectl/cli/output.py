"""Where results and messages go, and what happens when they cannot."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from rich.console import Console, RenderableType

from queuectl.errors import InputError
from queuectl.files.writing.replacing import cannot_write, replace_file, require_writable
from queuectl.model.cells import one_line

_FORMS_BY_ENDING = {
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".txt": "table",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    ".ics": "ics",
}
_NEVER_WRITTEN = (".xls", ".xlsm", ".ods", ".tsv", ".xlsb", ".gz", ".zip")
_FILE_WIDTH = 100


class ClosedPipeError(Exception):
    """The reader of standard output has seen enough, as `head` does."""


def tell(message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        print(one_line(message), file=sys.stderr, flush=True)


def plain_console(**options: Any) -> Console:
    """A console on which brackets and colons in names stay what they are."""
    return Console(markup=False, emoji=False, highlight=False, **options)


class Output:
    """An open destination. Each `write` reaches the file or pipe before it returns."""

    def __init__(self, file: BinaryIO, label: str, encoding: str, width: int | None) -> None:
        self.is_terminal = file.isatty()
        self._is_pipe = not file.seekable()
        # The console only lays text out. Its file tells it which characters it may use.
        self.console = plain_console(
            file=io.TextIOWrapper(io.BytesIO(), encoding),
            force_terminal=self.is_terminal,
            width=width,
        )
        # Set while a progress bar shares the terminal, and must print the text above itself.
        self.divert: Callable[[str], None] | None = None
        # Whether a workbook or a page has all that was asked for. A run that is cut short says no.
        self.is_whole = True
        self._file = file
        self._label = label
        self._encoding = encoding
        self._has_a_section = False

    def write(self, text: str) -> None:
        """Write text as it is."""
        if self.divert is not None:
            self.divert(text)
            return
        self.write_bytes(text.encode(self._encoding, "backslashreplace"))

    def write_bytes(self, data: bytes) -> None:
        """Write bytes as they are."""
        try:
            while data:
                data = data[self._file.write(data) :]
            self._file.flush()
        except OSError as error:
            self._abandon()
            # Windows reports a closed pipe as an invalid argument.
            if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and self._is_pipe):
                raise ClosedPipeError from None
            raise cannot_write(self._label, error) from None

    def show(self, *parts: RenderableType) -> None:
        """Write tables and text, each from a new line."""
        with self.console.capture() as capture:
            for part in parts:
                self.console.print(part)
        self.write("".join(line.rstrip() + "\n" for line in capture.get().splitlines()))

    def show_section(self, *parts: RenderableType) -> None:
        """The same, after an empty line if another section came before."""
        self.show(*([""] if self._has_a_section else []), *parts)
        self._has_a_section = True

    def _abandon(self) -> None:
        """Otherwise the buffer is flushed once more on the way out, and fails aloud."""
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._file.fileno())


@dataclass(frozen=True)
class Destination:
    """The `--output` and `--format` that the user chose. No path means standard output."""

    path: Path | None
    form: str
    bom: bool = False

    @classmethod
    def choose(
        cls,
        path: Path | None,
        form: str | None,
        default: str = "table",
        *,
        bom: bool = False,
        pages: bool = False,
        calendars: bool = False,
    ) -> "Destination":
        """A stated format wins. Otherwise the file's ending decides, and CSV is the fallback."""
        if path is None or str(path) == "-":
            if form == "xlsx" and sys.stdout.isatty():
                raise InputError("a workbook needs an --output file", field="format")
            return cls(None, form or default, bom)
        ending = path.suffix.lower()
        if form is None and ending in _NEVER_WRITTEN:
            raise InputError(
                f"cannot write {ending}; use .xlsx, .csv, .json, .jsonl or .txt", place=str(path)
            )
        by_ending = _FORMS_BY_ENDING.get(ending, "csv")
        for own, what, is_written in (("html", "page", pages), ("ics", "calendar", calendars)):
            if by_ending == own and not is_written:
                by_ending = "csv"
                if form is None:
                    tell(f"note: {path} gets CSV, since this command writes no {what}")
        return cls(
            path, by_ending if form is None or (form, by_ending) == ("json", "jsonl") else form, bom
        )

    @property
    def is_json(self) -> bool:
        """JSON always has the trace, which is too long and too changeable for a spreadsheet."""
        return self.form in ("json", "jsonl")

    @property
    def is_document(self) -> bool:
        """Whether it is of no use until it is complete, unlike rows that stream."""
        return self.form in ("xlsx", "html", "ics")

    @contextmanager
    def open(self, keep: int = 0) -> Iterator[Output]:
        """Start writing, after the first `keep` bytes of the file."""
        if self.path is None:
            encoding = sys.stdout.encoding if self.form == "table" else "utf-8"
            opened: AbstractContextManager[Output] = nullcontext(
                Output(sys.stdout.buffer, "standard output", encoding, width=None)
            )
        else:
            opened = _document(self.path) if self.is_document else _stream(self.path, keep)
        with opened as output:
            if self.bom and self.form == "csv" and not keep:
                output.write("\ufeff")
            yield output


@contextmanager
def _stream(path: Path, keep: int) -> Iterator[Output]:
    try:
        if keep:
            os.truncate(path, keep)
        file = path.open("ab" if keep else "wb")
    except OSError as error:
        raise cannot_write(path, error) from None
    with file:
        yield Output(file, str(path), "utf-8", width=_FILE_WIDTH)


@contextmanager
def _document(path: Path) -> Iterator[Output]:
    """An earlier file gives way only to a whole one. Part of one is kept beside it."""
    require_writable(path)
    content = io.BytesIO()
    output = Output(content, str(path), "utf-8", width=_FILE_WIDTH)
    try:
        yield output
    finally:
        has_earlier = path.is_file() and path.stat().st_size > 0
        if content.tell() and (output.is_whole or not has_earlier):
            replace_file(path, content.getvalue())
        elif content.tell():
            partial = path.with_name(f"{path.stem}.partial{path.suffix}")
            replace_file(partial, content.getvalue())
            tell(f"note: {path} is left as it was; what this run found is in {partial}")
