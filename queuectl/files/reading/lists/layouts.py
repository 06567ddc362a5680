"""Rows of a list that are laid out for the eye: weeks below each other, and a name in two cells."""

from collections.abc import Iterable, Iterator
from functools import cache

from queuectl.files.formats.records import Header, Record
from queuectl.files.reading.columns.vocabulary import parse_name, plain
from queuectl.files.reading.lists.headers import ListHeaders, names_a_day
from queuectl.files.reading.lists.words import FIRST_NAMES, LAST_NAMES, WEEKLY
from queuectl.model.cells import cell_text
from queuectl.model.words import joined


def under_their_own_dates(records: Iterable[Record], headers: ListHeaders) -> Iterator[Record]:
    """In a grid, a further row of dates is the header of the rows below it."""
    days_of = cache(lambda header: [n for n, name in enumerate(header.names) if names_a_day(name)])
    later: Header | None = None
    for record in records:
        if (days := days_of(record.header)) and _is_a_row_of_dates(record, days, headers):
            cells = [cell_text(cell).strip() for cell in record.cells]
            names = enumerate(record.header.names)
            later = Header(tuple(cells[n] if n in days else name for n, name in names))
        else:
            yield record._replace(header=later) if later else record


def _is_a_row_of_dates(record: Record, days: list[int], headers: ListHeaders) -> bool:
    corner = cell_text(record.cells[0]).strip()
    is_a_heading = corner in ("", record.header.names[0]) or headers.field(corner) == "name"
    if not (is_a_heading or WEEKLY.intersection(parse_name(corner).words)):
        return False
    dates = [text for n in days if (text := cell_text(record.cells[n]).strip())]
    is_dated = all(names_a_day(text) and any(map(str.isdigit, text)) for text in dates)
    # Small numbers are counts or marks, unless the grid's own days are written so.
    is_alike = _are_small_numbers(dates) <= _are_small_numbers(record.header.names[n] for n in days)
    return is_dated and is_alike and len(set(dates)) == len(dates) > 0


def _are_small_numbers(cells: Iterable[str]) -> bool:
    return all(len(cell) < 3 and cell.isdigit() for cell in cells)


def with_whole_names(records: Iterable[Record], headers: ListHeaders) -> Iterator[Record]:
    """Where no column has a name, a first and a last name become one."""

    @cache
    def parts_of(header: Header) -> tuple[int, int] | None:
        words = list(map(plain, header.names))
        first, last = (
            next((n for n, word in enumerate(words) if word in own), None)
            for own in (FIRST_NAMES, LAST_NAMES)
        )
        has_a_name = "name" in map(headers.field, header.names)
        return None if has_a_name or first is None or last is None else (first, last)

    for record in records:
        if parts := parts_of(record.header):
            name = joined(*(cell_text(record.cells[n]).strip() for n in parts))
            others = [n for n in range(len(record.cells)) if n not in parts]
            header = Header(("name", *(record.header.names[n] for n in others)))
            record = record._replace(
                header=header, cells=[name, *(record.cells[n] for n in others)]
            )
        yield record
