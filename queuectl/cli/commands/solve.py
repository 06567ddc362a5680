"""`queuectl solve`."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from queuectl.cli import options
from queuectl.cli.exits import INFEASIBLE
from queuectl.cli.inputs import Inputs, Survey
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.recorder import result_columns, row_writer
from queuectl.cli.views.answer import answer, comparison
from queuectl.cli.views.plots import plot_policy, require_plottable
from queuectl.cli.views.progress import show_step
from queuectl.cli.views.text import counted, heading
from queuectl.errors import InputError
from queuectl.files.reading.instances import Row
from queuectl.files.writing.results import result_cells
from queuectl.planning.staff import staff
from queuectl.search.result import INTERRUPTED, Interrupted, Result, Status
from queuectl.search.settings import Settings
from queuectl.search.solve import solve

_TOLERABLE_BLOCKING = 0.05
# The advice is an extra, so it gets only this much of the time limit.
_ADVICE_SHARE = 0.05


@click.command("solve")
@options.file_argument
@options.instance_options()
@options.solver_options
@options.output_options
@options.trace_option
@options.plot_option("Draw the policy over the queue lengths")
@click.option("--verbose", "-v", is_flag=True, help="Show the domains shrinking.")
def command(
    paths: Sequence[str],
    inputs: Inputs,
    runs: list[Settings],
    destination: Destination,
    trace: bool,
    plot: Path | None,
    verbose: bool,
) -> int:
    """Find and prove the policy with the least wait.

    \b
    Examples:
      queuectl solve instances/paper-example.json --compare
      queuectl solve --capacity 30 --workers 12 --arrivals 40 --interval 15m \\
          --service-time 4m --back-room-min 2 --plot policy.png
    """
    require_plottable(plot, destination.path)
    status = 0
    with ExitStack() as stack:
        outputs = [destination.path, plot]
        rows = stack.enter_context(inputs.read(paths, outputs, allow_surplus=runs[0].dedicated))
        survey = Survey.of(rows).require_valid()
        if plot is not None and survey.count > 1:
            raise InputError(f"plot: draws one instance, but the input has {survey.count}")
        output = stack.enter_context(destination.open())
        writer = None
        if destination.form != "table":
            columns = result_columns(survey, destination, trace=trace)
            writer = stack.enter_context(row_writer(output, destination.form, columns))

        for number, row in enumerate(rows):
            results = list(_solve_each(row, runs, verbose))
            best = min(results, key=lambda r: (r.status is not Status.OPTIMAL, r.wq or 0.0))
            if writer is None:
                _show(output, row, results, best, first=number == 0)
            else:
                for result in results:
                    writer.add(result_cells(row, result))
            if results[-1].message == INTERRUPTED:
                raise KeyboardInterrupt
            if best.policy is None:
                status = INFEASIBLE
                continue
            if (advice := _advice(best)) and writer is None:
                output.show("", advice)
            elif advice:
                tell(f"note: {row.located(advice)}")
            if plot is not None:
                plot_policy(plot, row, best)
    return status


def _solve_each(row: Row, runs: Sequence[Settings], verbose: bool) -> Iterator[Result]:
    assert row.instance is not None
    for settings in runs:
        if verbose:
            tell(f"{settings.method}:")
        try:
            yield solve(row.instance, settings, observer=show_step if verbose else None)
        except Interrupted as interrupt:
            yield interrupt.result
            return


def _show(
    output: Output, row: Row, results: Sequence[Result], best: Result, *, first: bool
) -> None:
    output.show(*[""] * (not first), heading(row), "")
    if len(results) > 1:
        output.show(comparison(row, results), "")
    output.show(*answer(row, best))


def _advice(result: Result) -> str:
    """How many workers would end heavy blocking, if there is any."""
    if result.blocking is None or result.blocking <= _TOLERABLE_BLOCKING:
        return ""
    limit = min(_ADVICE_SHARE * result.settings.time_limit, 1.0)
    # Any policy that meets the target will do, so the gap can be wide.
    staffing = staff(
        result.instance,
        result.settings,
        max_blocking=_TOLERABLE_BLOCKING,
        time_limit=limit,
        gap=0.5,
    )
    start = f"Over {_TOLERABLE_BLOCKING:.0%} are turned away"
    if staffing.workers is not None:
        return (
            f"{start}; {counted(staffing.workers, 'worker')} would avoid that (see queuectl staff)."
        )
    if staffing.status is Status.INFEASIBLE:
        return f"{start}; no number of workers avoids that at capacity {result.instance.capacity}."
    return f"{start}; queuectl staff finds how many workers would avoid that."
