"""A sheet as one header, its rows, and the other lines, which go into the ledger.

A line such as "Date: 3/1/2027" above a block of rows becomes a column of those rows.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice
from typing import TypeVar

from queuectl.errors import InputError, quoted
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import CellBlock, Header, Line, MergedCells, Record, Sheet
from queuectl.files.reading.cells.words import plain
from queuectl.files.reading.layout.header_rows import HeaderFinder, header_of, trimmed
from queuectl.files.reading.ledger import Ledger
from queuectl.files.reading.meaning.schema import Schema, schema_of
from queuectl.model.rows import Mapped

Item = TypeVar("Item")
_SECTION = re.compile(r"\s*([^\W\d][\w /]*):\s*(.*)")


class Lines:
    """The rows of a sheet of lines, under its `header`. `stated` is the user's row for that."""

    def __init__(
        self, sheet: Sheet, finder: HeaderFinder, stated: int | None, ledger: Ledger
    ) -> None:
        self._sheet, self._ledger, top = sheet, ledger, list[Line]()
        try:
            top += islice(self._filled(), MAX_ROWS_ABOVE_HEADER + 1)
        except InputError:  # the pass for the rows reports it, after those that came before
            if not top:
                raise
        sections = {n: pair for n, line in enumerate(top) if (pair := _section_of(line[1]))}
        self._own = finder.find(top, stated, sections) if top else range(0)
        self._repeats = [trimmed(top[n][1]) for n in self._own]
        widest = max((len(cells) for _, cells in top), default=0)
        names, parts = header_of(self._repeats) if self._own else Header(("",) * widest)
        self._width, named = len(names), set(map(schema_of("when").field_of, names))
        self._added = sorted({field for field, _ in sections.values()} - named)
        added_parts = ((field,) for field in self._added) if parts else ()
        self.header = Header((*names[:MAX_COLUMNS], *self._added), (*parts, *added_parts))

    def _filled(self) -> Iterator[Line]:
        assert self._sheet.lines is not None
        return filter(_has_content, self._sheet.lines())

    def blocks(self, size: int) -> Iterator[CellBlock]:
        """A fresh pass over the rows, so many at a time."""
        _require_narrow(self._width)
        lines, section = self._filled(), dict.fromkeys(self._added, "")
        for position, line in enumerate(islice(lines, self._own.stop)):
            if position not in self._own and not self._starts_a_section(line, section):
                self._ledger.leave_out(f"row {line[0]}", "a title", line[1])
        rows = self._rows(lines, section)
        place = f"sheet {self._sheet.name}, row " if self._sheet.name else "row "
        for run in _runs(rows, size):
            numbers, cells, problems = zip(*run, strict=True)
            yield CellBlock(
                self.header,
                list(zip(*cells, strict=True)),
                Mapped(lambda number: f"{place}{number}", numbers),
                dict(compress(enumerate(problems), problems)),
                {n: row.from_above for n, row in enumerate(cells) if type(row) is MergedCells},
            )

    def _rows(
        self, lines: Iterable[Line], section: dict[str, str]
    ) -> Iterator[tuple[int, Sequence[str], str]]:
        """Each row's number, its cells to the header's width, and what is wrong with its shape."""
        width, first_cells = self._width, {row[0] for row in self._repeats}
        for number, cells in lines:
            problem = ""
            # Nearly every row is plainly data: no repeated header, comment or line above a section.
            is_full = len(cells) == width and (
                cells[0][:1].isdigit() or (width > 2 and cells[-1].strip())
            )
            if not is_full or cells[0].strip() in first_cells:
                used = trimmed(cells)
                if used in self._repeats or self._starts_a_section((number, used), section):
                    continue
                if len(used) == 1 < width and used[0].startswith("#"):
                    self._ledger.leave_out(f"row {number}", "a comment", used)
                    continue
                if len(used) > width:
                    problem = self._too_wide(used)
            if len(cells) != width or section:
                cells = _fitted(cells, width, section.values())
            yield number, cells, problem

    def _too_wide(self, cells: Sequence[str]) -> str:
        problem = f"has {len(cells)} cells, but the header has {self._width}"
        problem += f", so {quoted(cells[-1])} is in no column"
        is_split_at_commas = self._sheet.delimiter == ","
        return problem + "; a value with a comma in it needs quotes" * is_split_at_commas

    def _starts_a_section(self, line: Line, section: dict[str, str]) -> bool:
        """Take a line's date or queue for the rows below it, unless they have their own."""
        if (pair := _section_of(line[1])) is None:
            return False
        if pair[0] in section:
            section[pair[0]] = pair[1]
        elif pair[0] not in map(schema_of("when").field_of, self.header.names):
            raise InputError(f"row {line[0]} gives a {pair[0]}, but the rows above it have none")
        else:
            self._ledger.leave_out(f"row {line[0]}", "a title", line[1])
        return True


class Objects:
    """The rows of a list of objects, under a `header` that has all their keys."""

    def __init__(self, sheet: Sheet, schema: Schema) -> None:
        assert sheet.objects is not None
        self._records, self._positions = sheet.objects, dict[str, int]()
        names, by_field = list[str](), dict[str, str]()
        with suppress(InputError):  # the pass for the rows reports it, after those that came before
            for record in self._records():
                for key in (key for key in record.header.names if key not in self._positions):
                    # One object may have `S`, where another has `capacity`.
                    own = [f.name for f in schema.named_by(key)[:1] if plain(key) in f.own_names]
                    first = by_field.setdefault(own[0], key) if own else key
                    is_new = first in record.header.names
                    self._positions[key] = len(names) if is_new else self._positions[first]
                    names += [key] * is_new
                if len(names) > MAX_COLUMNS:
                    break
        _require_narrow(len(names))
        self.header = Header(tuple(names))

    def blocks(self, size: int) -> Iterator[CellBlock]:
        """A fresh pass over the rows, so many at a time."""
        return map(CellBlock.of, _runs(map(self._widened, self._records()), size))

    def _widened(self, record: Record) -> Record:
        cells: list[object] = [None] * len(self.header.names)
        problem = record.problem
        for key, cell in zip(record.header.names, record.cells, strict=True):
            if cells[position := self._positions[key]] is not None:
                problem = f"has both {quoted(self.header.names[position])} and {quoted(key)}"
            cells[position] = cell
        return Record(record.place, self.header, cells, problem)


def _runs(rows: Iterator[Item], size: int) -> Iterator[list[Item]]:
    """The rows before a fault of the file still count."""
    while True:
        run: list[Item] = []
        try:
            run += islice(rows, size)
        except InputError:
            yield from [run] if run else []
            raise
        if not run:
            return
        yield run


def _fitted(cells: Sequence[str], width: int, added: Iterable[str]) -> Sequence[str]:
    fitted = [*cells[:width], *[""] * (width - len(cells)), *added]
    if isinstance(cells, MergedCells):
        fitted = MergedCells(fitted)
        fitted.from_above = cells.from_above
    return fitted


def _require_narrow(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")


def _has_content(line: Line) -> bool:
    """Whether a line is neither blank nor a rule of dashes."""
    _, cells = line
    if cells and cells[0][:1].isalnum():
        return True
    text = "".join(cells).strip()
    return bool(text.strip("-=_:+| ") or (text and "---" not in text.replace("=", "-")))


def _section_of(cells: Sequence[str]) -> tuple[str, str] | None:
    """The date or queue that a line such as "Split/Skill: Billing" gives to the rows below it."""
    filled = list(dict.fromkeys(filter(None, map(str.strip, cells))))
    found = _SECTION.fullmatch(" ".join(filled)) if len(filled) <= 2 and ":" in filled[0] else None
    field = schema_of("when").field_of(found[1]) if found and found[2] else None
    if found and field in ("date", "queue"):
        return field, found[2].removesuffix("T00:00:00")
    return None
