"""Finding where an earlier run of the same command stopped."""

import codecs
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from queuectl.errors import InputError, quoted, unreadable
from queuectl.files.formats.delimited import split_rows
from queuectl.files.writing.results import STEADY_STATE, VERSION_3_COLUMNS, VERSION_5_COLUMNS
from queuectl.files.writing.writers import csv_cell, csv_line
from queuectl.model.cells import Cells, NumberText, json_text
from queuectl.model.result import INTERRUPTED

# Columns that a file of an earlier format version lacks. It is continued without them.
_ADDED_SINCE_1 = (
    *("recheck_seconds", "sheet", "date", "queue", "standby"),
    *VERSION_3_COLUMNS,
    *VERSION_5_COLUMNS,
)


class Checkpoint(NamedTuple):
    """How far an earlier run came: its complete `rows`, and their `size` in bytes."""

    rows: int = 0
    size: int = 0
    columns: Sequence[str] = ()


# A saved row, and the size of the file up to its end.
_Saved = tuple[Cells, int]


def find_checkpoint(
    path: Path,
    form: str,
    columns: Sequence[str],
    expected: Iterable[Cells],
    keep: Callable[[Cells], None],
) -> Checkpoint:
    """Check the saved rows against the inputs and settings in `expected`, and `keep` each.

    A half-written last row does not count, nor do the rows from the first interrupted one on.
    The file is not changed.
    """
    checkpoint = Checkpoint()
    if not path.is_file():
        return checkpoint
    wanted_rows = iter(expected)
    try:
        with path.open("rb") as file:
            rows = _csv_rows(file, columns) if form == "csv" else _json_rows(file, columns, form)
            for number, (saved, size) in enumerate(rows, 1):
                _require_same(number, saved, next(wanted_rows, None))
                if saved["message"] == INTERRUPTED:  # part of the format: no column marks it
                    break
                keep(saved)
                checkpoint = Checkpoint(number, size, list(saved))
    except InputError as error:
        raise InputError(
            f"cannot be resumed: {error}; repeat the first command, or use another --output",
            place=str(path),
        ) from None
    except OSError as error:
        raise unreadable(error, str(path)) from None
    return checkpoint


def _require_same(number: int, saved: Cells, wanted: Cells | None) -> None:
    if wanted is None:
        raise InputError("it has more results than the input has rows")
    if (
        saved.get("measured_in", STEADY_STATE)
        == STEADY_STATE
        != wanted.get("measured_in", STEADY_STATE)
    ):
        raise InputError("its rows were each taken alone, as --no-carry-over takes them")
    for column, value in wanted.items():
        old, new = csv_cell(saved.get(column, value)).strip(), csv_cell(value).strip()
        # Version 1 left a forecast's rows without a name.
        if old.lstrip("'") != new.lstrip("'") and (old or column != "name"):
            raise InputError(
                f"result {number} has {column} {quoted(old)}, where these inputs and settings "
                f"give {quoted(new)}"
            )


def _other_columns() -> InputError:
    return InputError("its columns are not those that these inputs and settings give")


def _own_columns(saved: Sequence[str], columns: Sequence[str]) -> list[str]:
    """Those of `columns` that the file has, if they are all that it has and it lacks no old one."""
    shown = [csv_cell(name) for name in saved]
    kept = [name for name in columns if name not in _ADDED_SINCE_1 or name in shown]
    if shown != [csv_cell(name) for name in kept]:
        raise _other_columns()
    return kept


def _csv_rows(file: BinaryIO, columns: Sequence[str]) -> Iterator[_Saved]:
    size = 0
    ended = False

    def whole_lines() -> Iterator[str]:
        nonlocal size, ended
        for line in file:
            text = line if size else line.removeprefix(codecs.BOM_UTF8)
            if line.endswith(b"\n"):
                size += len(line)
                yield text.decode(errors="replace")
            elif size == 0 and not csv_line(columns).encode().startswith(text):
                raise _other_columns()
        ended = True

    try:
        for number, cells in split_rows(whole_lines(), ",", trim=False):
            if number == 1:
                columns = _own_columns(cells, columns)
            elif len(cells) != len(columns):
                raise InputError(f"row {number} is damaged")
            else:
                yield dict(zip(columns, cells, strict=True)), size
    except InputError:
        # At the end, it is a row that stops inside its quotes.
        if not ended or size == 0:
            raise


def _json_rows(file: BinaryIO, columns: Sequence[str], form: str) -> Iterator[_Saved]:
    start = 0
    opening = json_text({columns[0]: ""}).encode()[:-3]
    known: list[str] = []
    for number, line in enumerate(file, 1):
        text = line.rstrip(b",\n")
        end, start = start + len(text), start + len(line)
        if form == "json" and text in (b"[", b"]", b"[]"):
            continue
        if not text.startswith(opening[: len(text)]) or (form == "json" and number == 1):
            raise _other_columns()
        try:
            saved = json.loads(
                text.decode(errors="replace"),
                parse_float=NumberText,
                parse_int=NumberText,
                parse_constant=str,
            )
        except (json.JSONDecodeError, RecursionError):
            if line.endswith(b"\n"):
                raise InputError(f"line {number} is damaged") from None
            return
        if list(saved) != (known := known or _own_columns(list(saved), columns)):
            raise _other_columns()
        # In a list the separator comes before the next row; in JSON Lines it ends this one.
        if form == "json":
            yield saved, end
        elif line.endswith(b"\n"):
            yield saved, start
