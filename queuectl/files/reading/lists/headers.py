"""The headers of a list: which field each one gives, and which of them name a day."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from queuectl.files.formats.limits import MAX_ROWS_ABOVE_HEADER
from queuectl.files.formats.records import Sheet
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.vocabulary import WEEKDAYS, parse_name, plain
from queuectl.files.reading.lists.words import HEADERS, NEGATIONS, OWN_PERIODS, PERIODS
from queuectl.files.reading.marks import has_marks, mark_of
from queuectl.files.reading.times.moments import is_date, serial_moment

_DAY_OF_THE_MONTH = re.compile(r"(?:([^\W\d]+)\W*)?(?:3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th|\.)?")
_BRACKETS = re.compile(r"[(\[].*[)\]]")
_LONGEST_TICK = len("yes")  # a longer word for yes may also be a header


class ListHeaders(Headers):
    """The usual headers of one kind of list, and those that the user has `mapped`."""

    def __init__(self, kind: str, mapped: Mapping[str, Sequence[str]]) -> None:
        super().__init__({})
        self._kind = kind
        self._names = {k: field for k, field in HEADERS[kind].items() if field not in mapped}
        self._chosen = {plain(h): field for field, headers in mapped.items() for h in headers}

    def field(self, header: str) -> str | None:
        words, _, per = parse_name(header)
        whole_name = plain(_BRACKETS.sub("", header))
        names: Sequence[str] = (
            ("".join(words) + "perhour",) if per == 3600 else (whole_name, "".join(words))
        )
        # "Cost (per week)" is no cost of a shift, though "Max hours (per week)" is what it says.
        if "per" in words and "per" not in whole_name and words[-1] != "shift":
            names = (plain(header),)
        found = (self._names.get(each) for name in names for each in (name, _unnumbered(name)))
        usual = next(filter(None, found), None)
        is_changed = usual is not None and _brackets_change(header, usual)
        return self._chosen.get(plain(header)) or (None if is_changed else usual)

    def rank(self, cells: Sequence[str]) -> tuple[int, int]:
        """A row of marks is data, even if its name is a header's word, as a shift called Day is."""
        others = cells[1:]
        has_a_tick = any(mark_of(cell) and len(cell.strip()) <= _LONGEST_TICK for cell in others)
        if has_a_tick and has_marks(others):
            return 0, 0
        once_each = {self.field(cell) or cell: cell for cell in cells}  # as in `Doctor, Nurse`
        return super().rank([*once_each.values()])[0], super().rank(cells)[1]

    def could_be_lower_half(self, cells: Sequence[str]) -> bool:
        """Not a person's row, though `Nurse`, `Day` and `Available` are the words of headers."""
        is_named = self._kind != "shifts" and bool(cells[0].strip())
        return not is_named and super().could_be_lower_half(cells)

    def place_in_list(self, header: str) -> int:
        """How early the vocabulary lists a header. Its plainest words come first."""
        known = list(self._names)
        return known.index(plain(header)) if plain(header) in known else len(known)

    def row_of_days(self, sheet: Sheet) -> int | None:
        """The header of a grid: its row of dates, or else of weekdays. None if it has neither."""
        weekdays = None
        for number, cells in islice(sheet.lines() if sheet.lines else (), MAX_ROWS_ABOVE_HEADER):
            corner, filled = "".join(cells[:1]), [cell for cell in cells[1:] if cell.strip()]
            days = {cell for cell in filled if names_a_day(cell)}
            is_days = len(days) > (4 if all(len(day) < 3 and day.isdigit() for day in days) else 1)
            is_days &= 2 * sum(cell in days for cell in filled) > len(filled)
            is_days &= not names_a_day(corner)
            has_dates = is_days and any(map(str.isdigit, "".join(days)))
            if weekdays:
                is_a_header = not corner.strip() or self.field(corner) == "name"
                return number if has_dates and is_a_header else weekdays
            if has_dates:
                return number
            if not is_days and len(set(filled)) > 1:
                return None
            weekdays = number if is_days else None
        return weekdays


def _brackets_change(header: str, field: str) -> bool:
    """Whether a header is not of its field after all: `Max hours (month)`, `Shifts (excluded)`."""
    words = {plain(word) for text in _BRACKETS.findall(header) for word in re.split(r"\W", text)}
    if field in ("shifts", "available", "roles"):
        return len(words - {""}) < 3 and "yes" not in words and not words.isdisjoint(NEGATIONS)
    return is_for_another_period(words, field)


def is_for_another_period(words: Iterable[str], field: str) -> bool:
    """Whether some words of a header name a period that a field is not for."""
    periods = {PERIODS[word] for word in words if word in PERIODS}
    return field in OWN_PERIODS and not periods <= OWN_PERIODS[field]


def _unnumbered(name: str) -> str:
    """A header less the number that tells it from its like. `Nurse 1` is somebody, and keeps it."""
    stem = re.sub(r"(?<=\D)\d{1,2}$", "", name)
    return name if stem != "name" and HEADERS["people"].get(stem) == "name" else stem


def names_a_day(header: str) -> bool:
    """Whether a header is a weekday, a date, or a day of the month, as in `Mon 1`."""
    text = " ".join(re.sub(r" \(\d+\)$", "", header).split())
    short = _DAY_OF_THE_MONTH.fullmatch(text)
    is_serial = len(text) == 5 and text.isdigit() and serial_moment(text) is not None
    return is_serial or is_date(text) or bool(short and plain(short[1] or "mon") in WEEKDAYS)
