"""The failures that are the user's to mend, each with a one-line message."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from types import ModuleType
from typing import Self


class Place(str):
    """Where something stands in an input, as a message names it: `week.xlsx, sheet Mon, row 4`.

    `source` is the file, and `within` is the rest, which is empty for the whole file.
    """

    source: str
    within: str

    def __new__(cls, source: str, within: str = "") -> Self:
        place = super().__new__(
            cls, f"{source}, {within}" if source and within else source or within
        )
        place.source, place.within = source, within
        return place

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.source, self.within)

    @classmethod
    def of(cls, place: str) -> "Place":
        """Plain text is the name of a file."""
        return place if isinstance(place, Place) else cls(place)

    @property
    def row(self) -> int | None:
        """The number of the row, line or item, if it is one."""
        found = re.search(r"(?:^|, )(?:row|line|item) (\d+)(?:, column |$)", self.within)
        return int(found[1]) if found else None

    @property
    def last(self) -> str:
        """Its last part, such as `row 4`, for a message that has named the file already."""
        return self.rpartition(", ")[2]

    @property
    def line(self) -> str:
        """Its row, line or item alone, as in `row 4`."""
        found = re.search(r"(?:^|, )((?:row|line|item) \d+)(?:, column |$)", self.within)
        return found[1] if found else self.last

    def in_column(self, name: str) -> "Place":
        """One cell of this row."""
        return Place(self.source, f"{self.within}, column {quoted(name)}".removeprefix(", "))


class InputError(ValueError):
    """A value, file or option that cannot be used.

    Its text is one line: the place, the field, the `cause`, and any `advice` on the cure.

    Attributes:
        source: The file or table, or None where the fault is in a flag or an argument.
        row: The row's number in that file, or None where no one row is to blame.
        field: The column or the keyword, by its usual name, or None.
    """

    def __init__(
        self, cause: str, *, field: str | None = None, place: str = "", advice: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause, self.field, self.place, self.advice = cause, field, Place.of(place), advice

    def __str__(self) -> str:
        said = f"{self.cause}; {self.advice}" if self.advice else self.cause
        return ": ".join(filter(None, (self.place, self.field, said)))

    @property
    def source(self) -> str | None:
        return self.place.source or None

    @property
    def row(self) -> int | None:
        return self.place.row

    def at(self, place: str) -> Self:
        """The same error in a place, unless it has one already."""
        error = copy(self)
        error.place = self.place or Place.of(place)
        return error


class ColumnError(InputError):
    """A fault that a column's values tend to share, so that it is worth saying only once."""


class ZeroError(InputError):
    """A value is 0 that must be more."""

    def __init__(self, cause: str = "must be greater than 0", *, field: str | None = None) -> None:
        super().__init__(cause, field=field)


class FlagError(InputError):
    """A fault of a flag, which no row or file is to blame for."""


class TooLargeError(InputError):
    """A computation would pass one of the stated size limits."""


class MissingExtraError(InputError):
    """A feature needs an optional package that is not installed."""


def unreadable(error: OSError, place: str = "") -> InputError:
    """The error for a file that the system will not give us."""
    return InputError(f"cannot be read: {error.strerror}", place=place)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Start any error of the block with the file and row."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None
    except OSError as error:
        raise unreadable(error, place) from None


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra: run \"pip install {package}\", "
            f"or \"pip install '.[{extra}]'\" in the queuectl checkout"
        ) from None


def quoted(value: object, width: int = 40) -> str:
    """A user's value as it appears in a message: short, and free of control characters."""
    if isinstance(value, int) and value.bit_length() > 4 * width:
        return "a very long number"
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")
