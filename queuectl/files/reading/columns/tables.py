"""Finding the header of a sheet, and the rows of data below it."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest

from queuectl.errors import InputError
from queuectl.files.formats.limits import MAX_COLUMNS, MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import Header, Line, MergedCells, Record, Sheet, Uncalculated
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.vocabulary import is_unit, parse_name, role_of, usual_field

_SECTION = re.compile(r"\s*([^\W\d][\w /]*):\s*(.*)")


def records_of(sheet: Sheet, headers: Headers) -> Iterator[Record]:
    """The rows below the header, less blank rows, comments, rules and repeats of the header."""
    if sheet.lines is None:
        assert sheet.objects is not None
        yield from sheet.objects()
        return
    filled: Iterator[Line] = (line for line in sheet.lines() if _has_content(line[1]))
    top = list(islice(filled, 1))
    try:
        top += islice(filled, MAX_ROWS_ABOVE_HEADER)
    except InputError as error:
        filled = _fail(error)  # the rows before the fault still count
    if not top:
        return
    rows = _header_rows([_trimmed(cells) for _, cells in top], top, headers)
    repeats = [_trimmed(top[n][1]) for n in rows]
    header = _joined(repeats)
    width = len(header.names)
    if width > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    prefix = f"sheet {sheet.name}, row " if sheet.name else "row "
    above = [_trimmed(cells) for _, cells in top[: rows[0]]]
    section = dict(filter(None, map(_section_line, above)))
    stated = tuple(section.items())
    starts_with_a_digit = any(row[0][:1].isdigit() for row in repeats)
    for number, cells in chain(top[rows[-1] + 1 :], filled):
        if len(cells) == width and cells[0][:1].isdigit() and not starts_with_a_digit:
            yield Record(f"{prefix}{number}", header, cells, "", stated)  # by far the usual case
            continue
        used = _trimmed(cells)
        if used in repeats or (len(used) == 1 < width and used[0].startswith("#")):
            continue
        if len(used) <= 2 and (pair := _section_line(used)):
            section |= [pair]
            stated = tuple(section.items())
            continue
        problem = ""
        if len(used) > width:
            problem = f"has {len(used)} cells, but the header has {width}"
            if sheet.delimiter == ",":
                problem += "; a value with a comma in it needs quotes"
        if len(cells) < width and isinstance(cells, list):
            cells += [""] * (width - len(cells))
        yield Record(f"{prefix}{number}", header, cells, problem, stated)


def _has_content(cells: Sequence[str]) -> bool:
    """False for a blank row, and for a rule of dashes."""
    text = "".join(cells).strip()
    return bool(text.strip("-=_:+| ") or (text and "---" not in text.replace("=", "-")))


def _section_line(cells: Sequence[str]) -> tuple[str, str] | None:
    """The date or queue that a line such as "Split/Skill: Billing" gives to the rows below it."""
    filled = list(dict.fromkeys(cell for cell in cells if cell))
    found = (
        _SECTION.fullmatch(" ".join(filled)) if 0 < len(filled) <= 2 and ":" in filled[0] else None
    )
    role = role_of(found[1]) if found and found[2] else None
    return (
        (role, found[2].removesuffix("T00:00:00")) if found and role in ("date", "queue") else None
    )


def _header_rows(rows: list[list[str]], lines: Sequence[Line], headers: Headers) -> list[int]:
    """The best row, with the row above it and the rows below it where they belong to it."""
    best = max(range(len(rows)), key=lambda n: headers.rank(rows[n]))
    chosen = [best]
    for below in range(best + 1, min(best + 3, len(rows))):
        if not _continues(lines[below][1], headers):
            break
        chosen.append(below)
    if best and _section_line(rows[best - 1]) is None and not _has_figures(rows[best - 1]):
        alone, together = (
            _joined([rows[n] for n in each]) for each in (chosen, [best - 1, *chosen])
        )
        if _clarity(together, headers) > _clarity(alone, headers):
            chosen.insert(0, best - 1)
    return chosen


def _has_figures(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() or isinstance(cell, Uncalculated) for cell in cells)


def _continues(cells: Sequence[str], headers: Headers) -> bool:
    """Whether the row below a header is a row of units, or the header's lower half."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if _has_figures(filled) or any(isinstance(cell, Uncalculated) for cell in cells):
        return False
    if isinstance(cells, MergedCells) and cells.from_above:
        return True
    if all(map(is_unit, filled)):
        return True
    return sum(headers.weight(cell) > 0 for cell in filled) > 1 and _section_line(filled) is None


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
        if (
            not column[0]
            and left[1]
            and column[1]
            and not is_unit(column[1])
            and not role_of(column[1])
        ):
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
