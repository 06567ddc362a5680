"""`queuectl forecast`."""

from queuectl.cli.flags import command_of
from queuectl.cli.frame import inputs
from queuectl.cli.output import destinations_of, tell
from queuectl.cli.sinks import write_rows
from queuectl.options.planning import ForecastOptions
from queuectl.options.writing import WritingPages
from queuectl.pipelines.forecasting import forecast_from
from queuectl.reports.forecast_words import accuracy_sentences, special_sentences
from queuectl.reports.terminal.forecast import forecast_tables


@command_of("forecast", "HISTORY...", ForecastOptions, WritingPages)
def command(options: ForecastOptions, writing: WritingPages) -> None:
    """Forecast the calls of the coming days from a history, and measure the error.

    A history is counts for each interval or day or, with --log, a row for each call. It needs at
    least two weeks. The output is an input for staff, plan and roster.

    \b
    Example:
      queuectl forecast history.csv --holidays GB-ENG --days 7 --output week.csv
    """
    destinations = destinations_of(writing, options.period().first)
    with inputs(*destinations.paths) as files:
        forecast = forecast_from(files, options)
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
