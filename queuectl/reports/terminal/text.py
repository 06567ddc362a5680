"""Names and tables as people read them."""

from collections.abc import Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from queuectl.model.cells import cell_text, one_line
from queuectl.model.fields import FIELDS
from queuectl.model.input_rows import Row
from queuectl.model.words import runs_of
from queuectl.reports.phrases import label_of
from queuectl.reports.terminal.fitted import Column, FittedTable
from queuectl.reports.text_columns import TextColumn


def policy_text(points: Sequence[int]) -> str:
    """The switching points, with five or more in a row shortened to `0..22`."""
    return " ".join(
        f"{first}..{last}" if last - first >= 4 else " ".join(map(str, range(first, last + 1)))
        for first, last in runs_of(points)
    )


def heading(row: Row, *, hide: str = "") -> str:
    """The instance: its label if it has one, and a line of its fields."""
    given = ", ".join(
        f"{column.replace('_', '-')} {cell_text(row.columns[column])}"
        for column in FIELDS
        if column not in ("name", hide) and row.columns.get(column) is not None
    )
    return f"{label_of(row)}\n{one_line(given)}".strip()


def new_table(*headers: str, left: int = 1) -> Table:
    """A table whose first `left` columns hold words, and the others figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, header in enumerate(headers):
        table.add_column(header, justify="left" if number < left else "right", overflow="fold")
    return table


def facts(*pairs: tuple[str, str]) -> Table:
    """Labels and values in two columns."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for pair in pairs:
        table.add_row(*pair)
    return table


def column_table(columns: Sequence[TextColumn]) -> FittedTable | None:
    """A table of these columns, or None if they have no rows."""
    if not columns or not columns[0].cells:
        return None
    return FittedTable(
        Column(one_line(each.header), [Text(one_line(cell)) for cell in each.cells], each.is_text)
        for each in columns
    )


def spaced(*parts: RenderableType | None) -> list[RenderableType]:
    """The parts that there are, with an empty line between each two."""
    return [line for part in parts if part is not None and part != "" for line in ("", part)][1:]
