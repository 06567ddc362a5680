"""The benchmark's sections on queues that share people."""

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import click
import numpy as np
from common import markdown

import queuectl
from bench.measuring import Options, Verdict, apart, peak_megabytes
from bench.real_days import needed
from bench.rosters import run_roster
from queuectl.model.teams import Team

_CIW = Path(sys.prefix) / "simulation-peer"
_PEOPLE, _RATE, _SERVICE_TIME, _TARGET = 50, 0.18, 240.0, 20.0  # one pool, in seconds
_HOURS, _TRIES = 12, 3  # the quickest counts
_GOAL: dict[str, Any] = {"service_level": "80/20s", "per": "day"}
_FLAGS = "--service-level", "80/20s", "--per", "day"
_FRESH: dict[str, Any] = {"seed": 12345, "replications": 2000}


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _plan(folder: Path, **more: Any) -> queuectl.Plan:
    return queuectl.plan(folder / "forecast.csv", teams=folder / "teams.csv", **_GOAL, **more)[0]


def simulator(options: Options) -> Iterator[Verdict]:
    """Against the published example, the reference levels and the exact model."""
    from bench import published  # its compiler would count in every section's memory

    if not (folder := needed(options.skills, "--skills")):
        return
    inside = published.is_inside(published.answered_in_time(folder / "published", 100_000))
    yield "the published example: inside all intervals", f"{inside.sum()} of 9", bool(inside.all())
    rows, errors = _rows(folder / "levels.csv"), list[float]()
    for name, routing in dict.fromkeys((row["folder"], row["routing"]) for row in rows):
        found = _plan(folder / name, on_duty=folder / name / "on-duty.csv", routing=routing)
        levels = {queue["name"]: queue["service_level"] for queue in found.queues}
        own = (row for row in rows if (row["folder"], row["routing"]) == (name, routing))
        errors += (abs(levels[row["queue"]] - float(row["service_level"])) for row in own)
    yield "the reference levels: within 0.005", f"{max(errors):.4f}", max(errors) <= 0.005
    for count, what in ((1, "one queue"), (3, "queues that share nobody")):
        error = _off_the_exact_model(folder / "three-queues" / "forecast.csv", count)
        yield f"{what}: within 0.005 of the exact model", f"{error:.4f}", error <= 0.005


def _off_the_exact_model(forecast: Path, count: int) -> float:
    staffed = list(queuectl.staff(forecast, service_level="70/20s", carry_over=False))
    queues = list(dict.fromkeys(row["queue"] for row in staffed))[:count]
    names = "time", "queue", "arrivals", "service_time", "patience", "workers"
    rows = [{name: row[name] for name in names} for row in staffed if row["queue"] in queues]
    on_duty = [{"time": r["time"], "team": r["queue"], "workers": r["workers"]} for r in rows]
    teams, given = [{"queues": queue} for queue in queues], {"target_time": "20s", "time_unit": "s"}
    [found] = queuectl.plan(rows, teams=teams, on_duty=on_duty, **given)  # type: ignore[arg-type]
    pairs = zip(found.queues, queuectl.plan(rows, **given), strict=True)  # type: ignore[arg-type]
    return float(max(abs(own["service_level"] - exact.service_level) for own, exact in pairs))


def _ours(days: int) -> tuple[float, float, float, float]:
    """The calls, the share answered in time, the seconds on one core, and the megabytes."""
    from queuectl.simulation.calls.centre import Rates, centre_of, simulate
    from queuectl.simulation.calls.kernel import ANSWERED

    ones = np.ones((_HOURS, 1))
    rates = Rates(ones / _SERVICE_TIME, 0 * ones, np.inf * ones)
    centre = centre_of(np.full(_HOURS, 3600.0), rates, {"": _TARGET}, [Team("", (("",),))])
    people, seconds = np.full((1, _HOURS, 1), _PEOPLE), []
    for count in (1, *[days] * _TRIES):
        began, chance = perf_counter(), np.random.Generator(np.random.SFC64(0))
        calls = chance.poisson(3600 * _RATE, (count, _HOURS, 1))
        answered = simulate(centre, calls, people, chance).counts[..., ANSWERED].sum()
        seconds.append(perf_counter() - began)
    return float(calls.sum()), answered / calls.sum(), min(seconds[1:]), peak_megabytes()


def simulator_speed(options: Options) -> Iterator[Verdict]:
    """One pool of 50 people, beside Ciw, which is installed in a folder of its own."""
    if not (_CIW / "ciw").exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(_CIW)]
        subprocess.check_call([*pip, "ciw==3.2.7"], stdout=sys.stderr)
    model = _PEOPLE, _RATE, _SERVICE_TIME, 5 * _HOURS * 3600, _TARGET
    command = [sys.executable, str(Path(__file__).with_name("peer_ciw.py")), *map(str, model)]
    environment = os.environ | {"PYTHONPATH": str(_CIW)}
    runs = (subprocess.check_output(command, env=environment).split() for _ in range(_TRIES))
    theirs, their_level = max(
        (float(n) / float(seconds), float(level)) for n, level, seconds in runs
    )
    (calls, level, seconds, _), (_, _, longer, peak) = apart(_ours, 1000), apart(_ours, 10_000)
    reached = f"{calls / seconds / theirs:.0f} ({calls / seconds:,.0f} and {theirs:,.0f} a second)"
    click.echo(f"Answered in time: {level:.3f}, and in Ciw {their_level:.3f}\n")
    yield "calls a second: 400 times Ciw's", reached, calls / seconds >= 400 * theirs
    reached = f"{longer / seconds:.1f} times, in {peak:.0f} MB"
    yield (
        "ten times the calls: at most 12 times as long, under 2000 MB",
        reached,
        longer <= 12 * seconds and peak < 2000,
    )


def shared_days(options: Options) -> Iterator[Verdict]:
    """Each day at the default limit, and then on days that it never saw."""
    if not (folder := needed(options.skills, "--skills")):
        return
    table = []
    for row in _rows(folder / "answers.csv"):
        own, routing = folder / row["folder"], row["routing"]
        found = _plan(own, shifts=own / "shifts.csv", routing=routing)
        fresh = _plan(own, on_duty=found.on_duty, routing=routing, **_FRESH)
        above = (found.cost or np.inf) / float(row["cost"]) - 1
        worst = min(queue["service_level"] for queue in fresh.queues)
        costs = (
            f"{float(each or 0):,.0f}" for each in (row["cost"], found.cost, found.cost_separate)
        )
        table.append([row["folder"], *costs, f"{worst:.1%}", f"{found.seconds:.0f}"])
        is_met = above <= 0.01 and found.holds and fresh.holds
        yield f"{row['folder']}: at most 1% dearer, and holds", f"{above:+.2%}, {worst:.1%}", is_met
    click.echo(markdown(["Day", "Reference", "Cost", "Separate", "Worst queue", "Seconds"], table))


def centre(options: Options) -> Iterator[Verdict]:
    """A month for 60 people: as it is, with a surge, with no least hours, and then shared."""
    if not (folder := needed(options.skills, "--skills")):
        return

    def rostered(people: str, *more: object) -> tuple[dict[str, Any], str]:
        files = (folder / "centre" / f"{name}.csv" for name in ("month", "shifts", people))
        needs, shifts, staff = files
        found, seconds, _ = run_roster(needs, "--shifts", shifts, "--people", staff, *_FLAGS, *more)
        return found, f"{found['status']}, {found['cost']:,.0f} in {seconds:.0f} s"

    for what, more in (("", ()), (" with a surge", ("--surge", "10%", "--back-room-hours", 10))):
        found, reached = rostered("people", *more)
        yield (
            f"the centre's month{what}: gap at most 1%",
            f"{reached}, gap {found['gap']:.2%}",
            found["gap"] <= 0.01,
        )
    apart, reached = rostered("casual")
    yield "with no least hours: it holds", reached, apart["status"] != "error"
    shared, reached = rostered("casual", "--share", "--time-limit", 170)
    with tempfile.TemporaryDirectory() as name:
        (saved := Path(name) / "roster.json").write_text(json.dumps(shared))
        given = "--share", "--given", saved, "--seed", _FRESH["seed"], "--time-limit", 500
        fresh, _ = rostered("casual", *given)
    saving, worst = (
        1 - shared["cost"] / apart["cost"],
        min(q["service_level"] for q in fresh["queues"]),
    )
    reached = f"{reached}, {saving:.1%} less; worst {worst:.1%}"
    yield (
        "shared: 5% cheaper, and holds on fresh days",
        reached,
        saving >= 0.05 and fresh["status"] == "feasible",
    )
