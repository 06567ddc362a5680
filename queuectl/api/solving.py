"""The best policy or rule: for one instance, for a table of them, or over a grid of values."""

from functools import partial

from queuectl.api.printing import Printer
from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of, rows_of
from queuectl.errors import InputError
from queuectl.model.durations import Duration
from queuectl.model.result import Interrupted, Result
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.options.queues import BatchOptions, SolveOptions, SweepOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.solving import SolvePipeline
from queuectl.pipelines.sweep import axes_of
from queuectl.solvers import solve as solver


@library_function(SolveOptions)
def solve(options: SolveOptions) -> Result:
    """Find the feasible policy or rule with the least wait, and prove it if time allows.

    Returns:
        The best answer, with its measures and its bound.

    Raises:
        InputError: For an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the best answer so far.
    """
    settings, *others = options.runs()
    if others:
        raise InputError("must be one method; batch takes several", field="method")
    printer, time = _printer(settings, options.target_time), options.target_time
    try:
        result = solver.solve(
            options.instance, settings, observer=options.observer, target_time=time
        )
    except Interrupted as stopped:
        stopped.result.printed_by(printer)
        raise
    return result.printed_by(printer)


@library_function(BatchOptions)
def batch(options: BatchOptions) -> Rows:
    """Solve every row of a table.

    Returns:
        A row for each. A bad one has its cause as `message`, and gets a warning.

    Raises:
        InputError: If no row can be read, or an argument cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the results so far.
    """
    with open_inputs() as inputs:
        return rows_of(SolvePipeline(inputs, options.table, options), options, inputs)


@library_function(SweepOptions)
def sweep(options: SweepOptions) -> list[Result]:
    """Solve at each point of a grid, as in `sweep(instance, {"workers": range(3, 6)})`.

    Returns:
        A result for each point, whose `instance` holds the inputs of that point.

    Raises:
        InputError: For a point or an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the results so far.
    """
    with open_inputs() as inputs:
        pipeline = SolvePipeline(inputs, options.instance, options, axes=axes_of(options))
        pipeline.survey.require_valid()
        answers = answers_of(pipeline, options, strictly=True)
    return [
        result.printed_by(_printer(result.settings, options.target_time, options.certificate))
        for result in (each.value for each in answers)
        if result
    ]


def _printer(settings: Settings, time: Duration | None, certificate: bool | None = None) -> Printer:
    shown = BatchOptions(None, settings, target_time=time, certificate=certificate)
    return Printer(partial(SolvePipeline, trace=True), shown)
