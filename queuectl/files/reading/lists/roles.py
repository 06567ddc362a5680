"""The roles that people may take: a list in one cell, or a column of marks for each role."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.marks import crosses_say_no, is_yes
from queuectl.files.reading.cells.names import Names, folded
from queuectl.files.reading.cells.words import has_word, parse_header, plain, words
from queuectl.files.reading.layout.reshape import unpivot, wide_columns
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.people import Person
from queuectl.model.words import listing

SEPARATORS = r"\s*(?:[,;|/&+>\n]|\band\b)\s*"
_MISSPELT = 0.8  # the likeness from which two roles are taken for one


def role_marks(table: Table, needed: Collection[str]) -> Table | None:
    """The long table of any columns of marks for needed roles, as in `Till` or `can_till`."""
    roles = {plain(role): role for role in needed}

    def role_in(header: str) -> str | None:
        first, *others = parse_header(header).whole or ("",)
        if plain(header) in roles or not (first in ("is", "can", "has") or first in words("role")):
            return roles.get(plain(header))
        return roles.get("".join(others), " ".join(others) if first in words("one_role") else None)

    labels = wide_columns(table, {"role": role_in}, of_marks=True)
    return unpivot(table, labels, "mark") if labels else None


def roles_of(
    entries: Sequence[Entry], marks: Table | None, known: Known
) -> Iterator[dict[str, int]]:
    """The roles of each entry of one table, each with its rank by any `>` before it.

    A needed one is spelt as the needs spell it.
    """
    texts = [each for entry in entries[:1] for each in entry.table.texts_of("roles")]
    columns = [each for entry in entries[:1] for each in entry.table.fields.get("roles", ())]
    has_titles = any(re.search(SEPARATORS, text) for text in texts)
    has_titles |= all(has_word(column.header, "one_role") for column in columns)
    splitter = _Splitter(
        [*known.roles, *known.held_roles], [t for t in texts if len(t.split()) == 1], has_titles
    )
    marked = defaultdict[int, list[str]](list)
    is_cross_no = marks and crosses_say_no(marks.texts_of("mark"))
    for cell in entries_of([marks] if marks else ()):
        with located(cell.place):
            mark = cell.text("mark")
            if is_yes("roles", mark) and not (is_cross_no and plain(mark) == "x"):
                marked[cell.row].append(cell.text("role"))
    for entry in entries:
        ranks = dict[str, int]()
        with located(entry.place):
            for value, _ in entry.cells.get("roles", ()):
                for rank, part in enumerate(splitter.by_rank(value)):
                    ranks |= {role: rank for role in splitter.split(part) if role not in ranks}
        yield ranks | {role: 0 for role in marked[entry.row] if role not in ranks}


class _Splitter:
    """Parts a cell into roles. Spaces part them only where each part is a role of its own.

    So an Assistant Manager is never taken for a Manager. Where the column `has_titles`, a role that
    is not known may have spaces.
    """

    def __init__(self, needed: Sequence[str], alone: Sequence[str], has_titles: bool) -> None:
        self._needed, self._has_titles = Names(needed, "roles"), has_titles
        self._all, self._known = needed, Names([*needed, *alone], "roles")

    def by_rank(self, given: object) -> Sequence[object]:
        is_whole = isinstance(given, list) or self._needed.has(cell_text(given))
        return [given] if is_whole else [part.strip() for part in cell_text(given).split(">")]

    def split(self, given: object) -> Iterator[str]:
        if isinstance(given, list):
            yield from (self._needed.find(role) or role for role in map(cell_text, given))
            return
        cell = cell_text(given)
        if plain(cell) in ("all", "any") and not self._needed.has(cell):
            yield from self._all
            return
        parts = [cell] if self._needed.has(cell) else re.split(SEPARATORS, cell.strip("[]{}"))
        for part in filter(None, (each.strip(" '\"") for each in parts)):
            listed = [word for word, _ in self._known.items(part)]
            if all(map(self._known.has, listed)):
                yield from (self._needed.find(word) or word for word in listed)
            elif self._has_titles or not any(map(self._needed.has, listed)):
                yield part
            else:
                unknown = next(word for word in listed if not self._known.has(word))
                raise InputError(
                    f"{self._needed.unknown(unknown)}"
                    f" If {quoted(part)} is one role, or has unneeded ones, end each with a comma",
                    field="roles",
                )


def judge_roles(people: Sequence[Person], needed: Mapping[str, str]) -> Iterator[str]:
    """Refuse a role that looks like a slip, and give a note on others that no need has.

    `needed` has each role of the needs, with the place that first names it.
    """
    held = {folded(role) for person in people for role in person.roles}
    unheld = [role for role in needed if folded(role) not in held]
    others = {role: p.place for p in people[::-1] for role in p.roles if role not in needed}
    for role, place in others.items() if needed else ():
        close = _lookalike(role, list(needed))
        if close in unheld:
            cause = f"nobody has {quoted(close)}; did you mean {quoted(role)}, as in {place}?"
            raise InputError(cause, field="role", place=needed[close])
        if close:
            raise InputError(
                f"{Names(needed, 'roles of the needs').unknown(role)} If it is right, give the "
                "needs a row for it, with 0 required",
                field="roles",
                place=place,
            )
    if others:
        yield f"no need has the role {listing([quoted(role) for role in others], last='or')}"


def _lookalike(role: str, roles: Sequence[str]) -> str | None:
    """Roles that differ only in a number or a letter of their own, as grades do, are not slips."""

    def stem(text: str) -> str:
        return plain(re.sub(r"\d|\b(?:\w|[IV]+)\b", "", text))

    rivals = {
        plain(each): each
        for each in roles
        if stem(each) != stem(role) or plain(each) == plain(role)
    }
    close = difflib.get_close_matches(plain(role), rivals, 1, _MISSPELT)
    return rivals[close[0]] if close else None
