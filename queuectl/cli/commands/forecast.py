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
from queuectl.reports.forecast_words import accuracy_sentences, special_sentences
from queuectl.reports.terminal.forecast import forecast_tables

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
@flags.own(
    _FORECAST,
    "--as-of",
    metavar="TIME",
    help="Forecast the rest of the history's last day, from the calls before this time: 12:00.",
)
@flags.shared(
    "interval service_time holidays events shape event_columns shape_columns",
    flags.READING,
    "time_zone",
    flags.OUTPUT,
    form=flags.PAGE_FORMATS,
    output=flags.PAGE_FILE,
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

    A history is counts for each interval or day or, with --log, a row for each call. It needs at
    least two weeks. The output is an input for staff, plan and roster.

    \b
    Example:
      queuectl forecast history.csv --holidays GB-ENG --days 7 --output week.csv
    """
    destinations = flags.destinations_of(given, pages=True)
    with inputs(*destinations.paths) as files:
        forecast = forecast_from(files, paths, given)
    queues = forecast.queues
    for destination in destinations:
        if destination.form == "table":
            with destination.open() as output:
                output.show(*forecast_tables(queues))
        elif destination.form == "html":
            from queuectl.reports.pages.forecast import forecast_page  # slow to import

            with destination.open() as output:
                output.write_bytes(forecast_page(queues))
        else:
            write_rows(destination, forecast, ["time"])
    if not destinations.has("table"):
        for sentence in (*special_sentences(queues), *accuracy_sentences(queues)):
            tell(f"note: {sentence}")
