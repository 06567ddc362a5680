"""Numbers as people write them: decimal commas and thousands separators."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

from queuectl.errors import InputError, quoted
from queuectl.model.cells import NumberText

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
    they show no mark, the `others`, which are of columns that mean nothing, may show a point.
    """

    def __init__(
        self,
        stated: str | None = None,
        samples: Callable[[], Iterable[str]] = tuple,
        others: Callable[[], Iterable[str]] = tuple,
    ) -> None:
        self._stated = stated
        self._samples, self._others = samples, others

    @cached_property
    def _marks(self) -> set[str]:
        return {mark for sample in self._samples() if (mark := _sure_mark(sample))}

    @cached_property
    def _other_marks(self) -> set[str]:
        return {mark for sample in self._others() if (mark := _sure_mark(sample))}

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
