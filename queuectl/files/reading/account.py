"""What became of each column of a table, and the note that says so."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from queuectl.errors import quoted
from queuectl.files.reading.columns.headers import TOTAL_TIME
from queuectl.files.reading.columns.layout import FieldColumn, Layout
from queuectl.files.reading.fields import OPTIONAL, flag_of
from queuectl.files.reading.times.steps import length_text
from queuectl.model.instance import DURATIONS
from queuectl.model.words import counted, joined

UNUSED, IGNORED = "not used", "ignored"
_UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours"}


class ColumnUse(NamedTuple):
    """A column and its `meaning`: a field, a role such as `time`, or why there is none."""

    column: str
    meaning: str
    detail: str = ""


def column_uses(layout: Layout, queue_columns: Collection[str] = ()) -> list[ColumnUse]:
    """Every column, in the file's order, less those that have neither a name nor a cell."""
    times, options = layout.times, layout.options
    found = dict.fromkeys(layout.ignored, (IGNORED, ""))
    roles = {"time": [times.time], "end": [times.end], "answer": [times.answer]}
    roles |= {"time_unit": [layout.unit_column], "calls served": [layout.answered]}
    for role, positions in (*roles.items(), ("date", times.dates), ("queue", times.queues)):
        found |= {position: (role, "") for position in positions if position is not None}
    found |= {n: ("queue", "") for n, name in enumerate(layout.names) if name in queue_columns}
    for field, columns in layout.fields.items():
        for column in columns:
            if field in options.flags:
                found[column.position] = UNUSED, f"{flag_of(field)} overrides it"
            elif field not in options.unread:
                meaning = TOTAL_TIME if column.is_total else field
                found[column.position] = meaning, _unit_words(field, column, layout)
    return [
        ColumnUse(name, *found.get(n, (UNUSED, "")))
        for n, name in enumerate(layout.names)
        if n in found or n not in layout.unnamed or layout.contents(n).values
    ]


def _unit_words(field: str, column: FieldColumn, layout: Layout) -> str:
    if column.per:
        return f"for each {length_text(float(column.per))}"
    if field not in DURATIONS or not column.unit:
        return ""
    return f"in {_UNIT_NAMES.get(int(column.unit), 'milliseconds')}"


def meanings_note(uses: Sequence[ColumnUse]) -> list[str]:
    """Which column is what, for those whose name does not simply say it."""
    by_meaning: dict[str, list[ColumnUse]] = {}
    for use in uses:
        if use.meaning not in (UNUSED, IGNORED) and (
            use.detail or use.column.casefold() != use.meaning
        ):
            by_meaning.setdefault(use.meaning, []).append(use)
    return [
        joined(f"{meaning} from {', '.join(quoted(use.column) for use in each)}", each[0].detail)
        for meaning, each in by_meaning.items()
    ]


def unused_note(uses: Sequence[ColumnUse]) -> list[str]:
    """Every column that has no effect on the answer."""
    names = [
        joined(quoted(use.column), use.detail and f"({use.detail})")
        for use in uses
        if use.meaning == UNUSED
    ]
    return [f"{UNUSED}: {', '.join(names)}"] if names else []


def defaults_note(layout: Layout, blanks: Counter[str], *, is_needed: bool) -> list[str]:
    """The defaults that were used. A complete instance of the paper's model needs no such note."""
    options = layout.options
    meanings = OPTIONAL | {name: f"{name} {text}" for name, text in options.defaults.items()}
    absent = [
        name for name in meanings if name not in (*layout.fields, *options.flags, *options.unread)
    ]
    used = [meanings[name] for name in absent]
    used += [
        f"{meanings[name]} in {counted(n, f'empty {name} cell')}" for name, n in (+blanks).items()
    ]
    is_needed = is_needed or bool(+blanks or {"capacity", *options.defaults} & set(absent))
    return (
        [f"by default {', '.join(used)}"]
        if used and is_needed and not options.wants_head_counts
        else []
    )
