"""Names and tables as people read them."""

from collections.abc import Sequence

from rich import box
from rich.table import Table

from queuectl.cli.output import one_line
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.rows import Row
from queuectl.files.writing.writers import cell_text


def policy_text(points: Sequence[int]) -> str:
    """The switching points, with five or more in a row shortened to `0..22`."""
    runs: list[list[int]] = []
    for point in points:
        if runs and runs[-1][-1] == point - 1:
            runs[-1].append(point)
        else:
            runs.append([point])
    return " ".join(
        f"{run[0]}..{run[-1]}" if len(run) > 4 else " ".join(map(str, run)) for run in runs
    )


def label_of(row: Row) -> str:
    """What to call a row."""
    return one_line(row.label)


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
