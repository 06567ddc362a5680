"""`queuectl solve`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.exits import INFEASIBLE
from queuectl.cli.frame import Run, reading
from queuectl.cli.output import Destination, Output, one_line, tell
from queuectl.cli.views.answer import answer, comparison
from queuectl.cli.views.plots import plot_answer, require_plottable
from queuectl.cli.views.progress import show_step
from queuectl.cli.views.text import heading
from queuectl.errors import InputError
from queuectl.files.reading.request import Request
from queuectl.files.writing.phrases import counted
from queuectl.files.writing.results import Survey
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job, TargetsByUnit
from queuectl.library.solving import SolveQuestion
from queuectl.planning.staff import staff_instance
from queuectl.planning.targets import ServiceTargets
from queuectl.running.executor import Failure, Outcome
from queuectl.search.result import INTERRUPTED, Result, Status
from queuectl.search.settings import Settings

_TOLERABLE_BLOCKING = Fraction(5, 100)
# The advice is an extra, so it gets only this much of the time limit.
_ADVICE_SHARE = 0.05


@click.command("solve")
@options.file_argument
@options.instance_options()
@options.solver_options
@options.target_options("target_time")
@options.certificate_option
@options.output_options()
@options.trace_option
@options.plot_option("Draw the policy or rule over the queue lengths")
@click.option("--verbose", "-v", is_flag=True, help="Show the search's steps.")
def command(
    paths: Sequence[str],
    request: Request,
    runs: list[Settings],
    targets: dict[str, Any],
    certificate: bool,
    destination: Destination,
    trace: bool,
    plot: Path | None,
    verbose: bool,
) -> int:
    """Find and prove the policy, or the call/release rule, with the least wait.

    \b
    Examples:
      queuectl solve instances/paper-example.json --compare
      queuectl solve --workers 12 --arrivals 30 --interval 15m --service-time 4m \\
          --patience 5m --switch-time 1m --back-room-min 3.5 --plot rule.png
    """
    require_plottable(plot, destination.path)
    question = SolveQuestion(
        runs,
        TargetsByUnit(targets, request),
        trace=trace or destination.is_json,
        certificate=certificate,
        observer=show_step if verbose else None,
    )
    answers = _Answers(len(runs), plot)
    with reading(paths, question.prepare(request), [destination.path, plot]) as reader:
        survey = Survey.of(reader).require_valid()
        if plot is not None and survey.count > 1:
            raise InputError(f"plot: draws one instance, but the input has {survey.count}")
        run = Run(question, destination, answers.on, lone_fails=True)
        if destination.form != "table":
            run.watch = answers.add
        return run.answer(reader, survey, reader.time_columns) or answers.status


class _Answers:
    """Gathers the methods' results for a row, and then shows the best, with advice and a plot."""

    def __init__(self, methods: int, plot: Path | None) -> None:
        self.status = 0
        self._methods, self._plot = methods, plot
        self._output: Output | None = None
        self._outcomes: list[Outcome] = []
        self._shown = 0

    def on(self, output: Output, survey: Survey) -> "_Answers":
        self._output = output
        return self

    def add(self, job: Job, outcome: Outcome, cells: Cells) -> None:
        self._outcomes.append(outcome)
        if len(self._outcomes) < self._methods and outcome.message != INTERRUPTED:
            return
        row, output = job.row, self._output
        results = [each for each in self._outcomes if not isinstance(each, Failure)]
        self._outcomes = []
        best = min(
            results, key=lambda r: (r.status is not Status.OPTIMAL, r.wq or 0.0), default=None
        )
        if output is not None:
            output.show(*[""] * bool(self._shown), heading(row), "")
            if len(results) > 1:
                output.show(comparison(row, results), "")
            output.show(*answer(row, best) if best else [one_line(outcome.message)])
            self._shown += 1
        if best is None or outcome.message == INTERRUPTED:
            return
        if best.wq is None:
            self.status = INFEASIBLE
            return
        if (advice := _advice(best)) and output is not None:
            output.show("", advice)
        elif advice:
            tell(f"note: {row.located(advice)}")
        if self._plot is not None:
            plot_answer(self._plot, row, best)

    def finish(self) -> None:
        """Each row has been shown as it ended."""


def _advice(result: Result) -> str:
    """How many workers would end heavy blocking, if there is any."""
    if result.policy is None or (result.blocking or 0.0) <= _TOLERABLE_BLOCKING:
        return ""
    limit = min(_ADVICE_SHARE * result.settings.time_limit, 1.0)
    # Any policy that meets the target will do, so the gap can be wide.
    settings = replace(result.settings, time_limit=limit, gap=0.5)
    staffing = staff_instance(
        result.instance, settings, ServiceTargets(max_blocking=_TOLERABLE_BLOCKING)
    )
    start = f"Over {float(_TOLERABLE_BLOCKING):.0%} are turned away"
    if staffing.workers is not None:
        return (
            f"{start}; {counted(staffing.workers, 'worker')} would avoid that (see queuectl staff)."
        )
    if staffing.status is Status.INFEASIBLE:
        return f"{start}; no number of workers avoids that at capacity {result.instance.capacity}."
    return f"{start}; queuectl staff finds how many workers would avoid that."
