"""The words of headers and cells. The lists of them are data, in words.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from queuectl.model.durations import HOUR, UNIT_SECONDS

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+|%")
_CLOCK_FORMAT = re.compile(r"\[?(?:(h+)\]?:m+(:s+)?|m+\]?:s+)", re.IGNORECASE)
_SLASH_FOR_PER = re.compile(r"(?i)/\s*(?=\d*\s*(?:h|hrs?|hour|hora|heure|mins?|minute)\b)")
_LONGEST_LABEL = 80

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _meanings(pairs: Iterable[tuple[object, str]]) -> dict[str, Any]:
    return {word: meaning for meaning, spaced in pairs for word in spaced.split()}


CAVEATS: dict[str, str] = _meanings(_DATA["caveats"].items())
WEEKDAYS: dict[str, int] = _meanings(enumerate(_DATA["calendar"]["weekdays"]))
MONTHS: dict[str, int] = _meanings(enumerate(_DATA["calendar"]["months"], 1))
_FOREIGN_UNITS: dict[str, str] = _meanings(_DATA["units"].items())
_UNITS = UNIT_SECONDS | {word: UNIT_SECONDS[unit] for word, unit in _FOREIGN_UNITS.items()}


def listed(name: str) -> list[str]:
    """One of the lists, in its order."""
    return list(_DATA["lists"][name].split())


@cache
def words(*names: str) -> frozenset[str]:
    """The words of some lists."""
    return frozenset(word for name in names for word in listed(name))


def has_word(text: str, *names: str) -> bool:
    """Whether a text is in one of some lists, or has a word that is."""
    return not words(*names).isdisjoint([plain(text), *parse_header(text).whole])


def without_accents(text: str) -> str:
    """The text without accents: `Miércoles` as `Miercoles`."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A text without its case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]", "", without_accents(text).casefold())


class HeaderWords(NamedTuple):
    """The `whole` of a header's words, and its `words` less any `unit` at the end.

    The unit is in seconds, and so is `per`, the time that a count is over.
    """

    whole: tuple[str, ...]
    words: tuple[str, ...]
    unit: Fraction | None = None
    per: Fraction | None = None


@lru_cache(maxsize=4096)
def parse_header(header: str) -> HeaderWords:
    """Split "AHT (s)", "aht_seconds" or "CallsPerHour" into words and a unit."""
    text = _SLASH_FOR_PER.sub(" per ", without_accents(header))
    clock = _CLOCK_FORMAT.search(text)
    found = map(str.casefold, _WORD.findall(text.replace(clock[0], " ") if clock else text))
    whole = tuple("per" if word in words("per") else word for word in found)
    if clock:
        # h:mm:ss needs no unit, and gives none to a bare number.
        unit = Fraction(HOUR if clock[1] else 60)
        return HeaderWords((*whole, "hhmm"), whole, None if clock[2] else unit)
    if len(whole) < 2 or whole[-1] not in _UNITS or whole[-1] in ("d", "day", "days"):
        return HeaderWords(whole, whole)
    rest = list(whole[:-1])
    length = _UNITS[whole[-1]]
    if rest[-1].isdecimal() and rest[-2:-1] == ["per"]:
        length *= int(rest.pop()[:6]) or 1
    if rest[-1] == "per":
        in_full = (*rest, "hour") if length == HOUR else whole
        return HeaderWords(in_full, tuple(rest[:-1]), None, length)
    return HeaderWords(whole, tuple(rest[:-1] if rest[-1] in words("in") else rest), length)


def in_english_units(duration: str) -> str:
    """The duration with an English unit: `240 segundos` as `240 s`."""
    found = re.fullmatch(r"(.*\d\s*)([A-Za-z]+)\.?\s*", duration)
    unit = _FOREIGN_UNITS.get(found[2].lower()) if found else None
    return found[1] + unit if found and unit else duration


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    is_weekday = plain(cell) in WEEKDAYS.keys() - {"seg"}
    return not is_weekday and words("unit_row").issuperset(parse_header(f"x {cell}").words[1:])


def is_total(cell: str, *, loosely: bool = False) -> bool:
    """Whether a label says that its row sums others. `loosely` takes "Sales total" too."""
    if len(cell) > _LONGEST_LABEL or not any(map(str.isalpha, cell)):
        return False
    return has_word(cell, "totals", "near_totals") if loosely else plain(cell) in words("totals")
