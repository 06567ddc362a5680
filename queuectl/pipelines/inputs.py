"""Opening the tables of one command or call: paths, open files, tables in memory and values."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from queuectl.errors import InputError
from queuectl.files.formats.memory import DataFrame, memory_source
from queuectl.files.formats.sources import Source, find_sources, opened_sources, refuse_overwrite
from queuectl.files.reading.fields import fields_of
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.options import ReadOptions
from queuectl.files.writing.replacing import partial_of
from queuectl.model.instance import Instance
from queuectl.model.plan import Plan
from queuectl.model.result import Result
from queuectl.model.roster import Roster
from queuectl.pipelines.values import Value, rows_of


@runtime_checkable
class OpenFile(Protocol):
    """A file of text or of bytes."""

    def read(self, size: int = ..., /) -> str | bytes:
        """What comes next."""


FilePath = str | os.PathLike[str]
# One path or several, an open file, a DataFrame, a dict of columns, rows, values, or one result.
Table = (
    FilePath
    | OpenFile
    | DataFrame
    | Mapping[str, Any]
    | Iterable[FilePath | Mapping[str, Any] | Value | Source]
    | Result
    | Plan
    | Roster
)
# An instance is one row, and with None, the keywords are.
AnyTable = Table | Instance | None


class Inputs:
    """The tables that are open, none of which may be one of the `outputs`.

    `notes` say how they were read. `tell` hears each of them as it comes.
    """

    def __init__(
        self, cleanup: ExitStack, outputs: Sequence[Path | None], tell: Callable[[str], None] | None
    ) -> None:
        self._cleanup, self._outputs, self._tell = cleanup, outputs, tell
        self._notes: dict[str, None] = {}

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes in order, and each once."""
        return tuple(self._notes)

    def note(self, message: str) -> None:
        """Keep a note."""
        if message not in self._notes and self._tell is not None:
            self._tell(message)
        self._notes[message] = None

    @contextmanager
    def holding_notes(self) -> Iterator[None]:
        """Keep a block's notes only if it ends without an error."""
        tell, kept = self._tell, self._notes
        self._tell, self._notes = None, {}
        try:
            yield
        finally:
            held, self._tell, self._notes = self._notes, tell, kept
        for message in held:
            self.note(message)

    def sources(
        self, table: Table, label: str = "table", *, is_resumed: bool = False
    ) -> list[Source]:
        """The sources in any kind of table. `label` names one that has no name of its own.

        A directory's own output is no input of a run that is resumed.
        """
        if isinstance(table, Mapping | DataFrame):
            return [memory_source(table, label)]
        if isinstance(table, OpenFile):
            return opened_sources(table, label, self._cleanup)
        items = (
            list(table) if isinstance(table, Iterable) and not isinstance(table, str) else [table]
        )
        if opened := [each for each in items if isinstance(each, Source)]:
            return opened
        if not (items and all(isinstance(each, str | os.PathLike) for each in items)):
            return [memory_source(list(rows_of(items)), label)]
        own = self._outputs[0] if is_resumed and self._outputs else None
        skipped = (own, partial_of(own)) if own else ()
        sources = find_sources(map(str, map(os.fspath, items)), self._cleanup, skipped)  # type: ignore[arg-type]
        for output in self._outputs:
            refuse_overwrite(output, sources)
        return sources

    def source(self, table: Table, label: str) -> Source:
        """The source of a table that must be a single one."""
        first, *others = self.sources(table, label)
        if others:
            place = os.fspath(table) if isinstance(table, str | os.PathLike) else label
            raise InputError(f"must be one table, but holds {len(others) + 1} files", place=place)
        return first

    def reader(
        self, table: AnyTable, options: ReadOptions, *, is_resumed: bool = False
    ) -> InstanceReader:
        """The rows of a table of instances."""
        if isinstance(table, Instance):
            return InstanceReader([], replace(options, flags={**fields_of(table), **options.flags}))
        sources = [] if table is None else self.sources(table, is_resumed=is_resumed)
        return InstanceReader(sources, options, self.note)


@contextmanager
def open_inputs(
    *outputs: Path | None, tell: Callable[[str], None] | None = None
) -> Iterator[Inputs]:
    """Files that were unpacked, or copied from a pipe, are removed when the block ends."""
    with ExitStack() as cleanup:
        yield Inputs(cleanup, outputs, tell)
