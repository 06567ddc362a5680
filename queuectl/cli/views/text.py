"""Figures and names as people read them."""

from collections.abc import Sequence

from rich import box
from rich.table import Table

from queuectl.cli.output import one_line
from queuectl.files.reading.headers import FIELDS
from queuectl.files.reading.instances import Row
from queuectl.files.writing.writers import cell_text

_UNITS = ((7200, 3600, "h"), (120, 60, "min"), (0, 1, "s"))


def wait_text(wait: float, in_seconds: bool) -> str:
    """A wait, with its unit where the input had one."""
    if not in_seconds:
        return f"{wait:.6g}"
    size, unit = next((size, unit) for least, size, unit in _UNITS if wait >= least)
    return f"{wait / size:.4g} {unit}" if wait == 0 or wait >= 1e-3 else "<0.001 s"


def percent(share: float) -> str:
    """A share. One too small to show is not passed off as none."""
    return "<0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def counted(count: int, noun: str) -> str:
    """`1 worker`, `2 workers`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def span_text(first: int, last: int) -> str:
    """`4`, or `1-3`."""
    return str(first) if first == last else f"{first}-{last}"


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
    """What to call a row: its name, or else its first other column, or else its place."""
    others = (value for column, value in row.columns.items() if column not in FIELDS)
    label = cell_text(row.columns.get("name")) or cell_text(next(others, None))
    return one_line(label or row.place.rpartition(", ")[2])


def heading(row: Row, *, hide: str = "") -> str:
    """The instance: its label if it has one, and a line of its fields."""
    given = ", ".join(
        f"{column.replace('_', '-')} {cell_text(value)}"
        for column, value in row.columns.items()
        if column in FIELDS and column not in ("name", hide)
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
