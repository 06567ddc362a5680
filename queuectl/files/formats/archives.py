"""Unpacking .gz and .zip files, within the size limit that holds for any file."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from queuectl.errors import InputError
from queuectl.files.formats.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
# A workbook is a zip file too, and has one of these.
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_TOO_LARGE = f"unpacks to more than the limit of {MAX_FILE_BYTES >> 30} GiB"
_CHUNK_BYTES = 1 << 20


def is_archive(path: Path) -> bool:
    """Whether a file is compressed, by what is in it."""
    with path.open("rb") as file:
        mark = file.read(4)
    if mark != ZIP_MARK:
        return mark.startswith(_GZIP_MARK)
    try:
        with zipfile.ZipFile(path) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError):
        return path.suffix.lower() == ".zip"


def unpack(path: Path, folder: Path) -> list[tuple[str, Path]]:
    """Each packed file's name, and a copy in `folder`. A .gz has one file, with no name.

    A copy is named by its number, so no name from an archive becomes part of a path.
    """
    copies, room = [], MAX_FILE_BYTES
    try:
        for number, (name, packed) in enumerate(_members(path)):
            ending = PurePosixPath(name or path.stem).suffix.lower()
            copy = folder / f"{number}{ending if ending[1:].isalnum() else ''}"
            with packed, copy.open("wb") as file:
                while chunk := packed.read(_CHUNK_BYTES):
                    room -= file.write(chunk)
                    if room < 0:
                        raise InputError(_TOO_LARGE)
            copies.append((name, copy))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError):
        raise InputError("is a damaged archive, or one of an unknown kind") from None
    if not copies:
        raise InputError("is an archive with no files in it")
    return copies


def _members(path: Path) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    """Sizes that the archive states are checked first, which makes most refusals instant."""
    with path.open("rb") as file:
        if file.read(2) == _GZIP_MARK:
            file.seek(max(path.stat().st_size - 4, 0))
            stated = int.from_bytes(file.read(), "little")
            # A file that was cut short ends in anything, and deflate packs at most 1,032 to 1.
            if MAX_FILE_BYTES < stated <= 1032 * path.stat().st_size:
                raise InputError(_TOO_LARGE)
            yield "", gzip.open(path)  # noqa: SIM115 (the caller closes it)
            return
    with zipfile.ZipFile(path) as archive:
        files = sorted(filter(_is_content, archive.infolist()), key=lambda each: each.filename)
        if len(files) > MAX_ARCHIVE_FILES:
            raise InputError(f"holds more than the limit of {MAX_ARCHIVE_FILES:,} files")
        if sum(each.file_size for each in files) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        for each in files:
            if each.flag_bits & 1:
                raise InputError("is protected by a password; unpack it first")
            yield each.filename, archive.open(each)


def _is_content(entry: zipfile.ZipInfo) -> bool:
    """Whether a member is neither a folder nor what macOS and Excel leave beside a file."""
    parts = PurePosixPath(entry.filename).parts
    return not entry.is_dir() and "__MACOSX" not in parts and not parts[-1].startswith((".", "~$"))
