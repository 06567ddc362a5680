"""A forecast in the terminal: a line for each day, and how far to trust it."""

from rich.console import RenderableType

from queuectl.model.cells import one_line
from queuectl.reports.forecast_words import (
    Queues,
    accuracy_sentences,
    day_columns,
    special_sentences,
)
from queuectl.reports.terminal.text import column_table, spaced


def forecast_tables(queues: Queues) -> list[RenderableType]:
    """The days, the special ones, and the errors. The intervals themselves are for a file."""
    days = [(name, queue, day) for name, queue in queues.items() for day in queue.days]
    return spaced(
        column_table(day_columns(sorted(days, key=lambda each: each[2].date))),
        "\n".join(map(one_line, special_sentences(queues))),
        *map(one_line, accuracy_sentences(queues)),
        "--output saves every interval for staff, plan and roster, or a page as .html.",
    )
