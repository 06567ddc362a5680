"""Staffing columns of plain numbers without making a cell or a row of any of them."""

from typing import Any

import numpy as np

from queuectl.files.formats.memory import cells_of, columns_of, memory_source
from queuectl.files.reading.fields import DURATIONS
from queuectl.files.reading.request import Request
from queuectl.files.reading.table_reader import TableReader
from queuectl.files.writing.results import Survey
from queuectl.library.question import Job
from queuectl.library.staffing import StaffQuestion, needs_no_search, staff_at_once
from queuectl.library.tables import Rows, Table

_SAMPLED_ROWS = 300
_NUMERIC_FIELDS = {"arrivals", "interval", "service_time", "patience"}


def staff_arrays(question: StaffQuestion, table: Table, request: Request) -> Rows | None:
    """The rows that the general reader would give, or None for a table that needs that reader.

    The general reader takes the first rows, and so decides which column is what.
    """
    columns = columns_of(table)
    if (
        not columns
        or len(dict(columns)) < len(columns)
        or len(columns[0][1]) <= _SAMPLED_ROWS
        or request.log
    ):
        return None
    source = memory_source({name: values[:_SAMPLED_ROWS] for name, values in columns})
    assert source.sheet is not None
    request = question.prepare(request)
    reader = TableReader(source, source.sheet, request)
    sample, layout = list(reader.rows()), reader.layout
    if (
        layout is None
        or layout.times.used
        or layout.interval_label
        or not all(map(needs_no_search, sample))
    ):
        return None
    fields = {
        name: found
        for name, found in layout.fields.items()
        if name not in (*request.flags, *request.ignored)
    }
    if (
        not _NUMERIC_FIELDS.issuperset(fields)
        or len(sample) != _SAMPLED_ROWS
        or "arrivals" not in fields
    ):
        return None

    size = len(columns[0][1])
    values = {name: np.full(size, float(value)) for name, value in sample[0].values.items()}
    for name, [column] in fields.items():
        numbers = np.asarray(columns[column.position][1])
        unit = column.unit if name in DURATIONS else 1
        if numbers.dtype.kind not in "iuf" or numbers.ndim != 1 or unit is None or column.per:
            return None
        values[name] = numbers = numbers * float(unit) + np.zeros(size)
        if not (
            ((numbers > 1e-30) & (numbers < 1e30)) | ((numbers == 0) & (name == "arrivals"))
        ).all():
            return None
    answers = staff_at_once(values, question.targets.stated)
    if answers is None:
        return None

    schema = question.schema(Survey.of(sample))
    first = schema.cells(sample[0], question.known(Job(sample[0], question.runs[0])))
    result: dict[str, Any] = {
        name: answers.get(name) or [first.get(name)] * size for name in schema.columns
    }
    result |= {name: values[name].tolist() for name in fields}
    for position, name in reader.passing_columns():
        if (kept := schema.name_for(name)) is not None:
            passed = columns[position][1]
            is_numeric = getattr(getattr(passed, "dtype", None), "kind", "O") in "iu"
            result[kept] = passed.tolist() if is_numeric else cells_of(passed)
    return Rows(result, reader.notes())
