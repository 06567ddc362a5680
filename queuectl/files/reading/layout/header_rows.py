"""Finding which of a sheet's first lines are its header."""

from collections.abc import Collection, Sequence
from itertools import pairwise, zip_longest

from queuectl.errors import InputError
from queuectl.files.formats.records import Header, Line, MergedCells, Uncalculated
from queuectl.files.reading.cells.dates import names_a_day
from queuectl.files.reading.cells.marks import has_marks, mark_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.words import WEEKDAYS, is_unit, parse_header, plain
from queuectl.files.reading.meaning.advice import lookalike
from queuectl.files.reading.meaning.schema import Schema, schema_of

_MOST_ROWS_BELOW = 2  # a header may have a lower half and a row of units
_LONGEST_TICK = len("yes")  # a longer word for yes may also be a header


class HeaderFinder:
    """Judges lines by the names of a schema, and by the headers that the user has `mapped`."""

    def __init__(self, schema: Schema, mapped: Collection[str] = ()) -> None:
        self._schema, self._mapped = schema, set(map(plain, mapped))
        self._is_a_list = "queue" not in schema.fields

    def rank(self, cells: Sequence[str]) -> tuple[int, int]:
        """Higher for a line that is more likely the header. Its width decides between equals."""
        if _is_a_row_of_marks(cells):
            return 0, 0
        names = {cell.strip() for cell in cells} - {""}
        once_each = {self._schema.field_of(name) or name: name for name in sorted(names)}
        score = 2 * sum(map(self._weight, once_each.values()))
        if any(name[0].isdigit() for name in names):
            score = max(score - 4, bool(score))  # a line such as "Interval, 30 min" above it
        elif not score:
            is_misspelt = any(lookalike(field, names) for field in self._schema.fields)
            score = int(sum(plain(name) in WEEKDAYS for name in names) > 1 or is_misspelt)
        return score, len(names) if score else 0

    def _weight(self, header: str) -> int:
        if header.endswith(":"):
            return 0
        if plain(header) in self._mapped:
            return 4
        if not (fields := self._schema.named_by(header)):
            return int(self._is_a_list and schema_of("when").field_of(header) is not None)
        if fields[0].by_contents:
            return 1
        return 2 if len(plain(header)) == 1 else 4 - bool(fields[0].rank_of(header))

    def find(self, lines: Sequence[Line], stated: int | None, titles: Collection[int]) -> range:
        """The positions of the header's lines, which `titles` never join. There may be none."""
        numbers, rows = [number for number, _ in lines], [trimmed(cells) for _, cells in lines]
        if stated == 0:
            return range(0)
        if stated is not None and stated not in numbers:
            cause = f"row {stated} is empty, or too far down to be the header"
            raise InputError(cause, field="header_row")
        best = self._row_of_days(rows) if stated is None else numbers.index(stated)
        may_rise = best is None
        if best is None:
            best = max(range(len(rows)), key=lambda n: self.rank(rows[n]))
            if _is_data(rows[best], rows[:best] + rows[best + 1 :]):
                first = next(n for n, row in enumerate(rows) if _is_data(row, [rows[best]]))
                is_below_names = first and len(rows[first - 1]) >= len(rows[best]) > 1
                return range(first - 1 if is_below_names else first, first)
        end, last = best + 1, min(best + 1 + _MOST_ROWS_BELOW, len(rows))
        while end < last and end not in titles and self._continues(lines[end][1]):
            end += 1
        if may_rise and best and best - 1 not in titles and not _has_figures(rows[best - 1]):
            best -= self._clarity(rows[best - 1 : end]) > self._clarity(rows[best:end])
        return range(best, end)

    def _row_of_days(self, rows: Sequence[Sequence[str]]) -> int | None:
        """The header of a grid: its row of dates, or else of weekdays. None if it has neither."""
        weekdays = None
        for number, (corner, *cells) in enumerate(rows):
            filled = list(filter(None, cells))
            days = set(filter(names_a_day, filled))
            could_be_counts = all(len(day) < 3 and day.isdigit() for day in days)
            is_days = len(days) > (4 if could_be_counts else 1) and not names_a_day(corner)
            is_days &= 2 * sum(cell in days for cell in filled) > len(filled)
            has_dates = is_days and any(map(str.isdigit, "".join(days)))
            if weekdays is not None:
                is_a_header = not corner or self._schema.field_of(corner) == "name"
                return number if has_dates and is_a_header else weekdays
            if has_dates:
                return number
            if not is_days and (len(set(filled)) > 1 or self.rank(rows[number])[0] > 8):
                return None
            weekdays = number if is_days else None
        return weekdays

    def _continues(self, cells: Sequence[str]) -> bool:
        """Whether the line below a header is a row of units, or the header's lower half."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if _has_figures(filled) or any(isinstance(cell, Uncalculated) for cell in cells):
            return False
        if _is_a_row_of_marks(cells):
            return False
        if isinstance(cells, MergedCells) and cells.from_above:
            return True
        if all(map(is_unit, filled)) and [cells[0].strip()] != filled:  # a lone name may be "H"
            return True
        # A person's row may have the words of headers: `Nurse`, `Day` and `Available`.
        is_a_persons = "first_name" in self._schema.fields and bool(cells[0].strip())
        return not is_a_persons and sum(self._weight(cell) > 0 for cell in filled) > 1

    def _clarity(self, rows: Sequence[Sequence[str]]) -> tuple[int, int, int]:
        """Higher for a header that names more, repeats less, and gives more units."""
        names, parts = header_of(rows)
        texts = [*names, *(text for own in parts for text in own[1:])]
        known, named = set(map(self._schema.field_of, texts)) - {None}, list(filter(None, names))
        units = sum(bool(parse_header(name).unit and self._schema.field_of(name)) for name in named)
        return len(known), len(set(named)) - len(named), units


def header_of(rows: Sequence[Sequence[str]]) -> Header:
    """One name for each column. A group's title reaches over the blank cells to its right."""
    if len(rows) == 1:
        return Header(tuple(rows[0]))
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    says_when = schema_of("when").field_of
    for column in columns if all(map(is_unit, rows[-1])) else ():
        # Of a row of units, only the units of time that the header lacks join its names.
        stated, added = parse_header(" ".join(column[:-1])), parse_header(f"x {column[-1]}")
        if added[2:] in (stated[2:], (None, None)) or says_when(column[-2]):
            column[-1] = ""
    for left, column in pairwise(columns):
        is_labelled = says_when(column[1]) and not names_a_day(left[0])
        if not column[0] and left[1] and column[1] and not (is_unit(column[1]) or is_labelled):
            column[0] = left[0]
    parts = tuple(tuple(dict.fromkeys(filter(None, column))) for column in columns)
    return Header(tuple(" ".join(part) for part in parts), parts)


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without their spaces, up to the last that is filled."""
    used = [cell.strip() for cell in cells]
    while used and not used[-1]:
        used.pop()
    return used


def _is_data(row: Sequence[str], others: Sequence[Sequence[str]]) -> bool:
    """Whether a row has a time where most other rows have one, so that it is no header."""
    for position, cell in enumerate(row):
        if cell[:1].isdigit() and moment_of(cell):
            below = [moment_of(other[position]) for other in others if len(other) > position]
            if 2 * sum(map(bool, below)) >= len(below):
                return True
    return False


def _is_a_row_of_marks(cells: Sequence[str]) -> bool:
    """It is no header, even if its name is a header's word, as `Day` is."""
    ticks = (mark_of(cell) and len(cell.strip()) <= _LONGEST_TICK for cell in cells[1:])
    return any(ticks) and has_marks(cells[1:])


def _has_figures(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() or isinstance(cell, Uncalculated) for cell in cells)
