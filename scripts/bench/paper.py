"""The benchmark's sections on the paper's model."""

import random
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from time import perf_counter

import click
from common import INSTANCES, Case, draw_binding, load_cases, markdown, read_rows

from bench.contenders import BASELINE, CONTENDERS, Score, race
from bench.measuring import QUEUECTL, Options, Verdict, run_measured
from queuectl import Instance, batch
from queuectl.proof import checker

_LARGE_SHAPES = ((300, 40), (500, 100), (1000, 38), (1000, 100), (1000, 300))


def suite(options: Options) -> Iterator[Verdict]:
    """Every contender on the paper's sizes."""
    cases = load_cases("suite.csv")[:: options.every]
    groups = {size: list(group) for size, group in groupby(cases, lambda c: c.instance.capacity)}
    names = [*CONTENDERS, BASELINE]
    scores = {
        name: {size: race(name, group, options.time_limit, 1e-9) for size, group in groups.items()}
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
    quick = race("psums", cases, options.time_limit / 10, 1e-9)
    rows = [[name, totals[name].by_cpsat, f"{totals[name].recheck:.3f}"] for name in CONTENDERS]
    click.echo(
        markdown(
            ["Suite", "Closed by CP-SAT", "Recheck s"],
            [*rows, ["psums, a tenth of the limit", quick.by_cpsat, f"{quick.recheck:.3f}"]],
        )
    )
    least = len(cases) * 238 // 300
    yield (
        f"psums at a tenth of the limit: proves {least}",
        str(quick.proved),
        quick.proved >= least and not quick.wrong,
    )
    for name in CONTENDERS:
        least = len(cases) * (285 if name == "psums" else 300) // 300
        total = totals[name]
        met = total.proved >= least and not total.wrong
        yield f"{name}: proves {least}, none wrongly", str(total.proved), met


def large(options: Options) -> Iterator[Verdict]:
    """Capacities of 300 to 10,000: the stored instances, and fresh ones of the same kind."""
    sets = {
        "large.csv": (load_cases("large.csv")[:: options.every], 1e-6, 1000),
        "drawn alike": (_draw(_LARGE_SHAPES, 100)[:: options.every], 1e-6, 1000),
        "10,000 x 1,000": (_draw([(10_000, 1000)], 30)[:: options.every], 1e-9, 2000),
    }
    rows = []
    for title, (cases, gap, most) in sets.items():
        for name in ("default", "bnb"):
            score = race(name, cases, options.time_limit, gap)
            rows.append([title, name, gap, *_figures(score)])
            met = score.proved == len(cases) and not score.wrong and score.megabytes < most
            reached = f"{score.proved}, {score.megabytes:.0f} MB"
            yield f"{name}, {title}: proves {len(cases)}, under {most} MB", reached, met
    click.echo(markdown(["Instances", "Method", "Gap", *_HEADERS], rows))


def deadline(options: Options) -> Iterator[Verdict]:
    """At a gap of 0 a search may never end, which puts its time limit to the test."""
    score = race("default", _draw([(10_000, 1000)], 3)[:: options.every], options.time_limit, 0.0)
    click.echo(markdown(["10,000 x 1,000", *_HEADERS], [["default, gap 0", *_figures(score)]]))
    ratio = score.slowest / options.time_limit
    yield "time over its limit: at most 1.1", f"{ratio:.3f}", ratio <= 1.1
    yield "memory at the limit: under 2000 MB", f"{score.megabytes:.0f} MB", score.megabytes < 2000


def short_limits(options: Options) -> Iterator[Verdict]:
    """Two steps that are hard to interrupt: loading OR-Tools, and an exact tie."""
    tie = Instance(100_000, 3, f"4.{'0' * 49}1", 1, 1)
    trials = {
        "loading OR-Tools": ("paper's techniques", load_cases("suite.csv")[277], 1e-9),
        "a tie at capacity 100,000": ("dedicated", Case(tie), 0.0),
    }
    for title, (name, case, gap) in trials.items():
        seconds = race(name, [case], 0.3, gap).slowest
        yield f"{title}, over a 0.3 s limit: at most 1.3", f"{seconds / 0.3:.2f}", seconds <= 0.39


def proofs(options: Options) -> Iterator[Verdict]:
    """Checking a certificate, over solving its instance."""
    rows = []
    for name, dedicated in (
        ("suite", False),
        ("suite", True),
        ("large", False),
        ("edges", False),
        ("switching", False),
    ):
        table = [
            row
            for row in read_rows(f"{name}.csv")
            if name != "switching" or int(row["workers"]) <= 20
        ]
        batch(table, dedicated=dedicated)  # so that neither time has an import in it
        results = list(batch(table, certificate=True, dedicated=dedicated))
        start = perf_counter()
        verified = sum(checker.check(row)[0] == checker.VERIFIED for row in results)
        checking, solving = perf_counter() - start, sum(row["seconds"] for row in results)
        title = name + ", dedicated" * dedicated
        rows.append(
            [
                title,
                f"{verified}/{len(results)}",
                f"{solving:.3f}",
                f"{checking:.3f}",
                f"{checking / solving:.1f}",
            ]
        )
        yield f"{title}: all verified", str(verified), verified == len(results)
    click.echo(markdown(["Results", "Verified", "Solving s", "Checking s", "Ratio"], rows))


def startup(options: Options) -> Iterator[Verdict]:
    """The whole command on the paper's example, against importing its three libraries."""
    solving = (*QUEUECTL, "solve", str(INSTANCES / "paper-example.json"))
    importing = (sys.executable, "-c", "import numpy, click, rich.table")
    times = [(run_measured(solving)[0], run_measured(importing)[0]) for _ in range(21)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    reached = f"{ours / theirs:.2f} ({ours:.3f} s, {theirs:.3f} s)"
    yield "start-up over the imports: at most 2", reached, ours <= 2 * theirs


def streaming(options: Options) -> Iterator[Verdict]:
    """A batch's peak memory at 100,000 rows, against 10,000."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for count in (10_000, 100_000):
            with path.open("w") as file:
                file.write("name,S,N,lambda,mu,Bl\n")
                file.writelines(f"r{n},6,3,{10 + n / count},3,0.32\n" for n in range(count))
            seconds, peak = run_measured((*QUEUECTL, "batch", str(path), "--format", "csv"))
            peaks.append(peak)
    reached = f"{peaks[1] / peaks[0]:.2f} ({peaks[1]:.0f} MB, {seconds:.0f} s)"
    yield "memory at 10 times the rows: at most 1.1", reached, peaks[1] <= 1.1 * peaks[0]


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
