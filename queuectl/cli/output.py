"""Where results and messages go, and what happens when they cannot."""

import datetime
import errno
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from queuectl.errors import InputError
from queuectl.files.writing.endings import form_of
from queuectl.files.writing.replacing import (
    Draft,
    appending,
    cannot_write,
    drafting,
    require_writable,
    save_file,
)
from queuectl.model.cells import one_line
from queuectl.options.writing import Writing, output_paths

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_FILE_WIDTH = 100


class ClosedPipeError(Exception):
    """The reader of standard output has seen enough, as `head` does."""


def tell(message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        print(one_line(message), file=sys.stderr, flush=True)


def plain_console(**options: Any) -> "Console":
    """A console on which brackets and colons in names stay what they are."""
    from rich.console import Console  # slow to import, and flat rows need none

    return Console(markup=False, emoji=False, highlight=False, **options)


class Output:
    """An open destination. Each `write` reaches the file or pipe before it returns."""

    def __init__(self, draft: Draft, label: str, encoding: str, width: int | None) -> None:
        self.draft, file = draft, draft.file
        self.is_terminal = file.isatty()
        self._is_pipe = not file.seekable()
        # Set while a progress bar shares the terminal, and must print the text above itself.
        self.divert: Callable[[str], None] | None = None
        self._file = file
        self._label = label
        self._encoding = encoding
        self._width = width
        self._has_a_section = False

    @cached_property
    def console(self) -> "Console":
        """It only lays text out. Its file tells it which characters it may use."""
        return plain_console(
            file=io.TextIOWrapper(io.BytesIO(), self._encoding),
            force_terminal=self.is_terminal,
            width=self._width,
        )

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

    def show(self, *parts: "RenderableType") -> None:
        """Write tables and text, each from a new line."""
        with self.console.capture() as capture:
            for part in parts:
                self.console.print(part)
        self.write("".join(line.rstrip() + "\n" for line in capture.get().splitlines()))

    def show_section(self, *parts: "RenderableType") -> None:
        """The same, after an empty line if another section came before."""
        self.show(*([""] if self._has_a_section else []), *parts)
        self._has_a_section = True

    def _abandon(self) -> None:
        """Otherwise the buffer is flushed once more on the way out, and fails aloud."""
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._file.fileno())


@dataclass(frozen=True)
class Destination:
    """One `--output`, with its form. No path means standard output."""

    path: Path | None
    form: str
    bom: bool = False

    @classmethod
    def choose(
        cls,
        path: Path | None,
        form: str | None,
        default: str,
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
        by_ending = form_of(path, is_overruled=form is not None)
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

    @contextmanager
    def open(self, *, can_resume: bool = False, keep: int = 0) -> Iterator[Output]:
        """Start writing. A run that `can_resume` goes on after `keep` bytes of its earlier rows."""
        if self.path is None:
            encoding = sys.stdout.encoding if self.form == "table" else "utf-8"
            output = Output(Draft(sys.stdout.buffer), "standard output", encoding, width=None)
            yield self._begun(output, keep)
            return
        is_streamed = can_resume and self.has_rows_to_resume
        draft = None
        try:
            with appending(self.path, keep) if is_streamed else drafting(self.path) as draft:
                yield self._begun(Output(draft, str(self.path), "utf-8", _FILE_WIDTH), keep)
        finally:
            tell_if_beside(self.path, draft.beside if draft else None)

    @property
    def has_rows_to_resume(self) -> bool:
        """Whether it is a file that is of use before it is complete."""
        return self.path is not None and (self.form == "csv" or self.is_json)

    def _begun(self, output: Output, keep: int) -> Output:
        if self.bom and self.form == "csv" and not keep:
            output.write("\ufeff")
        return output


class Destinations(tuple[Destination, ...]):
    """Every `--output` of a command. Each gets the same answer."""

    @classmethod
    def choose(
        cls, paths: Sequence[Path], form: str | None, default: str = "table", **choices: bool
    ) -> "Destinations":
        """With no path, it is standard output. One that cannot be written fails before the work."""
        if form is not None and len(paths) > 1:
            cause = "cannot go with several --output files, whose endings decide"
            raise InputError(cause, field="format")
        places: Sequence[Path | None] = paths or (None,)
        chosen = cls(Destination.choose(path, form, default, **choices) for path in places)
        if len({each.path and each.path.resolve() for each in chosen}) < len(chosen):
            raise InputError("names one file twice", field="output")
        for path in chosen.paths:
            require_writable(path)
        return chosen

    @property
    def paths(self) -> list[Path]:
        """Those of the files."""
        return [each.path for each in self if each.path is not None]

    @property
    def has_json(self) -> bool:
        """Whether any is JSON, or JSON Lines."""
        return any(each.is_json for each in self)

    def has(self, *forms: str) -> bool:
        """Whether any has one of these forms."""
        return any(each.form in forms for each in self)


def destinations_of(writing: Writing, first: datetime.date | None = None) -> Destinations:
    """Those that some options ask for. `first` is the date of any `--from`."""
    paths, pages, calendars = (
        output_paths(writing.output, first),
        writing.has_pages,
        writing.has_calendars,
    )
    return Destinations.choose(
        paths, writing.form, bom=bool(writing.bom), pages=pages, calendars=calendars
    )


def save(path: Path, content: bytes, *, is_whole: bool = True) -> None:
    """Write a file that is made all at once, such as a plot."""
    tell_if_beside(path, save_file(path, content, is_whole=is_whole))


def tell_if_beside(path: Path, beside: Path | None) -> None:
    """Say where an answer went that was not fit to replace an earlier one."""
    if beside is not None:
        tell(f"note: {path} is left as it was; what this run found is in {beside}")
