"""Tables with a column for each day, or for each interval, turned into a row for each count."""

from collections.abc import Sequence
from dataclasses import dataclass

from queuectl.errors import quoted
from queuectl.files.formats.records import CellBlock, Header
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.columns.vocabulary import HARMLESS, is_total, plain
from queuectl.files.reading.marks import has_marks, mark_of
from queuectl.files.reading.times.moments import day_text, is_date, moment_of
from queuectl.model.cells import cell_text


@dataclass(frozen=True)
class WideColumns:
    """The columns that hold one field, each named for a date or a time, as `role` says.

    Where they only mark the days on which a row holds, its figure is in the column of `counts`.
    """

    field: str
    role: str
    positions: Sequence[int]
    counts: int | None = None

    @classmethod
    def find(cls, layout: Layout, field: str) -> "WideColumns | None":
        """The wide columns, if any, of a table that has no column for the field."""
        names = {n: name for n, name in enumerate(layout.names) if n not in layout.ignored}
        days = [n for n, name in names.items() if is_date(name)]
        are_marks = len(days) > 1 and all(has_marks(layout.contents(n).values) for n in days)
        if are_marks and field == "required" and not layout.times.dates:
            if field in layout.fields:
                return cls(field, "date", days, layout.fields[field][0].position)
            figures = (n for n in layout.free if n not in days and plain(names[n]) not in HARMLESS)
            if any(layout.contents(n).mostly(str.isdecimal) for n in figures):
                return None  # that one may be the people, which the layout's problem asks about
        if not layout.problem or field in (*layout.fields, *layout.options.headers.mapped):
            return None
        times = [n for n, name in names.items() if moment_of(name)]
        for role, positions in (("date", days), ("time", times)):
            if len(positions) > 1:
                # Marks beside names are shifts or people, and no calls.
                is_marks = all(has_marks(layout.contents(n).values) for n in positions)
                is_a_list = is_marks and field == "arrivals" and "name" in layout.fields
                return None if is_a_list else cls(field, role, positions)
        return None

    def _cell(self, block: CellBlock, row: int, column: int) -> object:
        cell = block.columns[column][row]
        if self.counts is None:
            return cell
        return block.columns[self.counts][row] if mark_of(cell_text(cell)) else "0"

    def lengthened(self, block: CellBlock) -> tuple[CellBlock, int]:
        """The rows day by day, and how many empty cells were left out."""
        names, rows = block.header.names, range(len(block))
        kept = [n for n in range(len(names)) if n not in (*self.positions, self.counts)]
        if self.role == "date":
            pairs = [(row, column) for column in self.positions for row in rows]
        else:
            pairs = [(row, column) for row in rows for column in self.positions]
        filled = [pair for pair in pairs if cell_text(self._cell(block, *pair)).strip()]
        long = block.take([row for row, _ in filled])
        labels = [day_text(name) if self.role == "date" else name for name in names]
        # A column of totals would be repeated in every row, where it could pass for a count.
        kept = [n for n in kept if not is_total(names[n])]
        role = self.role if self.role not in names else {"date": "day", "time": "start"}[self.role]
        widened = CellBlock(
            Header((*(names[n] for n in kept), role, self.field)),
            [
                *(long.columns[n] for n in kept),
                [labels[column] for _, column in filled],
                [self._cell(block, *pair) for pair in filled],
            ],
            [f"{block.places[row]} under {quoted(labels[column])}" for row, column in filled],
            long.problems,
        )
        return widened, len(pairs) - len(filled)
