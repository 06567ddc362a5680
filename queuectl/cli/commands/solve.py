"""`queuectl solve`."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from queuectl.cli.exits import INFEASIBLE
from queuectl.cli.flags import command_of
from queuectl.cli.frame import Run, inputs
from queuectl.cli.output import Output, destinations_of, save, tell
from queuectl.cli.views.progress import show_step
from queuectl.errors import InputError
from queuectl.model.cells import one_line
from queuectl.model.result import Result, Status
from queuectl.model.targets import ServiceTargets
from queuectl.model.words import counted
from queuectl.options.queues import BatchOptions
from queuectl.options.writing import WritingResults
from queuectl.pipelines.base import Answers
from queuectl.pipelines.solving import SolvePipeline
from queuectl.planning.staffing.head_count import staff_instance
from queuectl.reports.plots import image_of, plot_answer, require_plottable
from queuectl.reports.terminal.answer import answer, comparison
from queuectl.reports.terminal.text import heading

_TOLERABLE_BLOCKING = Fraction(5, 100)
# The advice is an extra, so it gets only this much of the time limit.
_ADVICE_SHARE = 0.05


@command_of(
    "solve", "[FILE]", BatchOptions, WritingResults, without=["jobs", "scheduler", "resume"]
)
def command(options: BatchOptions, writing: WritingResults) -> int:
    """Find and prove the best moments to call workers to the front, for one queue.

    \b
    Examples:
      queuectl solve paper-example.json --compare
      queuectl solve --workers 12 --arrivals 30 --interval 15m --service-time 4m \\
          --patience 5m --switch-time 1m --back-room-min 3.5 --plot rule.png
    """
    runs, destinations = options.runs(are_chosen=True), destinations_of(writing)
    trace, plot = bool(writing.trace or destinations.has_json), writing.plot
    observer = show_step if writing.verbose else None
    require_plottable(plot, destinations.paths)
    best = _BestOfMethods(len(runs), plot)
    with inputs(*destinations.paths, plot) as files:
        pipeline = SolvePipeline(
            files, options.table, options, runs, trace=trace, observer=observer
        )
        survey = pipeline.survey.require_valid()
        if plot is not None and survey.count > 1:
            raise InputError(f"draws one instance, but the input has {survey.count}", field="plot")
        sinks = {"table": best.shown_on}
        run = Run(pipeline, destinations, sinks, watch=best.add, lone_fails=True)
        run.own_status = lambda: best.status
        return run.answer()


class _BestOfMethods:
    """Gathers the methods' results for a row, and then shows the best, with advice and a plot."""

    def __init__(self, methods: int, plot: Path | None) -> None:
        self.status = 0
        self._methods, self._plot = methods, plot
        self._outputs: list[Output] = []
        self._gathered: list[Result | None] = []

    def shown_on(self, output: Output) -> "_Filled":
        self._outputs.append(output)
        return _Filled()

    def add(self, answers: Answers[Result]) -> None:
        self._gathered.append(answers.value)
        is_interrupted = answers.value is not None and answers.value.is_interrupted
        if len(self._gathered) < self._methods and not is_interrupted:
            return
        row, results = answers.rows.row(0), list(filter(None, self._gathered))
        self._gathered = []
        best = min(
            results, key=lambda r: (r.status is not Status.OPTIMAL, r.wq or 0.0), default=None
        )
        for output in self._outputs:
            output.show_section(heading(row), "")
            if len(results) > 1:
                output.show(comparison(row, results), "")
            output.show(*answer(row, best) if best else [one_line(answers.faults[0].message)])
        if best is None or is_interrupted:
            return
        if best.wq is None:
            self.status = INFEASIBLE
            return
        if advice := _advice(best):
            for output in self._outputs:
                output.show("", advice)
            if not self._outputs:
                tell(f"note: {row.located(advice)}")
        if self._plot is not None:
            save(self._plot, image_of(plot_answer(row, best), self._plot))


class _Filled:
    """The sink of a table that `_BestOfMethods` fills."""

    def add(self, answers: Answers[Result]) -> None:
        """A row is shown once all its methods have answered."""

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
