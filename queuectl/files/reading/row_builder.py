"""From one record of a table to its instance, or to the reason that it has none."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

from queuectl.errors import ColumnError, FlagError, InputError, quoted
from queuectl.files.formats.records import ClockText, MergedCells, Record
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.columns.layout import Column, Layout
from queuectl.files.reading.fields import (
    OPTIONAL,
    WITH_UNITS,
    field_text,
    has_rates,
    has_units,
    needed_fields,
    read_field,
    require_calculated,
)
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row, fault_of
from queuectl.files.reading.times.steps import Steps, length_text
from queuectl.files.reading.times.timeline import Stamp
from queuectl.files.writing.writers import cell_text
from queuectl.queueing.durations import has_unit
from queuectl.queueing.instance import PARAMETERS

_MOST_CACHED_CELLS = 8192
# A field's value, and its text in a result.
_Read = tuple[Fraction, str]


def read_flag(request: Request, name: str, text: str, *, in_seconds: bool = True) -> Fraction:
    """The value of a flag."""
    plain = Numerals(request.decimal_mark).plain
    try:
        return read_field(name, text, plain, request.unit, in_seconds=in_seconds)
    except InputError as error:
        raise FlagError(str(error)) from None


class RowBuilder:
    """Reads the records of one layout. `blanks` counts the empty cells of optional fields."""

    def __init__(
        self,
        source: str,
        layout: Layout,
        numerals: Numerals,
        delimiter: str | None,
        steps: Callable[[], Steps],
    ) -> None:
        self.layout = layout
        self.blanks: Counter[str] = Counter()
        self.used_steps = False
        self._source, self._request, self._steps = source, layout.request, steps
        self._plain = partial(numerals.plain, delimiter=delimiter)
        self._cache: dict[object, _Read] = {}
        self._in_units = layout.in_units
        self._constants: dict[bool, dict[str, _Read]] = {}
        skipped = (*self._request.flags, *self._request.ignored)
        fields = {name: columns for name, columns in layout.fields.items() if name not in skipped}
        self._queues = [
            {name: fields[name][n % len(fields[name])] for name in FIELDS if name in fields}
            for n in range(len(fields.get("arrivals", [None])))
        ]
        dispensable = {*OPTIONAL, *self._request.ignored, *self._request.may_lack}
        kinds = {True: WITH_UNITS, False: PARAMETERS}
        self._required = {k: [name for name in kinds[k] if name not in dispensable] for k in kinds}
        self.passed = self._passing_columns()

    def _passing_columns(self) -> list[tuple[int, str]]:
        layout = self.layout
        own = {c.position for columns in layout.fields.values() for c in columns if c.is_own}
        own |= (
            {layout.interval_label.position}
            if layout.interval_label and layout.interval_label.is_own
            else set()
        )
        taken = {*layout.fields, *self._request.flags, *["queue"] * (len(self._queues) > 1)}
        passed: dict[str, int] = {}
        for position, name in enumerate(layout.names):
            if position not in own:
                unique = name = f"input_{name}" if name in taken else name
                copies = 1
                while unique in passed:
                    copies += 1
                    unique = f"{name}_{copies}"
                passed[unique] = position
        return [(position, name) for name, position in passed.items()]

    def rows(self, place: str, record: Record, stamp: Stamp | None) -> list[Row]:
        """A row for each column of arrivals."""
        cells, unnamed = record.cells, self.layout.unnamed
        others = {
            name: cells[n]
            for n, name in self.passed
            if n not in unnamed or cell_text(cells[n]).strip()
        }
        for role, text in record.section:
            others.setdefault(role, text)
        if stamp is not None and stamp.sheet:
            others.setdefault("sheet", stamp.sheet)
        if len(self._queues) == 1:
            return [self._row(place, record, stamp, self._queues[0], others)]
        rows = []
        for columns in self._queues:
            queue, own = columns["arrivals"].name, stamp or Stamp("", "", "", None, "")
            label = f"{own.label or record.place} {queue}"
            named = own._replace(queue=f"{own.queue} {queue}".strip(), label=label)
            rows.append(self._row(place, record, named, columns, {"queue": queue} | others, stamp))
        return rows

    def _row(
        self,
        place: str,
        record: Record,
        stamp: Stamp | None,
        fields: Mapping[str, Column],
        others: dict[str, object],
        timed: Stamp | None = None,
    ) -> Row:
        request, given = self._request, self._filled(record, fields)
        name = given.pop("name", None)
        name = request.flags.get("name") or name or (stamp.label if stamp else "")
        columns = {"name": name.strip() if type(name) is str else name, **given}
        row = Row(place, columns, {}, "", "", stamp, request.allow_surplus, self._source)
        in_units = self._in_units
        if in_units is None:
            stated = {*given, *request.flags}
            in_units = has_units(stated) or not has_rates(stated)
        values = {}
        for field_name, (value, text) in self._constants_for(in_units).items():
            if field_name not in given:
                values[field_name], columns[field_name] = value, text
        try:
            if record.problem:
                raise InputError(record.problem)
            if self._in_units is None:
                needed_fields({*given, *request.flags})
            if not in_units and "interval" in values:
                raise ColumnError("interval: goes with arrivals, and not with arrival_rate")
            for field_name in given:
                if in_units or field_name != "interval":
                    self._read(field_name, fields[field_name], record, values, columns, in_units)
            if in_units:
                self._settle_interval(values, columns, fields, record, timed or stamp)
            self._complete(row, values, in_units)
        except InputError as error:
            # Every message starts with its field.
            column = fields.get(str(error).partition(":")[0])
            if column is not None and not column.is_own:
                place = f"{place}, column {quoted(column.name)}"
            row.error = f"{place}: {error}" if place else str(error)
            row.fault = fault_of(self._source, error)
        if self.layout.interval_label is not None:
            self._keep_interval_label(record, columns, others, in_units)
        for other, cell in others.items():
            columns.setdefault(other, cell)
        return row

    def _filled(self, record: Record, fields: Mapping[str, Column]) -> dict[str, object]:
        given = {}
        for name, column in fields.items():
            cell = record.cells[column.position]
            if (cell if type(cell) is str else cell_text(cell)).strip():
                given[name] = cell
            elif name in OPTIONAL or name in self._request.defaults:
                self.blanks[name] += 1
        return given

    def _complete(self, row: Row, values: dict[str, Fraction], in_units: bool) -> None:
        for name in self._required[in_units]:
            if name not in values and (name != "service_time" or values["arrivals"]):
                raise InputError(f"{name}: is missing")
        row.values = values
        if self._request.may_be_empty and values.get("workers") == 0:
            del values["workers"]
        if "workers" in values:
            _ = row.instance  # for the faults that lie between fields

    def _constants_for(self, in_units: bool) -> dict[str, _Read]:
        """The flags and defaults. A fault in one is the whole command's, and is raised as such."""
        if in_units not in self._constants:
            request, found = self._request, {}
            for name, text in {**request.defaults, **request.flags}.items():
                if (
                    name != "name"
                    and name not in request.ignored
                    and (text.strip() or name not in OPTIONAL)
                ):
                    timed = in_units or name in ("interval", "service_time")
                    value = read_flag(request, name, text, in_seconds=timed)
                    found[name] = value, field_text(name, value, in_seconds=timed)
            self._constants[in_units] = found
        return self._constants[in_units]

    def _read(
        self,
        name: str,
        column: Column,
        record: Record,
        values: dict[str, Fraction],
        columns: dict[str, object],
        in_units: bool,
    ) -> None:
        cells = record.cells
        text = cell_text(cells[column.position])
        if (
            type(cells) is MergedCells
            and name == "arrivals"
            and column.position in cells.from_above
        ):
            raise InputError("arrivals: is merged with the cell above, so it would count twice")
        key = column.position, in_units, type(text), text, type(text) is ClockText and text.typed
        if (found := self._cache.get(key)) is None:
            try:
                value = read_field(name, text, self._plain, column.unit, in_seconds=in_units)
            except InputError:
                # With no calls, exports put anything there: 0, a dash, #DIV/0!.
                if name == "service_time" and values.get("arrivals") == 0:
                    columns[name] = None
                    return
                raise
            if len(self._cache) > _MOST_CACHED_CELLS:
                self._cache.clear()
            found = self._cache[key] = value, field_text(name, value, in_seconds=in_units)
        values[name], columns[name] = found

    def _settle_interval(
        self,
        values: dict[str, Fraction],
        columns: dict[str, object],
        fields: Mapping[str, Column],
        record: Record,
        stamp: Stamp | None,
    ) -> None:
        per = fields["arrivals"].per if "arrivals" in fields else None
        time = self.layout.times.time
        column = fields.get("interval")
        if "interval" not in values and time is not None and stamp is not None and column is None:
            if stamp.moment is None:
                require_calculated(self.layout.names[time], record.cells[time])
                raise InputError(
                    f"interval: {quoted(cell_text(record.cells[time]))} in column "
                    f"{quoted(self.layout.names[time])} is no time of day, so "
                    "the row has no interval"
                )
            self.used_steps |= not stamp.moment.length
            length = stamp.moment.length or self._steps().length(stamp)
            if (found := self._cache.get(length)) is None:
                found = self._cache[length] = Fraction(length), f"{length}s"
            values["interval"], columns["interval"] = found
        elif "interval" in values and column is not None and stamp is not None and stamp.moment:
            self._check_bare_interval(
                values["interval"], cell_text(record.cells[column.position]), column
            )
        if per is not None and "arrivals" in values:
            values["arrivals"] *= values.setdefault("interval", per) / per
            columns |= {name: field_text(name, values[name]) for name in ("arrivals", "interval")}

    def _check_bare_interval(self, length: Fraction, text: str, column: Column) -> None:
        """--time-unit is meant for the calls, and a bare interval is often in another unit."""
        if has_unit(text) or column.unit != self._request.unit:
            return
        steps = self._steps().lengths()
        if steps and not any(step / 4 <= length <= 4 * step for step in steps):
            raise ColumnError(
                f"interval: reads as {length_text(float(length))}, but the rows are "
                f"{length_text(steps[0])} apart; give --interval"
            )

    def _keep_interval_label(
        self, record: Record, columns: dict[str, object], others: dict[str, object], in_units: bool
    ) -> None:
        """A label such as "07:00" is kept even where it is not the field."""
        column = self.layout.interval_label
        if (
            column is None
            or not column.is_own
            or not cell_text(label := record.cells[column.position]).strip()
        ):
            return
        if not in_units and "interval" not in columns:
            columns["interval"] = label
        elif label != columns.get("interval"):
            others.setdefault("input_interval", label)
