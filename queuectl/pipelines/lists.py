"""Opening the lists that commands take, each with the columns that its reader claims."""

import datetime
from collections.abc import Callable

from queuectl.files.formats.sources import Source
from queuectl.files.reading.lists.availability_table import claim_grid
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.entries import ListTable
from queuectl.files.reading.lists.headers import names_a_day
from queuectl.files.reading.lists.needs import claim_day_columns
from queuectl.files.reading.lists.rotas import RotaRows, claim_rota_grid, read_rota
from queuectl.files.reading.lists.saved_rosters import saved_roster
from queuectl.files.reading.lists.shifts import claim_marks
from queuectl.files.reading.options import ReadOptions
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords

_MOST_DAYS_BETWEEN = 60  # from a grid with no full dates to the roster that comes after it
ROTAS = ("keep", "after", "given")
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
    claim(opened)
    return opened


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
