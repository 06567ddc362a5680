"""Dates as people write them, read for a whole file at once, since 01/02/2027 has two readings.

The order of day, month and year is the one that reads every date of the file, and agrees with any
weekday beside it. If two do, the run's other files decide. Failing that, the one whose dates follow
each other more closely is taken, and said aloud.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from queuectl.errors import FlagError, InputError, quoted
from queuectl.files.reading.cells.moments import day_text, is_date, serial_moment
from queuectl.files.reading.cells.words import MONTHS, WEEKDAYS, plain, without_accents
from queuectl.model.words import joined

Date = datetime.date
_YEARS = range(1900, 2200)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EXAMPLE = "--date-format, such as %d/%m/%Y or %m/%d/%Y"
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_YEAR_LAST = re.compile(r"(?<![\d/-])(\d\d?)([-/])(\d\d?)\2\d{4}(?!\d)")
_DAY_OF_THE_MONTH = re.compile(r"(?:([^\W\d]+)\W*)?(?:3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th|\.)?")
_WORD = re.compile(r"[^\W\d]+")


class Calendar(NamedTuple):
    """The date of each text that has one. `doubt` says why some have none; `guess` is a note."""

    dates: dict[str, Date]
    guess: str = ""
    doubt: str = ""

    def spellings(self, *, in_iso: bool) -> dict[Date, str]:
        """One text for each date, where the file may have several."""
        pairs = sorted(self.dates.items(), reverse=True)
        return {date: date.isoformat() if in_iso else text for text, date in pairs}

    def require(self, text: str, field: str = "date") -> Date:
        """A text's date, or an error that says what to do."""
        if text not in self.dates:
            raise self.refusal(text, field)
        return self.dates[text]

    def refusal(self, text: str, field: str = "date") -> InputError:
        """The error for a text that has no date in its file."""
        if not text:
            cure = "add that column, or give --column date=HEADER"
            return InputError("is missing", field=field, advice=cure)
        cause = self.doubt or f"is no date; write it as in 2027-03-01, or give {_EXAMPLE}"
        if any(int(year) not in _YEARS for year in re.findall(r"(?<!\d)\d{4}(?!\d)", text)):
            cause = f"is not in the years {_YEARS[0]} to {_YEARS[-1]}"
        return InputError(f"{quoted(text)} {cause}", field=field)


def read_calendar(
    texts: Iterable[str],
    date_format: str | None = None,
    near: Sequence[Date] = (),
    proved: Callable[[], Mapping[str, str]] = dict,
) -> Calendar:
    """The dates of one file. `date_format` is as for `strptime`.

    `near` are the run's own dates, which also give a year to a date that names its month. `proved`
    gives each order that a file of the run proves, with that file.
    """
    texts = set(texts) - {""}
    if date_format is None:
        calendar = _in_the_best_order(texts, near, proved)
    else:
        dates = {text: date for text in texts if (date := _by_format(text, date_format))}
        calendar = Calendar(dates, doubt=f"does not fit the format {date_format}")
    undated = texts - calendar.dates.keys() if near else ()
    if found := {text: date for text in undated if (date := _nearest(text, near[len(near) // 2]))}:
        guess = joined(calendar.guess, "a date with no year is the one nearest the roster", by="; ")
        return Calendar(calendar.dates | found, guess, calendar.doubt)
    return calendar


def _in_the_best_order(
    texts: set[str], near: Sequence[Date], proved: Callable[[], Mapping[str, str]]
) -> Calendar:
    readings = {
        order: {text: date for text in texts if (date := _in_order(text, order))}
        for order in _ORDERS
    }
    fitting = max(_ORDERS, key=lambda order: len(readings[order]))
    day_first, month_first = readings["dmy"], readings["mdy"]
    if fitting != "dmy" or len(month_first) < len(day_first) or day_first == month_first:
        return Calendar(readings[fitting])
    if len(orders := proved()) == 1:
        [(order, source)] = orders.items()
        return Calendar(readings[order], f"dates are read {_ORDERS[order]}, as in {source}")
    spreads = {order: _spread([*readings[order].values(), *near]) for order in ("dmy", "mdy")}
    if spreads["dmy"] != spreads["mdy"]:
        order = min(spreads, key=spreads.__getitem__)
        guess = f"dates are read {_ORDERS[order]}; --date-format names another way"
        return Calendar(readings[order], guess)
    agreed = {text: date for text, date in day_first.items() if month_first.get(text) == date}
    return Calendar(agreed, doubt=f"may have the day or the month first; give {_EXAMPLE}")


def _spread(dates: Iterable[Date]) -> tuple[int, int]:
    """The longest gap between some dates, and then the days from their first to their last."""
    gaps = [(after - before).days for before, after in pairwise(sorted(dates))]
    return max(gaps, default=0), sum(gaps)


def orders_proved_by(texts: Iterable[str]) -> set[str]:
    """The orders of the dates in some texts that can be read in only one."""
    pairs = {(int(f[1]), int(f[3])) for text in texts for f in _YEAR_LAST.finditer(text)}
    return {"dmy" if a > b else "mdy" for a, b in pairs if min(a, b) <= 12 < max(a, b) <= 31}


def require_date_format(date_format: str) -> None:
    """Refuse a format that could read no date."""
    date = Date(2027, 3, 14)
    with suppress(ValueError, re.error):
        if datetime.datetime.strptime(date.strftime(date_format), date_format).date() == date:
            return
    raise FlagError(
        f"needs a day, a month and a year, as in %y%m%d, got {quoted(date_format)}",
        field="date_format",
    )


def weekday_of(text: str) -> int | None:
    """0 for Monday, if the text is the name of a weekday."""
    return WEEKDAYS.get(plain(text))


def names_a_day(header: str) -> bool:
    """Whether a header is a weekday, a date, or a day of the month, as in `Mon 1`."""
    text = " ".join(header.split())
    short = _DAY_OF_THE_MONTH.fullmatch(text)
    is_numeric = text.isdigit() and len(text) in (5, 8) and _in_order(text, "ymd") is not None
    return is_numeric or is_date(text) or bool(short and plain(short[1] or "mon") in WEEKDAYS)


def names_a_month(text: str) -> bool:
    """Whether a text has the name of a month."""
    return any(plain(word) in MONTHS for word in _WORD.findall(text))


def lacks_a_year(text: str) -> bool:
    """Whether a text is a day and the name of a month."""
    return names_a_month(text) and len(re.findall(r"\d+", text)) == 1


def _nearest(text: str, near: Date) -> Date | None:
    """The date of a day and a month, within half a year of another."""
    years = range(near.year - 1, near.year + 2) if lacks_a_year(text) else ()
    dates = filter(None, (_in_order(f"{text} {year}", "dmy") for year in years))
    return next((date for date in dates if abs((date - near).days) < 366 / 2), None)


def _parsed(text: str, date_format: str) -> Date | None:
    with suppress(ValueError):
        if _ISO.fullmatch(text) and date_format == "%Y-%m-%d":
            date = Date.fromisoformat(text)  # many times as fast
        else:
            date = datetime.datetime.strptime(text, date_format).date()
        return date if date.year in _YEARS else None
    return None


def _by_format(text: str, date_format: str) -> Date | None:
    """A weekday may stand beside the date, and a workbook's own dates need no format."""
    forms = date_format, date_format.split()[0], "%Y-%m-%d"
    found = (_parsed(day_text(part), form) for part in (text, *text.split()) for form in forms)
    return next(filter(None, found), None)


def _is_several_days(text: str, months: Sequence[str]) -> bool:
    """Whether numbers that could pass for a date's are days, as in `1-2 March` or `1-2/3`."""
    if not months:
        return bool(re.search(r"(?<!\d)\d\d?(?:-\d\d?[/.]|/\d\d?-)\d\d?(?!\d)", text))
    is_numeric = re.search(r"\d([-/.])\d+\1\d", text)  # beside it, "mar" is a Tuesday
    days = rf"(?<!\d)\d\d?\D+\d\d?\D*{months[-1]}|{months[-1]}\.? \d\d?\s*(?:[-\u2013&]|to|and)"
    return not is_numeric and (len(re.findall(r"\d+", text)) > 2 or bool(re.search(days, text)))


def _in_order(text: str, order: str) -> Date | None:
    """Any names of months and weekdays become numbers, which then have a known order."""
    if _ISO.fullmatch(text):
        return _parsed(text, "%Y-%m-%d")
    tidy = without_accents(day_text(text)).casefold()
    if serial := serial_moment(tidy):
        return _parsed(serial.day, "%Y-%m-%d")
    if re.fullmatch(r"\d{8}", tidy):
        return _parsed(tidy, "%Y%m%d")
    numbers = re.findall(r"\d+", tidy)
    words = re.findall(r"[a-z]{2,}", re.sub(r"(?<=\d)(st|nd|rd|th)", "", tidy))
    months = [word for word in words if word in MONTHS]
    if _is_several_days(tidy, months):
        return None
    if len(numbers) == 2 and months:
        words.remove(months[-1])
        order = "ydm" if len(numbers[0]) == 4 else "dym"
        numbers.append(str(MONTHS[months[-1]]))
    elif len(numbers) != 3:
        return None
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif order == "mdy" and re.search(r"\d\.\d", tidy):
        return None  # nobody writes the month first with points
    year = "Y" if len(numbers[order.index("y")]) == 4 else "y"
    date = _parsed(" ".join(numbers), " ".join(f"%{part}" for part in order.replace("y", year)))
    agrees = date and all(WEEKDAYS[word] == date.weekday() for word in words if word in WEEKDAYS)
    return date if agrees else None
