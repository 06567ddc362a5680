"""The days in a cell of a list: weekdays, dates, or ranges such as `1-5 March 2027`."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.dates import (
    Calendar,
    Date,
    lacks_a_year,
    names_a_month,
    weekday_of,
)
from queuectl.files.reading.cells.words import MONTHS, WEEKDAYS, plain, words

DASH = r"\s*(?:[-\u2010-\u2015\u2212~]|\b(?:to|till|until|bis|a|à)\b)\s*"
_EVERY_DAY = dict.fromkeys(("all", "daily", "everyday", "any"), range(7))
_NAMED_DAYS = _EVERY_DAY | {"weekdays": range(5), "weekend": range(5, 7), "weekends": range(5, 7)}
_LONGEST_RANGE = 10 * 366  # days
_WORD = re.compile(r"[^\W\d]+")
_YEAR = re.compile(r"\b\d{4}\b")
# A comma parts two dates only after a whole one, since `March 1, 2027` has one too.
_BETWEEN_DATES = re.compile(r"[;|\n]|(?:(?<=\d{4})|(?<=\d[-/.]\d\d))\s*,\s*(?=\d)")
_BETWEEN_ENDS = re.compile(r"(?i)\s*\.\.\s*|\s+(?:to|until|till|-)\s+|(?<=\d[/.]\d{4})-(?=\d)")
_LONG_DASH = re.compile("[\u2013\u2014]")
_TO = r"\s*(?:-|to|\.\.)\s*"
_DAYS_THEN_MONTH = re.compile(rf"(\d\d?){_TO}(\d\d?)\.? ([^\W\d]+)\.?(,? \d{{4}})?")
_MONTH_THEN_DAYS = re.compile(rf"([^\W\d]+)\.? (\d\d?){_TO}(\d\d?)(,? \d{{4}})?")
_END_OF_A_DAY = re.compile(r"[ T](?:00:00|23:59)(?::\d\d)?$")


def weekdays_of(field: str, text: str) -> frozenset[int]:
    """`Mon-Fri`, `Sat Sun` or `weekdays`, where 0 is Monday."""
    days: set[int] = set()
    tidy = re.sub(DASH + r"|\.\.", "-", re.sub(r"(?i)[- ]feira", "", text.strip()))
    for part in [tidy] if plain(tidy) in _NAMED_DAYS else re.split(r"[\s,;/|&+]+", tidy):
        ends = [day for name in part.split("-") if (day := weekday_of(name)) is not None]
        if plain(part) in _NAMED_DAYS:
            days.update(_NAMED_DAYS[plain(part)])
        elif len(ends) != part.count("-") + 1:
            raise InputError(
                f"must be days of the week, as in Mon-Fri, got {quoted(text)}", field=field
            )
        elif len(ends) == 2:
            days.update((ends[0] + n) % 7 for n in range((ends[1] - ends[0]) % 7 + 1))
        else:
            days.update(ends)
    return frozenset(days)


def has_dates(text: str) -> bool:
    """Whether a cell of days has dates, and not weekdays."""
    return any(map(str.isdigit, text))


def date_texts(cells: Iterable[str]) -> set[str]:
    """The text of each date in some cells, for their calendar."""
    return {end for cell in set(cells) for part in _parts(cell) for end in part}


def dates_in(text: str, calendar: Calendar, field: str = "date") -> list[Date]:
    """Every date that a cell names. A word such as `until` or `pm` must not be dropped."""
    for word in _WORD.findall(" ".join(chain(*_parts(text)))):
        if plain(word) in words("doubts", "open_ends"):
            raise InputError(
                f"{quoted(word)} in {quoted(text)} is not understood; "
                "write only the dates, as in 2027-03-01..2027-03-05",
                field=field,
            )
    dates = []
    for part in _parts(text):
        first, last = calendar.require(part[0], field), calendar.require(part[-1], field)
        if len(part) > 2 or not 0 <= (last - first).days <= _LONGEST_RANGE:
            cause = f"{quoted(text)} must run forward between two dates, over at most ten years"
            raise InputError(cause, field=field)
        dates += [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
    return dates


def days_in(text: str, calendar: Calendar, field: str = "date") -> Iterable[int | Date]:
    """The dates or the weekdays that a cell names."""
    return dates_in(text, calendar, field) if has_dates(text) else weekdays_of(field, text)


def placed(labels: Sequence[str], first: Date) -> list[Date]:
    """The dates of labels such as `Mon 1`, each within a week of the last. None if they misfit."""
    dates: list[Date] = []
    for label in labels:
        options = [dates[-1] + datetime.timedelta(n) for n in range(1, 8)] if dates else [first]
        if (date := next((each for each in options if _fits(label, each)), None)) is None:
            return []
        dates.append(date)
    return dates


def _fits(label: str, date: Date) -> bool:
    numbers = sorted(map(int, re.findall(r"\d+", label)))
    return numbers in ([], [date.day], sorted([date.day, date.month])) and all(
        WEEKDAYS.get(word) == date.weekday() or MONTHS.get(word) == date.month
        for word in map(plain, _WORD.findall(label))
        if word in WEEKDAYS or word in MONTHS
    )


def is_range_of_days(text: str) -> bool:
    """Whether a text such as `1-5 March` has days of a month where it could have hours."""
    return names_a_month(text) and [*map(names_a_month, _ends(text.strip()))] == [True, True]


@lru_cache(maxsize=4096)  # a long list has few dates
def _parts(text: str) -> Sequence[Sequence[str]]:
    """The dates in a cell. Each is one text, or the two ends of a range."""
    return [_ends(part.strip()) for part in _BETWEEN_DATES.split(text) if part.strip()]


def _ends(text: str) -> list[str]:
    """One date, or the ends of a range, each with the month and the year that they share."""
    if len(halves := _LONG_DASH.split(text)) == 2:  # more of them stand for a date's own hyphens
        text = " - ".join(half.strip() for half in halves)
    if (found := _DAYS_THEN_MONTH.fullmatch(text)) and names_a_month(found[3]):
        return [f"{day} {found[3]}{found[4] or ''}" for day in (found[1], found[2])]
    if (found := _MONTH_THEN_DAYS.fullmatch(text)) and names_a_month(found[1]):
        return [f"{day} {found[1]}{found[4] or ''}" for day in (found[2], found[3])]
    ends = [_END_OF_A_DAY.sub("", end) for end in _BETWEEN_ENDS.split(text)]
    if len(ends) == 2:
        ends[0] = re.sub(r"(?i)^from\s+", "", ends[0])
        if lacks_a_year(ends[0]) and (year := _YEAR.search(ends[1])):
            ends[0] += f" {year[0]}"
    return ends
