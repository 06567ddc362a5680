"""The names of people, shifts and roles, as one list refers to those of another."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache

from queuectl.errors import InputError, quoted
from queuectl.files.reading.lists.words import WEEKLY
from queuectl.model.cells import inert

_SEPARATORS = r"\s,;|/"
_LIMIT = rf"(?:\s*=\s*([^{_SEPARATORS}]*(?:\s*/\s*(?:{'|'.join(sorted(WEEKLY))})\b)?))?"


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without what differs between two ways of typing or saving it."""
    written = inert(unicodedata.normalize("NFKC", name))
    return " ".join(written.removeprefix("'").split()).casefold()


class Names:
    """The names of one list, which another may write in a different case. `what` they are.

    With None, that list is not at hand, and any name is taken as it stands. `codes` are other ways
    to write some of them.
    """

    def __init__(
        self, names: Iterable[str] | None, what: str, codes: Mapping[str, str] | None = None
    ) -> None:
        self._names, self._what, self._is_open = (
            list(dict.fromkeys(names or ())),
            what,
            names is None,
        )
        self._known = {folded(code): name for code, name in (codes or {}).items()}
        self._known |= {folded(n): n for n in self._names[::-1]} | {n: n for n in self._names}

    def has(self, text: str) -> bool:
        """Whether the list is at hand, and has this name."""
        return text in self._known or folded(text) in self._known

    def find(self, text: str) -> str | None:
        """The name as its own list writes it."""
        found = self._known.get(text) or self._known.get(folded(text))
        return str(text) if self._is_open else found

    def unknown(self, text: str) -> str:
        """The sentence for a name that is not among them."""
        close = difflib.get_close_matches(text, self._names, 1)
        end = f"; did you mean {quoted(close[0])}?" if close else "."
        return f"{quoted(text)} is not among the {self._what}{end}"

    def require(self, field: str, text: str) -> str:
        """The name as its own list writes it, or an error with the nearest one."""
        if (name := self.find(text)) is None:
            raise InputError(self.unknown(text).removesuffix("."), field=field)
        return name

    def items(self, text: str) -> Iterator[tuple[str, str | None]]:
        """The parts of a cell, each with any `=3`. A name may have spaces, so the longest wins."""
        return ((found[1], found[2]) for found in self._item.finditer(text))

    def listed(self, field: str, text: str) -> Iterator[tuple[str, str | None]]:
        """The same, where each part must be one of the names."""
        return ((self.require(field, name), limit) for name, limit in self.items(text))

    @cached_property
    def _item(self) -> re.Pattern[str]:
        known = "|".join(map(re.escape, sorted(self._known, key=len, reverse=True))) or "(?!)"
        name = rf"((?:{known})(?![^{_SEPARATORS}=])|[^{_SEPARATORS}=]+)"
        return re.compile(name + _LIMIT, re.IGNORECASE)
