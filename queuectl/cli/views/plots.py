"""Plots, drawn with matplotlib when the user asks for one."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from queuectl.cli.output import cannot_write
from queuectl.cli.views.text import label_of, percent, wait_text
from queuectl.errors import InputError, import_extra
from queuectl.files.reading.instances import Row
from queuectl.queueing.steady_state import evaluate, front_workers
from queuectl.search.result import Result

_ENDINGS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_MOST_IN_LEGEND = 12


class SweepPoint(NamedTuple):
    """A point on a line. An infeasible one has NaN for its measures, which leaves a gap."""

    line: str
    value: float
    wq: float
    blocking: float


def require_plottable(path: Path | None, output: Path | None) -> None:
    """Fail before the solving, where the plot could not be made after it."""
    if path is None:
        return
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"{path}: a plot must end in {', '.join(_ENDINGS)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written: no such directory")
    if output is not None and output.resolve() == path.resolve():
        raise InputError(f"{path}: is both --plot and --output")
    import_extra("matplotlib", "plot", "--plot")


def new_figure(width: float, height: float) -> Any:
    """A figure that needs no display."""
    figure = import_extra("matplotlib.figure", "plot", "plotting")
    return figure.Figure(figsize=(width, height), dpi=110, layout="constrained")


def save(figure: Any, path: Path) -> None:
    """Write a figure in the format of the path's ending."""
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # a name may have letters that the font lacks
            figure.savefig(path)
    except OSError as error:
        raise cannot_write(path, error) from None


def plot_policy(path: Path, row: Row, result: Result) -> None:
    """The policy's staircase over the distribution of the queue length."""
    assert result.policy is not None
    evaluation = evaluate(result.instance, result.policy, result.dedicated or 0)
    edges = [count - 0.5 for count in range(result.instance.capacity + 2)]
    figure = new_figure(8, 4.5)
    shares = figure.subplots()
    percents = [100 * share for share in evaluation.distribution]
    area = shares.stairs(percents, edges, fill=True, color="#a6c8e6", label="Share of time")
    shares.set(xlabel="Customers present", ylabel="Share of time (%)", xlim=(edges[0], edges[-1]))
    workers = shares.twinx()
    front = front_workers(result.policy)
    line = workers.stairs(
        front, edges, baseline=None, color="#b5421b", lw=2, label="Workers in front"
    )
    workers.set(ylabel="Workers in front", ylim=(0, result.instance.workers * 1.05))
    for axis in (shares.xaxis, workers.yaxis):
        axis.get_major_locator().set_params(integer=True)
    figure.legend(handles=[area, line], loc="outside lower center", ncols=2, frameon=False)
    label = _literal(label_of(row)[:40])
    shares.set_title(
        f"{label}{': ' if label else ''}wait {wait_text(evaluation.wq, row.in_seconds)}, "
        f"{percent(evaluation.blocking)} turned away"
    )
    save(figure, path)


def plot_sweep(path: Path, parameter: str, points: Sequence[SweepPoint], in_seconds: bool) -> None:
    """Wait and blocking against the first parameter, with a line for each value of the second."""
    lines: dict[str, list[SweepPoint]] = defaultdict(list)
    for point in sorted(points, key=lambda point: point.value):
        lines[point.line].append(point)
    figure = new_figure(8, 5.5)
    waits, blocking = figure.subplots(2, sharex=True)
    for name, line in lines.items():
        _, values, line_waits, shares = zip(*line, strict=True)
        waits.plot(values, line_waits, marker=".", label=_literal(name))
        blocking.plot(values, [100 * share for share in shares], marker=".")
    waits.set(ylabel="Average wait" + (" (s)" if in_seconds else ""))
    blocking.set(xlabel=parameter, ylabel="Turned away (%)")
    if all(point.value.is_integer() for point in points):
        blocking.xaxis.get_major_locator().set_params(integer=True)
    for axes in (waits, blocking):
        axes.grid(alpha=0.3)
    if 1 < len(lines) <= _MOST_IN_LEGEND:
        waits.legend(fontsize="small")
    save(figure, path)


def _literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")
