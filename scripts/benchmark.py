"""Speed and memory, measured in one run and held against the project's targets."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from time import perf_counter

import click
from common import INSTANCES, Case, draw_binding, load_cases, markdown
from contenders import BASELINE, CONTENDERS, Score, megabytes, race

# A target in words, with the figure reached, and whether that meets it.
Verdict = tuple[str, str, bool]

_QUEUECTL = (sys.executable, "-m", "queuectl")
_LARGE_SHAPES = ((300, 40), (500, 100), (1000, 38), (1000, 100), (1000, 300))


def suite(every: int, time_limit: float) -> Iterator[Verdict]:
    """Every contender on the paper's sizes."""
    cases = load_cases("suite.csv")[::every]
    groups = {size: list(group) for size, group in groupby(cases, lambda c: c.instance.capacity)}
    names = [*CONTENDERS, BASELINE]
    scores = {
        name: {size: race(name, group, time_limit, 1e-9) for size, group in groups.items()}
        for name in names
    }
    totals = {name: sum(scores[name].values(), Score()) for name in names}
    ratios = {name: totals[BASELINE].seconds / totals[name].seconds for name in names}
    rows = [[name, *_figures(totals[name]), f"{ratios[name]:,.0f}"] for name in names]
    click.echo(markdown(["Suite", *_HEADERS, "Times faster"], rows))
    growth = [
        [size, *(f"{s.proved}, {s.seconds:.3f} s, {s.megabytes:.0f} MB" for s in column)]
        for size, *column in zip(groups, *(scores[name].values() for name in names), strict=True)
    ]
    click.echo(markdown(["Capacity", *names], growth))
    for name, least in (("default", 200), ("bnb", 3000)):
        yield f"{name}: {least:,} times the baseline", f"{ratios[name]:,.0f}", ratios[name] >= least
    for name in CONTENDERS:
        least = len(cases) * 238 // 300 if name == "paper's techniques" else len(cases)
        total = totals[name]
        met = total.proved >= least and not total.wrong
        yield f"{name}: proves {least}, none wrongly", str(total.proved), met


def large(every: int, time_limit: float) -> Iterator[Verdict]:
    """Capacities of 300 to 10,000: the stored instances, and fresh ones of the same kind."""
    sets = {
        "large.csv": (load_cases("large.csv")[::every], 1e-6, 1000),
        "drawn alike": (_draw(_LARGE_SHAPES, 100)[::every], 1e-6, 1000),
        "10,000 x 1,000": (_draw([(10_000, 1000)], 30)[::every], 1e-9, 2000),
    }
    rows = []
    for title, (cases, gap, most) in sets.items():
        for name in ("default", "bnb"):
            score = race(name, cases, time_limit, gap)
            rows.append([title, name, gap, *_figures(score)])
            met = score.proved == len(cases) and not score.wrong and score.megabytes < most
            reached = f"{score.proved}, {score.megabytes:.0f} MB"
            yield f"{name}, {title}: proves {len(cases)}, under {most} MB", reached, met
    click.echo(markdown(["Instances", "Method", "Gap", *_HEADERS], rows))


def deadline(every: int, time_limit: float) -> Iterator[Verdict]:
    """At a gap of 0 a search may never end, which puts its time limit to the test."""
    score = race("default", _draw([(10_000, 1000)], 3)[::every], time_limit, 0.0)
    click.echo(markdown(["10,000 x 1,000", *_HEADERS], [["default, gap 0", *_figures(score)]]))
    ratio = score.slowest / time_limit
    yield "time over its limit: at most 1.1", f"{ratio:.3f}", ratio <= 1.1
    yield "memory at the limit: under 2000 MB", f"{score.megabytes:.0f} MB", score.megabytes < 2000


def startup(every: int, time_limit: float) -> Iterator[Verdict]:
    """The whole command on the paper's example, against importing its three libraries."""
    solving = (*_QUEUECTL, "solve", str(INSTANCES / "paper-example.json"))
    importing = (sys.executable, "-c", "import numpy, click, rich.table")
    times = [(_measure(solving)[0], _measure(importing)[0]) for _ in range(21)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    reached = f"{ours / theirs:.2f} ({ours:.3f} s, {theirs:.3f} s)"
    yield "start-up over the imports: at most 2", reached, ours <= 2 * theirs


def streaming(every: int, time_limit: float) -> Iterator[Verdict]:
    """A batch's peak memory at 100,000 rows, against 10,000."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for count in (10_000, 100_000):
            with path.open("w") as file:
                file.write("name,S,N,lambda,mu,Bl\n")
                file.writelines(f"r{n},6,3,{10 + n / count},3,0.32\n" for n in range(count))
            seconds, peak = _measure((*_QUEUECTL, "batch", str(path), "--format", "csv"))
            peaks.append(peak)
    reached = f"{peaks[1] / peaks[0]:.2f} ({peaks[1]:.0f} MB, {seconds:.0f} s)"
    yield "memory at 10 times the rows: at most 1.1", reached, peaks[1] <= 1.1 * peaks[0]


_SECTIONS = {each.__name__: each for each in (startup, streaming, large, deadline, suite)}
_HEADERS = ("Proved", "Wrongly", "Total s", "Slowest s", "Peak MB")


def _figures(score: Score) -> list[object]:
    times = f"{score.seconds:.3f}", f"{score.slowest:.3f}"
    return [f"{score.proved}/{score.instances}", score.wrong, *times, f"{score.megabytes:.0f}"]


def _draw(shapes: Sequence[tuple[int, int]], count: int) -> list[Case]:
    chance = random.Random(1)
    cases: list[Case] = []
    while len(cases) < count * len(shapes):
        capacity, workers = shapes[len(cases) // count]
        load = round(workers * chance.uniform(0.8, 1.3), 1)
        if instance := draw_binding(chance, capacity, workers, load):
            cases.append(Case(instance))
    return cases


def _measure(command: Sequence[str]) -> tuple[float, float]:
    """The seconds and peak megabytes of a command."""
    start = perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{' '.join(command)} failed")
    return perf_counter() - start, megabytes(usage)


@click.command()
@click.option(
    "--only", multiple=True, type=click.Choice(list(_SECTIONS)), help="Run just this section."
)
@click.option("--every", type=click.IntRange(1), default=1, help="Take every nth instance.")
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds for each solve.")
def main(only: Sequence[str], every: int, time_limit: float) -> None:
    """Measure queuectl against a MILP on SCIP, and against its targets. Exits 1 on a miss.

    The full run takes about half an hour, nearly all of it the baseline's.

    \b
    Example:
      scripts/benchmark --only suite --every 10
    """
    verdicts = [each for name in only or _SECTIONS for each in _SECTIONS[name](every, time_limit)]
    rows = [(target, reached, "met" if met else "MISSED") for target, reached, met in verdicts]
    click.echo(markdown(["Target", "Reached", "Verdict"], rows))
    sys.exit(not all(met for _, _, met in verdicts))


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
