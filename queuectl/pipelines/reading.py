"""The pipeline of `read`: a table as it was understood, in columns that any command reads."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from queuectl.errors import InputError
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.words import parse_header
from queuectl.files.reading.collector import collector_paused
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import DAYS, REQUIRED_PEOPLE, Purpose
from queuectl.files.reading.ledger import IGNORED, UNUSED, Ledger
from queuectl.files.reading.lists.site import Given, Site
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.reader import Reader
from queuectl.files.writing.results import Survey
from queuectl.model.durations import clock_text, offset_text
from queuectl.model.fields import FIELDS
from queuectl.model.input_rows import Fault, Row
from queuectl.model.roster import Period
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.options.planning import ReadTableOptions
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.list_rows import rows_of_list

_EXTRAS = (*REQUIRED_PEOPLE.extras, "actual_arrivals")
_COLUMNS = ("name", "date", "time", "queue", *FIELDS[1:], *_EXTRAS, "time_unit")
# A field that some command can do without may be missing.
_FORECAST = replace(
    DAYS,
    extras=_EXTRAS,
    has_default_need=False,
    optional=("workers", "back_room_min", "service_time"),
)
_HEAD_COUNTS = replace(REQUIRED_PEOPLE, labels=())
# Of two that understand a list equally well, the earlier one is taken.
_LISTS = ("needs", "people", "rota", "requests", "shifts", "availability")
_ANY_WEEK = Period(datetime.date(2001, 1, 1))  # for needs by weekday, which are shown as such


class Understood(NamedTuple):
    """A table's `rows`, with the ledger of each of the run's tables. Rows at fault are left out."""

    rows: Rows
    ledgers: Sequence[Ledger]
    faults: Sequence[Fault] = ()


def understand(inputs: Inputs, options: ReadTableOptions) -> Understood:
    """A table of instances, or else one of a roster's lists. The options may say which it is."""
    sources, reader = inputs.sources(options.table), Reader(options.read_options(), inputs.note)
    others = {
        "needs": (options.needs, None, "--column"),
        "shifts": (options.shifts, options.shift_columns, "--shift-column"),
        "people": (options.people, options.people_columns, "--people-column"),
    }
    site = {
        name: Given(inputs.sources(table, name), columns, flag)
        for name, (table, columns, flag) in others.items()
        if table is not None
    }
    reading = _Reading(sources, site, options)
    kind: str | None = options.kind
    may_be_intervals = kind in (None, "forecast", "needs")
    purpose, is_nearly_one = reading.purpose() if may_be_intervals else (None, False)
    if kind is None and purpose is None and len(sources) == 1:
        kind = reading.likeliest_list(may_fail=not is_nearly_one)
        if kind is not None:
            inputs.note(f"{sources[0].label}: read as {kind}; --as names another kind")
    if kind in (None, "forecast") or (kind == "needs" and purpose):
        rows, faults = _instances(
            InstanceReader(reader, sources, purpose or _FORECAST, options.columns)
        )
    else:
        rows, faults = reading.list_rows(reader, str(kind)), []
    return Understood(rows, list({table.ledger: None for table in reader.tables}), faults)


class _Reading(NamedTuple):
    """The files to show, and the other tables of their `site`."""

    sources: Sequence[Source]
    site: dict[str, Given]
    options: ReadTableOptions

    def _quiet_reader(self) -> Reader:
        return Reader(self.options.read_options(), lambda note: None)

    def purpose(self) -> tuple[Purpose | None, bool]:
        """That for which its header is complete, if any, and whether it is nearly a forecast's."""
        is_nearly_one = bool(self.options.log)
        for purpose in (_FORECAST, _HEAD_COUNTS):
            with suppress(InputError):  # the reading itself reports it
                rows = InstanceReader(
                    self._quiet_reader(), self.sources, purpose, self.options.columns
                )
                sheet = rows.sheets(0)[0].columns
                is_a_list = sheet.table.origins and "name" in sheet.table.fields
                if not sheet.problem and (purpose is _FORECAST or not is_a_list):
                    return purpose, True
                is_nearly_one |= sheet.is_nearly_complete and purpose is _FORECAST
        return None, is_nearly_one

    def likeliest_list(self, *, may_fail: bool) -> str | None:
        """The kind that understands most of a list's columns, or else the one that its name says.

        One that can read it comes first. Only with `may_fail` is another taken, for its error.
        """
        scores, stem = {}, parse_header(self.sources[0].path.stem).whole
        for kind in _LISTS:
            reader, is_read = self._quiet_reader(), False
            with suppress(InputError):
                self.list_rows(reader, kind)
                is_read = True
            own = [table for table in reader.tables if table.source is self.sources[0]]
            taken = sum(use.meaning not in (UNUSED, IGNORED) for t in own[:1] for use in t.uses())
            is_named = not schema_of("intervals" if kind == "needs" else kind).sheets.isdisjoint(
                stem
            )
            if is_read or (
                may_fail and own and (is_named or ("name" in own[0].fields and taken > 1))
            ):
                scores[kind] = is_read, taken, is_named
        return max(scores, key=scores.__getitem__, default=None)

    @collector_paused()
    def list_rows(self, reader: Reader, kind: str) -> Rows:
        """Its rows as a list of this kind. `--column` maps its columns, whatever that is."""
        own = Given(self.sources, self.options.columns, is_main=True)
        given = self.site | {"given" if kind == "rota" else kind: own}
        period = self.options.period()
        site = Site(reader, given, REQUIRED_PEOPLE, period)
        if site.needs and not period.first and not site.needs.have_dates:
            site.needs.period = _ANY_WEEK
        return rows_of_list(
            site, kind, by_weekday=bool(site.needs and site.needs.period is _ANY_WEEK)
        )


def _instances(blocks: InstanceReader) -> tuple[Rows, list[Fault]]:
    if not (survey := Survey.of(blocks)).has_sound_rows:
        survey.require_valid()
    rows = [row for block in blocks for row in block]
    cells = [_cells(row) for row in rows if not row.fault]
    used = [name for name in _COLUMNS if any(row.get(name) for row in cells)]
    return Rows.of(used, cells), [row.fault for row in rows if row.fault]


def _cells(row: Row) -> dict[str, object]:
    cells = {name: row.columns.get(name) for name in row.values}
    cells["time_unit"], stamp = "seconds" if row.in_seconds else None, row.stamp
    if stamp is None or row.columns.get("name") != stamp.label:
        cells["name"] = row.columns.get("name")
    if stamp is not None:
        cells["date"] = stamp.date.isoformat() if stamp.date else stamp.day or stamp.sheet
        cells["queue"] = joined(stamp.sheet if stamp.day else "", stamp.queue)
        if moment := stamp.moment:
            zone = f" UTC{offset_text(moment.offset)}" if moment.offset else ""
            cells["time"] = clock_text(moment.seconds) + zone
    return cells
