"""Columns that are each named for a day, as in a grid of people by dates."""

import datetime
import re
from collections.abc import Collection, Iterable, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import MONTHS, WEEKDAYS, plain
from queuectl.files.reading.lists.entries import ListTable
from queuectl.files.reading.lists.headers import names_a_day
from queuectl.files.reading.times.calendar import read_calendar

_ONE_DAY = datetime.timedelta(1)


def day_columns(table: ListTable) -> list[str]:
    """The headers of the unread columns that name a weekday or a date."""
    return [header for header in table.unread() if names_a_day(header)]


def require_only(table: ListTable, own: Sequence[str], fields: Collection[str]) -> None:
    """Refuse a grid that has a column for any other field, which it would drop."""
    for header, field in table.fields().items():
        if header not in own and field not in fields:
            cause = f"column {quoted(header)} does not go with a grid"
            advice = f"write it in the grid's cells, or give --ignore-column {quoted(header)}"
            raise InputError(cause, field=field, place=table.label, advice=advice)


def claim_names(table: ListTable) -> None:
    """Take a grid's first column for its names, whatever its corner says."""
    first = next(iter(table.columns))
    if "name" not in table.fields().values() and first in table.unread():
        table.claim(first, "name")


def dates_of_labels(
    table: ListTable, labels: Sequence[str], firsts: Iterable[datetime.date]
) -> list[datetime.date]:
    """The date of each label. Labels such as `Mon 1` start on the first of `firsts` that fits."""
    firsts = list(firsts)
    calendar = read_calendar(labels, table.options.date_format, firsts[:1])
    if calendar.dates or calendar.doubt or not firsts:
        dates = [calendar.require(label) for label in labels]
        if calendar.guess:
            table.warn(f"{table.label}: {calendar.guess}")
        return dates
    for first in firsts if table.sheets == 1 else ():
        if dates := _placed(labels, first):
            table.warn(f"{table.label}: its days are read as {dates[0]} to {dates[-1]}")
            return dates
    raise InputError(
        f"{quoted(labels[0])} to {quoted(labels[-1])} cannot be placed beside the roster; "
        "write the dates in full, as in 2027-03-01",
        field="date",
    )


def _placed(labels: Sequence[str], first: datetime.date) -> list[datetime.date]:
    """The labels' dates from the first, each within a week of the last, or none if they misfit."""
    dates: list[datetime.date] = []
    for label in labels:
        options = [dates[-1] + n * _ONE_DAY for n in range(1, 8)] if dates else [first]
        if (date := next((each for each in options if _fits(label, each)), None)) is None:
            return []
        dates.append(date)
    return dates


def _fits(label: str, date: datetime.date) -> bool:
    label = re.sub(r" \(\d+\)$", "", label)  # the count that tells repeated headers apart
    numbers = sorted(map(int, re.findall(r"\d+", label)))
    words = [plain(word) for word in re.findall(r"[^\W\d]+", label)]
    return numbers in ([], [date.day], sorted([date.day, date.month])) and all(
        WEEKDAYS.get(word) == date.weekday() or MONTHS.get(word) == date.month
        for word in words
        if word in WEEKDAYS or word in MONTHS
    )
