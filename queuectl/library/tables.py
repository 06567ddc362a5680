"""A program's table in, and flat rows out."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from enum import Enum
from functools import cache
from typing import Any, overload

from queuectl.errors import InputError
from queuectl.files.formats.memory import memory_source
from queuectl.files.formats.records import NumberText, cell_of
from queuectl.files.formats.sources import find_sources
from queuectl.files.reading.columns.headers import FIELDS, Headers, field_named
from queuectl.files.reading.fields import DURATIONS
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.request import DECIMAL_MARKS, Request
from queuectl.files.writing.results import Survey
from queuectl.files.writing.writers import Cells, cell_text
from queuectl.library.question import Block, Job, Question
from queuectl.running.batch import executor_for, run_batch
from queuectl.running.executor import Failure, Outcome

# A path, several paths, a DataFrame, a dict of columns, or a list of dicts.
Table = Any


class Rows(Sequence[dict[str, Any]]):
    """Flat rows with the command's columns, which `pandas.DataFrame(rows)` takes as they are.

    `rows["workers"]` is a column. Durations are in seconds. `notes` say how the input was read.
    """

    def __init__(self, columns: Mapping[str, Sequence[Any]], notes: Iterable[str] = ()) -> None:
        self._columns = columns
        self.notes = tuple(notes)

    @classmethod
    def of(cls, names: Sequence[str], rows: Sequence[Cells], notes: Iterable[str] = ()) -> "Rows":
        """From a row of cells at a time."""
        return cls({name: [row.get(name) for row in rows] for name in names}, notes)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> "Rows": ...
    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    def __getitem__(self, key: int | slice | str) -> Any:
        if isinstance(key, str):
            values = self._columns[key]
            is_plain = set(map(type, values)) <= {int, float}
            return list(values) if is_plain else [_flat(key, value) for value in values]
        if isinstance(key, slice):
            return Rows({name: values[key] for name, values in self._columns.items()}, self.notes)
        if not -len(self) <= key < len(self):
            raise IndexError(key)
        return {name: _flat(name, values[key]) for name, values in self._columns.items()}

    def __repr__(self) -> str:
        return f"<{len(self):,} rows of {', '.join(self._columns)}>"


def _flat(name: str, value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, NumberText):
        return int(value) if value.lstrip("-").isdigit() else float(value)
    text = value.value if isinstance(value, Enum) else str(cell_text(value))
    if name in DURATIONS and text.endswith("s"):
        try:
            return float(text[:-1])
        except ValueError:
            return text
    return text


def request_of(options: dict[str, Any]) -> Request:
    """Take the keywords that say how to read a table out of `options`. They mirror the flags."""
    given = {name: options.pop(name) for name in FIELDS if name in options}
    flags = {name: cell_text(cell_of(value)) for name, value in given.items() if value is not None}
    columns = options.pop("columns", None) or {}
    decimal, sheets = options.pop("decimal", None), options.pop("sheet", None) or ()
    if decimal not in DECIMAL_MARKS:
        raise InputError("decimal: must be point or comma")
    return Request(
        flags,
        Headers({field_named(name, "columns"): header or "" for name, header in columns.items()}),
        options.pop("encoding", None),
        DECIMAL_MARKS[decimal],
        options.pop("time_unit", None),
        [sheets] if isinstance(sheets, str) else sheets,
        options.pop("log", False),
    )


@contextmanager
def opened(table: Table, request: Request, notes: list[str]) -> Iterator[InstanceReader]:
    """A reader for any kind of table. With none, the request's own fields are the one row."""
    with ExitStack() as cleanup:
        paths = [table] if isinstance(table, str | os.PathLike) else table
        if table is None:
            sources = []
        elif isinstance(paths, list | tuple) and paths and isinstance(paths[0], str | os.PathLike):
            sources = find_sources(map(os.fspath, paths), cleanup)
        else:
            sources = [memory_source(table)]
        warn: Callable[[str], None] = cache(notes.append)
        yield InstanceReader(sources, replace(request, is_small=True), warn)


def ask(question: Question, table: Table, request: Request, jobs: int | None = None) -> Rows:
    """Answer every row. A bad one gets its cause as `message`, but if all are bad it raises."""
    notes: list[str] = []
    with opened(table, question.prepare(request), notes) as reader:
        rows = list(reader)
    survey = Survey.of(rows)
    if not (survey.has_rules or survey.has_policies):
        survey.require_valid()
    schema = question.schema(survey)
    columns: dict[str, list[Any]] = {name: [] for name in schema.columns}
    failures: list[str] = []

    def emit(job: Job, outcome: Outcome) -> None:
        if isinstance(outcome, Block):
            for name, values in question.columns(schema, outcome).items():
                columns[name] += values
            return
        cells = question.cells(schema, job, outcome)
        for name, values in columns.items():
            values.append(cells.get(name))
        if isinstance(outcome, Failure):
            failures.append(cells["message"])

    with executor_for(jobs) as executor:
        run_batch(question.work(question.jobs(rows)), executor, emit)
    if failures:
        summary = (
            f"{len(failures):,} of {len(rows):,} rows have no answer; the first: {failures[0]}"
        )
        warnings.warn(summary, stacklevel=3)
    return Rows(columns, notes)
