"""Opening the lists that commands take, each with the columns that its reader claims."""

import datetime
from collections.abc import Callable, Sequence

from queuectl.files.formats.sources import Source
from queuectl.files.reading.lists.availability_table import claim_grid
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.entries import ListTable
from queuectl.files.reading.lists.headers import names_a_day
from queuectl.files.reading.lists.ids import claim_id_as_name, claim_ids
from queuectl.files.reading.lists.names import Names
from queuectl.files.reading.lists.needs import claim_day_columns, claim_shift_columns
from queuectl.files.reading.lists.rotas import (
    RotaRows,
    claim_people_columns,
    claim_rota_grid,
    read_rota,
)
from queuectl.files.reading.lists.saved_rosters import saved_roster
from queuectl.files.reading.lists.shifts import claim_marks
from queuectl.files.reading.options import ReadOptions
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords

_MOST_DAYS_BETWEEN = 60  # from a grid with no full dates to the roster that comes after it
ROTAS = ("keep", "after", "given")
_OF_PEOPLE = ("people", "requests", "availability", "assignments")  # lists with their names
# For each table: the kind of list that it is, the keyword that maps its columns, and its claims.
_LISTS: dict[str, tuple[str, str, Callable[[ListTable], None]]] = {
    "needs": ("needs", "columns", claim_day_columns),
    "shifts": ("shifts", "shift_columns", claim_marks),
    "people": ("people", "people_columns", claim_grid),
    "requests": ("requests", "request_columns", lambda table: None),
    "availability": ("availability", "availability_columns", claim_grid),
    "events": ("events", "event_columns", lambda table: None),
    "shape": ("shape", "shape_columns", lambda table: None),
    **{name: ("assignments", f"{name}_columns", claim_rota_grid) for name in ROTAS},
}


def columns_keyword(name: str) -> str:
    """The keyword that maps the columns of a table."""
    return _LISTS[name][1]


def open_list(
    inputs: Inputs, name: str, table: Table | Source, given: Keywords, options: ReadOptions
) -> ListTable:
    """One of the tables, by its keyword."""
    source = table if isinstance(table, Source) else inputs.source(table, name)
    kind, keyword, claim = _LISTS[name]
    flag = f"--{keyword.replace('_', '-').removesuffix('s')}"
    opened = ListTable(source, kind, options, inputs.note, flag, given.get(keyword))
    if kind in _OF_PEOPLE:
        claim_id_as_name(opened)
    claim(opened)
    return opened


def link_lists(people: ListTable, shifts: ListTable, others: Sequence[ListTable]) -> None:
    """Claim the columns that only the people or the shifts explain: their ids, and their names."""
    claim_ids(people, "name", (table for table in others if table.kind in _OF_PEOPLE))
    claim_ids(shifts, "shift", others)
    person_names = Names(map(str.strip, people.cells_of("name")), "people")
    shift_names = Names(map(str.strip, [*shifts.cells_of("name"), *shifts.cells_of("code")]), "")
    for table in others:
        if table.kind == "needs":
            claim_shift_columns(table, shift_names)
        elif table.kind == "assignments":
            claim_people_columns(table, person_names)


class RotaTables:
    """The rota of `--keep`, `--after` or `--given`. A workbook of ours has it in two `tables`."""

    def __init__(
        self,
        inputs: Inputs,
        name: str,
        table: Table | Source,
        given: Keywords,
        options: ReadOptions,
    ) -> None:
        source = table if isinstance(table, Source) else inputs.source(table, name)
        self._saved, self._name, self._note = saved_roster(source), name, inputs.note
        self.tables = [open_list(inputs, name, s, given, options) for s in self._saved.sources]
        self.label = source.label

    def warn(self, note: str) -> None:
        """Keep a note on the rota."""
        self._note(f"{self.label}: {note}")

    def read(self, known: Known) -> RotaRows:
        """Its shifts and dates."""
        firsts = self._saved.dates or known.dates_around()
        if self._name == "after" and not self._saved.dates and known.dates:
            # Its last day comes before the roster, so it starts at least its length before.
            days = sum(map(names_a_day, self.tables[0].columns))
            firsts = [
                known.dates[0] - datetime.timedelta(n)
                for n in range(days, days + _MOST_DAYS_BETWEEN)
            ]
        return self._saved.edited([read_rota(t, known, firsts) for t in self.tables], self.warn)
