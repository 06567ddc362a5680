"""Writing a file so that an earlier one of that name is either kept or replaced whole."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from queuectl.errors import InputError


def cannot_write(target: object, error: OSError) -> InputError:
    """The error for a full disk or an unwritable path."""
    return InputError(f"cannot be written: {error.strerror or error}", place=str(target))


def require_writable(path: Path) -> None:
    """Fail before the work, where its result could not be saved after it."""
    try:
        if path.is_file() or path.is_dir():
            path.open("ab").close()
        if not path.exists() or path.is_file():
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise cannot_write(path, error) from None


def replace_file(path: Path, content: bytes) -> None:
    """Write beside the file, and then take its place in one step.

    A device or pipe is just written.
    """
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return
        draft.write_bytes(content)
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()
