"""Recognising the instance's fields among a file's column names."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from queuectl.errors import InputError, quoted

# In the order of the result's columns.
FIELDS = (
    "name",
    "capacity",
    "workers",
    "arrival_rate",
    "service_rate",
    "arrivals",
    "interval",
    "service_time",
    "back_room_min",
)


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


_KNOWN = {plain(field): field for field in FIELDS} | {
    "s": "capacity",
    "n": "workers",
    "lambda": "arrival_rate",
    "λ": "arrival_rate",
    "mu": "service_rate",
    "μ": "service_rate",
    "bl": "back_room_min",
}


def field_named(name: str, option: str) -> str:
    """The field that the user means by `name` in an option."""
    if plain(name) not in _KNOWN:
        close = difflib.get_close_matches(name, FIELDS, 1)
        advice = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(FIELDS)}"
        raise InputError(f"{option}: {quoted(name)} is not a field; {advice}")
    return _KNOWN[plain(name)]


class Headers:
    """The built-in names, and those that the user has mapped with `--column FIELD=HEADER`."""

    def __init__(self, mapped: Mapping[str, str]) -> None:
        self.mapped = mapped
        self._names = {name: field for name, field in _KNOWN.items() if field not in mapped}
        self._names |= {plain(header): field for field, header in mapped.items()}

    def field(self, header: str) -> str | None:
        """The field that a column holds, if any."""
        return self._names.get(plain(header))

    def score(self, cells: Iterable[object]) -> int:
        """How much a row looks like the header: the fields that it names, misspelt ones too."""
        names = {plain(cell) for cell in cells if isinstance(cell, str) and len(cell) < 200}
        exact = {self._names[name] for name in names if name in self._names}
        return 2 * len(exact) or int(any(self.lookalike(field, names) for field in FIELDS[1:]))

    def lookalike(self, field: str, headers: Iterable[str]) -> str | None:
        """The unrecognised header that is most likely a misspelling of `field`."""
        others = {plain(header): header for header in headers if self.field(header) is None}
        close = difflib.get_close_matches(plain(self.mapped.get(field, field)), others, 1, 0.7)
        return others[close[0]] if close else None
