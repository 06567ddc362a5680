"""What to tell a user whose table lacks a field: the columns that could be it, with some values.

A wrong suggestion is worse than none, since it is followed. So a column that is surely something
else is never offered, one that leaves something out says what, and a log is told to use --log.
"""

import re
from collections.abc import Collection, Mapping

from queuectl.errors import quoted
from queuectl.files.reading.columns.contents import Contents
from queuectl.files.reading.columns.headers import FIELDS, TOTAL_TIME, Headers
from queuectl.files.reading.columns.vocabulary import (
    CAVEATS,
    COUNT_WORDS,
    HINTS,
    TIME_WORDS,
    WRONG_WORDS,
    parse_name,
)
from queuectl.files.reading.fields import flag_of
from queuectl.model.words import joined, listing

_FIGURE = re.compile(r"\s*[\d:][\d.,:' ]*[a-z]*\s*")
_MISSPELT_HINT = 0.8  # the likeness from which a header counts as a misspelt hint
_MOST_OFFERED = 6


def candidates(field: str, free: Mapping[str, Contents], headers: Headers) -> list[str]:
    """The unused columns whose names suggest the field, and whose cells could be its values."""
    possible = [
        name
        for name, contents in free.items()
        if not _is_something_else(field, name)
        and (contents.mostly(_FIGURE.fullmatch) or not contents.values or field not in HINTS)
    ]
    hints = HINTS.get(field, frozenset())
    found = {name for name in possible if not hints.isdisjoint(parse_name(name).words)}
    found.add(headers.lookalike(field, possible) or "")
    found.update(headers.lookalike(word, possible, _MISSPELT_HINT) or "" for word in hints)
    return [name for name in possible if name in found]


def offer(field: str, columns: Mapping[str, Contents]) -> str:
    """The advice, where there are candidates."""
    if len(columns) > 1:
        choices = [f"{quoted(name)} ({_about(name, each)})" for name, each in columns.items()]
        return (
            f"it could be {listing(choices, _MOST_OFFERED, 'or')}; "
            f"choose with --column {field}=HEADER"
        )
    [(name, contents)] = columns.items()
    holds = f"It holds {_about(name, contents)}." if contents.values else ""
    rename = f"Rename that, or give --column {field}={quoted(name)}"
    return joined(f"did you mean {quoted(name)} for it?", holds, rename)


def without_candidates(field: str, free: Mapping[str, Contents]) -> str:
    """The advice where no name suggests the field. It still lists the columns that have figures."""
    figures = [
        f"{quoted(name)} ({contents.examples()})"
        for name, contents in free.items()
        if field in HINTS and contents.mostly(_FIGURE.fullmatch)
        if not _is_something_else(field, name)
    ]
    flag = f"{flag_of(field)} or " if field in FIELDS else ""
    advice = f"add the column, or give {flag}--column {field}=HEADER"
    if figures:
        advice += f"; the unused figures are in {listing(figures, _MOST_OFFERED)}"
    return advice


def offer_totals(columns: Mapping[str, Contents], doubtful: Collection[str]) -> str:
    """The advice for columns that hold a row's whole service time, or that may."""
    name = next((each for each in columns if each not in doubtful), next(iter(columns)))
    about, flag = f"{quoted(name)} ({_about(name, columns[name])})", f"--column {TOTAL_TIME}="
    if name in doubtful:
        return (
            f"{about} may be one call's mean, or the total of its row's calls; name it with "
            f"--column service_time=HEADER for the first, or {flag}HEADER for the second"
        )
    return f"{about} is the total of its row's calls, and no mean; give {flag}{quoted(name)}"


def _is_something_else(field: str, name: str) -> bool:
    words, unit, _ = parse_name(name)
    is_count = not COUNT_WORDS.isdisjoint(words) and TIME_WORDS.isdisjoint(words) and not unit
    is_wrong = not WRONG_WORDS.get(field, frozenset()).isdisjoint(words)
    return is_wrong or (field == "service_time" and is_count)


def _about(name: str, contents: Contents) -> str:
    words = parse_name(name).words
    caveats = (f"which {text}" for text, keys in CAVEATS.items() if not keys.isdisjoint(words))
    return joined(contents.examples(), next(caveats, ""), by=", ")
