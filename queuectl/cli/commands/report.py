"""`queuectl report`."""

from queuectl.cli.flags import command_of
from queuectl.cli.frame import inputs
from queuectl.cli.output import destinations_of
from queuectl.cli.sinks import write_rows
from queuectl.errors import InputError
from queuectl.options.experiments import ReportOptions
from queuectl.options.writing import WritingRows
from queuectl.pipelines.saved import summarise
from queuectl.reports.terminal.summary import summary_tables


@command_of("report", "RESULTS...", ReportOptions, WritingRows)
def command(options: ReportOptions, writing: WritingRows) -> None:
    """Print the paper's summary table from saved results.

    \b
    Example:
      queuectl batch paper-example.json --compare --output results.csv
      queuectl report results.csv
    """
    destinations = destinations_of(writing)
    with inputs(*destinations.paths) as files:
        summary = summarise(sources := files.sources(options.results))
    rows = list(summary.rows())
    if not rows:
        raise InputError("no result has a policy", place=", ".join(each.label for each in sources))
    for destination in destinations:
        if destination.form == "table":
            with destination.open() as output:
                output.show(*summary_tables(summary))
        else:
            write_rows(destination, rows)
