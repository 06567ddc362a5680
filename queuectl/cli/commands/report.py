"""`queuectl report`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.sinks import write_rows
from queuectl.errors import InputError
from queuectl.pipelines.saved import summarise
from queuectl.reports.terminal.summary import summary_tables


@click.command("report", cls=TopicCommand)
@flags.paths_argument("RESULTS...")
@flags.shared(flags.OUTPUT)
def command(paths: Sequence[str], **given: Any) -> None:
    """Print the paper's summary table from saved results.

    \b
    Example:
      queuectl batch paper-example.json --compare --output results.csv
      queuectl report results.csv
    """
    destinations = flags.destinations_of(given)
    with inputs(*destinations.paths) as files:
        summary = summarise(files.sources(paths))
    rows = list(summary.rows())
    if not rows:
        raise InputError("no result has a policy", place=", ".join(paths))
    for destination in destinations:
        if destination.form == "table":
            with destination.open() as output:
                output.show(*summary_tables(summary))
        else:
            write_rows(destination, rows)
