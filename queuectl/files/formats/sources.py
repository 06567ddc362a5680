"""Turning the paths that a user names into files that can be read more than once."""

import os
import sys
import tempfile
from collections.abc import Collection, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from queuectl.errors import InputError, Place
from queuectl.files.formats.archives import is_archive, unpack
from queuectl.files.formats.limits import MAX_FILE_BYTES
from queuectl.files.formats.records import Sheet

ENDINGS = (
    ".csv",
    ".tsv",
    ".json",
    ".jsonl",
    ".ndjson",
    ".xlsx",
    ".xls",
    ".xlsb",
    ".ods",
    ".gz",
    ".zip",
)
_PIPED = "standard input"
_TOO_LARGE = f"is larger than the limit of {MAX_FILE_BYTES >> 30} GiB"


@dataclass(frozen=True)
class Source:
    """A file, with its name for messages. `problem` says why it cannot be read, if it cannot."""

    label: str
    path: Path
    problem: str = ""
    sheet: Sheet | None = None  # for a table that is in memory
    archive: Path | None = None  # for a file that was unpacked

    def locate(self, place: str = "") -> Place:
        """The file and a place in it, for a message. An empty place means the whole file."""
        return Place(self.label, place)

    def open(self) -> BinaryIO:
        """The file's bytes."""
        if self.problem:
            raise InputError(self.problem)
        if self.path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        return self.path.open("rb")


def find_sources(
    paths: Iterable[str], cleanup: ExitStack, skip: Collection[Path] = ()
) -> list[Source]:
    """Files, the data files of directories by name, and `-`. Directories leave out `skip`."""
    sources = []
    for text in paths:
        path = Path(text)
        try:
            if text == "-" and sys.stdin is None:
                sources.append(Source(_PIPED, path, "is closed"))
            elif text == "-":
                sources.append(_copy(_PIPED, sys.stdin.buffer, cleanup))
            elif path.is_dir():
                sources += _list(path, skip)
            elif path.is_file():
                sources.append(Source(text, path))
            else:
                with path.open("rb") as pipe:
                    sources.append(_copy(text, pipe, cleanup))
        except OSError as error:
            sources.append(Source(text, path, f"cannot be read: {error.strerror}"))
    return [unpacked for source in sources for unpacked in _unpacked(source, cleanup)]


def opened_sources(file: Any, label: str, cleanup: ExitStack) -> list[Source]:
    """The sources in an open file, of text or of bytes, from where it stands."""
    label = name if isinstance(name := getattr(file, "name", None), str) else label
    try:
        return _unpacked(_copy(label, file, cleanup), cleanup)
    except (OSError, ValueError) as error:
        return [Source(label, Path(label), f"cannot be read: {error}")]


def refuse_overwrite(output: Path | None, sources: Iterable[Source]) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    if output is None or not os.path.isfile(output):
        return
    target = output.stat()
    for source in sources:
        try:
            piped = source.label == _PIPED
            same = os.path.samestat(
                target, os.fstat(0) if piped else (source.archive or source.path).stat()
            )
        except OSError:
            continue
        if same:
            raise InputError("is also an input, and would be overwritten", place=str(output))


def _scratch_folder(cleanup: ExitStack) -> Path:
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="queuectl-")))


def _unpacked(source: Source, cleanup: ExitStack) -> list[Source]:
    """The files in an archive, or else the file itself."""
    try:
        if source.problem or not is_archive(source.path):
            return [source]
        return [
            Source(f"{source.label}/{name}" if name else source.label, copy, archive=source.path)
            for name, copy in unpack(source.path, _scratch_folder(cleanup))
        ]
    except InputError as error:
        return [replace(source, problem=str(error))]
    except OSError as error:
        return [replace(source, problem=f"cannot be read: {error.strerror}")]


def _list(directory: Path, skip: Collection[Path]) -> list[Source]:
    files = [
        Source(str(path), path)
        for path in sorted(directory.iterdir())
        # Excel keeps a "~$" lock file beside an open workbook.
        if path.suffix.lower() in ENDINGS
        and not path.name.startswith((".", "~$"))
        and not path.is_dir()
        and not any(path.resolve() == each.resolve() for each in skip)
    ]
    return files or [Source(str(directory), directory, f"has no {', '.join(ENDINGS)} files")]


def _copy(label: str, pipe: Any, cleanup: ExitStack) -> Source:
    """A pipe is kept on disk, since its encoding and columns are known only at its end."""
    path = _scratch_folder(cleanup) / "input"
    with path.open("wb") as copy:
        while chunk := pipe.read(1 << 20):
            if isinstance(chunk, str):  # the mark says how it is encoded, whatever the user names
                text = chunk if copy.tell() else "\ufeff" + chunk.removeprefix("\ufeff")
                chunk = text.encode(errors="replace")
            copy.write(chunk)
            if copy.tell() > MAX_FILE_BYTES:
                return Source(label, path, _TOO_LARGE)
    return Source(label, path)
