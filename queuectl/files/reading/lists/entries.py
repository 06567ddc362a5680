"""A list as an entry for each row, and what the lists of a run know of one another."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.dates import names_a_day
from queuectl.files.reading.cells.marks import has_marks
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.cells.numbers import require_calculated
from queuectl.files.reading.cells.words import has_word, is_total, plain, words
from queuectl.files.reading.meaning import advice
from queuectl.files.reading.meaning.binding import bind
from queuectl.files.reading.reader import Reader
from queuectl.files.reading.table import ColumnFlag, Table
from queuectl.model.cells import cell_text
from queuectl.model.people import Person
from queuectl.model.shifts import ShiftKind
from queuectl.model.words import joined

MAX_ENTRIES = 200_000


class Cell(NamedTuple):
    """A filled cell: its text or a program's own value, with the unit that its header gives."""

    value: Any
    unit: Fraction | None = None


@dataclass(frozen=True)
class Entry:
    """One row of a `table`, with the filled `cells` of each field. `row` is the written one."""

    table: Table
    place: Place
    cells: Mapping[str, Sequence[Cell]]
    row: int = 0

    def text(self, name: str) -> str:
        """A field's cell, or "" if it is empty."""
        return cell_text(self.cells[name][0].value) if name in self.cells else ""

    def require(self, name: str) -> str:
        """A field's cell, which must be filled."""
        if name in self.cells:
            return self.text(name)
        table, cure = self.table, ""
        if name not in (*table.fields, *table.mapped):
            cure = f"add that column, or give {table.flag} {name}=HEADER"
            free = table.free_contents()
            if offered := advice.candidates(table.schema.fields[name], free):
                cure = advice.offer(name, table.flag, {each: free[each] for each in offered})
        raise InputError("is missing", field=name, advice=cure)

    def with_cells(self, **texts: str) -> "Entry":
        """The same row with other cells in some fields. An empty text empties its field."""
        kept = {name: cells for name, cells in self.cells.items() if name not in texts}
        return replace(self, cells=kept | {k: [Cell(text)] for k, text in texts.items() if text})

    @property
    def person(self) -> str:
        """Whom it names: in one cell or two, or else by an id."""
        parts = joined(self.text("first_name"), self.text("last_name"))
        return self.text("name") or parts or self.text("person_id") or self.require("name")


@dataclass
class Known:
    """What a run's tables have said so far. Where one is not at hand, any name is taken."""

    kinds: Sequence[ShiftKind] = ()
    shift_names: Names = field(default_factory=lambda: Names(None, "shifts"))
    shift_ids: Names = field(default_factory=lambda: Names(None, "shifts"))
    rest_codes: Names = field(default_factory=lambda: Names((), "days off"))
    people: Mapping[str, Person] = field(default_factory=dict)
    person_names: Names = field(default_factory=lambda: Names(None, "people"))
    person_ids: Names = field(default_factory=lambda: Names((), "people"))
    roles: Sequence[str] = ()
    held_roles: Sequence[str] = ()  # of which the needs ask for anyone on duty
    dates: Sequence[datetime.date] = ()
    are_dates_chosen: bool = False  # by --from or --to, so that lists may be of other months too
    zone: datetime.tzinfo | None = None
    _leavers: set[str] = field(default_factory=set)

    def shift_in(self, entry: Entry) -> str:
        """The shift that a row gives by its name or else by its id, as it is written."""
        written = entry.text("shift") or entry.text("shift_id")
        if not written or (entry.text("shift") and self.shift_names.has(written)):
            return written
        return self.shift_ids.find(written) or written

    def person_in(self, entry: Entry) -> str | None:
        """The person whom a row gives by an id or a name. None for someone who has left."""
        by_id, written = self.person_ids.find(entry.text("person_id")), entry.person
        by_name = self.person_names.find(written) or self.person_ids.find(written)
        if by_id and by_name and by_id != by_name:
            cause = f"is that of {quoted(by_id)}, but the name is {quoted(written)}"
            raise InputError(cause, field="person_id")
        if by_id or by_name:
            return by_id or by_name
        if written not in self._leavers:
            self.person_names.refuse_a_slip("name", written)
            self._leavers.add(written)
        entry.table.ledger.remark(f"{quoted(written)} is no longer among the people")
        return None

    def dates_around(self) -> list[datetime.date]:
        """The dates on which a grid that overlaps the roster could start, the likeliest first."""
        earlier = [date - datetime.timedelta(n) for date in self.dates[:1] for n in range(1, 32)]
        return [*self.dates[:1], *earlier[:6], *self.dates[1:], *earlier[6:]]


def open_list(
    reader: Reader, source: Source, kind: str, mapped: ColumnFlag, *, is_main: bool = False
) -> list[Table]:
    """The sheets of a file that are this kind of list, each without its totals and its footer."""

    def choose(tables: list[Table]) -> dict[Table, str]:
        for table in tables:
            bind(table, table.schema.fields)
        best = max(map(_likeness, tables), default=0)
        return {
            each: "" if _likeness(each) == best else f"it is no list of {kind}" for each in tables
        }

    with located(source.label):
        return list(
            map(without_margins, reader.open(source, kind, mapped, choose, is_main=is_main))
        )


def _likeness(table: Table) -> int:
    """Higher for the sheets that are this kind of list. One of its name wins."""
    is_grid = "date" in table.schema.fields and sum(map(names_a_day, table.names)) > 1
    if table.is_named_for_it and (is_grid or table.fields):
        return 5 if plain(table.sheet.name) == table.schema.kind else 4
    return 3 if is_grid and table.schema.kind != "shifts" else min(len(table.fields), 3)


def without_margins(table: Table) -> Table:
    """A list without its rows of totals, and without lines of text such as `Printed by HR`."""
    block, name = table.whole, table.position("name")
    if len(block) > MAX_ENTRIES:
        raise InputError(f"is past the limit of {MAX_ENTRIES:,} rows")
    if name is not None and "name" not in table.mapped and has_marks(table.contents(name).values):
        others = [n for n in table.free if table.schema.field_of(table.names[n]) == "name"]
        table.take("name", *others[:1] or [name])  # a column called Nurse may mark a role
    firsts = table.texts(0) if table.names else []
    totals = [n for n, text in enumerate(firsts) if is_total(text) and _says_total(text)]
    block = table.leaving_out(block, totals, "totals")
    footers = [n for n in range(len(block)) if _is_a_footer([own[n] for own in block.columns])]
    return table.with_rows(table.leaving_out(block, footers, "text"))


def _says_total(text: str) -> bool:
    """Other words for a total, such as Soma, are names too."""
    return re.search("total|gesamt|summe", text, re.IGNORECASE) is not None


def _is_a_footer(cells: Sequence[object]) -> bool:
    filled = {cell_text(cell).strip() for cell in cells} - {""}
    if len(filled) != 1 or " " not in (text := filled.pop()):
        return False
    return (
        has_word(text, "footers")
        or re.match(r"(?i)(?:page|pagina|seite) \d|[*©]", text) is not None
    )


def entries_of(tables: Sequence[Table]) -> Iterator[Entry]:
    """An entry for each row of some tables."""
    for table in tables:
        if table.problem and len(table.whole):
            raise table.problem.at(table.ledger.place)
        columns = [(name, column) for name, own in table.fields.items() for column in own]
        for row, (within, _, values, problem, _) in enumerate(table.whole.records()):
            place, cells = table.place_of(within), dict[str, list[Cell]]()
            if problem:
                raise InputError(problem, place=place)
            for name, column in columns:
                if (value := _value_of(name, values[column.position], place)) is not None:
                    cells.setdefault(name, []).append(Cell(value, column.unit))
            yield Entry(table, place, cells, table.origins[row] if table.origins else row)


def _value_of(name: str, cell: object, place: Place) -> object:
    """A dash is an empty cell, except as a name. No shifts at all is not the same as any shift."""
    if not isinstance(cell, str):
        return cell_text(cell) if isinstance(cell, bool) else cell
    if cell[:1] in "#E(":
        with located(place):
            require_calculated(name, cell)
    text = cell.strip()
    is_meant = name in ("name", "shift", "can_work") or (
        text.lower() == "none" and name in ("shifts", "available")
    )
    if not text or (text.lower() in words("nothing") and not is_meant):
        return None
    return text if type(cell) is str else cell
