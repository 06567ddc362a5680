"""The benchmark's sections on the day whose queue carries over, and on kinds of shift."""

import csv
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from time import perf_counter
from typing import Any

import click
import numpy as np
from common import INSTANCES, markdown

from bench.measuring import QUEUECTL, Options, Verdict, apart, peak_megabytes, run_measured
from queuectl import Plan, forecast, plan, read, read_table, staff
from queuectl.model.arrays import Counts, Floats

BANK_SHIFTS = INSTANCES / "bank-shifts.csv"
_CALLS: dict[str, Any] = {"service_time": "4m", "patience": "5m"}
_BANK: dict[str, Any] = {**_CALLS, "switch_time": "1m", "service_level": "80/20s", "per": "day"}
_BACK_ROOM_HOURS, _SURGE, _SURGE_STEP = 400, 15, 3
BANK_FLAGS = [
    f"--{name.replace('_', '-')}={value}"
    for name, value in (
        _BANK | {"back_room_hours": _BACK_ROOM_HOURS, "surge": f"{_SURGE}%"}
    ).items()
]
_MOST_HOURS = {"interval": 3228, "30m": 3056, "day": 2988}  # for the bank's own day
_REPLAYED_DAYS, _REPLAY_SECONDS = 80, 20
_DATA = INSTANCES.parent / "tests" / "data" / "shifts"


def needed(path: Path | None, flag: str) -> Path | None:
    """An input that is not in this repository, with a word if it was not given."""
    if path is None:
        click.echo(f"A section is left out, since it needs {flag}.\n")
    return path


def _queue(calls: Path, load: float = 1, pieces: int = 1) -> tuple[Any, Counts]:
    """The day at the head counts for 80% in 20 s, with each interval in some pieces."""
    from queuectl.queueing.carried.day import CarriedQueue  # Numba would count in others' memory

    rates = np.array([float(each.arrival_rate) for each in read(calls, **_CALLS)]) * load
    table = {"arrivals": rates * 300}
    workers = staff(table, interval="5m", service_level="80/20s", **_CALLS)["workers"]
    ones = np.ones(len(rates) * pieces)
    columns = 300 * ones, np.tile(rates, pieces), ones / 240, ones / 300, np.inf * ones
    queue = CarriedQueue(*columns, 0 * ones, 0 * ones)
    queue.run(np.tile(workers, pieces), 20, part=range(1))  # loads the kernel
    return queue, np.tile(workers, pieces)


def _timed_day(calls: Path, load: float, days: int) -> tuple[float, float]:
    queue, workers = _queue(calls, load, days)
    return min(_seconds(queue, workers, 20) for _ in range(3)), peak_megabytes()


def _seconds(queue: Any, workers: Counts, target: float | None) -> float:
    start = perf_counter()
    queue.run(workers, target)
    return perf_counter() - start


def _by_expm(queue: Any, workers: Counts, size: int) -> Floats:
    """Each interval's customer seconds, from the same chain with a row that adds them up."""
    from scipy.sparse import bmat, coo_array, diags_array
    from scipy.sparse.linalg import expm_multiply

    counts, chances, present = np.arange(size), np.eye(1, size + 1)[0], []
    for n, people in enumerate(workers.tolist()):
        up = np.where(counts < size - 1, queue.arrival_rate[n], 0)
        serving = np.minimum(counts, people)
        down = serving * queue.service_rate[n] + (counts - serving) * queue.impatience[n]
        moves = diags_array([up[:-1], -up - down, down[1:]], offsets=[-1, 0, 1])
        whole = bmat([[moves, None], [coo_array(counts[None] / size / 300), coo_array((1, 1))]])
        chances = expm_multiply(whole.tocsr() * queue.seconds[n], np.append(chances[:-1], 0))
        present.append(chances[-1] * size * 300)
    return np.array(present)


def carried_day(options: Options) -> Iterator[Verdict]:
    """Measuring a day: against SciPy on the same chain, and at ten times its length and load."""
    queue, workers = _queue(options.calls)
    totals, end, _ = queue.run(workers)
    start = perf_counter()
    present = _by_expm(queue, workers, end.shape[1])
    theirs, ours = perf_counter() - start, min(_seconds(queue, workers, None) for _ in range(5))
    is_same = np.allclose(present, totals.present, rtol=1e-6)
    reached = f"{theirs / ours:.0f} ({ours:.4f} s, {theirs:.2f} s)"
    yield "a carried day: 100 times expm_multiply", reached, is_same and theirs >= 100 * ours
    (one, _), (longer, _), (larger, peak) = (
        apart(_timed_day, options.calls, *scale) for scale in ((1, 1), (1, 10), (10, 1))
    )
    reached = f"{longer / one:.1f} ({one:.3f} s with the service level)"
    yield "ten times the intervals: at most 15 times", reached, longer <= 15 * one
    reached = f"{peak:.0f} MB ({larger / one:.0f} times the time)"
    yield "ten times the load: under 2000 MB", reached, peak < 2000


def carried_plans(options: Options) -> Iterator[Verdict]:
    """The day's shifts for 80% in 20 s over three lengths of window."""
    is_banks = options.calls.parent != INSTANCES
    for per, most in _MOST_HOURS.items():
        shifts = INSTANCES / "forecast-shifts.csv"
        [found] = plan(options.calls, 0, shifts, service_level="80/20s", per=per, **_CALLS)
        hours, gap = found.paid_hours or 0, 1 if found.gap is None else found.gap
        target = f"per {per}: gap at most 1%" + (f", at most {most:,} hours" if is_banks else "")
        reached = f"{gap:.2%}, {hours:,.0f} hours ({found.seconds:.0f} s)"
        yield target, reached, gap <= 0.01 and (hours <= most or not is_banks)


def _errors(history: Path, past: Sequence[dict[str, Any]]) -> list[float]:
    """An interval's error, by the forecast and by the mean of the last four same weekdays."""
    actual = {(row["date"], row["time"]): row["actual_arrivals"] for row in past}
    counts: dict[tuple[str, str], float] = {}
    for row in read_table(history, service_time="4m"):
        key = row["date"], row["time"][:3] + ("00" if row["time"][3:5] < "30" else "30")
        counts[key] = counts.get(key, 0) + row["arrivals"]
    plain = []
    for date, time in actual:
        weeks = (str(np.datetime64(date) - np.timedelta64(7 * n, "D")) for n in range(1, 53))
        plain.append(mean([counts[day, time] for day in weeks if (day, time) in counts][:4]))
    real = np.array(list(actual.values()))
    guesses = np.array([[row["arrivals"] for row in past], plain])
    return list(np.sqrt(((guesses - real) ** 2).mean(axis=1)) / real.mean())


def _replayed(past: Sequence[dict[str, Any]], surge: int) -> list[Plan]:
    limits: dict[str, Any] = {"time_limit": _REPLAY_SECONDS, "jobs": 2}
    return plan(past, _BACK_ROOM_HOURS, BANK_SHIFTS, surge=f"{surge}%", **limits, **_BANK)


def replay(options: Options) -> Iterator[Verdict]:
    """Plan the history's last days from forecasts, and replay them on the calls that came."""
    if not (history := needed(options.history, "--history")):
        return
    past = list(forecast(history, past=_REPLAYED_DAYS, interval="30m"))
    ours, plain = _errors(history, past)
    reached = f"{ours:.2%} against {plain:.2%}"
    yield "forecast error: at most that of the last four weeks' mean", reached, ours <= plain
    plans = _replayed(past, _SURGE)
    met = sum(bool(each.actual_met) for each in plans)
    paid = mean(each.paid_hours or np.inf for each in plans)
    done = mean(each.actual_back_room_hours or 0 for each in plans)
    rows = [["blended", f"{_SURGE}%", met, f"{paid:,.0f}"]]
    yield f"replay: at least 76 of {len(plans)} days met", str(met), met >= 76
    yield "replay: at most 2,650 paid hours a day", f"{paid:,.0f}", paid <= 2650
    yield "replay: at least 390 back-room hours a day", f"{done:.0f}", done >= 390
    # Separate teams are planned too. Their surge moves until they just have as many good days.
    surge, step = _SURGE, 0
    while True:
        theirs = sum(bool(each.actual_met_separate) for each in plans)
        hours = mean(each.paid_hours_separate or np.inf for each in plans)
        rows.append(["separate", f"{surge}%", theirs, f"{hours:,.0f}"])
        click.echo(f"{rows[0]} {rows[-1]}, {done:.0f} back-room hours", err=True)
        if theirs == met or (met - theirs) * step < 0:
            break
        step = _SURGE_STEP if theirs < met else -_SURGE_STEP
        plans = _replayed(past, surge := surge + step)
    click.echo(markdown(["Teams", "Surge", "Days met", "Paid hours a day"], rows))


def kinds_of_shift(options: Options) -> Iterator[Verdict]:
    """Windows of starts and lengths with breaks that move, and then ten times the people."""
    rows = list(csv.DictReader((_DATA / "required-day.csv").read_text().splitlines()))
    for scale in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            needs, output = Path(name) / "required.csv", Path(name) / "plan.json"
            lines = (f"{row['time']},{scale * int(row['required'])}" for row in rows)
            needs.write_text("\n".join(["time,required", *lines]))
            command = *QUEUECTL, "plan", needs, "--shifts", _DATA / "flexible.csv"
            seconds, peak = run_measured((*command, "--output", output))
            [found] = json.loads(output.read_text())
        reached = f"{found['status']}, cost {found['cost']:,g} ({seconds:.1f} s, {peak:.0f} MB)"
        yield (
            f"flexible shifts, {scale} times the people: optimal",
            reached,
            found["status"] == "optimal",
        )
