"""From a table's headers to its fields.

The user's `--column` comes first, then a field's own name, then a usual header of a field that is
still missing. A header counts only if the field takes every word of it.
"""

from collections.abc import Collection, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import plain
from queuectl.files.reading.meaning import advice
from queuectl.files.reading.meaning.schema import Field
from queuectl.files.reading.table import Column, Table


def bind(table: Table, wanted: Collection[str], *, given: Collection[str] = ()) -> None:
    """Give the `wanted` fields their columns. One that is `given` takes only its own name."""
    for name, headers in table.mapped.items():
        field = table.schema.fields.get(name)
        if field and (name in wanted or field.by_contents):
            columns = [_called(table, name, header) for header in dict.fromkeys(headers)]
            if found := list(filter(None, columns)):
                table.fields[name] = found
    table.ignore_columns()
    named: dict[str, dict[int, float]] = {}
    for position in table.free:
        for usual, rank in _readings(table, position):
            is_open = usual.name in wanted and usual.name not in table.mapped
            if is_open and not usual.by_contents and not (rank and usual.name in given):
                named.setdefault(usual.name, {})[position] = rank
                break
    for name, ranks in named.items():
        _take_plainest(table, table.schema.fields[name], ranks)


def _readings(table: Table, position: int) -> list[tuple[Field, float]]:
    """The fields that a header may name. In a forecast, a queue's title may stand above it."""
    header = table.names[position]
    found: list[tuple[Field, float]] = [
        (field, field.rank_of(header)) for field in table.schema.named_by(header)
    ]
    parts = table.header.parts[position] if table.header.parts else ()
    for count in range(1, len(parts) if "queue" in table.schema.fields else 0):
        found += [(field, float("inf")) for field in table.schema.named_by(" ".join(parts[count:]))]
    return found


def _take_plainest(table: Table, field: Field, ranks: dict[int, float]) -> None:
    is_repeatable = field.many and "queue" not in table.schema.fields
    best = [n for n, rank in ranks.items() if is_repeatable or rank == min(ranks.values())]
    if len(best) > 1 and not (is_repeatable or field.ranked):
        _refuse_several(table, field.name, best)
    columns = [table.column(n)._replace(is_own=ranks[n] == 0) for n in best]
    table.fields[field.name] = columns if is_repeatable else columns[:1]


def _refuse_several(table: Table, field: str, positions: Sequence[int]) -> None:
    one, other = (quoted(table.names[n]) for n in positions[:2])
    held = "; ".join(table.contents(n).examples() for n in positions[:2])
    table.problem = table.problem or InputError(
        f"comes from two columns, {one} and {other} ({held})",
        advice=f"choose with {table.flag} {field}=HEADER",
        field=field,
    )


def _called(table: Table, field: str, header: str) -> Column | None:
    """The column that a user means by a header, by `#3` for the third, or by `Talk+Hold`."""
    found = _positions(table, header)
    if len(found) > 1:  # a queue's title may stand over several columns, of which one is the field
        found = [n for n in found if field in (f.name for f, _ in _readings(table, n))] or found
    if len(found) > 1:
        _refuse_several(table, field, found)
    if found:
        return table.column(found[0])
    parts = [_positions(table, part) for part in header.split("+")]
    if all(parts) and field.endswith("service_time"):
        first, *others = (table.column(own[0]) for own in parts)
        return first._replace(added=others)
    close = advice.lookalike(header, [table.names[n] for n in table.free])
    cure = f"no column is called {quoted(header)}"
    if close:
        cure = advice.offer(field, table.flag, {close: table.contents(table.names.index(close))})
    table.problem = table.problem or InputError("is missing", field=field, advice=cure)
    return None


def _positions(table: Table, header: str) -> list[int]:
    numbers = [f"#{n + 1}" for n in range(len(table.names))]
    if (number := header.strip()) in numbers:
        return [table.names.index(number) if number in table.names else numbers.index(number)]
    found = [n for n, name in enumerate(table.names) if plain(name) == plain(header)]
    parts = enumerate(table.header.parts)
    return found or [n for n, own in parts if plain(header) in map(plain, own)]
