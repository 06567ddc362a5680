"""Plots, drawn with matplotlib when the user asks for one."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from queuectl.errors import InputError, import_extra
from queuectl.files.reading.intervals.steps import in_order
from queuectl.model.cells import one_line
from queuectl.model.durations import DAY, clock_text
from queuectl.model.input_rows import Row
from queuectl.model.result import Result
from queuectl.model.words import joined
from queuectl.queueing.evaluation import evaluate
from queuectl.queueing.paper.steady_state import front_workers
from queuectl.reports.day_totals import DayTotals, StaffedInterval
from queuectl.reports.phrases import label_of, percent, wait_text

_ENDINGS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_MOST_IN_LEGEND = 12
_MOST_PANELS = 7
_PALE, _RUST, _NAVY = "#a6c8e6", "#b5421b", "#1d3f66"


class SweepPoint(NamedTuple):
    """A point on a line. An infeasible one has NaN for its measures, which leaves a gap."""

    line: str
    value: float
    wq: float
    lost: float


def require_plottable(path: Path | None, outputs: Sequence[Path]) -> None:
    """Fail before the solving, where the plot could not be made after it."""
    if path is None:
        return
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"a plot must end in {', '.join(_ENDINGS)}", place=str(path))
    if not path.parent.is_dir():
        raise InputError("cannot be written: no such directory", place=str(path))
    if any(output.resolve() == path.resolve() for output in outputs):
        raise InputError("is both --plot and --output", place=str(path))
    import_extra("matplotlib", "plot", "--plot")


def new_figure(width: float, height: float) -> Any:
    """A figure that needs no display."""
    figure = import_extra("matplotlib.figure", "plot", "plotting")
    return figure.Figure(figsize=(width, height), dpi=110, layout="constrained")


def image_of(figure: Any, path: Path) -> bytes:
    """A figure in the format of a path's ending."""
    content = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # a name may have letters that the font lacks
        figure.savefig(content, format=path.suffix[1:].lower())
    return content.getvalue()


def plot_answer(row: Row, result: Result) -> Any:
    """The policy's staircase, or the rule's two, over the distribution of the queue length."""
    instance, rule = result.instance, result.rule
    distribution = np.array(
        evaluate(instance, rule or result.policy, result.dedicated or 0).distribution
    )
    counts = np.arange(len(distribution))
    if rule is None:
        assert result.policy is not None
        stairs = {"Workers in front": front_workers(result.policy)}
    else:
        likely = np.flatnonzero(distribution > 1e-4 * distribution.max())
        counts = counts[max(likely[0] - 2, 0) : likely[-1] + 3]
        stairs = dict(
            zip(
                ("Call workers up to", "Send free ones back down to"),
                rule.staircases(counts),
                strict=True,
            )
        )
    edges = np.append(counts, counts[-1] + 1) - 0.5
    figure = new_figure(8, 4.5)
    shares = figure.subplots()
    handles = [
        shares.stairs(
            100 * distribution[counts], edges, fill=True, color=_PALE, label="Share of time"
        )
    ]
    shares.set(xlabel="Customers present", ylabel="Share of time (%)", xlim=(edges[0], edges[-1]))
    workers = shares.twinx()
    for (label, front), colour in zip(stairs.items(), (_RUST, _NAVY), strict=False):
        handles.append(workers.stairs(front, edges, baseline=None, color=colour, lw=2, label=label))
    workers.set(ylabel="Workers in front")
    if not counts[0]:
        workers.set(ylim=(0, max(instance.workers, 1) * 1.05))
    for axis in (shares.xaxis, workers.yaxis):
        axis.get_major_locator().set_params(integer=True)
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    label = _literal(label_of(row)[:40])
    title = joined(
        f"wait {wait_text(result.wq or 0.0, row.in_seconds)}",
        f"{percent(result.abandonment or 0.0)} give up" if instance.patience else "",
        f"{percent(result.blocking or 0.0)} turned away" if instance.capacity else "",
        by=", ",
    )
    shares.set_title(joined(label, title, by=": "))
    return figure


def plot_days(totals: DayTotals) -> Any:
    """Calls and head count over the day: a panel for each day and queue, or for the busiest."""
    days = [(group, day) for group, day in totals.days.items() if day.intervals]
    busiest = sorted(days, key=lambda each: -each[1].hours)[:_MOST_PANELS]
    shown = [each for each in days if each in busiest]
    figure = new_figure(9, 1.2 + max(2.1 * len(shown), 3.3))
    panels = figure.subplots(len(shown), squeeze=False)[:, 0]
    for (group, day), calls in zip(shown, panels, strict=True):
        has_clock = all(each.start is not None for each in day.intervals)
        starts = _hours(day.intervals) if has_clock else list(range(len(day.intervals)))
        widths = [each.seconds / 3600 if has_clock else 1 for each in day.intervals]
        _, _, arrivals, *counts = zip(*day.intervals, strict=True)
        handles = [calls.bar(starts, arrivals, widths, align="edge", color=_PALE, label="Calls")]
        workers = calls.twinx()
        for label, heights, colour in zip(
            ("Workers", "Scheduled"), counts, (_RUST, _NAVY), strict=True
        ):
            if label == "Workers" or counts[0] != counts[1]:
                corners: list[tuple[float, float]] = []
                for start, width, height in sorted(zip(starts, widths, heights, strict=True)):
                    if corners and not math.isclose(start, corners[-1][0]):
                        corners.append((math.nan, math.nan))  # a gap in the forecast
                    corners += [(start, height), (start + width, height)]
                handles += workers.plot(*zip(*corners, strict=True), color=colour, label=label)
        name = _literal(one_line(" ".join(filter(None, group)))[:60])
        calls.set_title(
            f"{name}{': ' if name else ''}peak {day.peak}, {day.hours:,.1f} hours",
            fontsize="medium",
        )
        calls.set(ylabel="Calls", xlabel="" if has_clock else "Interval")
        workers.set(ylabel="People", ylim=(0, None))
        workers.yaxis.get_major_locator().set_params(integer=True)
        if has_clock:
            calls.xaxis.set_major_formatter(lambda hour, _: clock_text(60 * round(60 * hour)))
    if len(shown) < len(days):
        figure.suptitle(f"The {len(shown)} busiest of {len(days):,} days and queues")
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _hours(intervals: Sequence[StaffedInterval]) -> list[float]:
    """The starts on a scale that runs on past midnight."""
    unwrapped = {each % DAY: each for each in in_order({each.start or 0 for each in intervals})}
    return [unwrapped[(each.start or 0) % DAY] / 3600 for each in intervals]


def plot_sweep(
    parameter: str, points: Sequence[SweepPoint], in_seconds: bool, has_patience: bool
) -> Any:
    """Wait and lost customers against the first parameter, a line for each of the second."""
    lines: dict[str, list[SweepPoint]] = defaultdict(list)
    for point in sorted(points, key=lambda point: point.value):
        lines[point.line].append(point)
    figure = new_figure(8, 5.5)
    waits, blocking = figure.subplots(2, sharex=True)
    for line in lines.values():
        _, values, line_waits, shares = zip(*line, strict=True)
        waits.plot(values, line_waits, marker=".")
        blocking.plot(values, [100 * share for share in shares], marker=".")
    waits.set(ylabel="Average wait" + (" (s)" if in_seconds else ""))
    blocking.set(
        xlabel=parameter, ylabel="Gave up or turned away (%)" if has_patience else "Turned away (%)"
    )
    if all(point.value.is_integer() for point in points):
        blocking.xaxis.get_major_locator().set_params(integer=True)
    for axes in (waits, blocking):
        axes.grid(alpha=0.3)
    if 1 < len(lines) <= _MOST_IN_LEGEND:
        # Named afterwards, since a leading "_" would mean "no label".
        legend = waits.legend(waits.lines, ["x"] * len(lines), fontsize="small")
        for text, name in zip(legend.get_texts(), lines, strict=True):
            text.set_text(_literal(name))
    return figure


def _literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")
