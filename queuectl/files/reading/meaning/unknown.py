"""Judging the columns that no field takes. One that could change the answer is an error.

That is one with figures, times, days or marks, or with a name such as "skill". It is also one whose
cells name shifts or people, match a column of another table, or qualify their row, as "half day"
does. Any other is a note. One error names all such columns of all the tables.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.dates import read_calendar, weekday_of
from queuectl.files.reading.cells.marks import is_blank, mark_of
from queuectl.files.reading.cells.moments import is_date, moment_of
from queuectl.files.reading.cells.names import Names, folded
from queuectl.files.reading.cells.words import WEEKDAYS, has_word, parse_header, plain, words
from queuectl.files.reading.meaning.advice import lookalike
from queuectl.files.reading.meaning.schema import Field, schema_of
from queuectl.files.reading.table import Table
from queuectl.model.words import joined, listing

_MISSPELT = 0.8  # the likeness from which a header is taken for a misspelt one
_FIGURE = re.compile(r"[^\w]*\d[\d\W]*(?:(?:[a-zA-Z]{1,7}\b|after\b)[\d\W]*){0,2}|\d+h\d+m?")
_LONGEST_LABEL = 3  # words
_MOST_JUDGED = 2_000  # of a column's distinct cells
_MOST_NAMED = 40  # columns in one error


def require_understood(
    tables: Sequence[Table], apart: Sequence[Table] = (), exports: Sequence[Table] = ()
) -> None:
    """Refuse every column that could change the answer, and is not understood.

    The `tables` are compared with one another, and those `apart` are each judged alone. Of the
    `exports`, which have figures to spare, a column counts only if it refers to another table.
    """
    judged = {table: [*exports, *tables] for table in (*exports, *tables)}
    judged |= {table: [table] for table in apart}
    found = {
        table: joined(*causes[:_MOST_NAMED], by=". Also ")
        for table, others in judged.items()
        if (causes := list(_causes(table, others, only_links=table in exports)))
    }
    if found:
        (first, text), *rest = found.items()
        texts = [text, *(f"In {table.source.label}, {own}" for table, own in rest)]
        raise InputError(". ".join(texts), place=first.source.label)


def _causes(table: Table, others: Sequence[Table], *, only_links: bool) -> Iterator[str]:
    # One file may be two tables, as a list of shifts that also says who is required on each.
    twins = [each for each in others if each is not table and each.is_twin_of(table)]
    for position in table.free:
        header, cells = table.names[position], table.texts(position)
        filled = _filled(_less_own_names(table, cells))
        if not filled or _repeats_the_weekday(table, cells):
            continue
        if any(position not in twin.free for twin in twins):
            continue
        is_unlinked = only_links and schema_of("when").field_of(header) == "label"
        link = "" if is_unlinked else _link(table, position, filled, others, only_links=only_links)
        if link or (not only_links and _looks_like_a_rule(table, header, filled)):
            shown = ", ".join(quoted(each, 20)[1:-1] for each in filled[:3])
            yield (
                f"column {quoted(header, 80)} ({shown}) {link or 'could change the answer'}, "
                f"but is not understood; {_cure(table, header)}"
            )


def _filled(cells: Sequence[str]) -> list[str]:
    return sorted(cell for cell in set(cells) if not is_blank(cell))[:_MOST_JUDGED]


def _less_own_names(table: Table, cells: Sequence[str]) -> Sequence[str]:
    """The cells that do not just say their row's name or shift again."""
    for names in filter(None, map(table.texts_of, ("name", "shift"))):
        pairs = zip(cells, names, strict=False)
        cells = ["" if folded(cell) == folded(name) else cell for cell, name in pairs]
    return cells


def _repeats_the_weekday(table: Table, cells: Sequence[str]) -> bool:
    """Whether a column has only the weekday of each row's date."""
    if "date" not in table.fields or any(weekday_of(cell) is None for cell in set(cells)):
        return False
    texts = {f"{cell} {date}" for cell, date in zip(cells, table.texts_of("date"), strict=False)}
    return len(read_calendar(texts).dates) == len(texts)


def _link(
    table: Table, position: int, filled: Sequence[str], others: Sequence[Table], *, only_links: bool
) -> str:
    """What a column's cells refer to, if most of them do: days, or a column of some table."""
    header = table.names[position]
    if parse_header(header).whole[-1:] == ("by",):  # it says who wrote or approved a row
        return ""
    if _mostly(filled, _names_days) and not only_links:
        return "names days"
    texts = [cell for cell in filled if not _FIGURE.fullmatch(cell) and mark_of(cell) is None]
    is_counter = only_links or plain(header) in words("labels")
    for other in others:
        name = other.position("name") if other.schema.kind in ("people", "shifts") else None
        if name is not None and _match(texts if is_counter else filled, _filled(other.texts(name))):
            return f"names {other.schema.kind}"
        is_comparable = texts and not _is_note(header) and not other.is_twin_of(table)
        for n in (n for n in range(len(other.names)) if is_comparable and n != name):
            theirs = _filled(other.texts(n))
            is_constant = (
                len({*map(folded, other.texts(n)), *map(folded, table.texts(position))}) == 1
            )
            parts = [part for cell in theirs for part in re.split(r"[,;|/]", cell)]
            is_listed = _mostly(theirs, Names(texts[:_MOST_NAMED], "").has_all)
            if not is_constant and (is_listed or _match(texts, [*theirs, *parts])):
                return f"matches {quoted(other.names[n])} of {other.source.label}"
    return ""


def _match(cells: Sequence[str], others: Sequence[str]) -> bool:
    """Whether most cells list only the other values."""
    return _mostly(cells, Names(filter(str.strip, others), "").has_all)


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    return bool(cells) and 2 * sum(map(bool, map(test, cells))) >= len(cells)


def _names_days(cell: str) -> bool:
    found = re.findall(r"[^\W\d]{2,}", cell)
    is_weekdays = bool(found) and all(plain(word) in (*WEEKDAYS, "to", "and") for word in found)
    return is_weekdays and len(cell) > 2


def _is_note(header: str) -> bool:
    return not words("notes").isdisjoint([plain(header), *parse_header(header).whole[-1:]])


def _looks_like_a_rule(table: Table, header: str, filled: Sequence[str]) -> bool:
    kind, own = table.schema.kind, parse_header(header).whole
    # Leave in rows that would be read as the days on which one can work turns them round.
    has_only_yes = kind == "availability" and not {"available", "unavailable"} & table.fields.keys()
    if has_only_yes and any(_is_label_with(cell, words("rest", "leave")) for cell in filled):
        return True
    is_label = bool(own) and own[-1] in words("labels") and words("weighty").isdisjoint(own[:-1])
    if plain(header) in words("labels") or is_label or _is_note(header) or own[-1:] == ("id",):
        return False
    # An event is for every queue, so even one value would narrow it.
    if has_word(header, "weighty") and (len(filled) > 1 or kind == "events"):
        return True
    if any(_is_label_with(cell, table.schema.qualifying) for cell in filled):
        return True
    return bool(
        _nearly_named(table, header) or _misspelt(table, header) or any(map(_is_rule, filled))
    )


def _is_label_with(cell: str, some: frozenset[str]) -> bool:
    """Whether a cell is a label, and no sentence, with one of some words."""
    own = re.findall(r"[^\W\d_]+", cell)
    return len(own) <= _LONGEST_LABEL and not some.isdisjoint(map(plain, [cell, *own]))


def _is_rule(cell: str) -> bool:
    """Whether a cell is a figure, a time, a date, a weekday or a mark, and not free text."""
    first = re.split(r"[\s,;/-]+", cell)[0]
    return bool(
        _FIGURE.fullmatch(cell)
        or re.match(r"\d\w* after \d", cell)
        or mark_of(cell) is not None
        or plain(cell) in words("weekly") | {"weekdays", "weekend", "weekends"}
        or is_date(cell)
        or moment_of(cell)
        or (len(first) > 2 and plain(first) in WEEKDAYS and (len(cell) < 30 or ":" in cell))
    )


def _open_fields(table: Table) -> list[Field]:
    fields = table.schema.fields.values()
    return [f for f in fields if (f.many or f.name not in table.fields) and not f.by_contents]


def _nearly_named(table: Table, header: str) -> tuple[Field, Sequence[str]] | None:
    """The field whose name a header has beside other words, with those words."""
    found = [(f, rest) for f in _open_fields(table) if (rest := f.other_words(header))]
    found = [(field, rest) for field, rest in found if not field.name.endswith(("_id", "name"))]
    return min(found, key=lambda pair: len(pair[1]), default=None)


def _misspelt(table: Table, header: str) -> Field | None:
    """The field that a header may be a misspelling of. Never its opposite, or another limit."""
    fields, name = {field.name: field for field in _open_fields(table)}, plain(header)
    if (close := lookalike(header, fields, _MISSPELT)) is None:
        return None
    is_negative = has_word(header, "negations") or name.startswith(("un", "not", "non"))
    close = fields[close].opposite if is_negative and fields[close].opposite else close
    is_alike = all((part in name) == (part in close) for part in words("telling"))
    return (
        fields.get(close) if is_alike and is_negative == close.startswith(("un", "not")) else None
    )


def _cure(table: Table, header: str) -> str:
    """A flag is offered by name only where taking it would read the column rightly."""

    def flag(field: str) -> str:
        return f"{table.flag} {field}={quoted(header, 200)}"

    ignoring = f"--ignore-column {quoted(header, 200)}"
    if nearly := _nearly_named(table, header):
        field, rest = nearly
        cause = f"{quoted(' '.join(rest))} may make it something other than {field.name}"
        if field.opposite and words("negations").issuperset(rest):
            return f"{cause}; give {flag(field.opposite)}"
        if field.total and not words("long_periods").isdisjoint(rest):
            return f"{cause}; if it is for the whole roster, give {flag(field.total)}"
        if not words("short_periods", "long_periods").isdisjoint(rest):
            return f"{cause}; convert its figures, and name it as the manual does"
        return f"{cause}; give {flag('FIELD')}, or {ignoring}"
    if misspelt := _misspelt(table, header):
        return f"did you mean {misspelt.name}? give {flag(misspelt.name)}, or {ignoring}"
    own = set(parse_header(header).whole)
    is_plain = own.isdisjoint(words("long_periods", "negations"))
    hinted = [field.name for field in _open_fields(table) if is_plain and own & set(field.hints)]
    return f"give {listing(list(map(flag, hinted or ['FIELD'])), last='or')}, or {ignoring}"
