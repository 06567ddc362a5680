"""Dates as people write them, read for a whole file at once, since 01/02/2027 alone has two
readings.

The order of day, month and year is the one that reads every date of the file, and agrees with any
weekday beside it. If two do, the one whose dates lie closer together is taken, and said aloud.
"""

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from queuectl.errors import FlagError, InputError, quoted
from queuectl.files.reading.columns.vocabulary import MONTHS, WEEKDAYS, plain, without_accents
from queuectl.files.reading.times.moments import day_text, serial_moment

_YEARS = range(1900, 2200)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EXAMPLE = "--date-format, such as %d/%m/%Y or %m/%d/%Y"


class Calendar(NamedTuple):
    """The date of each text that has one.

    `doubt` says why some have none, and `guess` is a note.
    """

    dates: dict[str, datetime.date]
    guess: str = ""
    doubt: str = ""

    def spellings(self, *, in_iso: bool) -> dict[datetime.date, str]:
        """One text for each date, where the file may have several."""
        pairs = sorted(self.dates.items(), reverse=True)
        return {date: date.isoformat() if in_iso else text for text, date in pairs}

    def require(self, text: str) -> datetime.date:
        """A text's date, or an error that says what to do."""
        if text not in self.dates:
            cause = self.doubt or f"is no date; write it as in 2027-03-01, or give {_EXAMPLE}"
            cause = far_year(text) or cause
            raise InputError(f"{quoted(text)} {cause}", field="date")
        return self.dates[text]


def read_calendar(
    texts: Iterable[str], date_format: str | None = None, near: Sequence[datetime.date] = ()
) -> Calendar:
    """The dates of one file. `date_format` is as for `strptime`, and `near` are another file's."""
    texts = set(texts) - {""}
    if date_format is not None:
        found = {text: _by_format(text, date_format) for text in texts}
        doubt = f"does not fit the format {date_format}"
        return Calendar(
            {t: date for t, date in found.items() if date and date.year in _YEARS}, doubt=doubt
        )
    readings = {
        order: {text: date for text in texts if (date := _in_order(text, order))}
        for order in _ORDERS
    }
    most = max(map(len, readings.values()))
    # A year of two digits comes first only where nothing else reads the dates.
    fitting = [order for order, dates in readings.items() if len(dates) == most][:2]
    fitting = [order for order in fitting if order != "ymd"] or fitting
    best, *rivals = sorted(fitting, key=lambda order: _span([*readings[order].values(), *near]))
    if not rivals or readings[rivals[0]] == readings[best]:
        return Calendar(readings[best])
    dates, other = readings[best], readings[rivals[0]]
    if _span([*dates.values(), *near]) < _span([*other.values(), *near]):
        return Calendar(dates, f"dates are read {_ORDERS[best]}; --date-format names another way")
    agreed = {text: date for text, date in dates.items() if other.get(text) == date}
    return Calendar(agreed, doubt=f"may have the day or the month first; give {_EXAMPLE}")


def require_date_format(date_format: str) -> None:
    """Refuse a format that could read no date."""
    date = datetime.date(2027, 3, 14)
    with suppress(ValueError, re.error):
        if datetime.datetime.strptime(date.strftime(date_format), date_format).date() == date:
            return
    raise FlagError(
        f"needs a day, a month and a year, as in %y%m%d, got {quoted(date_format)}",
        field="date_format",
    )


def far_year(text: str) -> str:
    """Why a text is no date, if its year is the cause."""
    is_far = any(int(year) not in _YEARS for year in re.findall(r"(?<!\d)\d{4}(?!\d)", text))
    return f"is not in the years {_YEARS[0]} to {_YEARS[-1]}" if is_far else ""


def weekday_of(text: str) -> int | None:
    """0 for Monday, if the text is the name of a weekday."""
    return WEEKDAYS.get(plain(text))


def _span(dates: Iterable[datetime.date]) -> int:
    days = [date.toordinal() for date in dates]
    return max(days, default=0) - min(days, default=0)


def _by_format(text: str, date_format: str) -> datetime.date | None:
    """A weekday may stand beside the date, and a workbook's own dates need no format."""
    for part in (text, *text.split()):
        for form in (date_format, date_format.split()[0], "%Y-%m-%d"):
            with suppress(ValueError):
                return datetime.datetime.strptime(day_text(part), form).date()
    return None


def _is_several_days(text: str, months: Sequence[str]) -> bool:
    """Whether numbers that could pass for a date's are days, as in `1-2 March` or `1-2/3`."""
    if not months:
        return bool(re.search(r"(?<!\d)\d\d?(?:-\d\d?[/.]|/\d\d?-)\d\d?(?!\d)", text))
    is_numeric = re.search(r"\d([-/.])\d+\1\d", text)  # beside it, "mar" is a Tuesday
    days = rf"(?<!\d)\d\d?\D+\d\d?\D*{months[-1]}|{months[-1]}\.? \d\d?\s*(?:[-\u2013&]|to|and)"
    return not is_numeric and (len(re.findall(r"\d+", text)) > 2 or bool(re.search(days, text)))


def _in_order(text: str, order: str) -> datetime.date | None:
    tidy = without_accents(day_text(text)).casefold()
    if (serial := serial_moment(tidy)) and serial.day:
        tidy = serial.day
    if re.fullmatch(r"(19|20)\d{6}", tidy):
        tidy = f"{tidy[:4]}-{tidy[4:6]}-{tidy[6:]}"
    numbers = re.findall(r"\d{1,4}", tidy)
    words = re.findall(r"[a-z]{2,}", re.sub(r"(?<=\d)(st|nd|rd|th)", "", tidy))
    months = [word for word in words if word in MONTHS]
    if _is_several_days(tidy, months):
        return None
    if len(numbers) == 2 and months:
        words.remove(months[-1])
        numbers, order = (
            [*numbers, str(MONTHS[months[-1]])],
            "ydm" if len(numbers[0]) == 4 else "dym",
        )
    elif len(numbers) != 3 or re.search(r"\d{5}", tidy):
        return None
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif order == "mdy" and re.search(r"\d\.\d", tidy):
        return None  # nobody writes the month first with points
    year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
    try:
        date = datetime.date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        return None
    if date.year not in _YEARS:
        return None
    return date if all(WEEKDAYS[w] == date.weekday() for w in words if w in WEEKDAYS) else None
