"""The fields of each kind of table, which are data in `schemas`, and which a header names."""

import difflib
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import listed, parse_header, plain, words

_LONGEST_HEADER = 200
_WORD_KEYS = ("names", "symbols", "beside", "vague_names", "hints", "wrong")
_WITH_A_UNIT = ("duration", "hours")


@dataclass(frozen=True, eq=False)
class Field:
    """One thing that a table may say of each row. schemas/README.md explains each attribute."""

    name: str
    value: str = "text"
    names: Sequence[str] = ()
    symbols: Sequence[str] = ()
    beside: Sequence[str] = ()
    vague_names: Sequence[str] = ()
    many: bool = False
    ranked: bool = False
    by_contents: bool = False
    hints: Sequence[str] = ()
    wrong: Sequence[str] = ()
    opposite: str = ""
    total: str = ""
    default: str = ""

    @cached_property
    def own_names(self) -> frozenset[str]:
        """The headers that are its name, and no planner's word for it."""
        return frozenset([plain(self.name), *self.symbols])

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset([plain(self.name), *self.names, *self.vague_names])

    @cached_property
    def _qualifiers(self) -> frozenset[str]:
        has_own = self.value in ("money", "time", "date", "mark")
        of_the_value = words(f"beside_{self.value}") if has_own else ()
        return words("anywhere").union(self.beside, of_the_value)

    def other_words(self, header: str) -> Sequence[str] | None:
        """The words of a header that are neither a name of this field, its unit nor a qualifier.

        None if the header has no name of the field.
        """
        whole, bare, _, per = parse_header(header)
        readings = [whole]
        if self.value == "calls" if per else self.value in _WITH_A_UNIT:
            readings.append(bare)
        if len(bare) == 1 and bare[0] in self.vague_names:
            return None
        readings += [_unnumbered(each) for each in readings if self.many]
        # A qualifier may also stand inside a name, as in "tiempo medio de operación".
        inner = self._qualifiers - {"of"}  # which may be a slip for "off"
        readings += [tuple(word for word in each if word not in inner) for each in readings]
        found = [rest for each in readings if (rest := self._rest_of(each)) is not None]
        return min(found, key=len, default=None)

    def _rest_of(self, header: Sequence[str]) -> list[str] | None:
        """Take the longest phrase that is known, again and again."""
        rest, is_named = [], False
        while header:
            for size in range(min(len(header), 6), 0, -1):
                phrase = "".join(header[:size])
                if phrase in self._names or phrase in self._qualifiers:
                    is_named |= phrase in self._names
                    break
            else:
                rest.append(header[0])
            header = header[size:]
        return rest if is_named else None

    def rank_of(self, header: str) -> int:
        """Lower for a plainer header of this field."""
        if plain(header) in self.own_names:
            return 0
        is_listed = self.ranked and plain(header) in self.names
        return 1 + (self.names.index(plain(header)) if is_listed else len(self.names))


def _unnumbered(header: tuple[str, ...]) -> tuple[str, ...]:
    """Less the number of a column that is one of several, as `Break 2` is."""
    others = tuple(word for word in header if not word.isdigit())
    return others if len(others) == len(header) - 1 else header


class Schema:
    """The `fields` of one `kind` of table, with words for its `sheets` and `qualifying` cells."""

    def __init__(self, kind: str) -> None:
        declared = _declared(kind)
        self.kind = kind
        self.sheets = frozenset(_spelt_out(declared.pop("sheets", "")))
        self.qualifying = frozenset(_spelt_out(declared.pop("qualifying", "")))
        self.fields = {name: _field(name, keys) for name, keys in declared.items()}
        self.named_by = lru_cache(maxsize=4096)(self._named_by)

    def _named_by(self, header: str) -> list[Field]:
        """The fields that take every word of a header, the surest first."""
        if len(header) > _LONGEST_HEADER or not any(map(str.isalpha, header)):
            return []
        fields = self.fields.values()
        own = [field for field in fields if plain(header) in field.own_names]
        return own + [f for f in fields if f not in own and f.other_words(header) == []]

    def field_of(self, header: str) -> str | None:
        """The name of the surest."""
        return next((field.name for field in self.named_by(header)), None)

    def require(self, name: str, option: str, among: Iterable[str] | None = None) -> str:
        """The field that the user means by a name in an option."""
        known = list(among or self.fields)
        for each in known:
            if plain(name) in self.fields[each].own_names:
                return each
        close = difflib.get_close_matches(name, known, 1)
        advice = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(known)}"
        raise InputError(f"{quoted(name)} is not a field; {advice}", field=option)


@cache
def schema_of(kind: str) -> Schema:
    """The schema that a file of `schemas` declares."""
    return Schema(kind)


def _declared(kind: str) -> dict[str, Any]:
    own = tomllib.loads((Path(__file__).with_name("schemas") / f"{kind}.toml").read_text("utf-8"))
    included = _declared(own.pop("includes")) if "includes" in own else {}
    return included | own


def _field(name: str, keys: dict[str, Any]) -> Field:
    lists = {key: tuple(_spelt_out(keys[key])) for key in _WORD_KEYS if key in keys}
    return Field(name, **keys | lists)


def _spelt_out(spaced: str) -> Iterator[str]:
    for word in spaced.split():
        yield from listed(word[1:]) if word.startswith("@") else [word]
