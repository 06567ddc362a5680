"""The roles that people may take: a list in one cell, or a column of marks for each role."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import parse_name, plain
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.names import Names, folded
from queuectl.files.reading.lists.words import HEADERS, ONE_ROLE
from queuectl.files.reading.marks import crosses_say_no, has_marks, is_yes
from queuectl.model.people import Person
from queuectl.model.words import listing

_MARKED = "role "  # starts the field of a role's own column
_SEPARATORS = r"\s*(?:[,;|/&+\n]|\band\b)\s*"
_MISSPELT = 0.8  # the likeness from which two roles are taken for one


def claim_role_marks(table: ListTable, needed: Sequence[str]) -> None:
    """Take each column of marks that is named for a needed role, as in `Till` or `can_till`."""
    roles = {plain(role): role for role in needed}
    for header, cells in table.unread().items():
        first, *others = parse_name(header).words or ("",)
        is_prefixed = first in ("is", "can", "has") or HEADERS["people"].get(first) == "roles"
        role = roles.get(plain(header)) or (roles.get("".join(others)) if is_prefixed else None)
        if (role or (is_prefixed and first in ONE_ROLE)) and has_marks(cells):
            table.claim(header, _MARKED + (role or " ".join(others)))


def roles_of(
    table: ListTable, entries: Sequence[Entry], needed: Sequence[str]
) -> Iterator[tuple[str, ...]]:
    """Each entry's roles. A needed one is spelt as the needs spell it."""
    cells = [cell for entry in entries for cell in entry.cells.get("roles", ())]
    headers = [header for header, field in table.fields().items() if field == "roles"]
    has_separators = any(re.search(_SEPARATORS, cell) for cell in cells)
    splitter = _Splitter(
        needed,
        [cell for cell in cells if len(cell.split()) == 1],
        has_titles=has_separators
        or all(ONE_ROLE.intersection(parse_name(h).words) for h in headers),
    )
    marks = [c[0] for e in entries for k, c in e.cells.items() if k.startswith(_MARKED)]
    is_cross_no = crosses_say_no(marks)
    for entry in entries:
        with located(entry.place):
            roles = [role for cell in entry.cells.get("roles", ()) for role in splitter.split(cell)]
            roles += [
                field.removeprefix(_MARKED)
                for field, (mark, *_) in entry.cells.items()
                if field.startswith(_MARKED) and is_yes(field, mark)
                if not (is_cross_no and plain(mark) == "x")
            ]
        yield tuple(dict.fromkeys(roles))


class _Splitter:
    """Parts a cell into roles. Spaces part them only where each part is a role of its own.

    So an Assistant Manager is never taken for a Manager. Where the column `has_titles`, a role that
    is not known may have spaces.
    """

    def __init__(self, needed: Sequence[str], alone: Sequence[str], *, has_titles: bool) -> None:
        self._needed, self._has_titles = Names(needed, "roles"), has_titles
        self._all, self._known = needed, Names([*needed, *alone], "roles")

    def split(self, cell: str) -> Iterator[str]:
        if plain(cell) in ("all", "any") and not self._needed.has(cell):
            yield from self._all
            return
        parts = [cell] if self._needed.has(cell) else re.split(_SEPARATORS, cell.strip("[]{}"))
        for part in filter(None, (each.strip(" '\"") for each in parts)):
            words = [word for word, _ in self._known.items(part)]
            if all(map(self._known.has, words)):
                yield from (self._needed.find(word) or word for word in words)
            elif self._has_titles or not any(map(self._needed.has, words)):
                yield part
            else:
                unknown = next(word for word in words if not self._known.has(word))
                raise InputError(
                    f"{self._needed.unknown(unknown)}"
                    f" If {quoted(part)} is one role, or has unneeded ones, end each with a comma",
                    field="roles",
                )


def judge_roles(
    people: Sequence[Person], needed: Mapping[str, str], *, has_rows_for_all: bool
) -> Iterator[str]:
    """Refuse a role that looks like a slip, and give a note on others that no need has.

    `needed` has each role of the needs, with the place that first names it.
    """
    holders = Counter(folded(role) for person in people for role in person.roles)
    unheld = [role for role in needed if folded(role) not in holders]
    others = {role: p.place for p in people[::-1] for role in p.roles if role not in needed}
    for role, place in others.items() if needed else ():
        close = _lookalike(role, list(needed))
        if close in unheld:
            cause = f"nobody has {quoted(close)}; did you mean {quoted(role)}, as in {place}?"
            raise InputError(cause, field="role", place=needed[close])
        if close or (holders[folded(role)] == 1 and not (unheld or has_rows_for_all)):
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
