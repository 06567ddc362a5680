"""The benchmark's sections on forecasts: their error on real histories, and their speed."""

import csv
import datetime
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any

import click
import numpy as np
from common import markdown

from bench.measuring import Options, Verdict, run_measured
from bench.real_days import needed
from queuectl import Forecast, forecast, read_table
from queuectl.files.reading.intervals.purpose import HISTORY
from queuectl.model.arrays import Floats
from queuectl.options.planning import Kind
from queuectl.options.reading import Reading
from queuectl.pipelines.inputs import open_inputs

# It needs its own NumPy, SciPy and pandas, so it goes in a folder of its own.
_PEER, _PACKAGE = Path(sys.prefix) / "forecast-peers", "statsforecast==2.0.3"
_SAMPLED_DAYS, _PEER_WEEKS, _NOON_DAYS, _TRIES = 30, 12, 80, 3
Row = dict[str, str]


def _rows(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _by_day(rows: Sequence[Mapping[str, Any]], name: str) -> dict[int, Floats]:
    """A column's 24 hours on each date, by its ordinal."""
    days: dict[int, Floats] = defaultdict(lambda: np.zeros(24))
    for row in rows:
        days[datetime.date.fromisoformat(row["date"]).toordinal()][int(row["time"][:2])] += float(
            row[name]
        )
    return days


def _error(days: Sequence[int], guess: Mapping[int, Floats], real: Mapping[int, Floats]) -> float:
    return float(np.sqrt(np.mean([(guess[day] - real[day]) ** 2 for day in days])))


def _mstl(days: Sequence[int], real: Mapping[int, Floats]) -> dict[int, Floats]:
    if not (_PEER / "statsforecast").exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(_PEER), _PACKAGE]
        subprocess.check_call(pip, stdout=sys.stderr)
    weeks = range(-7 * _PEER_WEEKS - 6, -6)
    with tempfile.TemporaryDirectory() as name:
        given, made = Path(name) / "samples.npy", Path(name) / "forecasts.npy"
        np.save(given, [np.concatenate([real[day + n] for n in weeks]) for day in days])
        script = Path(__file__).with_name("peer_forecast.py")
        run_measured((sys.executable, script, given, made), {"PYTHONPATH": str(_PEER)})
        return dict(zip(days, np.load(made), strict=True))


def histories(options: Options) -> Iterator[Verdict]:
    """The error of an hour's calls on each history's last days, and how the surge covers them."""
    if not (folder := needed(options.histories, "--histories")):
        return
    table = []
    for answer in _rows(folder / "answers.csv"):
        path, code, target = (
            folder / answer["file"],
            answer["holidays"],
            float(answer["error_of_trial"]),
        )
        rows, past = _rows(path), list(forecast(path, past=int(answer["past"]), holidays=code))
        real, ours = _by_day(rows, "calls"), _by_day(past, "arrivals")
        days = sorted(real)[-int(answer["past"]) :]
        plain = {day: np.mean([real[day - 7 * n] for n in range(1, 5)], axis=0) for day in days}
        sample = [days[n] for n in np.linspace(0, len(days) - 1, _SAMPLED_DAYS).astype(int)]
        errors = [_error(days, each, real) for each in (ours, plain)]
        errors += [_error(sample, each, real) for each in (ours, _mstl(sample, real))]
        first = str(datetime.date.fromordinal(days[0]))
        surge = forecast([row for row in rows if row["date"] < first], holidays=code).surge or 0
        covered = np.mean([real[day].sum() <= (1 + surge) * ours[day].sum() for day in days])
        figures = (f"{each:.2f}" for each in (errors[0], target, *errors[1:]))
        table.append([path.stem, str(len(days)), *figures, f"{surge:.0%}", f"{covered:.1%}"])
        yield (
            f"{path.stem}: an error of at most {target:g}",
            f"{errors[0]:.3f}",
            errors[0] <= target,
        )
        yield f"{path.stem}: the surge covers 85 to 95%", f"{covered:.1%}", 0.85 <= covered <= 0.95
    headers = ["History", "Days", "Ours", "Target", "Last four", "Ours, sampled", "MSTL, sampled"]
    click.echo(markdown([*headers, "Surge for 90%", "Covered"], table))


def _afternoon_error(found: Forecast) -> float:
    rows = [row for row in found if row["time"] >= "12:00"]
    return float(
        np.sqrt(np.mean([(row["arrivals"] - row["actual_arrivals"]) ** 2 for row in rows]))
    )


def at_noon(options: Options) -> Iterator[Verdict]:
    """The bank's last afternoons in five-minute counts, from a week before and from noon."""
    if history := needed(options.history, "--history"):
        before, noon = (
            _afternoon_error(forecast(history, past=_NOON_DAYS, as_of=time))
            for time in (None, "12:00")
        )
        reached = f"{1 - noon / before:.1%} ({before:.1f} to {noon:.1f} calls)"
        yield "at noon: the afternoon's error falls by 12%", reached, noon <= 0.88 * before


def _seconds(work: Callable[[], object]) -> float:
    """The quickest of a few tries."""

    def once() -> float:
        start = process_time()
        work()
        return process_time() - start

    return min(once() for _ in range(_TRIES))


def _write_hours(path: Path, days: int, queues: int) -> Path:
    chance, start = np.random.default_rng(1), datetime.date(2023, 1, 2)
    means = np.outer(100 - 8 * (np.arange(days) % 7), 1.2 + np.sin(np.arange(24) / 4))
    with path.open("w") as file:
        file.write("date,time,queue,calls\n")
        for (queue, day, hour), calls in np.ndenumerate(chance.poisson(means, (queues, days, 24))):
            file.write(f"{start + datetime.timedelta(day)},{hour:02}:00,Q{queue},{calls}\n")
    return path


def _read(path: Path) -> None:
    with open_inputs() as inputs:
        list(inputs.instances(path, Reading(), HISTORY))


def forecast_speed(options: Options) -> Iterator[Verdict]:
    """Four years of made-up hours with holidays. Each forecast includes reading them."""
    with tempfile.TemporaryDirectory() as name:
        one, ten = (_write_hours(Path(name) / f"{n}.csv", 1461, n) for n in (1, 10))
        made = partial(forecast, holidays="GB-ENG")
        reading, week = _seconds(partial(_read, one)), _seconds(partial(made, one))
        year, many = _seconds(partial(made, one, past=365)), _seconds(partial(made, ten))
    for target, ratio, most in (
        ("a week's forecast: at most 2 times the reading", week / reading, 2),
        ("--past 365: at most 5 times the reading", year / reading, 5),
        ("ten times the queues: at most 13 times as long", many / week, 13),
    ):
        yield target, f"{ratio:.1f} (reading takes {reading:.2f} s)", ratio <= most


def list_speed(options: Options) -> Iterator[Verdict]:
    """A rota as rows, availability as a grid and a list of leave, and ten times their people."""
    dates = [str(datetime.date(2027, 3, 1) + datetime.timedelta(n)) for n in range(28)]
    forms: dict[Kind, tuple[str, Callable[[int], str]]] = {
        "rota": ("name,date,shift", lambda n: "\n".join(f"P{n},{date},early" for date in dates)),
        "availability": (",".join(["name", *dates]), lambda n: f"P{n}" + ",09:00-17:00" * 28),
        "requests": (
            "name,from,to,note",
            lambda n: "\n".join(f"P{n},{d},{d},for P{n}" for d in dates),
        ),
    }
    with tempfile.TemporaryDirectory() as name:
        for kind, (header, lines) in forms.items():
            path, seconds = Path(name) / "list.csv", []
            for people in (200, 2000):
                path.write_text("\n".join([header, *map(lines, range(people))]))
                seconds.append(_seconds(partial(read_table, path, kind=kind)))
            ratio = seconds[1] / seconds[0]
            reached = f"{ratio:.1f} ({seconds[1]:.1f} s for 56,000 days)"
            yield f"{kind}: ten times the rows take at most 13 times as long", reached, ratio <= 13
