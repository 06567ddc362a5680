"""The best policy or rule: for one instance, for a table of them, or over a grid of values."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Unpack

from queuectl.api.printing import Printer
from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of, rows_from
from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import cell_of
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.model.durations import Duration
from queuectl.model.instance import DURATIONS, Instance
from queuectl.model.numbers import exact, positive
from queuectl.model.result import Interrupted, Result
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.pipelines.inputs import Table, open_inputs
from queuectl.pipelines.keywords import (
    LimitKeywords,
    MethodKeywords,
    RunningKeywords,
    TableKeywords,
    settings_of,
)
from queuectl.pipelines.solving import SolvePipeline
from queuectl.pipelines.values import result_row
from queuectl.solvers import solve as solver
from queuectl.solvers.paper.state import Observer


class SolveKeywords(MethodKeywords, LimitKeywords, total=False):
    target_time: Duration | None


class BatchKeywords(TableKeywords, SolveKeywords, RunningKeywords, total=False):
    certificate: bool | None


@library_function
def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    observer: Observer | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Find the feasible policy or rule with the least wait, and prove it if time allows.

    Args:
        instance: The queue and its workers.
        settings: The choices for the search, which keywords override.
        observer: Called after each step of the search, with the domains that are left.
        target_time: With one, such as "20s", the result has a service level.

    Returns:
        The best answer, with its measures and its bound.

    Raises:
        InputError: For an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the best answer so far.
    """
    given, target = {**keywords, "settings": settings}, keywords.get("target_time")
    cells_of = Printer(SolvePipeline, given)
    try:
        result = solver.solve(instance, settings_of(given), observer=observer, target_time=target)
    except Interrupted as stopped:
        stopped.result.printed_by(cells_of)
        raise
    return result.printed_by(cells_of)


@library_function
def batch(
    table: Table | Instance | None,
    settings: Settings | None = None,
    **keywords: Unpack[BatchKeywords],
) -> Rows:
    """Solve every row of a table.

    Args:
        table: A row for each instance. With None, the keywords are the one row.
        settings: The choices for the search, which keywords override.
        certificate: Whether each row gets a proof that `verify` checks.
        target_time: With one, such as "20s", each row has a service level.

    Returns:
        A row for each. A bad one has its cause as `message`, and gets a warning.

    Raises:
        InputError: If no row can be read, or an argument cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the results so far.
    """
    return rows_from(SolvePipeline, table, {**keywords, "settings": settings})


@library_function
def sweep(
    instance: Instance | Table,
    vary: Mapping[str, Iterable[Duration | None]],
    settings: Settings | None = None,
    **keywords: Unpack[BatchKeywords],
) -> list[Result]:
    """Solve at each point of a grid, as in `sweep(instance, {"workers": range(3, 6)})`.

    Args:
        instance: The one to start from, or a table of one row.
        vary: The values of each field. The last field changes fastest.
        settings: The choices for the search, which keywords override.
        certificate: Whether each result gets a proof that `verify` checks.
        target_time: With one, such as "20s", each result has a service level.

    Returns:
        A result for each point, whose `instance` holds the inputs of that point.

    Raises:
        InputError: For a point or an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the results so far.
    """
    axes = dict(_axis(name, values, instance) for name, values in vary.items())
    given = {**keywords, "settings": settings, "axes": axes}
    with open_inputs() as inputs:
        pipeline = SolvePipeline(inputs, instance, given)
        pipeline.survey.require_valid()
        answers = answers_of(pipeline, given, strictly=True)
    cells_of = Printer(SolvePipeline, given)
    return [each.value.printed_by(cells_of) for each in answers if each.value]


def _axis(
    name: str, values: Iterable[Duration | None], base: object
) -> tuple[str, list[str | Fraction]]:
    """A field's values, as flags. The rates of an instance that is in seconds are for a second."""
    if name not in FIELDS[1:]:
        raise InputError(f"{quoted(name)} is not one of {', '.join(FIELDS[1:])}", field="vary")
    if isinstance(base, Instance) and base.in_seconds:
        if name == "arrival_rate":
            return "arrivals", [exact(name, each) * (base.interval or 1) for each in values]
        if name == "service_rate":
            return "service_time", [1 / positive(name, each) for each in values]
        if name in ("arrivals", "interval") and base.interval is None:
            raise InputError(
                f"{name} needs an instance that was given arrivals and an interval", field="vary"
            )
    elif isinstance(base, Instance) and name == "service_time":
        return "service_rate", [1 / positive(name, each) for each in values]
    return name, [
        each if isinstance(each, Fraction) and name not in DURATIONS else cell_of(each)
        for each in values
    ]


@library_function
def flatten(results: Result | Iterable[Result]) -> Rows:
    """Turn results into flat rows, with their instances' fields.

    Args:
        results: One or several, of `solve`, `staff` or `sweep`.

    Returns:
        A row for each, as `pandas.DataFrame` takes them.

    Raises:
        InputError: For anything that is no such result.
    """
    rows = []
    for result in [results] if isinstance(results, Result) else results:
        if not isinstance(result, Result):
            raise InputError(
                f"must be those of solve, staff or sweep, got {quoted(result)}", field="results"
            )
        rows.append(result_row(result))
    return Rows.of(list(dict.fromkeys(name for row in rows for name in row)), rows)
