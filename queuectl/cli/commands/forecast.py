"""`queuectl forecast`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import tell
from queuectl.cli.sinks import write_rows
from queuectl.pipelines.forecasting import DEFAULT_DAYS, forecast_from
from queuectl.reports.terminal.forecast import accuracy_sentences, forecast_tables

_FORECAST = "The forecast"


@click.command("forecast", cls=TopicCommand)
@flags.paths_argument("HISTORY...")
@flags.own(
    _FORECAST,
    "--days",
    type=int,
    metavar="COUNT",
    help=f"The days after the history.  [default: {DEFAULT_DAYS}]",
)
@flags.own(
    _FORECAST,
    "--past",
    type=int,
    metavar="COUNT",
    help="Forecast the history's own last days instead, and add the calls that really came.",
)
@flags.shared(
    "interval service_time",
    flags.READING,
    flags.OUTPUT,
    interval={
        "help": "The forecast's interval: 30m.  [default: the history's]",
        "topic": _FORECAST,
    },
    service_time={
        "help": "Mean service, to put in every row.  [default: the history's, if it has one]",
        "topic": _FORECAST,
    },
)
def command(paths: Sequence[str], **given: Any) -> None:
    """Forecast the calls of the coming days from a history, and measure the error.

    A history is counts for each date and time or, with --log, a row for each call. It needs at
    least two weeks. The output is an input for staff, plan and roster.

    \b
    Example:
      queuectl forecast history.csv --interval 30m --days 7 --output week.csv
    """
    destination = flags.destination_of(given)
    with inputs(destination.path) as files:
        forecast = forecast_from(files, paths, given)
    if destination.form == "table":
        with destination.open() as output:
            output.show(*forecast_tables(forecast, forecast.accuracy))
        return
    write_rows(destination, forecast, ["time"])
    for sentence in accuracy_sentences(forecast.accuracy):
        tell(f"note: {sentence}")
