"""Reading instances from files and flags."""

import string
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from queuectl.errors import InputError, quoted
from queuectl.files.formats.detect import read_records
from queuectl.files.formats.records import Record
from queuectl.files.formats.sources import Source
from queuectl.files.reading.fields import (
    WITH_UNITS,
    build_instance,
    field_text,
    flag_of,
    has_rates,
    has_units,
    needed_fields,
    read_field,
)
from queuectl.files.reading.headers import FIELDS, Headers
from queuectl.files.reading.numerals import Numerals
from queuectl.files.writing.writers import cell_text
from queuectl.queueing.instance import PARAMETERS, Instance

_TOTALS = ("total", "totals", "grand total", "sum")


@dataclass(frozen=True)
class Row:
    """One instance with the columns that its result repeats, or the reason that there is none."""

    place: str
    columns: dict[str, object]
    instance: Instance | None = None
    error: str = ""

    @property
    def in_seconds(self) -> bool:
        """Whether the input had units, which makes seconds the unit of time."""
        return has_units(self.columns)

    def located(self, message: str) -> str:
        """A message that starts with the file and row."""
        return f"{self.place}: {message}" if self.place else message


class _MissingColumnError(InputError):
    """A fault of a table's header, which is reported once and not for each row."""


@dataclass(frozen=True)
class InstanceReader:
    """Instances from `sources`, or from the flags alone. It can be iterated again and again.

    `flags` override a field in every row, and `defaults` stand in for one that a row lacks.
    """

    sources: Sequence[Source]
    flags: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    headers: Headers = field(default_factory=lambda: Headers({}))
    encoding: str | None = None
    decimal_mark: str | None = None
    allow_surplus: bool = False
    warn: Callable[[str], None] = lambda message: None

    def __iter__(self) -> Iterator[Row]:
        plain = Numerals(self.decimal_mark).plain
        flags = {
            name: text if name == "name" else field_text(name, read_field(name, text, plain))
            for name, text in self.flags.items()
        }
        if not self.sources:
            yield self._row("", Record(""), flags, Numerals())
        for source in self.sources:
            numerals = Numerals(self.decimal_mark, partial(self._numbers_in, source))
            for record in self._records(source):
                place = source.locate(record.place)
                if record.cells and cell_text(record.cells[0][1]).strip().lower() in _TOTALS:
                    self.warn(f"{place}: looks like a row of totals, but is read as an instance")
                try:
                    yield self._row(place, record, flags, numerals)
                except _MissingColumnError as error:
                    yield Row(source.label, {"name": ""}, error=f"{source.label}: {error}")
                    break

    def _records(self, source: Source) -> Iterator[Record]:
        return read_records(source, self.headers, self.encoding, self.warn)

    def _numbers_in(self, source: Source) -> Iterator[str]:
        for record in self._records(source):
            for header, value in record.cells:
                if isinstance(value, str) and self.headers.field(header) not in (None, "name"):
                    yield value.rstrip(string.ascii_letters + " ")  # less any unit

    def _row(self, place: str, record: Record, flags: Mapping[str, str], numerals: Numerals) -> Row:
        cells, others, problem = self._sort_cells(record)
        given = {name: value for name, value in cells.items() if cell_text(value).strip()}
        # A label such as "07:00" is kept even where the flag or the rates make it no field.
        if "interval" in given and ("interval" in flags or not has_units(given | dict(flags))):
            label = given.pop("interval")
            if "interval" not in flags:
                others["interval"] = label
            elif label != flags["interval"]:
                others.setdefault("input_interval", label)
        given = {"name": "", **self.defaults, **given, **flags}
        columns = {name: given[name] for name in FIELDS if name in given}
        if type(columns["name"]) is str:
            columns["name"] = columns["name"].strip()
        row = Row(place, columns | {k: v for k, v in others.items() if k not in columns})
        try:
            if record.problem or problem:
                raise InputError(record.problem or problem)
            values = self._values(record, given, cells, numerals)
            name = cell_text(columns["name"])
            instance = build_instance(values, name, allow_surplus=self.allow_surplus)
        except _MissingColumnError:
            raise
        except InputError as error:
            return replace(row, error=row.located(str(error)))
        row.columns.update({name: field_text(name, value) for name, value in values.items()})
        return replace(row, instance=instance)

    def _sort_cells(self, record: Record) -> tuple[dict[str, object], dict[str, object], str]:
        """The fields, the columns that pass through, and any clash between columns."""
        cells: dict[str, object] = {}
        others: dict[str, object] = {}
        problem = ""
        for header, value in record.cells:
            name = self.headers.field(header)
            if name in cells:
                problem = f"{name}: comes from two columns, one of them {quoted(header)}"
            elif name is not None:
                cells[name] = value
            if name is None or name in self.headers.mapped:
                unique, copies = header, 1
                while unique in others:
                    copies += 1
                    unique = f"{header}_{copies}"
                others[unique] = value
        return cells, others, problem

    def _needed(self, given: Mapping[str, object], cells: Mapping[str, object]) -> Sequence[str]:
        """The fields of this row's kind of instance, in rates or in units."""
        if has_units(given) or has_rates(given):
            needed = needed_fields(given)
            if "interval" in self.flags and "interval" not in needed:
                raise InputError("interval: goes with arrivals, and not with arrival_rate")
            return needed
        # With no value to go by, blank cells and the flags still tell which kind was meant.
        in_units = "interval" in self.flags or has_units([*cells, *self.headers.mapped])
        return WITH_UNITS if in_units else PARAMETERS

    def _values(
        self,
        record: Record,
        given: Mapping[str, object],
        cells: Mapping[str, object],
        numerals: Numerals,
    ) -> dict[str, Fraction]:
        needed = self._needed(given, cells)
        absent = [name for name in self.headers.mapped if name not in cells]
        absent += [name for name in needed if name not in cells and name not in given]
        if absent:
            raise self._missing(absent[0], record)
        in_file = partial(numerals.plain, delimiter=record.delimiter)
        # The flags have been through `field_text`, which writes a decimal point.
        in_flags = Numerals(".").plain
        return {
            name: read_field(
                name, cell_text(given.get(name)), in_flags if name in self.flags else in_file
            )
            for name in needed
        }

    def _missing(self, name: str, record: Record) -> InputError:
        if not self.sources:
            return InputError(f"{name}: is missing; give {flag_of(name)}, or a file")
        names = [header for header, _ in record.cells]
        lookalike = self.headers.lookalike(name, names)
        if lookalike is not None:
            advice = (
                f"did you mean {quoted(lookalike)} for it? Rename that, or give "
                f"--column {name}={quoted(lookalike)}"
            )
        elif name in self.headers.mapped:
            advice = f"no column is called {quoted(self.headers.mapped[name])}"
        else:
            advice = f"add the column, or give {flag_of(name)} or --column {name}=HEADER"
        kind = InputError if record.delimiter is None else _MissingColumnError
        return kind(f"{name}: is missing; {advice}")
