"""Rows of input: instances, with the columns that their results repeat.

A `RowBlock` holds a run of rows a column at a time, so that a long forecast is staffed without an
object for each row. Indexing it gives a `Row`, for the work that goes an instance at a time.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuectl.errors import ColumnError, InputError, Place
from queuectl.model.arrays import Flags, Floats
from queuectl.model.cells import cell_text
from queuectl.model.fields import FIELDS, build_instance
from queuectl.model.instance import Instance
from queuectl.model.rows import Columns, cell_at
from queuectl.model.stamps import Stamp
from queuectl.model.words import joined


class Fault(NamedTuple):
    """Why a row has no answer. Faults of one `kind` are worth saying only once."""

    error: InputError
    kind: Hashable = None
    is_internal: bool = False

    @classmethod
    def of(cls, error: InputError, place: Place) -> "Fault":
        """Errors in one column are of one kind if they share their field and their advice."""
        is_shared = isinstance(error, ColumnError)
        return cls(
            error.at(place), (place.source, error.field, error.advice) if is_shared else None
        )

    @classmethod
    def shared(cls, error: InputError, place: Place) -> "Fault":
        """One of a kind with all in its file that have the same cause."""
        return cls(error.at(place), (place.source, error.field, error.cause, error.advice))

    @property
    def message(self) -> str:
        """The error in words."""
        return str(self.error)


@dataclass
class Row:
    """One instance, or the `fault` that it has in its place. `values` are its fields, exactly."""

    place: Place
    columns: dict[str, object]
    values: Mapping[str, Fraction] = field(default_factory=dict)
    fault: Fault | None = None
    stamp: Stamp | None = None
    source: str = ""
    in_seconds: bool = False
    allow_surplus: bool = False

    @cached_property
    def instance(self) -> Instance:
        """The instance of a row that has no fault."""
        name = cell_text(self.columns.get("name"))
        return build_instance(self.values, name, allow_surplus=self.allow_surplus)

    @property
    def label(self) -> str:
        """What to call it: its name, or else its first other column, or else its place."""
        if name := cell_text(self.columns.get("name")):
            return name
        others = (value for column, value in self.columns.items() if column not in FIELDS)
        return cell_text(next(others, None)) or self.place.last

    def error(self, field: str | None, cause: str) -> InputError:
        """An error in one of its fields."""
        return InputError(cause, field=field, place=self.place)

    def located(self, message: str) -> str:
        """A note that starts with the file and row."""
        return joined(self.place, message, by=": ")


class FieldValues(NamedTuple):
    """One field in every row of a block: exactly or None, and as floats or NaN."""

    exact: Sequence[Fraction | None]
    floats: Floats

    @classmethod
    def of(cls, exact: Sequence[Fraction | None]) -> "FieldValues":
        """The field that has these exact values."""
        return cls(exact, np.array([np.nan if each is None else float(each) for each in exact]))


@dataclass(frozen=True)
class RowBlock:
    """Rows of one source that are all in seconds, or all in rates. A cell of None is absent."""

    source: str
    places: Sequence[Place]
    columns: Columns
    fields: Mapping[str, FieldValues] = field(default_factory=dict)
    faults: Mapping[int, Fault] = field(default_factory=dict)
    stamps: Sequence[Stamp | None] | None = None
    in_seconds: bool = False
    allow_surplus: bool = False

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "RowBlock":
        """The block of some rows of one source and kind."""
        names = dict.fromkeys(name for row in rows for name in row.columns)
        fields = dict.fromkeys(name for row in rows for name in row.values)
        return cls(
            rows[0].source,
            [row.place for row in rows],
            {name: [row.columns.get(name) for row in rows] for name in names},
            {name: FieldValues.of([row.values.get(name) for row in rows]) for name in fields},
            {n: row.fault for n, row in enumerate(rows) if row.fault},
            [row.stamp for row in rows],
            any(row.in_seconds for row in rows),
            any(row.allow_surplus for row in rows),
        )

    @classmethod
    def failed(cls, fault: Fault) -> "RowBlock":
        """One row that stands for a file, a sheet or a record that cannot be read."""
        place = fault.error.place
        return cls(place.source, [place], {"name": [""]}, faults={0: fault})

    def __len__(self) -> int:
        return len(self.places)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def row(self, n: int) -> Row:
        """One of the rows."""
        cells = ((name, cell_at(column, n)) for name, column in self.columns.items())
        values = ((name, each.exact[n]) for name, each in self.fields.items())
        return Row(
            self.places[n],
            {name: cell for name, cell in cells if cell is not None},
            {name: value for name, value in values if value is not None},
            self.faults.get(n),
            None if self.stamps is None else self.stamps[n],
            self.source,
            self.in_seconds,
            self.allow_surplus,
        )

    @cached_property
    def first(self) -> Row:
        """The first row, which keeps its instance once that is built."""
        return self.row(0)

    def part(self, start: int, stop: int) -> "RowBlock":
        """A run of the rows."""
        rows = slice(start, stop)
        part = replace(
            self,
            places=self.places[rows],
            columns={name: cells[rows] for name, cells in self.columns.items()},
            fields={k: FieldValues(v.exact[rows], v.floats[rows]) for k, v in self.fields.items()},
            faults={n - start: self.faults[n] for n in range(start, stop) if n in self.faults}
            if self.faults
            else {},
            stamps=None if self.stamps is None else self.stamps[rows],
        )
        vars(part)["has_rules"] = self.has_rules[rows]  # far quicker than working it out again
        return part

    def floats(self, name: str, default: float = np.nan) -> Floats:
        """A field in every row, with a default where it is absent."""
        if name not in self.fields:
            return np.full(len(self), default)
        values = self.fields[name].floats
        return np.where(np.isnan(values), default, values)

    @cached_property
    def is_sound(self) -> Flags:
        """Which rows have no fault."""
        sound = np.ones(len(self), bool)
        sound[list(self.faults)] = False
        return sound

    @cached_property
    def has_rules(self) -> Flags:
        """Which of the sound rows are answered by a rule, as `Instance.has_rules` says it."""
        capacity, patience, trip = (
            np.isnan(self.floats(name)) for name in ("capacity", "patience", "switch_time")
        )
        is_papers: Flags = ~capacity & patience & trip & (self.floats("workers") != 0)
        return self.is_sound & ~is_papers
