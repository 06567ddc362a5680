"""`queuectl read`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output
from queuectl.model.cells import cell_text, one_line
from queuectl.model.rows import Columns, Rows
from queuectl.model.words import counted, joined
from queuectl.pipelines.base import Answers
from queuectl.pipelines.reading import ReadPipeline
from queuectl.reports.plan_columns import TextColumn
from queuectl.reports.terminal.text import column_table, spaced

_MOST_ROWS_SHOWN = 200  # of a longer table, half are from each end


@click.command("read", cls=TopicCommand)
@flags.paths_argument("FILE...")
@flags.shared(flags.READING, flags.FIELDS, flags.OUTPUT)
def command(paths: Sequence[str], **given: Any) -> int:
    """Show a table as it was understood, and what became of each column.

    Its CSV is a clean input for the other commands.

    \b
    Examples:
      queuectl read export.xlsx
      queuectl read calls.csv --log --interval 30m --output counts.csv
    """
    destination = flags.destination_of(given)
    with inputs(destination.path) as files:
        pipeline = ReadPipeline(files, paths or None, given)
        return Run(pipeline, destination, {"table": partial(_Understood, pipeline)}).answer()


@dataclass
class _Understood:
    pipeline: ReadPipeline
    output: Output
    parts: list[Columns] = field(default_factory=list)

    def add(self, answers: Answers[None]) -> None:
        self.parts.append(answers.columns)

    def finish(self) -> None:
        rows, half = Rows.joined(self.parts), _MOST_ROWS_SHOWN // 2
        is_long = len(rows) > _MOST_ROWS_SHOWN
        shown = [
            TextColumn(
                name,
                list(map(cell_text, [*cells[:half], "...", *cells[-half:]] if is_long else cells)),
                name in ("name", "date", "time", "queue"),
            )
            for name, cells in rows.columns.items()
        ]
        accounts = [
            column_table(
                [
                    TextColumn(
                        f"Column of {one_line(label)}", [use.column for use in uses], is_text=True
                    ),
                    TextColumn(
                        "Read as",
                        [joined(use.meaning, use.detail, by=", ") for use in uses],
                        is_text=True,
                    ),
                ]
            )
            for label, uses in self.pipeline.reader.column_uses.items()
        ]
        count = counted(len(rows), "row") + ("; --format csv gives them all." if is_long else ".")
        self.output.show(*spaced(column_table(shown), count, *accounts))
