"""`queuectl read`."""

from collections import Counter
from collections.abc import Iterator

from rich.console import RenderableType

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Complaints, inputs
from queuectl.cli.output import destinations_of
from queuectl.cli.sinks import write_rows
from queuectl.files.reading.ledger import Ledger
from queuectl.model.cells import cell_text, one_line
from queuectl.model.rows import Rows
from queuectl.model.words import counted, joined
from queuectl.options.planning import ReadTableOptions
from queuectl.options.writing import WritingRows
from queuectl.pipelines.reading import understand
from queuectl.reports.terminal.text import column_table, spaced
from queuectl.reports.text_columns import TextColumn

_MOST_ROWS_SHOWN = 200  # of a longer table, half are from each end
_TEXT_COLUMNS = ("name", "date", "day", "time", "queue", "shift", "role", "roles", "available")


@command_of("read", "FILE...", ReadTableOptions, WritingRows)
def command(options: ReadTableOptions, writing: WritingRows) -> int:
    """Show a table as it was understood, and what became of each column and line.

    It may be a forecast, or any list that roster takes. Give the run's other files too, where its
    columns are named for shifts, roles or people. Its CSV is a clean input for the other commands.

    \b
    Examples:
      queuectl read calls.csv --log --interval 30m --output counts.csv
      queuectl read rota.xlsx --shifts shifts.csv --people people.csv
    """
    destinations = destinations_of(writing)
    with inputs(*destinations.paths) as files:
        rows, ledgers, faults = understand(files, options)
    complaints = Complaints(Counter(fault.kind for fault in faults))
    for fault in faults:
        complaints.add(fault)
    for destination in destinations:
        if destination.form != "table":
            write_rows(destination, rows, ("time", "start", "end"), is_whole=not faults)
            continue
        with destination.open() as output:
            accounts = (table for ledger in ledgers for table in _account(ledger))
            output.show(*spaced(*_shown(rows), *accounts))
            output.draft.is_whole = not faults
    return complaints.status


def _shown(rows: Rows) -> tuple[RenderableType | None, str]:
    half, is_long = _MOST_ROWS_SHOWN // 2, len(rows) > _MOST_ROWS_SHOWN
    columns = [
        TextColumn(
            name,
            list(map(cell_text, [*cells[:half], "...", *cells[-half:]] if is_long else cells)),
            name in _TEXT_COLUMNS,
        )
        for name, cells in rows.columns.items()
    ]
    ending = "; --format csv gives them all." if is_long else "."
    return column_table(columns), counted(len(rows), "row") + ending


def _account(ledger: Ledger) -> Iterator[RenderableType | None]:
    label, lines = one_line(ledger.place), ledger.left_out.values()
    columns = {
        f"Column of {label}": [use.column for use in ledger.uses],
        "Read as": [joined(use.meaning, use.detail, by=", ") for use in ledger.uses],
    }
    left_out = {
        f"Line of {label}": [each.line for each in lines],
        "Left out as": [each.taken_for for each in lines],
        "Text": [each.text for each in lines],
    }
    for table in (columns, left_out):
        if any(table.values()):
            yield column_table([TextColumn(k, cells, is_text=True) for k, cells in table.items()])
