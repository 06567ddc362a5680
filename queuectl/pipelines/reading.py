"""The pipeline of `read`: a table as it was understood, in columns that any command reads."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from queuectl.errors import InputError, MissingColumnError
from queuectl.files.reading.columns.headers import EXTRA_FIELDS, FIELDS
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.rows import Row, RowBlock
from queuectl.files.writing.results import Schema, Survey
from queuectl.model.durations import clock_text, offset_text
from queuectl.model.instance import Instance
from queuectl.model.words import joined
from queuectl.pipelines.base import Answers, Pipeline
from queuectl.pipelines.inputs import AnyTable, Inputs
from queuectl.pipelines.keywords import Keywords, read_options
from queuectl.running.executor import Ready, Task

if TYPE_CHECKING:
    from queuectl.pipelines.reading_lists import ReadList

_WHEN = ("date", "time", "queue")


def open_for_reading(inputs: Inputs, table: AnyTable, given: Keywords) -> "ReadPipeline | ReadList":
    """A table of instances, or else one of a roster's lists. `kind` may say which it is."""
    kind = given.get("kind")
    if table is None or isinstance(table, Instance):
        return ReadPipeline(inputs, table, given)
    from queuectl.pipelines.reading_lists import likeliest_kind, read_list  # slow to import

    sources = inputs.sources(table)
    if kind in (None, "forecast"):
        try:
            with inputs.holding_notes():
                return ReadPipeline(inputs, sources, given)
        except InputError as error:
            if kind or len(sources) > 1:
                raise
            lacks_fields = isinstance(error, MissingColumnError)
            if not (kind := likeliest_kind(sources[0], given, may_fail=lacks_fields)):
                raise
        inputs.note(f"{sources[0].label}: read as {kind}; --as names another kind")
    return read_list(inputs, inputs.source(sources, str(kind)), given, str(kind))


class ReadPipeline(Pipeline[RowBlock, None]):
    """Each row as it was understood. One with a fault is left out, so the rest is a clean input."""

    time_columns = ("time",)

    def __init__(self, inputs: Inputs, table: AnyTable, given: Keywords) -> None:
        # A field that some command can do without may be missing.
        options = replace(
            read_options(given),
            may_lack=("workers", "back_room_min", "service_time"),
            extra_fields=EXTRA_FIELDS,
            allow_surplus=True,
            may_be_closed=True,
        )
        reader = inputs.reader(table, options)
        self.reader, self.survey = reader, Survey.of(reader)
        error = self.survey.first_error
        lacks_calls = isinstance(error, MissingColumnError) and error.field == "arrivals"
        if lacks_calls and not self.survey.has_sound_rows:
            # It may be a table of head counts, which has no calls.
            other = InstanceReader(
                reader.sources, replace(reader.options, wants_head_counts=True), reader.warn
            )
            if (survey := Survey.of(other)).has_sound_rows and not _is_of_named_days(other):
                self.reader, self.survey = other, survey
        if not self.survey.has_sound_rows:
            self.survey.require_valid()
        used = {
            name
            for block in self.reader
            for row in block
            for name, cell in _cells(row).items()
            if cell
        }
        self.schema = Schema(Survey(), [])
        self.schema.columns = [
            name
            for name in ("name", *_WHEN, *FIELDS[1:], *EXTRA_FIELDS, "time_unit")
            if name in used
        ]
        self.total = self.survey.count

    def work(self, skip: int = 0) -> Iterator[tuple[RowBlock, Task[Any] | Ready[Any]]]:
        return ((block, Ready(None)) for block in self.reader)

    def answers(self, job: RowBlock, outcome: Any) -> Iterable[Answers[None]]:
        rows = [_cells(row) for row in job if not row.fault]
        columns = {name: [row.get(name) for row in rows] for name in self.schema.columns}
        return [Answers(job, columns, None, list(job.faults.values()), len(job))]


def _is_of_named_days(reader: InstanceReader) -> bool:
    """Whether a table has names and a column for each day, as a list of shifts or people does."""
    uses = [use for own in reader.column_uses.values() for use in own]
    return any(use.meaning == "name" for use in uses) and any(
        use.detail == "by date" for use in uses
    )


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
