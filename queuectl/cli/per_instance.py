"""The frame of the commands that measure one policy for each instance."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

from rich.console import RenderableType

from queuectl.cli.exits import BAD_INPUT
from queuectl.cli.inputs import Survey
from queuectl.cli.output import Destination, one_line, tell
from queuectl.cli.recorder import row_writer
from queuectl.cli.views.text import heading
from queuectl.errors import InputError
from queuectl.files.reading.instances import Row
from queuectl.files.writing.results import RESULT_COLUMNS, arrange, input_cells, is_result
from queuectl.files.writing.writers import Cells
from queuectl.queueing.instance import Instance
from queuectl.queueing.policy import Policy

# The same answer as cells, and as tables.
Answer = tuple[Cells, list[RenderableType]]


def dedicated_under(instance: Instance, policy: Policy, *, allowed: bool) -> int:
    """The workers that a given policy leaves in the back room for good."""
    return max(instance.workers - policy.workers, 0) if allowed else 0


def answer_each(
    rows: Iterable[Row],
    destination: Destination,
    columns: Sequence[str],
    answer: Callable[[Row], Answer],
) -> int:
    """Write each row's answer in the chosen format, and return the exit status.

    Among several rows, one that fails gets its cause as `message`, and the others go on.
    """
    survey = Survey.of(rows)
    status = 0
    # Where the input is a result, its claims are about another policy.
    stale = RESULT_COLUMNS if is_result(survey.columns) else ()
    columns = arrange((name for name in survey.columns if name not in stale), [*columns, "message"])
    with ExitStack() as stack:
        output = writer = None
        for row in rows:
            try:
                if row.error:
                    raise InputError(row.error)
                cells, tables = answer(row)
            except InputError as error:
                message = row.error or row.located(str(error))
                if survey.count == 1:
                    raise InputError(message) from None
                tell(f"error: {message}")
                status, cells, tables = BAD_INPUT, {"message": message}, [one_line(message)]
            # Opened only now, so that a policy that does not fit leaves an old output whole.
            spacing = [""] * (output is not None)
            output = output or stack.enter_context(destination.open())
            if destination.form == "table":
                output.show(*spacing, heading(row), "", *tables)
            else:
                writer = writer or stack.enter_context(
                    row_writer(output, destination.form, columns)
                )
                writer.add({**input_cells(row), **dict.fromkeys(stale), **cells})
    return status
