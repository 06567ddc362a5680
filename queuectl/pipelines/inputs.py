"""Opening the tables of one command or call: paths, open files, tables in memory and values."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from queuectl.errors import InputError
from queuectl.files.formats.memory import DataFrame, memory_source
from queuectl.files.formats.sources import Source, find_sources, opened_sources, refuse_overwrite
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.reader import Reader
from queuectl.files.writing.replacing import partial_of
from queuectl.model.fields import fields_of
from queuectl.model.instance import Instance
from queuectl.options.reading import Reading
from queuectl.options.tables import AnyTable, OpenFile, Table


class Inputs:
    """The tables that are open, none of which may be one of the `outputs`.

    `notes` say how they were read. `tell` hears each of them as it comes. A directory's own output
    is no input of a run that `is_resumed`.
    """

    def __init__(
        self,
        cleanup: ExitStack,
        outputs: Sequence[Path],
        tell: Callable[[str], None] | None,
        *,
        is_resumed: bool,
    ) -> None:
        self._cleanup, self._outputs, self._tell = cleanup, outputs, tell
        self._skipped = (outputs[0], partial_of(outputs[0])) if is_resumed and outputs else ()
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

    def sources(
        self, table: Table, label: str = "table", *, may_be_replaced: bool = False
    ) -> list[Source]:
        """The sources in any kind of table. `label` names one that has no name of its own."""
        if isinstance(table, Mapping | DataFrame):
            return [memory_source(table, label)]
        if isinstance(table, OpenFile):
            return opened_sources(table, label, self._cleanup)
        is_several = isinstance(table, Iterable) and not isinstance(table, str)
        items: list[object] = list(table) if is_several else [table]  # type: ignore[arg-type]
        paths = [os.fspath(each) for each in items if isinstance(each, str | os.PathLike)]
        if not paths or len(paths) < len(items):
            from queuectl.pipelines.values import rows_of  # slow to import, and files need none

            return [memory_source(list(rows_of(items)), label)]
        sources = find_sources(paths, self._cleanup, self._skipped)
        for output in () if may_be_replaced else self._outputs:
            refuse_overwrite(output, sources)
        return sources

    def source(self, table: Table, label: str, *, may_be_replaced: bool = False) -> Source:
        """The source of a table that must be a single one."""
        first, *others = self.sources(table, label, may_be_replaced=may_be_replaced)
        if others:
            place = os.fspath(table) if isinstance(table, str | os.PathLike) else label
            raise InputError(f"must be one table, but holds {len(others) + 1} files", place=place)
        return first

    def instances(self, table: AnyTable, options: Reading, purpose: Purpose) -> InstanceReader:
        """The rows of a table of instances."""
        reading, sources = options.read_options(), []
        if isinstance(table, Instance):
            reading = replace(reading, stated={**fields_of(table), **reading.stated})
        elif table is not None:
            sources = self.sources(table)
        return InstanceReader(Reader(reading, self.note), sources, purpose, options.columns)


@contextmanager
def open_inputs(
    *outputs: Path | None, tell: Callable[[str], None] | None = None, is_resumed: bool = False
) -> Iterator[Inputs]:
    """Files that were unpacked, or copied from a pipe, are removed when the block ends."""
    with ExitStack() as cleanup:
        yield Inputs(cleanup, list(filter(None, outputs)), tell, is_resumed=is_resumed)
