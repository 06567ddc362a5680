"""Numbers and lengths of time as people write them, with decimal commas and grouped thousands."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

from queuectl.errors import ColumnError, InputError, ZeroError, quoted
from queuectl.files.formats.records import ClockText, PercentText, Uncalculated
from queuectl.files.reading.cells.words import in_english_units
from queuectl.model.cells import NumberText
from queuectl.model.durations import HOUR, Duration, time_in
from queuectl.model.instance import DURATIONS, MAX_CAPACITY, MAX_WORKERS
from queuectl.model.numbers import exact, whole

Plain = Callable[[str, str], str]  # gives a field's number a decimal point and no grouping
Samples = Callable[[], Iterable[str]]

CURRENCY = "$€£¥ \u00a0"
COUNTS = {"capacity": (1, MAX_CAPACITY), "workers": (0, MAX_WORKERS)}
_OF_PEOPLE = (*COUNTS, "required", "minimum")
_SIMPLE = re.compile(r"[0-9]{1,9}(?:\.([0-9]{1,2}))?")
# In any language: #N/A, #DIV/0!, #NAME?, #NV, and LibreOffice's Err:502.
_FAILED_FORMULA = re.compile(r"#(?:N/?[ADV]|[¡¿]?[^\W\d]+(?:/0)?[!?])|Err:\d{3}")
# Either a thousand and more, or one and a bit.
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ONE_MARK = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?"
)


class Numerals:
    """How one file writes its numbers.

    `stated` is the decimal mark if the user gave it. Otherwise the file's other numbers,
    which `samples` lists, settle a doubtful one. They are read only if that is needed. Where
    they show no mark, those `elsewhere` in the run decide, and then the `unused` columns may
    show a point.
    """

    def __init__(
        self,
        stated: str | None = None,
        samples: Samples = tuple,
        unused: Samples = tuple,
        elsewhere: Samples = tuple,
    ) -> None:
        self._stated = stated
        self._samples, self._unused, self._elsewhere = samples, unused, elsewhere

    @cached_property
    def _marks(self) -> set[str]:
        return _marks_in(self._samples) or _marks_in(self._elsewhere)

    @cached_property
    def _other_marks(self) -> set[str]:
        return _marks_in(self._unused)

    def plain(self, field: str, text: str, delimiter: str | None = None) -> str:
        """The number with a decimal point and no grouping. Other text is left for `exact`."""
        if isinstance(text, NumberText):
            return text
        text = _tidy(text)
        if doubtful := _AMBIGUOUS.fullmatch(text):
            mark = doubtful[1]
            is_decimal = mark == (self._stated or self._settle(field, text, mark, delimiter))
            return text.replace(mark, "." if is_decimal else "")
        if grouped := _GROUPED.fullmatch(text):
            return text.replace(grouped[1], "").replace(",", ".")
        return text.replace(",", ".") if _ONE_MARK.fullmatch(text) else text

    def plain_within(self, field: str, text: str) -> str:
        """A flag such as "82,5%/20s", with each of its numbers made plain."""
        return re.sub(r"[0-9][0-9.,]*", lambda number: self.plain(field, number[0]), text)

    def _settle(self, field: str, text: str, mark: str, delimiter: str | None) -> str:
        if mark == "," and (self._marks or self._other_marks) == {"."}:
            return "."
        if mark == ".":
            # Semicolons are the delimiter where the comma is the decimal mark.
            settled = "," not in self._marks and (delimiter != ";" or "." in self._marks)
        else:
            # Round hundreds are too likely a grouped number typed into such a file.
            settled = self._marks == {","} and not text.endswith("00")
        if not settled:
            raise InputError(
                f"{quoted(text)} is ambiguous: '{mark}' may be a decimal mark or a "
                f"thousands separator; write {text.replace(mark, '')} or "
                f"{text.replace(mark, '.')}0, or give --decimal point or --decimal comma",
                field=field,
            )
        return mark


def read_field(
    field: str,
    value: Duration,
    plain: Plain,
    unit: Fraction | None = None,
    *,
    in_seconds: bool = True,
) -> Fraction:
    """One field's exact value. A duration comes out in seconds, and `unit` is a bare one's."""
    # Nearly every cell of a long forecast is a short number that has only one reading.
    if type(value) is str and field not in COUNTS and (simple := _SIMPLE.fullmatch(value)):
        digits, places = int(value.replace(".", "")), 10 ** len(simple[1] or "")
        if field not in DURATIONS:
            return Fraction(digits, places)
        if digits and in_seconds and unit is not None:
            return Fraction(digits * unit.numerator, places * unit.denominator)
    if isinstance(value, str):
        require_calculated(field, value)
        _require_no_percentage(field, value)
    if field == "back_room_hours":
        length = Fraction(value.seconds) if isinstance(value, ClockText) else None
        return (
            length or time_in(field, value, Fraction(HOUR), in_seconds=True, plain=plain)
        ) / HOUR
    if field in DURATIONS:
        return _duration(field, value, plain, unit, in_seconds=in_seconds)
    if isinstance(value, str):
        value = without_noise(plain(field, value), is_whole=field in _OF_PEOPLE)
    return Fraction(whole(field, value, *COUNTS[field])) if field in COUNTS else exact(field, value)


def _duration(
    field: str, value: Duration, plain: Plain, unit: Fraction | None, *, in_seconds: bool
) -> Fraction:
    if isinstance(value, ClockText) and value.typed and field != "interval":
        value = value.typed
    elif isinstance(value, str):
        value = in_english_units(value)
    length = time_in(field, value, unit, in_seconds=in_seconds, plain=plain)
    if not length and field != "switch_time":
        raise ZeroError(field=field)
    is_half_clock = isinstance(value, str) and value.count(":") == 1
    if field == "interval" and is_half_clock and length <= 60 and unit != HOUR:
        raise ColumnError(
            f"{quoted(value)} would be {length} seconds in the unit of the calls",
            advice="give --interval, or write it as in 30m",
            field=field,
        )
    return length


def _require_no_percentage(field: str, text: str) -> None:
    if isinstance(text, PercentText) or text.rstrip().endswith("%"):
        shown = f"{100 * float(text):g}%" if isinstance(text, PercentText) else text
        meant = "a number of workers" if field == "back_room_min" else "no percentage"
        raise ColumnError(f"is {meant}, but the cell shows {quoted(shown)}", field=field)


def require_calculated(field: str, cell: object) -> None:
    """Refuse a formula whose value the workbook does not hold, or that failed."""
    if isinstance(cell, str) and field != "name" and _FAILED_FORMULA.fullmatch(cell.strip()):
        raise ColumnError(
            f"is the spreadsheet's error {quoted(cell.strip())}, so its value is not known",
            advice="mend the formula, or type the value",
            field=field,
        )
    if isinstance(cell, Uncalculated):
        raise ColumnError(
            "is a formula that was never calculated",
            advice="open the workbook in Excel and save it",
            field=field,
        )


def without_noise(text: str, *, is_whole: bool) -> str:
    """110.00000000000001 is what a spreadsheet's arithmetic made of 110."""
    if not 17 <= len(text) <= 19 or not (is_whole or isinstance(text, NumberText)):
        return text
    try:
        shown = f"{float(text):.15g}"
    except ValueError:
        return text
    return shown if shown.isdigit() else text


def _marks_in(samples: Samples) -> set[str]:
    return {mark for sample in samples() if (mark := _sure_mark(sample))}


def _tidy(text: str) -> str:
    # Only widths and spaces are folded: NFKC as a whole would turn a squared 10 into 102.
    if not text.isascii():
        text = "".join(
            unicodedata.normalize("NFKC", char)
            if char.isspace() or unicodedata.east_asian_width(char) == "F"
            else char
            for char in text.replace("−", "-")
            if unicodedata.category(char) != "Cf"
        )
    return text.strip()


def _sure_mark(text: str) -> str | None:
    text = _tidy(text)
    if _AMBIGUOUS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2]
    single = _ONE_MARK.fullmatch(text)
    return single[1] if single else None
