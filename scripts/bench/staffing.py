"""The benchmark's sections on head counts, beside two packages and bare NumPy."""

import csv
import datetime
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from time import perf_counter
from typing import Any

import click
import numpy as np
from common import markdown

from bench.measuring import QUEUECTL, Options, Verdict, run_measured
from bench.real_days import needed
from queuectl import read_table, staff

# They declare newer Pythons than they need, so they go in a folder of their own, not in an extra.
_PEER = Path(sys.prefix) / "staffing-peers"
_PACKAGES = "pyworkforce==0.5.4", "call-center-tools==1.0.0"
_YEAR = 35_040
_ERLANG_A_SAMPLE = 60
_TRIES = 7  # the quickest counts, since the first few may wait for memory
_TARGET = ("--service-level", "80/20s")


def _install_peer() -> None:
    if not (_PEER / "pyworkforce").exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(_PEER)]
        subprocess.check_call([*pip, "joblib"], stdout=sys.stderr)
        subprocess.check_call(
            [*pip, "--no-deps", "--ignore-requires-python", *_PACKAGES], stdout=sys.stderr
        )


def _write_forecast(path: Path, calls: Any, handle_times: Any) -> Path:
    start = datetime.datetime(2027, 1, 1)
    with path.open("w") as file:
        file.write("Time,Calls,AHT (s)\n")
        for number, pair in enumerate(zip(calls.tolist(), handle_times.tolist(), strict=True)):
            file.write(f"{start + datetime.timedelta(minutes=15 * number)},{pair[0]},{pair[1]}\n")
    return path


def _run_peer(forecast: Path, *model: object) -> tuple[list[int], float, float, float]:
    """Its head counts, its seconds in the library and from file to file, and its megabytes."""
    output = forecast.with_suffix(".peer")
    script = Path(__file__).with_name("peer_staffing.py")
    whole, peak = run_measured(
        (sys.executable, script, forecast, output, *model), {"PYTHONPATH": str(_PEER)}
    )
    *counts, inner = output.read_text().split()
    return list(map(int, counts)), float(inner), whole, peak


def _run_command(forecast: Path, output: Path) -> tuple[float, float]:
    """To a new file: one that replaces another waits for the disk, which the peer's does not."""
    output.unlink(missing_ok=True)
    flags = *_TARGET, "--no-carry-over", "--jobs", "1", "--output", output
    return run_measured((*QUEUECTL, "staff", forecast, *flags))


def _run_library(calls: Any, handle_times: Any, **more: Any) -> tuple[list[int], float]:
    start = perf_counter()
    table = {"arrivals": calls, "service_time": handle_times}
    counts = staff(table, interval="15m", time_unit="seconds", service_level="80/20s", **more)[
        "workers"
    ]
    return counts, perf_counter() - start


def _bare_numpy(calls: Any, handle_times: Any) -> tuple[list[int], float]:
    """The limit: head counts alone, from Erlang B at the load and then its recursion."""
    from scipy.special import gammaincc, gammaln

    start = perf_counter()
    load = calls * handle_times / 900
    counts = np.zeros(len(calls), int)
    rows = np.arange(len(calls))
    workers, reach = np.floor(load), 20 / handle_times
    lost = np.exp(workers * np.log(load) - load - gammaln(workers + 1)) / gammaincc(
        workers + 1, load
    )
    while len(rows):
        workers += 1
        lost = load * lost / (workers + load * lost)
        waits = workers * lost / (workers - load * (1 - lost))
        is_short = waits * np.exp((load - workers) * reach) > 0.2
        counts[rows] = workers
        rows, load, workers, lost, reach = (a[is_short] for a in (rows, load, workers, lost, reach))
    seconds = perf_counter() - start
    return counts.tolist(), seconds


def staffing(options: Options) -> Iterator[Verdict]:
    """A year of quarter hours, with loads log-uniform from 1 to 1,000."""
    _install_peer()
    chance = np.random.default_rng(1)
    handle_times = chance.integers(120, 601, _YEAR)
    calls = np.round(10 ** chance.uniform(0, 3, _YEAR) * 900 / handle_times, 1)
    sample = calls[:_ERLANG_A_SAMPLE], handle_times[:_ERLANG_A_SAMPLE]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        forecast = _write_forecast(folder / "year.csv", calls, handle_times)
        output = folder / "out.csv"
        runs = (_run_peer(forecast, "erlang-c") for _ in range(_TRIES))
        theirs, their_inner, their_whole, their_peak = min(runs, key=itemgetter(2))
        tools, tools_inner, _, _ = _run_peer(forecast, "call-center-tools")
        whole, peak = min(_run_command(forecast, output) for _ in range(_TRIES))
        with output.open(newline="") as file:
            from_file = [int(row["workers"]) for row in csv.DictReader(file)]
        their_a, their_a_seconds, _, their_a_peak = _run_peer(
            _write_forecast(folder / "a.csv", *sample), "erlang-a"
        )
    ours, inner = min((_run_library(calls, handle_times) for _ in range(_TRIES)), key=itemgetter(1))
    bare, limit = min((_bare_numpy(calls, handle_times) for _ in range(_TRIES)), key=itemgetter(1))
    our_a, a_seconds = _run_library(*sample, patience="5m")
    year_a = _run_library(calls, handle_times, patience="5m")[1]
    rows = [
        ["Erlang C, library", f"{inner:.3f}", f"{their_inner:.2f}", f"{their_inner / inner:.1f}"],
        [
            "beside call-center-tools",
            f"{inner:.3f}",
            f"{tools_inner:.2f}",
            f"{tools_inner / inner:.1f}",
        ],
        ["beside bare NumPy", f"{inner:.3f}", f"{limit:.3f}", f"{limit / inner:.2f}"],
        [
            "Erlang C, file to file",
            f"{whole:.2f} ({peak:.0f} MB)",
            f"{their_whole:.2f} ({their_peak:.0f} MB)",
            f"{their_whole / whole:.1f}",
        ],
        [
            f"Erlang A, {_ERLANG_A_SAMPLE} rows",
            f"{a_seconds:.3f}",
            f"{their_a_seconds:.2f} ({their_a_peak:.0f} MB)",
            f"{their_a_seconds / a_seconds:,.0f}",
        ],
        ["Erlang A, the year", f"{year_a:.2f}", "", ""],
    ]
    click.echo(markdown(["Staffing", "queuectl s", "Other s", "Times faster"], rows))
    # pyworkforce never goes below the load, which callers who give up often allow.
    floors = np.ceil(sample[0] * sample[1] / 900)
    same_a = int((np.maximum(our_a, floors) == their_a).sum())
    click.echo(
        "Erlang A head counts that are the same once raised to the load: "
        f"{same_a} of {_ERLANG_A_SAMPLE}\n"
    )
    same = sum(len(set(row)) == 1 for row in zip(ours, from_file, theirs, tools, bare, strict=True))
    yield f"Erlang C: the same {_YEAR:,} head counts", f"{same:,}", same == _YEAR
    yield "library: at most 4 times bare NumPy", f"{inner / limit:.1f}", inner <= 4 * limit
    yield "library: 20 times pyworkforce", f"{their_inner / inner:.1f}", their_inner >= 20 * inner
    yield (
        "file to file: 10 times pyworkforce",
        f"{their_whole / whole:.1f}",
        their_whole >= 10 * whole,
    )


def carried_staffing(options: Options) -> Iterator[Verdict]:
    """The history in half hours: head counts that hold, against measuring them once."""
    if not (history := needed(options.history, "--history")):
        return
    calls = Counter[str]()
    for row in read_table(history, service_time="4m"):
        half = "00" if row["time"][3:5] < "30" else "30"
        calls[f"{row['date']} {row['time'][:3]}{half}"] += row["arrivals"]
    with tempfile.TemporaryDirectory() as folder:
        days, staffed = Path(folder) / "days.csv", Path(folder) / "staffed.csv"
        days.write_text("\n".join(["time,calls", *(f"{t},{n}" for t, n in calls.items())]))
        flags = "--service-time", "4m"
        staffing, _ = run_measured(
            (*QUEUECTL, "staff", days, *flags, *_TARGET, "--jobs", "1", "--output", staffed)
        )
        rows = list(csv.DictReader(staffed.read_text().splitlines()))
        lines = (
            f"{t},{n},{row['workers']}" for (t, n), row in zip(calls.items(), rows, strict=True)
        )
        days.write_text("\n".join(["time,calls,workers", *lines]))
        measuring, _ = run_measured((*QUEUECTL, "evaluate", days, *flags, "--target-time", "20s"))
    hours, steady = (sum(int(row[n]) for row in rows) / 2 for n in ("workers", "workers_steady"))
    worst = min(float(row["service_level"]) for row in rows)
    reached = f"{worst:.1%} at worst, in {hours:,.0f} hours for {steady:,.0f} steady ones"
    yield f"the history's {len(rows):,} half hours: all get 80%", reached, worst >= 0.8
    reached = f"{staffing / measuring:.1f} ({staffing:.1f} s, {measuring:.1f} s)"
    yield "staffing them: at most 4 times measuring", reached, staffing <= 4 * measuring


def call_log(options: Options) -> Iterator[Verdict]:
    """A month's log of a million calls, against one of 100,000."""
    peaks = []
    start = datetime.datetime(2027, 3, 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for count in (100_000, 1_000_000):
            with path.open("w") as file:
                file.write("Call id,Start,Duration (s)\n")
                for number in range(count):
                    time = start + datetime.timedelta(seconds=number * 30 * 86_400 // count)
                    file.write(f"C{number},{time},{30 + number * 7919 % 600}\n")
            seconds, peak = run_measured(
                (
                    *QUEUECTL,
                    "staff",
                    path,
                    *_TARGET,
                    "--no-carry-over",
                    "--log",
                    "--interval",
                    "30m",
                    "--format",
                    "csv",
                )
            )
            peaks.append(peak)
    reached = f"{peaks[1] / peaks[0]:.2f} ({peaks[1]:.0f} MB, {seconds:.0f} s)"
    yield "a log's memory at 10 times the calls: at most 1.1", reached, peaks[1] <= 1.1 * peaks[0]
