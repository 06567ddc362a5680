"""The dates in a cell of a list: one, several, or a range such as `1-5 March 2027`."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import MONTHS, plain
from queuectl.files.reading.lists.words import DOUBTS, OPEN_ENDS
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.calendar import Calendar, read_calendar
from queuectl.model.words import joined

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


def calendar_of(
    cells: Iterable[str], options: ReadOptions, known: Sequence[datetime.date] = ()
) -> Calendar:
    """The dates in some cells. Those that are `known` from another file settle their order.

    They also give a year to a date that names its month and has none.
    """
    texts = {end for cell in set(cells) for part in _parts(cell) for end in part}
    calendar = read_calendar(texts, options.date_format, known)
    yearless = {
        text: date
        for text in (texts - calendar.dates.keys() if known else ())
        if (date := _nearest(text, known[len(known) // 2]))
    }
    guess = "a date with no year is the one nearest the roster" if yearless else ""
    return calendar._replace(
        dates=calendar.dates | yearless, guess=joined(calendar.guess, guess, by="; ")
    )


def dates_in(text: str, calendar: Calendar) -> list[datetime.date]:
    """Every date that a cell names."""
    dates = []
    for part in _parts(text):
        first, last = calendar.require(part[0]), calendar.require(part[-1])
        if len(part) > 2 or not 0 <= (last - first).days <= _LONGEST_RANGE:
            cause = f"{quoted(text)} must run forward between two dates, over at most ten years"
            raise InputError(cause, field="date")
        dates += [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
    return dates


def whole_days_in(text: str, calendar: Calendar) -> list[datetime.date]:
    """The same for somebody's time, where a word such as `until` or `pm` must not be dropped."""
    for word in _WORD.findall(" ".join(chain(*_parts(text)))):
        if plain(word) in DOUBTS or plain(word) in OPEN_ENDS:
            raise InputError(
                f"{quoted(word)} in {quoted(text)} is not understood; "
                "write only the dates, as in 2027-03-01..2027-03-05",
                field="date",
            )
    return dates_in(text, calendar)


def is_range_of_days(text: str) -> bool:
    """Whether a text such as `1-5 March` has days of a month where it could have hours."""
    return _names_a_month(text) and [*map(_names_a_month, _ends(text.strip()))] == [True, True]


@lru_cache(maxsize=4096)  # a long list has few dates
def _parts(text: str) -> Sequence[Sequence[str]]:
    """The dates in a cell. Each is one text, or the two ends of a range."""
    return [_ends(part.strip()) for part in _BETWEEN_DATES.split(text) if part.strip()]


def _ends(text: str) -> list[str]:
    """One date, or the ends of a range, each with the month and the year that they share."""
    if len(halves := _LONG_DASH.split(text)) == 2:  # more of them stand for a date's own hyphens
        text = " - ".join(half.strip() for half in halves)
    if (found := _DAYS_THEN_MONTH.fullmatch(text)) and _names_a_month(found[3]):
        return [f"{day} {found[3]}{found[4] or ''}" for day in (found[1], found[2])]
    if (found := _MONTH_THEN_DAYS.fullmatch(text)) and _names_a_month(found[1]):
        return [f"{day} {found[1]}{found[4] or ''}" for day in (found[2], found[3])]
    ends = [_END_OF_A_DAY.sub("", end) for end in _BETWEEN_ENDS.split(text)]
    if len(ends) == 2:
        ends[0] = re.sub(r"(?i)^from\s+", "", ends[0])
        if _lacks_a_year(ends[0]) and (year := _YEAR.search(ends[1])):
            ends[0] += f" {year[0]}"
    return ends


def _names_a_month(text: str) -> bool:
    return any(plain(word) in MONTHS for word in _WORD.findall(text))


def _lacks_a_year(text: str) -> bool:
    return _names_a_month(text) and len(re.findall(r"\d+", text)) == 1


def _nearest(text: str, near: datetime.date) -> datetime.date | None:
    """The date of a day and a month, within half a year of another."""
    years = range(near.year - 1, near.year + 2) if _lacks_a_year(text) else ()
    dates = read_calendar(f"{text} {year}" for year in years).dates.values()
    return next((date for date in dates if abs((date - near).days) < 366 / 2), None)
