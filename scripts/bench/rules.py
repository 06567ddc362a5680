"""The benchmark's sections on rules and day plans."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import click
from common import INSTANCES, markdown, read_rows

from bench.measuring import Options, Verdict, apart, peak_megabytes
from queuectl import Instance, Status, batch, plan, read, solve

_RULES: dict[str, Any] = {"patience": "5m", "switch_time": "1m"}
_SIZES = (30, 100, 300, 1000)


def _warm_up() -> None:
    """Load SciPy, which the LP has loaded too before its clock starts."""
    solve(Instance(None, 4, 2, 1, 1.7, patience=1, switch_time=0.25))


def rules(options: Options) -> Iterator[Verdict]:
    """The reference cases, and for those with 25 workers or more, the LP over all policies."""
    from bench.all_policies import (
        least_delay,  # SciPy would count in every other contender's memory
    )

    _warm_up()
    limit, right, finished, large = options.time_limit, 0, 0, 0
    ours = theirs = slowest = 0.0
    cases = list(zip(read(INSTANCES / "switching.csv"), read_rows("switching.csv"), strict=True))[
        :: options.every
    ]
    for each, row in cases:
        start = perf_counter()
        result = solve(each, time_limit=limit)
        seconds = perf_counter() - start
        slowest = max(slowest, seconds)
        right += result.status is Status.OPTIMAL and math.isclose(
            result.delay or 0, float(row["best_delay"]), rel_tol=2e-6
        )
        if each.workers >= 25:
            start = perf_counter()
            rates = float(each.arrival_rate), float(each.service_rate)
            times = float(each.switch_time or 0), float(each.patience or 0) or None
            found = least_delay(
                *rates, each.workers, float(each.back_room_min), *times, each.capacity, limit
            )
            theirs += limit if found is None else min(perf_counter() - start, limit)
            ours, finished, large = ours + seconds, finished + (found is not None), large + 1
    rows = [["queuectl", large, f"{ours:.2f}"], ["the LP on HiGHS", finished, f"{theirs:.1f}"]]
    click.echo(markdown([f"{large} cases with 25 workers or more", "Solved", "Total s"], rows))
    yield (
        f"rules: all {len(cases)} optimal and right",
        f"{right}, slowest {slowest:.2f} s",
        right == len(cases),
    )
    yield "rules: 100 times the LP", f"{theirs / ours:.0f}", theirs >= 100 * ours


def _solve_size(workers: int) -> tuple[float, float, bool]:
    """Three needs that bind: they leave the front the load, and a little less and more."""
    _warm_up()
    load, start, proved = 0.85 * workers, perf_counter(), True
    for margin in (-0.25, 0, 0.25):
        need = round(workers - load - margin * math.sqrt(load), 2)
        instance = Instance(
            workers=workers,
            arrivals=load,
            interval="4m",
            service_time="4m",
            back_room_min=need,
            **_RULES,
        )
        result = solve(instance)
        proved &= result.status is Status.OPTIMAL and result.proved_by == "prices"
    return (perf_counter() - start) / 3, peak_megabytes(), proved


def sizes(options: Options) -> Iterator[Verdict]:
    """How a rule's time and memory grow with the workers."""
    runs = {workers: apart(_solve_size, workers) for workers in _SIZES}
    rows = [
        [workers, f"{seconds:.3f}", f"{peak:.0f}", proved]
        for workers, (seconds, peak, proved) in runs.items()
    ]
    click.echo(markdown(["Workers", "Mean s", "Peak MB", "Proved"], rows))
    for few, many in ((30, 300), (100, 1000)):
        ratio = runs[many][0] / runs[few][0]
        yield (
            f"{many:,} workers over {few}: at most 100 times",
            f"{ratio:.0f}",
            ratio <= 100 and runs[many][2],
        )
    yield "1,000 workers: under 2000 MB", f"{runs[1000][1]:.0f} MB", runs[1000][1] < 2000


def forecast(options: Options) -> Iterator[Verdict]:
    """Every interval of the day, with 320 workers and a need of 30."""
    _warm_up()
    rows = batch(
        options.calls,
        service_time="4m",
        workers=320,
        back_room_min=30,
        time_limit=options.time_limit,
        **_RULES,
    )
    proved, seconds = rows["status"].count(Status.OPTIMAL), rows["seconds"]
    reached = f"{proved} ({sum(seconds):.1f} s, slowest {max(seconds):.2f} s)"
    yield f"the day's {len(rows)} intervals: all optimal", reached, proved == len(rows)


def days(options: Options) -> Iterator[Verdict]:
    """The day's shifts for 80% in 20 s. At 800 hours the back-room work decides their number."""
    rows = []

    def timed(path: Path, hours: int, **fields: Any) -> tuple[list[Any], float]:
        start = perf_counter()
        plans = plan(
            path,
            hours,
            INSTANCES / "forecast-shifts.csv",
            service_time="4m",
            service_level="80/20s",
            carry_over=False,
            **fields,
        )
        return plans, perf_counter() - start

    timed(options.calls, 0)  # loads both solvers
    lines = options.calls.read_text().splitlines()
    counts = [line.rpartition(",") for line in lines[1:]]
    with tempfile.TemporaryDirectory() as folder:
        # Ten days that differ, so that no interval's answer could be reused.
        ten = Path(folder) / "ten.csv"
        scaled = (
            f"2027-03-{day + 1:02}{time[10:]},{int(calls) * (0.955 + day / 100):.1f}"
            for day in range(10)
            for time, _, calls in counts
        )
        ten.write_text("\n".join([lines[0], *scaled]))
        for title, fields in (("free switching", {}), ("patience and trips", _RULES)):
            for hours in (400, 800):
                [found], seconds = timed(options.calls, hours, **fields)
                figures = (
                    found.paid_hours,
                    found.paid_hours_separate,
                    f"{found.saving:.1%}",
                    f"{found.gap:.2%}",
                )
                rows.append([title, hours, *figures, f"{seconds:.1f}"])
                if hours == 400:
                    yield f"a day, {title}: gap at most 0.1%", f"{found.gap:.2%}", found.gap <= 1e-3
                    plans, longer = timed(ten, hours, **fields)
                    proved = sum(each.status is Status.OPTIMAL for each in plans)
                    reached = f"{longer / seconds:.1f} ({longer:.0f} s, {proved} optimal)"
                    yield f"ten days over one, {title}: at most 15", reached, longer <= 15 * seconds
    click.echo(
        markdown(
            ["Day", "Back-room hours", "Paid hours", "Separate", "Saving", "Gap", "Seconds"], rows
        )
    )
