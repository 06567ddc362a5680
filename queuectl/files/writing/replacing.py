"""The one way to write a file. An earlier file gives way only to a whole answer, and in one step.

Anything less goes beside it, as NAME.partial.ENDING.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from queuectl.errors import InputError


class WriteError(InputError):
    """An output cannot be written, as on a full disk."""


def cannot_write(target: object, error: OSError) -> WriteError:
    """The error for a full disk or an unwritable path."""
    return WriteError(f"cannot be written: {error.strerror or error}", place=str(target))


def require_writable(path: Path) -> None:
    """Fail before the work, where its result could not be saved after it."""
    try:
        if path.is_file() or path.is_dir():
            path.open("ab").close()
        if not path.exists() or path.is_file():
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise cannot_write(path, error) from None


def partial_of(path: Path) -> Path:
    """Where less than a whole answer goes: beside the file, or beside the one that it links to."""
    path = path.resolve() if path.is_symlink() else path
    return path.with_name(f"{path.stem}.partial{path.suffix}")


def latest_of(path: Path) -> Path:
    """The file that the last run for this path wrote its rows to."""
    partial = partial_of(path)
    if not partial.is_file():
        return path
    is_outdated = path.is_file() and path.stat().st_mtime_ns > partial.stat().st_mtime_ns
    return path if is_outdated else partial


@dataclass
class Draft:
    """A `file` that is being written. Its writer says whether it `is_whole`, and an answer.

    Afterwards, `beside` is where it went if it was not, and an earlier file was there to keep.
    """

    file: BinaryIO
    is_whole: bool = True
    beside: Path | None = None


@contextmanager
def drafting(path: Path) -> Iterator[Draft]:
    """Write a hidden file, which gets its name when the block ends.

    If the block fails, only a draft that knew itself to be partial is worth keeping.
    """
    if _is_a_device(path):
        with _opened(path, path, "wb") as file:
            yield Draft(file)
        return
    target = path.resolve()
    hidden = target.with_name(f".queuectl-{os.urandom(8).hex()}.tmp")
    draft = None
    try:
        with _opened(hidden, path, "xb") as file:
            draft = Draft(file)
            yield draft
    except BaseException as error:
        if draft and not draft.is_whole and not isinstance(error, WriteError):
            _settle(draft, hidden, path)
        raise
    else:
        _settle(draft, hidden, path)
    finally:
        hidden.unlink(missing_ok=True)


@contextmanager
def appending(path: Path, keep: int) -> Iterator[Draft]:
    """Write rows as they come, for a run that can be resumed.

    They follow the first `keep` bytes of the `latest_of` the path. With none to keep, they leave an
    earlier file alone until they are whole.
    """
    afresh = partial_of(path) if _has_content(path) else path
    written = latest_of(path) if keep else afresh
    with _opened(written, path, "r+b" if keep else "wb") as file:
        if keep:
            file.truncate(file.seek(keep))
        yield (draft := Draft(file, beside=None if written == path else written))
    if draft.is_whole and draft.beside:
        _rename(written, path)
        draft.beside = None


def save_file(path: Path, content: bytes, *, is_whole: bool = True) -> Path | None:
    """Write all of a file at once. Returns where it went, if that is beside an earlier one."""
    with drafting(path) as draft:
        try:
            draft.file.write(content)
        except OSError as error:
            raise cannot_write(path, error) from None
        draft.is_whole = is_whole
    return draft.beside


def _is_a_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


@contextmanager
def _opened(path: Path, label: Path, mode: str) -> Iterator[BinaryIO]:
    """A file whose bytes are on the disk when the block ends, if it is to replace another."""
    try:
        file: BinaryIO = open(path, mode)  # type: ignore[assignment]  # noqa: SIM115
    except OSError as error:
        raise cannot_write(label, error) from None
    try:
        yield file
        try:
            file.flush()
            if path != label and _has_content(label):
                os.fsync(file.fileno())
        except OSError as error:
            raise cannot_write(label, error) from None
    finally:
        with suppress(OSError):  # a write that failed has been reported
            file.close()


def _settle(draft: Draft, hidden: Path, path: Path) -> None:
    if draft.is_whole:
        _rename(hidden, path)
    elif _has_content(hidden):
        draft.beside = partial_of(path) if _has_content(path) else None
        _rename(hidden, draft.beside or path)


def _rename(written: Path, path: Path) -> None:
    """The new file takes the place of a link's target, with the earlier one's permissions."""
    target = path.resolve()
    try:
        with suppress(FileNotFoundError):
            shutil.copymode(target, written)
        written.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
