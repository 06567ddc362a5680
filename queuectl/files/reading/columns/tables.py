"""Finding the header of a sheet, and the rows of data below it.

Titles above the header, blank rows, comments, rules and repeats of the header are passed over. A
line such as "Date: 3/1/2027" above a block of rows becomes a column of those rows.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice, pairwise, zip_longest
from operator import attrgetter

from queuectl.errors import InputError
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import (
    CellBlock,
    Header,
    Line,
    MergedCells,
    Record,
    Sheet,
    Uncalculated,
)
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.vocabulary import is_unit, parse_name, role_of, usual_field
from queuectl.files.reading.times.moments import moment_of
from queuectl.model.rows import maker_of

_SECTION = re.compile(r"\s*([^\W\d][\w /]*):\s*(.*)")
# A header may have a lower half and a row of units.
_MOST_ROWS_BELOW_HEADER = 2
_new_record = maker_of(Record)


def blocks_of(
    sheet: Sheet, headers: Headers, header_row: int | None, most_rows: Callable[[Header], int]
) -> Iterator[CellBlock]:
    """The rows of data, a run of rows with one header at a time."""
    if sheet.blocks is not None:
        yield from sheet.blocks
        return
    for header, records in groupby(records_of(sheet, headers, header_row), attrgetter("header")):
        yield from _in_blocks(records, most_rows(header))


def _in_blocks(records: Iterator[Record], most_rows: int) -> Iterator[CellBlock]:
    while True:
        run: list[Record] = []
        try:
            run += islice(records, most_rows)
        except InputError:
            yield from [CellBlock.of(run)] if run else []  # the rows before a fault still count
            raise
        if not run:
            return
        yield CellBlock.of(run)


def records_of(sheet: Sheet, headers: Headers, header_row: int | None = None) -> Iterator[Record]:
    """The rows of data, one at a time. `header_row` is the user's word, where 0 is none."""
    if sheet.lines is None:
        blocks = sheet.blocks or ()
        yield from sheet.objects() if sheet.objects else chain(*(each.records() for each in blocks))
        return
    filled: Iterator[Line] = (line for line in sheet.lines() if _has_content(line[1]))
    top = list(islice(filled, 1))
    try:
        top += islice(filled, MAX_ROWS_ABOVE_HEADER)
    except InputError as error:
        filled = _fail(error)  # the rows before the fault still count
    if not top:
        return
    rows = [_trimmed(cells) for _, cells in top]
    chosen = _header_rows(rows, top, headers, header_row)
    repeats = [rows[n] for n in chosen]
    header = _joined(repeats) if chosen else Header(("",) * max(len(cells) for _, cells in top))
    if len(header.names) > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    section = dict(filter(None, map(_section_line, rows[: chosen.start])))
    yield from _data_rows(sheet, chain(top[chosen.stop :], filled), header, repeats, section)


def _data_rows(
    sheet: Sheet,
    lines: Iterable[Line],
    own: Header,
    repeats: list[list[str]],
    section: dict[str, str],
) -> Iterator[Record]:
    width = len(own.names)
    prefix = f"sheet {sheet.name}, row " if sheet.name else "row "
    header, stated = _with_section(own, section)
    starts_of_repeats = {row[0] for row in repeats}
    for number, cells in lines:
        problem = ""
        # Nearly every row is plainly data: no repeated header, comment or line above a section.
        is_full = len(cells) == width and (
            cells[0][:1].isdigit() or (width > 2 and cells[-1].strip())
        )
        if not is_full or cells[0].strip() in starts_of_repeats:
            used = _trimmed(cells)
            if used in repeats or (len(used) == 1 < width and used[0].startswith("#")):
                continue
            if len(used) <= 2 and (pair := _section_line(used)):
                section |= [pair]
                header, stated = _with_section(own, section)
                continue
            if len(used) > width:
                problem = f"has {len(used)} cells, but the header has {width}"
                if sheet.delimiter == ",":
                    problem += "; a value with a comma in it needs quotes"
        merged = cells.from_above if isinstance(cells, MergedCells) else ()
        if len(cells) != width or stated:
            cells = [*cells[:width], *[""] * (width - len(cells)), *stated]
        yield _new_record((f"{prefix}{number}", header, cells, problem, merged))


def _with_section(header: Header, section: dict[str, str]) -> tuple[Header, list[str]]:
    """The header with a column for each thing that a section line says and no column does."""
    roles = set(map(role_of, header.names))
    added = {role: text for role, text in section.items() if role not in roles}
    parts = (*header.parts, *((role,) for role in added)) if header.parts else ()
    return Header((*header.names, *added), parts), list(added.values())


def _has_content(cells: Sequence[str]) -> bool:
    """Whether a row is neither blank nor a rule of dashes."""
    if cells and cells[0][:1].isalnum():
        return True
    text = "".join(cells).strip()
    return bool(text.strip("-=_:+| ") or (text and "---" not in text.replace("=", "-")))


def _section_line(cells: Sequence[str]) -> tuple[str, str] | None:
    """The date or queue that a line such as "Split/Skill: Billing" gives to the rows below it."""
    filled = list(dict.fromkeys(cell for cell in cells if cell))
    if not (0 < len(filled) <= 2 and ":" in filled[0]):
        return None
    found = _SECTION.fullmatch(" ".join(filled))
    if found and found[2] and (role := role_of(found[1])) in ("date", "queue"):
        return role, found[2].removesuffix("T00:00:00")
    return None


def _header_rows(
    rows: list[list[str]], lines: Sequence[Line], headers: Headers, stated: int | None
) -> range:
    """The best row, with those above and below it that belong to it. Empty if there is none."""
    numbers = [number for number, _ in lines]
    if stated == 0:
        return range(0)
    if stated is not None and stated not in numbers:
        raise InputError(
            f"row {stated} is empty, or too far down to be the header", field="header_row"
        )
    best = max(range(len(rows)), key=lambda n: headers.rank(rows[n]))
    if stated is not None:
        best = numbers.index(stated)
    elif _is_data(rows[best], rows[:best] + rows[best + 1 :]):
        first = next(n for n, row in enumerate(rows) if _is_data(row, [rows[best]]))
        is_below_names = first and len(rows[first - 1]) >= len(rows[best]) > 1
        return range(first - 1 if is_below_names else first, first)
    end = best + 1
    while end < min(best + 1 + _MOST_ROWS_BELOW_HEADER, len(rows)) and _continues(
        lines[end][1], headers
    ):
        end += 1
    if (
        stated is None
        and best
        and not (_section_line(rows[best - 1]) or _has_figures(rows[best - 1]))
    ):
        alone, together = _joined(rows[best:end]), _joined(rows[best - 1 : end])
        if _clarity(together, headers) > _clarity(alone, headers):
            best -= 1
    return range(best, end)


def _is_data(row: Sequence[str], others: Sequence[Sequence[str]]) -> bool:
    """Whether a row has a time where most other rows have one, so that it is no header."""
    for position, cell in enumerate(row):
        if cell[:1].isdigit() and moment_of(cell):
            below = [moment_of(other[position]) for other in others if len(other) > position]
            if 2 * sum(map(bool, below)) >= len(below):
                return True
    return False


def _has_figures(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() or isinstance(cell, Uncalculated) for cell in cells)


def _continues(cells: Sequence[str], headers: Headers) -> bool:
    """Whether the row below a header is a row of units, or the header's lower half."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if _has_figures(filled) or any(isinstance(cell, Uncalculated) for cell in cells):
        return False
    if isinstance(cells, MergedCells) and cells.from_above:
        return True
    if all(map(is_unit, filled)) and [cells[0].strip()] != filled:  # a lone name may be "H"
        return True
    return headers.could_be_lower_half(cells) and _section_line(filled) is None


def _joined(rows: Sequence[Sequence[str]]) -> Header:
    """One name for each column. A group's title reaches over the blank cells to its right."""
    if len(rows) == 1:
        return Header(tuple(rows[0]))
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    if all(map(is_unit, rows[-1])):
        # Of a row of units, only the units of time that the header lacks join its names.
        for column in columns:
            stated, added = parse_name(" ".join(column[:-1]))[1:], parse_name(f"x {column[-1]}")[1:]
            if added in (stated, (None, None)) or role_of(column[-2]):
                column[-1] = ""
    for left, column in pairwise(columns):
        is_in_group = left[1] and column[1] and not (is_unit(column[1]) or role_of(column[1]))
        if not column[0] and is_in_group:
            column[0] = left[0]
    parts = tuple(tuple(dict.fromkeys(filter(None, column))) for column in columns)
    return Header(tuple(" ".join(part) for part in parts), parts)


def _clarity(header: Header, headers: Headers) -> tuple[int, int, int]:
    """Higher for a header that names more, repeats less, and gives more units."""
    known = {
        headers.field(text) or usual_field(text) or role_of(text)
        for name, parts in zip(header.names, header.parts or [()] * len(header.names), strict=True)
        for text in (name, *parts[1:])
    }
    named = [name for name in header.names if name]
    # A title that spans every column changes none of these counts.
    units = sum(bool(parse_name(name).unit and usual_field(name)) for name in named)
    return len(known - {None}), len(set(named)) - len(named), units


def _trimmed(cells: Sequence[str]) -> list[str]:
    used = [cell.strip() for cell in cells]
    while used and not used[-1]:
        used.pop()
    return used


def _fail(error: InputError) -> Iterator[Line]:
    yield from ()
    raise error
