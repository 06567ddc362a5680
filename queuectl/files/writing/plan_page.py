"""Plans as one self-contained HTML page. The template escapes everything that it is given."""

import math
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import jinja2

from queuectl.files.reading.times.moments import clock_text
from queuectl.files.writing.phrases import percent, wait_text
from queuectl.files.writing.plans import PlannedDay, headline, verdict
from queuectl.files.writing.writers import inert
from queuectl.queueing.durations import DAY

_MOST_TICKS = 6


def plan_page(days: Sequence[PlannedDay]) -> str:
    """The page."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "wait": lambda seconds: "" if seconds is None else wait_text(seconds, True),
        "seconds": lambda seconds: "" if seconds is None else f"{seconds:.1f} s",
        "share": lambda share: "" if share is None else f"{share:.1%}",
        "percent": percent,
        "figure": _figure,
    }
    page = environment.get_template("plan.html").render(days=[_view(day) for day in days])
    return inert(page) + "\n"


def _figure(number: float | None, places: int = 1) -> str:
    return "" if number is None else f"{round(number, places):,.10g}"


def _view(day: PlannedDay) -> dict[str, Any]:
    view = {
        "plan": day.plan,
        "headline": headline(day.plan),
        "verdict": verdict(day.plan),
        "rows": [],
    }
    if not day.solved.intervals:
        return view
    intervals = day.forecast.intervals()
    ends = list(accumulate((float(each.seconds) for each in intervals), initial=0.0))
    edges = [100 * end / ends[-1] for end in ends]
    rows = day.plan.intervals
    calls = [float(row.values["arrivals"]) for row in day.forecast.rows]
    workers = [float(each.workers) for each in day.solved.intervals]
    front = [
        total if row["front_room"] is None else row["front_room"]
        for row, total in zip(rows, workers, strict=True)
    ]
    away = [total - (row["back_room"] or 0.0) for row, total in zip(rows, workers, strict=True)]
    charts = [
        _chart("Calls in each interval", edges, {"calls": calls}),
        _chart("People on duty", edges, {"back": workers, "trips": away, "front": front}),
    ]
    return view | {
        "rows": list(zip(intervals, calls, rows, day.rules(), day.solved.intervals, strict=True)),
        "charts": charts,
        "has_trips": any(
            row["trips_per_hour"] and each.instance.switch_time
            for row, each in zip(rows, intervals, strict=True)
        ),
        "ticks": _ticks(intervals[0].start, ends[-1]),
        "bars": _bars(day, intervals[0].start or 0, ends[-1]),
        "target_time": day.targets.time,
        "is_checked": bool(day.solved.simulated),
    }


def _chart(
    title: str, edges: Sequence[float], series: dict[str, Sequence[float]]
) -> dict[str, Any]:
    """Areas in a box of 100 by 100, the tallest first, under a round top."""
    tallest = max(max(values) for values in series.values()) or 1.0
    size = 10 ** math.floor(math.log10(tallest))
    top = next(size * k for k in (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10) if size * k >= tallest)
    areas = {
        kind: "M0 100"
        + "".join(
            f"V{100 - 100 * value / top:.2f}H{edge:.3f}"
            for value, edge in zip(values, edges[1:], strict=True)
        )
        + "V100Z"
        for kind, values in series.items()
    }
    return {"title": title, "areas": areas, "top": top}


def _ticks(start: int | None, span: float) -> list[tuple[float, str]]:
    step = next(
        (size for size in (900, 1800, 3600, 7200, 10800, 14400) if span / size <= _MOST_TICKS),
        21600,
    )
    step *= math.ceil(span / step / _MOST_TICKS)
    first = start or 0
    times = range(-(-first // step) * step, int(first + span) + 1, step)
    return [
        (100 * (time - first) / span, f"{time / 3600:g} h" if start is None else clock_text(time))
        for time in times
    ]


def _bars(
    day: PlannedDay, start: int, span: float
) -> list[tuple[dict[str, Any], list[tuple[float, float]]]]:
    """Each chosen shift, with the left edges and widths of its stretches of work."""
    bars = []
    for shift, row in zip(day.shifts, day.plan.shifts, strict=False):
        times = [0, *(time for pair in shift.breaks for time in pair), shift.length]
        stretches = []
        for begin, end in zip(times[::2], times[1::2], strict=True):
            for offset in ((shift.start - start) % DAY, (shift.start - start) % DAY - DAY):
                left, right = max(offset + begin, 0), min(offset + end, span)
                stretches += [(100 * left / span, 100 * (right - left) / span)] * (left < right)
        bars += [(row, stretches)] * bool(row["count"])
    return sorted(bars, key=lambda bar: min(bar[1], default=(0, 0)))
