"""Tables with a column for each day, or for each interval, turned into a row for each count."""

from collections.abc import Sequence
from dataclasses import dataclass

from queuectl.errors import quoted
from queuectl.files.formats.records import CellBlock, Header
from queuectl.files.reading.columns.vocabulary import is_total
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.moments import day_text, is_date, moment_of
from queuectl.model.cells import cell_text


@dataclass(frozen=True)
class WideColumns:
    """The columns that hold one field, each named for a date or a time, as `role` says."""

    field: str
    role: str
    positions: Sequence[int]

    @classmethod
    def find(cls, header: Header, field: str, options: ReadOptions) -> "WideColumns | None":
        """The wide columns, if any, of a table that has no column for the field."""
        names = {n: name for n, name in enumerate(header.names) if not options.ignores(name, n)}
        days = [n for n, name in names.items() if is_date(name)]
        times = [n for n, name in names.items() if moment_of(name)]
        for role, positions in (("date", days), ("time", times)):
            if len(positions) > 1:
                return cls(field, role, positions)
        return None

    def lengthened(self, block: CellBlock) -> tuple[CellBlock, int]:
        """The rows day by day, and how many empty cells were left out."""
        names, rows = block.header.names, range(len(block))
        kept = [n for n in range(len(names)) if n not in self.positions]
        if self.role == "date":
            pairs = [(row, column) for column in self.positions for row in rows]
        else:
            pairs = [(row, column) for row in rows for column in self.positions]
        filled = [pair for pair in pairs if cell_text(block.columns[pair[1]][pair[0]]).strip()]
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
                [block.columns[column][row] for row, column in filled],
            ],
            [f"{block.places[row]} under {quoted(labels[column])}" for row, column in filled],
            long.problems,
        )
        return widened, len(pairs) - len(filled)
