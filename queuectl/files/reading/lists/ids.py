"""Lists that refer to people or shifts by an id, as the tables of a database do."""

from collections.abc import Iterable

from queuectl.files.reading.columns.vocabulary import parse_name
from queuectl.files.reading.lists.entries import ListTable
from queuectl.files.reading.lists.names import folded
from queuectl.files.reading.lists.words import HEADERS, IDS


def claim_id_as_name(table: ListTable) -> None:
    """In a list of people with no names, a column such as `employee_id` has them."""
    if "name" not in table.fields().values():
        for header in _id_columns(table, "people", may_be_bare=table.kind == "people")[:1]:
            table.claim(header, "name")


def claim_ids(owner: ListTable, field: str, others: Iterable[ListTable]) -> None:
    """Take the ids of the people or the shifts for their `code`, if other lists use them.

    Those have them in the column for a `field`, or beside it.
    """
    names = _values(owner.cells_of("name"))
    own = {h: _values(owner.columns[h]) for h in _id_columns(owner, owner.kind, may_be_bare=True)}
    for table in others:
        used = [h for h, its in table.fields().items() if its == field and _is_id(h, owner.kind)]
        for header in (*used, *_id_columns(table, owner.kind)):
            values = _values(table.columns[header])
            matching = [each for each, ids in own.items() if values & ids and not values <= names]
            if matching:
                owner.claim(header if header in matching else matching[0], "code")
            if matching and header not in used:
                table.claim(header, f"{field} code")


def _id_columns(table: ListTable, kind: str, *, may_be_bare: bool = False) -> list[str]:
    """The unread columns that hold the id of a person or a shift. A bare `id` comes last."""
    bare = [h for h in table.unread() if may_be_bare and IDS.issuperset(parse_name(h).words or "-")]
    return [header for header in table.unread() if _is_id(header, kind)] + bare


def _is_id(header: str, kind: str) -> bool:
    *owner, last = parse_name(header).words or ("",)
    return last in IDS and HEADERS[kind].get("".join(owner)) == "name"


def _values(cells: Iterable[str]) -> set[str]:
    return set(map(folded, set(cells))) - {""}
