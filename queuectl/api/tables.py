"""A program's table in, and its answers gathered."""

import os
import sys
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import takewhile
from typing import Any, Protocol, TypeVar, runtime_checkable

from queuectl.errors import InputError
from queuectl.files.formats.memory import memory_source
from queuectl.files.formats.sources import Source, find_sources
from queuectl.files.reading.fields import fields_of
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.options import ReadOptions
from queuectl.files.writing.results import Survey
from queuectl.model.instance import Instance
from queuectl.model.result import Interrupted
from queuectl.model.rows import Rows
from queuectl.pipelines.base import Answers, Pipeline
from queuectl.pipelines.keywords import ReadingKeywords, RunningKeywords
from queuectl.running.batch import executor_for

Value = TypeVar("Value")


@runtime_checkable
class DataFrame(Protocol):
    """A pandas DataFrame, which this package does not import."""

    @property
    def iloc(self) -> Any:
        """Its cells by position."""


FilePath = str | os.PathLike[str]
# A path, several paths, a DataFrame, a dict of columns, or a list of dicts.
Table = FilePath | Sequence[FilePath] | DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class OpenTables:
    """The tables that one call has open, and the `notes` on how they were read."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self.notes: list[str] = []

    def note(self, message: str) -> None:
        """Keep a note, once."""
        if message not in self.notes:
            self.notes.append(message)

    def sources(self, table: Table, label: str = "table") -> list[Source]:
        """For any kind of table. `label` names one that is in memory."""
        items = [table] if isinstance(table, str | os.PathLike) else table
        if (
            isinstance(items, list | tuple)
            and items
            and all(isinstance(each, str | os.PathLike) for each in items)
        ):
            return find_sources(map(os.fspath, items), self._cleanup)
        return [memory_source(table, label)]

    def source(self, table: Table, label: str) -> Source:
        """For a table that must be a single one."""
        first, *others = self.sources(table, label)
        if others:
            raise InputError(f"must be one table, but there are {len(others) + 1}", place=label)
        return first

    def reader(self, table: Table | Instance | None, options: ReadOptions) -> InstanceReader:
        """An instance is one row, and with no table the fields in the options are."""
        if not isinstance(table, Instance):
            return InstanceReader([] if table is None else self.sources(table), options, self.note)
        return InstanceReader([], replace(options, flags={**fields_of(table), **options.flags}))

    def answers(
        self, pipeline: Pipeline[Any, Value], running: RunningKeywords, *, strictly: bool = False
    ) -> list[Answers[Value]]:
        """Answer everything.

        A bad row gets a warning, but is raised if all are bad, or `strictly`.
        """
        if not pipeline.survey.has_sound_rows:
            pipeline.survey.require_valid()
        found: list[Answers[Value]] = []
        try:
            with executor_for(running.get("jobs"), running.get("scheduler")) as executor:
                pipeline.run(executor, found.append)
        except KeyboardInterrupt:
            raise Interrupted([each.value for each in found if each.value is not None]) from None
        if faults := [fault for each in found for fault in each.faults]:
            if strictly:
                raise faults[0].error
            summary = f"{len(faults):,} of {pipeline.total:,} {pipeline.unit} have no answer"
            warnings.warn(f"{summary}; the first: {faults[0].message}", stacklevel=_callers_level())
        return found

    def rows(self, pipeline: Pipeline[Any, Any], running: RunningKeywords) -> Rows:
        """The same, as flat rows."""
        return Rows.joined([each.columns for each in self.answers(pipeline, running)], self.notes)


def _callers_level() -> int:
    """How far up the stack the program is, so that a warning names the program's own line."""
    frames = traceback.walk_stack(sys._getframe(1))
    return 1 + sum(
        1
        for _ in takewhile(lambda each: each[0].f_globals.get("__package__") == __package__, frames)
    )


@contextmanager
def open_tables() -> Iterator[OpenTables]:
    """Tables that are closed, and unpacked files that are removed, when the block ends."""
    with ExitStack() as cleanup:
        yield OpenTables(cleanup)


def with_keywords(
    instance: Instance, keywords: Mapping[str, Any], options: ReadOptions
) -> Instance:
    """The instance, with any fields that the keywords override, as they would in a table."""
    for name in ReadingKeywords.__optional_keys__ - {"time_unit", "decimal"}:
        if keywords.get(name):
            raise InputError("says how to read a table, but this is an Instance", field=name)
    if not options.flags:
        return instance
    with open_tables() as tables:
        [block] = tables.reader(
            instance, replace(options, may_lack=("workers",), allow_surplus=True)
        )
    Survey.of([block]).require_valid()
    return block.row(0).instance
