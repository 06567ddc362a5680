"""`queuectl report`."""

from collections.abc import Sequence
from contextlib import ExitStack

import click

from queuectl.cli import options
from queuectl.cli.output import Destination
from queuectl.cli.sinks import write_rows
from queuectl.cli.views.summary import summary_tables
from queuectl.errors import InputError
from queuectl.files.formats.sources import find_sources, refuse_overwrite
from queuectl.files.reading.saved_runs import summarise


@click.command("report")
@click.argument(
    "paths", metavar="RESULTS...", nargs=-1, required=True, type=click.Path(readable=False)
)
@options.output_options()
def command(paths: Sequence[str], destination: Destination) -> None:
    """Print the paper's summary table from saved results.

    \b
    Example:
      queuectl batch instances/suite.csv --compare --output results.csv
      queuectl report results.csv
    """
    with ExitStack() as cleanup:
        sources = find_sources(paths, cleanup)
        refuse_overwrite(destination.path, sources)
        summary = summarise(sources)
    rows = list(summary.rows())
    if not rows:
        raise InputError(f"{', '.join(paths)}: no result has a policy")
    if destination.form != "table":
        write_rows(destination, rows)
        return
    with destination.open() as output:
        output.show(*summary_tables(summary))
