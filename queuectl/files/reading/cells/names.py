"""The names of people, shifts and roles, as one list refers to those of another."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import plain, words
from queuectl.model.cells import inert

_SLIP = 0.85  # the likeness from which one name is taken for a slip of another
_SEPARATORS = r"\s,;|/"
_LIMIT = rf"(?:\s*=\s*([^{_SEPARATORS}]*(?:\s*/\s*(?:{'|'.join(sorted(words('weekly')))})\b)?))?"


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
        self._names = list(dict.fromkeys(names or ()))
        self._what, self.is_open = what, names is None
        self._known = {folded(code): name for code, name in (codes or {}).items()}
        self._known |= {folded(n): n for n in self._names[::-1]} | {n: n for n in self._names}

    def has(self, text: str) -> bool:
        """Whether the list is at hand, and has this name."""
        return text in self._known or folded(text) in self._known

    def find(self, text: str) -> str | None:
        """The name as its own list writes it."""
        found = self._known.get(text) or self._known.get(folded(text))
        return str(text) if self.is_open else found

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

    def refuse_a_slip(self, field: str, text: str) -> None:
        """Refuse an unknown name that may be a known one: misspelt, turned round, or a part of it.

        Names that differ in a number, as `Nurse 1` and `Nurse 2` do, are different.
        """
        own, numbers = set(_words_of(text)), re.findall(r"\d+", text)
        for name in self._names:
            other = _words_of(name)
            is_alike = difflib.SequenceMatcher(None, plain(text), plain(name)).ratio() >= _SLIP
            if (own and own <= set(other)) or (is_alike and numbers == re.findall(r"\d+", name)):
                cause = (
                    f"{quoted(text)} is not among the {self._what}; did you mean {quoted(name)}?"
                )
                raise InputError(cause, field=field)

    def has_all(self, text: str) -> bool:
        """Whether a cell lists some names, and only known ones."""
        names = [name for name, _ in self.items(text)]
        return bool(names) and all(map(self.has, names))

    def items(self, text: str) -> Iterator[tuple[str, str | None]]:
        """The parts of a cell, each with any `=3`. A name may have spaces, so the longest wins."""
        return ((found[1], found[2]) for found in self._item.finditer(text))

    def several(self, cell: str) -> list[str]:
        """The names in a cell, of which some may be unknown. Only known ones part at spaces."""
        if self.has_all(cell):
            return [name for name, _ in self.items(cell)]
        return [name.strip() for name in re.split(r"[,;|/&+\n]", cell) if name.strip()]

    def listed(self, field: str, text: str) -> Iterator[tuple[str, str | None]]:
        """The same, where each part must be one of the names."""
        return ((self.require(field, name), limit) for name, limit in self.items(text))

    @cached_property
    def _item(self) -> re.Pattern[str]:
        known = "|".join(map(re.escape, sorted(self._known, key=len, reverse=True))) or "(?!)"
        name = rf"((?:{known})(?![^{_SEPARATORS}=])|[^{_SEPARATORS}=]+)"
        return re.compile(name + _LIMIT, re.IGNORECASE)


def _words_of(name: str) -> list[str]:
    return list(filter(None, map(plain, re.split(r"[\s,]+", name))))
