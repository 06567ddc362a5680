"""Judging the columns that no reader understands. One that could change the answer is an error.

That is one with figures, times, days or marks, or with a name such as "skill". It is also one whose
cells name shifts or people, match a column of another table, or qualify their row, as "half day"
does. Any other is a note. One error names all such columns of all the tables.
"""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import HARMLESS, WEEKDAYS, parse_name, plain
from queuectl.files.reading.lists import words
from queuectl.files.reading.lists.headers import is_for_another_period
from queuectl.files.reading.lists.names import Names, folded
from queuectl.files.reading.marks import is_blank, mark_of
from queuectl.files.reading.times.calendar import read_calendar
from queuectl.files.reading.times.moments import is_date, moment_of
from queuectl.model.words import joined

_MISSPELT = 0.8  # the likeness from which a header is taken for a misspelt one
_FIGURE = re.compile(r"[^\w]*\d[\d\W]*(?:(?:[a-zA-Z]{1,7}\b|after\b)[\d\W]*){0,2}|\d+h\d+m?")
_BREAK = re.compile(r"\d\w* after \d")
_PAY = {"wage", "rate", "salary", "pay", "cost"}
_OPPOSITES = {"available": "unavailable", "shifts": "not_shifts"}
# For each kind of list, the words that would make something else of a row.
_QUALIFIERS = {
    "requests": words.DOUBTS | words.REFUSED | words.WISHES | words.TO_WORK,
    "availability": words.DOUBTS | words.REFUSED | words.WISHES,
    "assignments": words.REFUSED | words.DAYS_OFF,
}
_LONGEST_LABEL = 3  # words
_MOST_JUDGED = 2_000  # of a column's distinct cells
_MOST_NAMED = 40  # columns in one error


class Columns(NamedTuple):
    """One table's `cells` by their header, with the `fields` of those that are understood.

    With `only_links`, a column counts only if it names shifts or people, or matches another.
    """

    label: str
    kind: str
    flag: str
    cells: Mapping[str, Sequence[str]]
    fields: Mapping[str, str]
    only_links: bool = False


def require_understood(tables: Sequence[Columns], apart: Sequence[Columns] = ()) -> None:
    """Refuse every column that could change the answer, and is not understood.

    The `tables` are compared with one another, and those `apart` are each judged alone.
    """
    judged = [*((table, tables) for table in tables), *((table, [table]) for table in apart)]
    found = [(table, causes) for table, others in judged if (causes := [*_causes(table, others)])]
    if found:
        (first, _), *others = found
        texts = [joined(*causes[:_MOST_NAMED], by=". Also ") for _, causes in found]
        texts[1:] = [
            f"In {t.label}, {text}" for (t, _), text in zip(others, texts[1:], strict=True)
        ]
        raise InputError(". ".join(texts), place=first.label)


def _causes(table: Columns, tables: Sequence[Columns]) -> Iterator[str]:
    for header, cells in table.cells.items():
        filled = [] if header in table.fields else _filled(_less_own_names(table, cells))
        if not filled or _repeats_the_weekday(table, cells):
            continue
        link = _link(table, header, filled, tables)
        if link or (not table.only_links and _looks_like_a_rule(table, header, filled)):
            shown = ", ".join(quoted(each, 20)[1:-1] for each in filled[:3])
            yield (
                f"column {quoted(header)} ({shown}) {link or 'could change the answer'}, "
                f"but is not understood; {_cure(table, header)}"
            )


def _filled(cells: Sequence[str]) -> list[str]:
    return sorted({cell.strip() for cell in set(cells) if not is_blank(cell)})[:_MOST_JUDGED]


def _less_own_names(table: Columns, cells: Sequence[str]) -> Sequence[str]:
    """The cells that do not just say their row's name or shift again."""
    for header in (header for header, field in table.fields.items() if field in ("name", "shift")):
        pairs = zip(cells, table.cells[header], strict=True)
        cells = ["" if folded(cell) == folded(own) else cell for cell, own in pairs]
    return cells


def _repeats_the_weekday(table: Columns, cells: Sequence[str]) -> bool:
    """Whether a column has only the weekday of each row's date."""
    dates = next((table.cells[h] for h, field in table.fields.items() if field == "date"), None)
    if dates is None or not all(plain(cell) in WEEKDAYS for cell in set(cells)):
        return False
    texts = {f"{cell} {date}" for cell, date in zip(cells, dates, strict=True)}
    return len(read_calendar(texts).dates) == len(texts)


def _link(table: Columns, header: str, filled: Sequence[str], tables: Sequence[Columns]) -> str:
    """What a column's cells refer to, if most of them do: days, or a column of some table."""
    if parse_name(header).words[-1:] == ("by",):  # it says who wrote or approved a row
        return ""
    if _mostly(filled, _names_days) and not table.only_links:
        return "names days"
    texts = [cell for cell in filled if not _FIGURE.fullmatch(cell) and mark_of(cell) is None]
    for other in tables:
        for name, cells in other.cells.items():
            is_names = other.fields.get(name) == "name" and other.kind in ("people", "shifts")
            if (other is table and not is_names) or (_is_note(header) and not is_names):
                continue
            own = filled if is_names and not (_is_counter(header) or table.only_links) else texts
            is_constant = len({*map(folded, cells), *map(folded, table.cells[header])}) == 1
            if own and not is_constant and _match(own, _filled(cells), is_names=is_names):
                matches = f"matches {quoted(name)} of {other.label}"
                return f"names {other.kind}" if is_names else matches
    return ""


def _match(cells: Sequence[str], others: Sequence[str], *, is_names: bool) -> bool:
    """Whether most cells list only the other values. Either side may list several in a cell."""
    parts = () if is_names else (part for cell in others for part in re.split(r"[,;|/]", cell))
    names = Names(filter(str.strip, [*others, *parts]), "")

    def is_listed(cell: str) -> bool:
        return names.has(cell) or all(names.has(name) for name, _ in names.items(cell))

    if _mostly(cells, is_listed):
        return True
    return not is_names and _mostly(others, lambda cell: _lists_only(cell, cells))


def _lists_only(cell: str, names: Sequence[str]) -> bool:
    return {*re.split(r"[\s,;|/]+", folded(cell))} <= {*map(folded, names[:_MOST_NAMED])}


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    return bool(cells) and 2 * sum(map(bool, map(test, cells))) >= len(cells)


def _names_days(cell: str) -> bool:
    found = re.findall(r"[^\W\d]{2,}", cell)
    is_weekdays = bool(found) and all(plain(word) in (*WEEKDAYS, "to", "and") for word in found)
    return is_weekdays and len(cell) > 2


def _is_note(header: str) -> bool:
    return not words.NOTES.isdisjoint([plain(header), *parse_name(header).words[-1:]])


def _is_counter(header: str) -> bool:
    return plain(header) in HARMLESS and not _is_note(header)


def _looks_like_a_rule(table: Columns, header: str, filled: Sequence[str]) -> bool:
    own = parse_name(header).words
    is_label = bool(own) and own[-1] in HARMLESS and words.WEIGHTY.isdisjoint(own[:-1])
    if _turns_its_rows_round(table, filled):
        return True
    if plain(header) in HARMLESS or is_label or _is_note(header) or own[-1:] == ("id",):
        return False
    is_weighty = len(filled) > 1 and not words.WEIGHTY.isdisjoint(own)
    # An event is for every queue, so even one value would narrow it.
    is_weighty |= table.kind == "events" and not words.WEIGHTY.isdisjoint(own)
    is_weighty |= any(_says(cell, _QUALIFIERS.get(table.kind, frozenset())) for cell in filled)
    return bool(is_weighty or _close_field(table, header) or any(map(_is_rule, filled)))


def _turns_its_rows_round(table: Columns, filled: Sequence[str]) -> bool:
    """Whether a column tells of leave, in rows that would be read as days on which one can work."""
    if table.kind != "availability" or any("available" in each for each in table.fields.values()):
        return False
    return any(_says(cell, words.DAYS_OFF) for cell in filled)


def _says(cell: str, some: frozenset[str]) -> bool:
    """Whether a cell is a label, and no sentence, with one of some words."""
    own = re.findall(r"[^\W\d_]+", cell)
    return len(own) <= _LONGEST_LABEL and not some.isdisjoint(map(plain, [cell, *own]))


def _is_rule(cell: str) -> bool:
    """Whether a cell is a figure, a time, a date, a weekday or a mark, and not free text."""
    first = re.split(r"[\s,;/-]+", cell)[0]
    return bool(
        _FIGURE.fullmatch(cell)
        or _BREAK.match(cell)
        or mark_of(cell) is not None
        or plain(cell) in words.WEEKLY | {"weekdays", "weekend", "weekends"}
        or is_date(cell)
        or moment_of(cell)
        or (len(first) > 2 and plain(first) in WEEKDAYS and (len(cell) < 30 or ":" in cell))
    )


def _close_field(table: Columns, header: str) -> str | None:
    """The field that a header may be a misspelling of. Never its opposite, or another limit."""
    name, own, fields = plain(header), set(parse_name(header).words), words.FIELDS[table.kind]
    for close in difflib.get_close_matches(name, fields, 1, _MISSPELT):
        is_negative = not words.NEGATIONS.isdisjoint(own) or name.startswith(("un", "not", "non"))
        field = _OPPOSITES[close] if is_negative and close in _OPPOSITES else close
        is_alike = all((part in name) == (part in field) for part in words.TELLING)
        is_alike &= not is_for_another_period(own - {"shift"}, field)
        if is_alike and field in fields and is_negative == field.startswith(("un", "not")):
            return None if field in table.fields.values() else field
    return None


def _cure(table: Columns, header: str) -> str:
    close = _close_field(table, header)
    is_pay = table.kind == "shifts" and not _PAY.isdisjoint(parse_name(header).words)
    choices = ["cost", "hourly_cost"] if is_pay else [close or "FIELD"]
    mapping = " or ".join(f"{table.flag} {each}={quoted(header)}" for each in choices)
    question = f"did you mean {close}? " if close else ""
    return f"{question}give {mapping}, or --ignore-column {quoted(header)}"
