"""Reading a table without answering it."""

from queuectl.api.signatures import library_function
from queuectl.api.tables import warn
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.ledger import ColumnUse, LeftOut
from queuectl.files.writing.results import Survey
from queuectl.model.instance import Instance
from queuectl.model.rows import Rows
from queuectl.options.planning import InstancesOptions, ReadTableOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.reading import understand


class Understood(Rows):
    """A table as it was understood, with the `uses` of its columns and the lines `left_out`."""

    uses: list[ColumnUse]
    left_out: list[LeftOut]


@library_function(InstancesOptions)
def read(options: InstancesOptions) -> list[Instance]:
    """Read the instances of a table. `workers` may be missing, and `back_room_min` defaults to 0.

    Returns:
        An instance for each row.

    Raises:
        InputError: For the first row that cannot be read.
    """
    surplus = bool(options.dedicated)
    purpose = Purpose(optional=["workers"], has_default_need=True, allow_surplus=surplus)
    with open_inputs() as inputs:
        blocks = list(inputs.instances(options.table, options, purpose))
    Survey.of(blocks).require_valid()
    return [row.instance for block in blocks for row in block]


@library_function(ReadTableOptions)
def read_table(options: ReadTableOptions) -> Understood:
    """Show a table as it was understood, with the help of any other files of its run.

    Returns:
        The rows that `queuectl read` prints, with `uses`, `left_out` and `notes`.

    Raises:
        InputError: If no row can be read.
    """
    with open_inputs() as inputs:
        found, ledgers, faults = understand(inputs, options)
    if faults:
        warn(f"{len(faults):,} rows cannot be read; the first: {faults[0].message}")
    rows = Understood(found.columns, inputs.notes)
    rows.uses = [use for ledger in ledgers for use in ledger.uses]
    rows.left_out = [line for ledger in ledgers for line in ledger.left_out.values()]
    return rows
