"""What to tell a user whose table lacks a field: the columns that could be it, with some values.

A wrong suggestion is worse than none, since it is followed. So the likeliest column comes first,
one that is surely something else is never offered, and one that leaves something out says what.
"""

import difflib
import re
from collections.abc import Iterable, Mapping

from queuectl.errors import quoted
from queuectl.files.reading.cells.words import CAVEATS, has_word, parse_header, plain
from queuectl.files.reading.layout.contents import Contents
from queuectl.files.reading.meaning.schema import Field
from queuectl.model.words import joined, listing

Free = Mapping[str, Contents]  # the unused columns, by their headers
_FIGURE = re.compile(r"\s*[\d:][\d.,:' ]*[a-z]*\s*")
_MISSPELT_HINT = 0.8  # the likeness from which a header counts as a misspelt hint
_MOST_OFFERED = 6


def lookalike(name: str, headers: Iterable[str], likeness: float = 0.7) -> str | None:
    """The header that is most likely a misspelling of a name."""
    others = {plain(header): header for header in headers if len(header) < 200}
    close = difflib.get_close_matches(plain(name), others, 1, likeness)
    return others[close[0]] if close else None


def candidates(field: Field, free: Free) -> list[str]:
    """The columns whose names suggest the field and whose cells could be it, likeliest first."""
    possible = [
        name
        for name, contents in free.items()
        if not _is_something_else(field, name)
        and (contents.mostly(_FIGURE.fullmatch) or not contents.values or not field.hints)
    ]
    hinted = {name for name in possible if set(field.hints) & set(parse_header(name).words)}
    hinted.add(lookalike(field.name, possible) or "")
    hinted.update(lookalike(word, possible, _MISSPELT_HINT) or "" for word in field.hints)
    found = [name for name in possible if name in hinted or field.other_words(name) is not None]
    # A part of a call's time is offered only where nothing could be the whole.
    found = [name for name in found if not has_word(name, "talk")] or found
    return sorted(found, key=lambda name: (bool(_caveat(name)), field.other_words(name) is None))


def offer(field: str, flag: str, columns: Free) -> str:
    """The advice, where there are candidates."""
    (name, contents), *others = columns.items()
    holds = f"It holds {about(name, contents)}." if contents.values else ""
    advice = joined(f"did you mean {quoted(name)} for it?", holds)
    advice += f" Rename that, or give {flag} {field}={quoted(name, 200)}"
    choices = [f"{quoted(name)} ({about(name, contents)})" for name, contents in others]
    return advice + (f"; or it may be {listing(choices, _MOST_OFFERED, 'or')}" if others else "")


def without_candidates(field: Field, flags: str, free: Free) -> str:
    """The advice where no name suggests the field. It still lists the columns that have figures."""
    figures = [
        f"{quoted(name)} ({contents.examples()})"
        for name, contents in free.items()
        if field.hints and contents.mostly(_FIGURE.fullmatch)
        if not _is_something_else(field, name)
    ]
    advice = f"add the column, or give {flags} {field.name}=HEADER"
    if figures:
        advice += f"; the unused figures are in {listing(figures, _MOST_OFFERED)}"
    return advice


def about(name: str, contents: Contents) -> str:
    """A few of a column's values, with what it may leave out."""
    return joined(contents.examples(), _caveat(name), by=", ")


def _caveat(name: str) -> str:
    return next((f"which {CAVEATS[w]}" for w in parse_header(name).words if w in CAVEATS), "")


def _is_something_else(field: Field, name: str) -> bool:
    _, own, unit, _ = parse_header(name)
    is_count = has_word(name, "tallies") and not (has_word(name, "times") or unit)
    if field.value == "duration" and field.hints and is_count:
        return True
    if field.name == "name" and any(map(str.isdigit, name)):
        return True  # the first person of a list that has no header
    is_time = field.value == "calls" and unit is not None
    return is_time or not set(field.wrong).isdisjoint(own)
