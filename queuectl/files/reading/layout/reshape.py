"""The one unpivot, for a table with a column for each date, time, shift, role or person."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from queuectl.errors import quoted
from queuectl.files.formats.records import CellBlock, Header, Record
from queuectl.files.reading.cells.dates import names_a_day, weekday_of
from queuectl.files.reading.cells.marks import has_marks
from queuectl.files.reading.cells.moments import day_text, is_date, moment_of
from queuectl.files.reading.cells.words import has_word
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.rows import Repeated

# For each field that a header may give, the value that a text has for it, if it has one.
Axes = Mapping[str, Callable[[str], str | None]]
FIELD = "field"  # the axis of a header that names a field, as `Mon Start` does


class Label(NamedTuple):
    """What a wide column's header says of its cells: their `keys`, and perhaps their `field`."""

    keys: tuple[tuple[str, str], ...]
    field: str = ""


class DayLabel(str):
    """A header's day. Two columns that are both called `Mon` have two labels."""

    position: tuple[int, int] = 0, 0  # the row and column at which it stands


def day_in(text: str) -> str | None:
    """The axis of days."""
    return day_text(text) if names_a_day(text) else None


def time_in(text: str) -> str | None:
    """The axis of times of day, among which `6-14` is a range of hours."""
    text = re.sub(r"^(\d\d?)\s*-\s*(\d\d?)$", r"\1:00-\2:00", text.strip())
    return text if moment_of(text) else None


def wide_columns(table: Table, axes: Axes, *, of_marks: bool = False) -> dict[int, Label]:
    """The free columns whose headers are values of the first axis, perhaps with one of another."""
    labels = {n: label for n in table.free if (label := _label_of(table.names[n], axes))}
    return {
        n: label
        for n, label in labels.items()
        if not table.contents(n).mostly(is_date)  # a column called Day may be a shift, or the days
        and (not of_marks or has_marks(table.contents(n).values))
    }


def _label_of(header: str, axes: Axes) -> Label | None:
    (axis, value_in), *others = axes.items()
    if value := value_in(header):
        return Label(((axis, value),))
    for gap in re.finditer(r"[\s_]+", header[:100]) if others else ():
        left, right = header[: gap.start()], header[gap.end() :]
        for own, rest in ((left, right), (right, left)):
            for other, other_in in others:
                if (value := value_in(own)) and (second := other_in(rest.strip("()"))):
                    if other == FIELD:
                        return Label(((axis, value),), second)
                    return Label(((axis, value), (other, second)))
    return None


def unpivot(table: Table, labels: Mapping[int, Label], field: str) -> Table:
    """A table with a row for each row and each set of keys. The cells go to this `field`.

    In a grid of days, a further row of dates stands for the header of the rows below it.
    """
    groups = _groups(labels, field)
    axes = list(dict.fromkeys(axis for label in labels.values() for axis, _ in label.keys))
    fields = list(dict.fromkeys(name for group in groups for name in group))
    block, added = table.whole, {name: list[object]() for name in (*axes, *fields)}
    origins, places = list[int](), list[str]()
    keys = [dict(labels[min(group.values())].keys) for group in groups]
    days = [_day_label(own.get("date", ""), 0, n) for n, own in enumerate(keys)]
    for row in range(len(block)):
        first_cells = [cell_text(block.columns[min(g.values())][row]).strip() for g in groups]
        if axes == ["date"] and _is_a_heading(table, row, first_cells, days):
            if any(map(str.isdigit, "".join(first_cells))):
                days = [_day_label(day_text(c), row + 1, n) for n, c in enumerate(first_cells)]
            continue
        for group, own, day, cell in zip(groups, keys, days, first_cells, strict=True):
            if "date" in own and not (day or cell):
                continue
            origins.append(row)
            header = day if day.position[0] else table.names[min(group.values())]
            places.append(f"{block.places[row]}, column {quoted(header)}")
            for axis in axes:
                added[axis].append(day if axis == "date" else own.get(axis, ""))
            for name in fields:
                added[name].append(block.columns[group[name]][row] if name in group else "")
    for position, label in labels.items():
        table.spent[position] = label.field or field, f"by {' and '.join(dict(label.keys))}"
    long = table.with_rows(_lengthened(table, origins, places, added))
    long.origins = origins
    for position, name in enumerate(added, len(table.names)):
        long.take(name, position)
    return long


def _groups(labels: Mapping[int, Label], field: str) -> list[dict[str, int]]:
    """The columns that make one long row, by their fields. Keys that come again start another."""
    groups: list[dict[str, int]] = []
    latest: dict[object, dict[str, int]] = {}
    for position, (keys, own) in labels.items():
        if keys not in latest or (own or field) in latest[keys]:
            latest[keys] = {}
            groups.append(latest[keys])
        latest[keys][own or field] = position
    return groups


def _day_label(text: str, row: int, column: int) -> DayLabel:
    label = DayLabel(text)
    label.position = row, column
    return label


def _lengthened(
    table: Table, origins: Sequence[int], places: Sequence[str], added: Mapping[str, list[object]]
) -> CellBlock:
    """The written columns keep their positions, and those that are spent are left empty."""
    block, empty = table.whole, Repeated("", len(origins))
    kept = [
        empty if n in table.spent else [column[row] for row in origins]
        for n, column in enumerate(block.columns)
    ]
    problems = {n: block.problems[row] for n, row in enumerate(origins) if row in block.problems}
    header = Header((*block.header.names, *added))
    return CellBlock(header, [*kept, *added.values()], places, problems)


def _is_a_heading(table: Table, row: int, cells: Sequence[str], days: Sequence[str]) -> bool:
    """Whether a row of a grid has dates, or the weekdays of those above it."""
    corner = cell_text(table.whole.columns[0][row]).strip()
    is_named = corner not in ("", table.names[0]) and table.schema.field_of(corner) != "name"
    if (is_named and not has_word(corner, "weekly")) or not (filled := [c for c in cells if c]):
        return False
    if all(weekday_of(cell) is not None for cell in filled):
        return True
    is_dated = all(names_a_day(cell) and any(map(str.isdigit, cell)) for cell in filled)
    # Small numbers are counts or marks, unless the grid's own days are written so.
    is_alike = _are_small_numbers(filled) <= _are_small_numbers(days)
    return is_dated and is_alike and len(set(filled)) == len(filled)


def _are_small_numbers(cells: Sequence[str]) -> bool:
    return all(len(cell) < 3 and cell.isdigit() for cell in cells)


def transposed(table: Table, corner: int, columns: Sequence[int]) -> Iterator[Record]:
    """Some columns as rows, each under the cells of the `corner` column, and with its name."""
    header = Header(("name", *table.texts(corner)))
    for position in columns:
        name = table.names[position]
        yield Record(f"column {quoted(name)}", header, [name, *table.whole.columns[position]])
