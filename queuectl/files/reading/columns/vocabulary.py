"""Recognising planners' headers, units, weekdays and totals. The words are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from queuectl.model.durations import UNIT_SECONDS

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+|%")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CLOCK_FORMAT = re.compile(r"\[?(?:(h+)\]?:m+(:s+)?|m+\]?:s+)", re.IGNORECASE)
_SLASH_FOR_PER = re.compile(
    r"/\s*(?=\d*\s*(?:h|hrs?|hour|hora|heure|mins?|minute)\b)", re.IGNORECASE
)
_LONGEST_LABEL = 80

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _words(*names: str) -> frozenset[str]:
    return frozenset(word for name in names for word in _DATA[name].split())


def _word_sets(table: Mapping[str, str]) -> dict[str, frozenset[str]]:
    return {key: frozenset(text.split()) for key, text in table.items()}


def meanings(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each word's meaning, given each meaning with its spaced words."""
    return {word: meaning for meaning, words in pairs for word in words.split()}


HINTS, WRONG_WORDS, CAVEATS = (_word_sets(_DATA[name]) for name in ("hints", "wrong", "caveats"))
_COUNTS = _word_sets(_DATA["counts"])
_PHRASES, _ROLES, _FOREIGN_UNITS = (
    meanings(_DATA[name].items()) for name in ("phrases", "roles", "units")
)
_UNITS = UNIT_SECONDS | {word: UNIT_SECONDS[unit] for word, unit in _FOREIGN_UNITS.items()}
_COUNTING, _AVERAGING = _words("fillers", "counting"), _words("fillers", "averaging")
_DURATIONS, _PER, _IN, _UNIT_ROW = map(_words, ("durations", "per", "in", "unit_row"))
MEAN_WORDS, TOTAL_WORDS, ANSWERED = map(_words, ("means", "sums", "answered"))
TIME_WORDS, COUNT_WORDS, _STAFF = map(_words, ("times", "tallies", "staff"))
HARMLESS, NOTHING, YES, NO, ON_BREAK = map(_words, ("harmless", "nothing", "yes", "no", "on_break"))
_TOTALS, _NEAR_TOTALS = _words("totals"), _words("totals", "near_totals")
WEEKDAYS, MONTHS = (
    {
        word: number
        for number, words in enumerate(_DATA["calendar"][name], first)
        for word in words.split()
    }
    for name, first in (("weekdays", 0), ("months", 1))
)


class Name(NamedTuple):
    """A header's words, and its unit in seconds. `per` is the time that a count is over."""

    words: tuple[str, ...]
    unit: Fraction | None = None
    per: Fraction | None = None


def without_accents(text: str) -> str:
    """The text without accents: `Miércoles` as `Miercoles`."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without its case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]", "", without_accents(header).casefold())


@lru_cache(maxsize=4096)
def parse_name(header: str) -> Name:
    """Split "AHT (s)", "aht_seconds" or "CallsPerHour" into words and a unit."""
    text, unit = without_accents(header), None
    if shape := _CLOCK_FORMAT.search(text):
        # h:mm:ss needs no unit, and gives none to a bare number.
        unit = None if shape[2] else Fraction(3600 if shape[1] else 60)
        text = text.replace(shape[0], " ")
    text = _BRACKETED.sub(r" \1 ", _SLASH_FOR_PER.sub(" per ", text))
    words = ["per" if word in _PER else word for word in map(str.casefold, _WORD.findall(text))]
    if words[-2:] in (["per", "interval"], ["per", "call"], ["per", "contact"]):
        del words[-2:]
    if len(words) > 1 and words[-1] in _UNITS and words[-1] not in ("d", "day", "days"):
        length = _UNITS[words.pop()]
        if words[-1].isdigit() and words[-2:-1] == ["per"]:
            length *= int(words.pop()[:6]) or 1
        if words[-1] == "per":
            return Name(tuple(words[:-1]), None, length)
        unit = length
        if words[-1] in _IN:
            words.pop()
    return Name(tuple(words), unit)


def in_english_units(duration: str) -> str:
    """The duration with an English unit: `240 segundos` as `240 s`."""
    found = re.fullmatch(r"(.*\d\s*)([A-Za-z]+)\.?\s*", duration)
    unit = _FOREIGN_UNITS.get(found[2].lower()) if found else None
    return found[1] + unit if found and unit else duration


def usual_field(header: str, *, in_log: bool = False) -> str | None:
    """The field that planners mean by a header."""
    words, unit, _ = parse_name(header)
    for field, keys in _COUNTS.items():
        is_named = not keys.isdisjoint(words) or (
            field == "arrivals" and words[-2:] in (("call", "count"), ("contact", "count"))
        )
        allowed = keys | _COUNTING | (_COUNTS["workers"] | _STAFF if field == "required" else keys)
        if is_named and unit is None and allowed.issuperset(words):
            return field
    phrase = "".join(word for word in words if word not in _AVERAGING)
    if phrase in _DURATIONS:
        return "service_time" if in_log or len(words) > 1 else None
    return _PHRASES.get(phrase)


def role_of(header: str) -> str | None:
    """Whether a header names a row's `time`, `end`, `date` or `queue`, or a call's `answer`."""
    name = plain(_BRACKETED.sub("", header))
    return _ROLES.get(name.removesuffix("utc").removesuffix("local").removesuffix("hhmm"))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    return plain(cell) not in WEEKDAYS.keys() - {"seg"} and _UNIT_ROW.issuperset(
        parse_name(f"x {cell}").words[1:]
    )


def is_total(cell: str, *, loosely: bool = False) -> bool:
    """Whether a label says that its row sums others. `loosely` takes "Sales total" too."""
    if len(cell) > _LONGEST_LABEL or not any(map(str.isalpha, cell)):
        return False
    if loosely:
        return not _NEAR_TOTALS.isdisjoint(parse_name(cell).words)
    return plain(cell) in _TOTALS
