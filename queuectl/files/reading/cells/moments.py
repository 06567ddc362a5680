"""Times of day as people write them: 08:00, 8:30 AM, 2027-03-01T08:00Z, 11:30-12:00PM."""

import datetime
import re
import unicodedata
from functools import lru_cache

from queuectl.files.formats.records import ClockText
from queuectl.files.reading.cells.words import MONTHS, WEEKDAYS, plain
from queuectl.model.durations import DAY, NOON
from queuectl.model.rows import maker_of
from queuectl.model.stamps import Moment

_LONGEST_DATE, _LONGEST_MOMENT = 40, 80
_NAMED_TIMES = {
    **dict.fromkeys(("midnight", "12midnight", "medianoche", "minuit", "mitternacht"), "12:00 AM"),
    **dict.fromkeys(("noon", "12noon", "midday", "mediodia", "midi"), "12:00 PM"),
}

_TIME = (
    r"(\d{1,2})(?:[:h.](\d{2})(?::(\d{2})(?:[.,]\d+)?)?|h|(?=\s*[ap]))"
    r"\s*(?:([ap])\.?\s?m?\.?(?![a-z]))?"
)
_MOMENT = re.compile(
    rf"(?:(.*?)(?:[\s,]+|(?<=\d)t))??{_TIME}(?:\s*(?:-|to|bis)\s*{_TIME})?"
    r"\s*(?:uhr|z|[a-z]{1,3}t|utc)?\s*(?:([+-])(\d{2}):?(\d{2})?)?"
)
_DATE = re.compile(
    r"(?:[^\W\d]+\.?,? )?(?:\d{1,4}([-/. ])\d{1,2}\1\d{1,4}\.?"
    r"|\d{1,2}\.?(?:[- ]| de )[^\W\d]{3,10}\.?(?:(?:[- ,]+| de )\d{2,4})?"
    r"|[^\W\d]{3,9}\.? \d{1,2}(?:st|nd|rd|th)?(?:,? \d{4})?|\d{1,2}/\d{1,2})(?: [^\W\d]+\.?)?"
)


_new_moment = maker_of(Moment)


def moment_of(cell: str) -> Moment | None:
    """The time of day in a cell, if it holds one."""
    if isinstance(cell, ClockText):
        return (
            Moment("", round(cell.seconds), is_certain=False)
            if 0 <= cell.seconds < 2 * DAY
            else None
        )
    text = cell.strip()
    if len(text) >= _LONGEST_MOMENT:
        return None
    # In the usual form no two stamps are alike, but their days and their times recur.
    if len(text) >= 16 and (day := _iso_day(text[:10])) and (clock := _iso_clock(text[10:])):
        seconds, offset = clock
        return _new_moment((day, seconds, offset, None, True, False))
    return _parsed(text)


def numbered_moment(cell: str, *, in_hours: bool) -> Moment | None:
    """A time that is written as a number: 830 for half past eight, or 8 in a column of hours."""
    text = cell.strip()
    if not (text.isascii() and text.isdigit() and len(text) <= 4):
        return None
    hours, minutes = (int(text), 0) if in_hours else divmod(int(text), 100)
    return Moment("", 3600 * hours + 60 * minutes) if hours <= 24 and minutes < 60 else None


def serial_moment(cell: str) -> Moment | None:
    """A time as a spreadsheet keeps it: days since 1899-12-30, or just the part of a day."""
    if not re.fullmatch(r"(?:[3-7][0-9]{4}|0)(?:[.,][0-9]{1,20})?", cell.strip()):
        return None
    days, seconds = divmod(round(float(cell.strip().replace(",", ".")) * DAY), DAY)
    day = datetime.date(1899, 12, 30) + datetime.timedelta(days)
    return Moment(day.isoformat() if days > 1 else "", seconds)


def is_date(cell: str) -> bool:
    """Whether a cell names a day."""
    text = day_text(cell).casefold()
    if len(text) > _LONGEST_DATE or not (_DATE.fullmatch(text) or plain(text) in WEEKDAYS):
        return False
    # "Line 2" has the shape of "March 2".
    words = re.findall(r"[^\W\d]{3,}", text)
    return all(
        plain(word) in WEEKDAYS or plain(word) in MONTHS or word == "feira" for word in words
    )


def day_text(cell: str) -> str:
    """A date, less the midnight that a workbook adds to it."""
    return cell.strip().removesuffix("T00:00:00").removesuffix(" 00:00:00")


def span_between(start: int, end: int) -> int:
    """The length of a range. One that ends at 08:29 or 08:29:59 runs to half past."""
    length = (end - start) % DAY
    return next((length + short for short in (1, 60) if length % 300 == 300 - short), length)


@lru_cache(maxsize=4096)
def _iso_day(text: str) -> str | None:
    """The text, if it is a date such as 2027-03-01. A day's rows then share one string."""
    try:
        return text if text[4] == "-" and datetime.date.fromisoformat(text) else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _iso_clock(text: str) -> tuple[int, int | None] | None:
    """The seconds and any offset from UTC in what follows such a date, as in T08:00+01:00."""
    if text[0] != "T" and text[6:7] not in ("", ":", "+", "Z"):
        return None  # 08:00-08:30 is a range
    try:
        time = datetime.time.fromisoformat(text[1:])
    except ValueError:
        return None
    seconds = 3600 * time.hour + 60 * time.minute + time.second
    if (offset := time.utcoffset()) is None:
        return seconds, None
    return None if offset.seconds % 900 else (seconds, int(offset.total_seconds()))


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Moment | None:
    tidy = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    tidy = re.sub(r"\s*[(\[](\d.*)[)\]]$", r" \1", _NAMED_TIMES.get(plain(tidy), tidy))
    if len(halves := tidy.split(" - ")) == 2 and all(len(half) > 12 for half in halves):
        start, stop = map(moment_of, halves)
        if start and stop:
            return start._replace(length=span_between(start.seconds, stop.seconds))
    found = _MOMENT.fullmatch(tidy.lower())
    day = tidy[: found.end(1)] if found and found[1] else ""
    if found is None or (day and not is_date(day)):
        return None
    first = found.groups()[1:5]
    last = found.groups()[5:9]
    (sign, hours, minutes) = found.groups()[9:]
    offset = (
        None if sign is None else int(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes or 0))
    )
    if offset is None and re.search(r"(?:z|utc)\s*$", tidy, re.IGNORECASE):
        offset = 0
    seconds, length = _seconds(*first), None
    if seconds is None:
        return None
    if last[0] is not None:
        end = _seconds(*last)
        if end is None:
            return None
        if last[3] and not first[3]:
            # In 11:30-12:00PM only the end says which half of the day it is.
            seconds = min(
                (seconds % NOON, seconds % NOON + NOON), key=lambda s: (end - s) % DAY or DAY
            )
        elif not last[3] and end < seconds <= NOON + 3600 and end:
            end += NOON
        length = span_between(seconds, end)
    is_certain = bool(day or length or first[3] or offset is not None)
    return Moment(day, seconds, offset, length, is_certain, bool(first[3] or last[3]))


def _seconds(hours: str, minutes: str | None, seconds: str | None, half: str | None) -> int | None:
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    if minute > 59 or second > 59 or hour > (12 if half else 47):
        return None
    return 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + 60 * minute + second
