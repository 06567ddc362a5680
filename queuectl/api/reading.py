"""Reading a table without answering it, and reading saved results."""

from dataclasses import replace
from typing import Unpack

from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of
from queuectl.errors import InputError
from queuectl.files.reading.account import ColumnUse
from queuectl.files.reading.options import NO_BACK_ROOM_NEED
from queuectl.files.writing.results import Survey
from queuectl.model.instance import Instance
from queuectl.model.rows import Rows
from queuectl.pipelines.inputs import Table, open_inputs
from queuectl.pipelines.keywords import TableKeywords, read_options
from queuectl.pipelines.reading import ReadPipeline, open_for_reading
from queuectl.pipelines.saved import VERDICT_COLUMNS, summarise, verdicts


class ReadKeywords(TableKeywords, total=False):
    dedicated: bool | None


class Understood(Rows):
    """A table as it was understood. `uses` says what became of each of its columns."""

    uses: list[ColumnUse]


@library_function
def read(table: Table | None, **keywords: Unpack[ReadKeywords]) -> list[Instance]:
    """Read the instances of a table. `workers` may be missing, and `back_room_min` defaults to 0.

    Args:
        table: A row for each instance. With None, the keywords are the one row.
        dedicated: Whether workers may outnumber the capacity.

    Returns:
        An instance for each row.

    Raises:
        InputError: For the first row that cannot be read.
    """
    surplus = bool(keywords.get("dedicated"))
    options = replace(
        read_options(keywords),
        defaults=NO_BACK_ROOM_NEED,
        may_lack=("workers",),
        allow_surplus=surplus,
    )
    with open_inputs() as inputs:
        blocks = list(inputs.reader(table, options))
    Survey.of(blocks).require_valid()
    return [row.instance for block in blocks for row in block]


@library_function
def read_table(
    table: Table, *, kind: str | None = None, **keywords: Unpack[TableKeywords]
) -> Understood:
    """Show a table as it was understood.

    Args:
        table: A forecast, a log of calls, any other table of instances, or a list for `roster`.
        kind: "forecast", "needs", "people", "shifts", "requests", "availability" or "rota". By
            default its columns tell.

    Returns:
        The rows that `queuectl read` prints, with `uses` and `notes` on how they were read.

    Raises:
        InputError: If no row can be read.
    """
    with open_inputs() as inputs:
        opened = open_for_reading(inputs, table, {**keywords, "kind": kind})
        if isinstance(opened, ReadPipeline):
            found = Rows.joined([each.columns for each in answers_of(opened, {})])
            uses = [use for own in opened.reader.column_uses.values() for use in own]
        else:
            _, found, uses = opened
    rows = Understood(found.columns, inputs.notes)
    rows.uses = uses
    return rows


@library_function
def verify(results: Table, *, strict: bool = False) -> Rows:
    """Check results in exact arithmetic, without trusting the solver.

    Args:
        results: Those of `solve` or `batch`, saved or as they were returned.
        strict: Whether anything short of `verified` is an error.

    Returns:
        A row for each, whose `verdict` is `verified`, `refuted` or `unchecked`.

    Raises:
        InputError: For a table that holds no results, or as `strict` says.
    """
    with open_inputs() as inputs:
        rows = list(verdicts(inputs.sources(results)))
    for row in rows if strict else ():
        if row["verdict"] != "verified":
            raise InputError(f"is {row['verdict']}: {row['message']}", place=row["place"])
    return Rows.of(VERDICT_COLUMNS, rows)


@library_function
def report(results: Table) -> Rows:
    """Summarise results as the paper does.

    Args:
        results: Those of `batch`, saved or as they were returned.

    Returns:
        A row for each method, overall and by capacity.

    Raises:
        InputError: For a table that holds no results.
    """
    with open_inputs() as inputs:
        rows = list(summarise(inputs.sources(results)).rows())
    return Rows.of(list(rows[0]) if rows else [], rows)
