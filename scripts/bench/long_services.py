"""The benchmark's section on days from real counts, most of them with long services."""

import csv
import json
import shlex
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import mean
from typing import Any

import click
from common import markdown

from bench.measuring import QUEUECTL, Options, Verdict, run_measured
from bench.real_days import needed

_SHORT_LIMIT = 10
_MOST_MEAN_GAP, _MOST_GAP, _MOST_MEGABYTES = 0.03, 0.1, 2000


def _planned(day: Path, shifts: Path, flags: str, scratch: Path) -> dict[str, Any]:
    """The day's plan from the command, with the whole command's seconds and megabytes."""
    output = scratch / "plan.json"
    command = *QUEUECTL, "plan", day, "--shifts", shifts, *shlex.split(flags), "--output", output
    seconds, peak = run_measured((*command, "--jobs", 1))
    [plan] = json.loads(output.read_text())
    return {**plan, "seconds": seconds, "peak": peak}


def _in_quarters(day: Path, scratch: Path) -> Path:
    """A copy of a day of hours, with each hour's calls spread over its quarters."""
    lines = [
        f"{row['time'][:2]}:{minute:02},{float(row['arrivals']) / 4}"
        for row in csv.DictReader(day.read_text().splitlines())
        for minute in range(0, 60, 15)
    ]
    (path := scratch / "quarters.csv").write_text("\n".join(["time,arrivals", *lines]))
    return path


def _cells(plan: Mapping[str, Any]) -> list[str]:
    return [f"{plan['cost']:,g}", f"{plan['gap']:.1%}", f"{plan['seconds']:.0f}"]


def long_services(options: Options) -> Iterator[Verdict]:
    """Each day at a short time limit, at the default, and in quarter hours."""
    if not (folder := needed(options.days, "--days")):
        return
    cases = list(csv.DictReader((folder / "answers.csv").read_text().splitlines()))
    rows, dearer, unproved, refuted, gaps, peaks = [], [], [], [], [], []
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for case in cases[:: options.every]:
            day, shifts, flags = folder / case["file"], folder / case["shifts"], case["flags"]
            short = _planned(day, shifts, f"{flags} --time-limit {_SHORT_LIMIT}", scratch)
            usual = _planned(day, shifts, flags, scratch)
            quarters = _planned(_in_quarters(day, scratch), shifts, flags, scratch)
            known = float(case["cost"])
            was_optimal = case["cost_at_23f03cf"] == case["bound_at_23f03cf"]
            dearer += [day.stem] if short["cost"] > known else []
            unproved += [day.stem] if was_optimal and usual["status"] != "optimal" else []
            bound = max(short["cost_lower_bound"], usual["cost_lower_bound"])
            refuted += [day.stem] if bound > known else []
            gaps.append(usual["gap"])
            peaks.append(max(quarters["peak"], usual["peak"]))
            cells = [*_cells(usual), *_cells(quarters), f"{peaks[-1]:,.0f}"]
            rows.append([day.stem, f"{known:,g}", f"{short['cost']:,g}", *cells])
            click.echo(" ".join(rows[-1]), err=True)
    headers = ["Day", "Best known", f"In {_SHORT_LIMIT} s", "Cost", "Gap", "Seconds"]
    click.echo(markdown([*headers, "In quarters", "Gap", "Seconds", "Peak MB"], rows))
    for target, failing in (
        (f"days in {_SHORT_LIMIT} s: none dearer than the best known", dearer),
        ("days: no bound above the best known", refuted),
        ("days: those that were proved still are", unproved),
    ):
        yield target, f"all but {', '.join(failing)}" if failing else "all", not failing
    is_near = mean(gaps) <= _MOST_MEAN_GAP and max(gaps) <= _MOST_GAP
    target = f"days: a mean gap of at most {_MOST_MEAN_GAP:.0%}, and none above {_MOST_GAP:.0%}"
    yield target, f"{mean(gaps):.2%}, at most {max(gaps):.2%}", is_near
    target = f"days, in quarter hours too: under {_MOST_MEGABYTES} MB"
    yield target, f"{max(peaks):,.0f} MB", max(peaks) < _MOST_MEGABYTES
