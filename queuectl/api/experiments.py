"""Drawing instances, and summing up, checking and flattening results."""

from collections.abc import Iterator

from queuectl.api.signatures import library_function
from queuectl.errors import InputError, quoted
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.model.rows import Rows
from queuectl.options.experiments import (
    FlattenOptions,
    GenerateOptions,
    ReportOptions,
    VerifyOptions,
)
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.saved import VERDICT_COLUMNS, summarise, verdicts
from queuectl.pipelines.values import result_row


@library_function(GenerateOptions)
def generate(options: GenerateOptions) -> Iterator[Instance]:
    """Draw instances by the paper's recipe: feasible, and with neither extreme policy optimal.

    A capacity's instances depend only on the seed and the spans, not on the other capacities. A
    span is a pair of the least and the most.

    Yields:
        Each instance. All of them together are a table for `batch`.

    Raises:
        InputError: If the spans admit no such instance.
    """
    return options.instances()


@library_function(VerifyOptions)
def verify(options: VerifyOptions) -> Rows:
    """Check results in exact arithmetic, without trusting the solver.

    Returns:
        A row for each, whose `verdict` is `verified`, `refuted` or `unchecked`.

    Raises:
        InputError: For a table that holds no results, or as `strict` says.
    """
    with open_inputs() as inputs:
        rows = list(verdicts(inputs.sources(options.results)))
    for row in rows if options.strict else ():
        if row["verdict"] != "verified":
            raise InputError(f"is {row['verdict']}: {row['message']}", place=row["place"])
    return Rows.of(VERDICT_COLUMNS, rows)


@library_function(ReportOptions)
def report(options: ReportOptions) -> Rows:
    """Summarise results as the paper does.

    Returns:
        A row for each method, overall and by capacity.

    Raises:
        InputError: For a table that holds no results.
    """
    with open_inputs() as inputs:
        rows = list(summarise(inputs.sources(options.results)).rows())
    return Rows.of(list(rows[0]) if rows else [], rows)


@library_function(FlattenOptions)
def flatten(options: FlattenOptions) -> Rows:
    """Turn results into flat rows, with their instances' fields.

    Returns:
        A row for each, as `pandas.DataFrame` takes them.

    Raises:
        InputError: For anything that is no such result.
    """
    rows = []
    for result in [options.results] if isinstance(options.results, Result) else options.results:
        if not isinstance(result, Result):
            cause = f"must be those of solve, staff or sweep, got {quoted(result)}"
            raise InputError(cause, field="results")
        rows.append(result_row(result))
    return Rows.of(list(dict.fromkeys(name for row in rows for name in row)), rows)
