"""A workbook's cell as text, with what its number format says of it. Every format shares this."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from queuectl.errors import InputError
from queuectl.files.formats.records import ClockText, PercentText, Uncalculated, cell_of

UNCALCULATED = Uncalculated("(formula)")
# The built-in formats of East Asian and Thai editions, which a file gives only by their number.
LOCAL_FORMATS = {
    **dict.fromkeys((*range(27, 32), 36, *range(50, 55), 57, 58, *range(71, 75), 81), "yyyy-mm-dd"),
    **dict.fromkeys((32, 34, 55, 75), "h:mm"),
    **dict.fromkeys((33, 35, 56, 76), "h:mm:ss"),
    **{77: "yyyy-mm-dd h:mm", 78: "mm:ss", 79: "[h]:mm:ss", 80: "mm:ss.0", 67: "0%", 68: "0.00%"},
}


@contextmanager
def readable(ending: str) -> Iterator[None]:
    """Turn the many ways in which a damaged workbook fails into one error."""
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a library in Rust may panic, which is no Exception
        raise InputError(
            f"is not a readable {ending} workbook ({type(error).__name__}); it may be damaged, or "
            "have a password"
        ) from None


def shown_text(value: object, number_format: str) -> str:
    """A value as a cell, which knows if it shows a percentage, or a time that was typed as 4:00."""
    text = cell_of(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return PercentText(text) if "%" in symbols_of(number_format) else text
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        # A time of a day or more, in a format that has no room for the days.
        text = cell_of(value - datetime.datetime(1899, 12, 31))
    if isinstance(text, ClockText):
        shown = symbols_of(number_format)
        hours, rest = divmod(round(text.seconds), 3600)
        # Excel stores a typed 4:00 as four hours, and then shows it without seconds, or without
        # the hours in a cell that was formatted for minutes, or as 25:30:00 from 24 up.
        hides_its_meaning = "s" not in shown or hours >= (24 if "h" in shown else 1)
        if not rest % 60 and hides_its_meaning and "[m" not in shown and "[s" not in shown:
            text.typed = f"{hours}:{rest // 60:02}"
    return text


@lru_cache(maxsize=256)
def symbols_of(number_format: str) -> str:
    """A number format less its literal text, colours and locale."""
    return re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())


def counts_elapsed_time(number_format: str) -> bool:
    """Whether a format shows a length of time in all its hours, minutes or seconds: `[mm]`."""
    return re.search(r"\[[hms]", symbols_of(number_format)) is not None


def plain_number(number: float) -> int | float:
    """A whole number with no point, as .xlsx keeps it."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def length_or_clock(seconds: float) -> datetime.time | datetime.timedelta:
    """A time cell's value: a time of day where it could be one, as .xlsx gives it."""
    length = datetime.timedelta(seconds=round(seconds, 3))
    return length if length.days else (datetime.datetime.min + length).time()


def hidden_rows_note(count: int) -> Iterator[str]:
    """The note on a sheet's hidden rows, if it has any."""
    if count:
        yield f"{count:,} hidden row{' is' if count == 1 else 's are'} read like any other"
