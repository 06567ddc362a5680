"""`queuectl read`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click
from rich.table import Table

from queuectl.cli import flags
from queuectl.cli.frame import Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output
from queuectl.cli.sinks import write_rows
from queuectl.files.reading.account import ColumnUse
from queuectl.model.cells import cell_text, one_line
from queuectl.model.rows import Columns, Rows
from queuectl.model.words import counted, joined
from queuectl.pipelines.base import Answers
from queuectl.pipelines.reading import ReadPipeline, open_for_reading
from queuectl.reports.plan_columns import TextColumn
from queuectl.reports.terminal.text import column_table, spaced

_MOST_ROWS_SHOWN = 200  # of a longer table, half are from each end
_TEXT_COLUMNS = ("name", "date", "day", "time", "queue", "shift", "role", "roles", "available")


@click.command("read", cls=TopicCommand)
@flags.paths_argument("FILE...")
@flags.own(
    "Reading files",
    "--as",
    "kind",
    type=click.Choice(
        ["forecast", "needs", "people", "shifts", "requests", "availability", "rota"]
    ),
    metavar="KIND",
    help="forecast, needs, people, shifts, requests, availability or rota.  [default: by the file]",
)
@flags.shared(flags.READING, flags.FIELDS, flags.OUTPUT)
def command(paths: Sequence[str], **given: Any) -> int:
    """Show a table as it was understood, and what became of each column.

    It may be a forecast, or any list that roster takes. Its CSV is a clean
    input for the other commands.

    \b
    Examples:
      queuectl read export.xlsx
      queuectl read calls.csv --log --interval 30m --output counts.csv
    """
    destinations = flags.destinations_of(given)
    with inputs(*destinations.paths) as files:
        opened = open_for_reading(files, paths or None, given)
        if isinstance(opened, ReadPipeline):
            return Run(opened, destinations, {"table": partial(_Understood, opened)}).answer()
    for destination in destinations:
        if destination.form == "table":
            with destination.open() as output:
                _show(output, opened.rows, {paths[0]: opened.uses})
        else:
            write_rows(destination, opened.rows, ("start", "end"))
    return 0


@dataclass
class _Understood:
    pipeline: ReadPipeline
    output: Output
    parts: list[Columns] = field(default_factory=list)

    def add(self, answers: Answers[None]) -> None:
        self.parts.append(answers.columns)

    def finish(self) -> None:
        _show(self.output, Rows.joined(self.parts), self.pipeline.reader.column_uses)


def _show(output: Output, rows: Rows, accounts: Mapping[str, Sequence[ColumnUse]]) -> None:
    half, is_long = _MOST_ROWS_SHOWN // 2, len(rows) > _MOST_ROWS_SHOWN
    shown = [
        TextColumn(
            name,
            list(map(cell_text, [*cells[:half], "...", *cells[-half:]] if is_long else cells)),
            name in _TEXT_COLUMNS,
        )
        for name, cells in rows.columns.items()
    ]
    count = counted(len(rows), "row") + ("; --format csv gives them all." if is_long else ".")
    output.show(*spaced(column_table(shown), count, *map(_account, accounts, accounts.values())))


def _account(label: str, uses: Sequence[ColumnUse]) -> Table | None:
    names = TextColumn(f"Column of {one_line(label)}", [use.column for use in uses], is_text=True)
    meanings = [joined(use.meaning, use.detail, by=", ") for use in uses]
    return column_table([names, TextColumn("Read as", meanings, is_text=True)])
