"""A forecast's columns of targets, which give each queue its own.

An export has a service level and a longest wait too, but those are what was achieved. So a service
level is a target only as `80/20s`, and any other only under its very name.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from queuectl.errors import located, quoted
from queuectl.files.reading.cells.words import plain
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.input_rows import Row
from queuectl.model.targets import QUEUE_TARGETS, ServiceTargets

_SERVICE_LEVELS = ("servicelevel", "serviceleveltarget", "targetservicelevel", "target", "sla")


def find_targets(table: Table) -> None:
    """Spend the columns that hold targets."""
    for position in table.free:
        name = table.names[position]
        if plain(name) in _SERVICE_LEVELS:
            if any(cell[0].isdigit() and "/" in cell for cell in table.contents(position).values):
                table.spent[position] = "service_level", ""
        elif name in QUEUE_TARGETS:
            table.spent[position] = name, ""


def target_columns(table: Table) -> dict[str, str]:
    """The target of each such column, by its header."""
    return {table.names[n]: use for n, (use, _) in table.spent.items() if use in QUEUE_TARGETS}


def targets_of(rows: Iterable[Row], columns: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """For each queue, the cell of each target that its rows give."""
    found = defaultdict[str, dict[str, str]](dict)
    for row in rows:
        own = found[row.stamp.queue if row.stamp else ""]
        for header, name in columns.items():
            if not (text := cell_text(row.columns.get(header)).strip()) or own.get(name) == text:
                continue
            if name in own:
                cause = f"is {quoted(text)} here, but {quoted(own[name])} in its queue's other rows"
                raise row.error(name, cause)
            with located(row.place):
                ServiceTargets.read(in_seconds=True, **{name: text})
            own[name] = text
    return found
