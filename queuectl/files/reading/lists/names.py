"""The names of people and shifts, as one list refers to those of another."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator

from queuectl.errors import InputError, quoted

_SEPARATORS = r"\s,;|/"


def folded(name: str) -> str:
    """Without what differs between two ways of typing or saving one name."""
    return " ".join(unicodedata.normalize("NFKC", name).removeprefix("'").split()).casefold()


class Names:
    """The names of one list, which another may write in a different case. `what` they are."""

    def __init__(self, names: Iterable[str], what: str) -> None:
        self._names, self._what = list(dict.fromkeys(names)), what
        self._known = {folded(name): name for name in self._names} | {n: n for n in self._names}

    def find(self, text: str) -> str | None:
        """The name as its own list writes it."""
        return self._known.get(text) or self._known.get(folded(text))

    def require(self, field: str, text: str) -> str:
        """The same, or an error with the nearest name."""
        if (name := self.find(text)) is None:
            close = difflib.get_close_matches(text, self._names, 1)
            question = f"; did you mean {quoted(close[0])}?" if close else ""
            raise InputError(f"{quoted(text)} is not among the {self._what}{question}", field=field)
        return name

    def listed(self, field: str, text: str) -> Iterator[tuple[str, str | None]]:
        """The names in a cell, each with any `=3`. A name may have spaces, so the longest wins."""
        names = [*self._names, *map(folded, self._names)]
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        item = rf"((?:{known})(?![^{_SEPARATORS}=])|[^{_SEPARATORS}=]+)(?:\s*=\s*([^\s,;|/]*))?"
        for found in re.finditer(item, text, re.IGNORECASE):
            yield self.require(field, found[1]), found[2]
