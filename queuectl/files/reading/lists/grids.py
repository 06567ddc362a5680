"""What grids of people by days share: names in their first column, and dates such as `Mon 1`."""

import datetime
from collections.abc import Collection, Sequence

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.dates import read_calendar
from queuectl.files.reading.cells.days import placed
from queuectl.files.reading.layout.reshape import DayLabel
from queuectl.files.reading.table import Table

NAMING = frozenset(("name", "first_name", "last_name", "person_id"))  # the fields that name people


def take_names(table: Table, wide: Collection[int]) -> None:
    """Take a grid's first column for its names, whatever its corner says."""
    if NAMING.isdisjoint(table.fields) and 0 in table.free and 0 not in wide:
        table.take("name", 0)


def day_labels(texts: Sequence[object]) -> dict[tuple[int, int], str]:
    """The headers among the days of a long table, in the order in which they stand."""
    return dict(sorted((text.position, text) for text in texts if isinstance(text, DayLabel)))


def dates_of_labels(
    table: Table, texts: Sequence[str], firsts: Sequence[datetime.date]
) -> list[datetime.date]:
    """The date of each row. Labels such as `Mon 1` start on the first of `firsts` that fits."""
    labels = day_labels(texts)
    alone = read_calendar(labels.values(), table.options.date_format)
    if alone.dates or alone.doubt or not firsts:
        calendar = table.calendar(labels.values(), firsts[:1])
        with located(table.ledger.place):
            return [calendar.require(text) for text in texts]
    is_alone = sum(other.source is table.source for other in table.others) <= 1
    for first in firsts if is_alone else ():
        if dates := placed(list(labels.values()), first):
            table.ledger.remark(f"its days are read as {dates[0]} to {dates[-1]}")
            by_position = dict(zip(labels, dates, strict=True))
            return [by_position[getattr(text, "position", (0, 0))] for text in texts]
    raise InputError(
        f"{quoted(texts[0])} to {quoted(texts[-1])} cannot be placed beside the roster; "
        "write the dates in full, as in 2027-03-01",
        field="date",
        place=table.ledger.place,
    )
