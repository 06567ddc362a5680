"""The benchmark's sections on rosters."""

import csv
import datetime
import json
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import click
from common import ROOT, markdown

from bench.measuring import QUEUECTL, Options, Verdict, apart, run_measured
from bench.real_days import BANK_FLAGS, BANK_SHIFTS, needed
from queuectl import forecast

_LARGEST = "benchmark-20"
_PEOPLE, _FULL_TIME = 450, 250
_PART_TIME_HOURS = ("", "", "Mon-Fri 07:00-15:00", "Mon-Fri 12:00-21:00", "Mon Wed Fri")


def run_roster(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """The command's roster, seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "roster.json"
        seconds, peak = run_measured((*QUEUECTL, "roster", *arguments, "--output", output))
        return json.loads(output.read_text()), seconds, peak


def _public(folder: Path, limit: float) -> tuple[dict[str, Any], float, float, bool]:
    """Also whether the plain model admits the roster at its cost."""
    from bench.plain_roster import solve_plain  # OR-Tools would count in other sections' memory

    files = (f"--{name}={folder / name}.csv" for name in ("shifts", "people", "requests"))
    found, seconds, peak = run_roster(folder / "needs.csv", *files, "--time-limit", limit)
    worked = {(each["name"], each["date"], each["shift"]) for each in found["assignments"]}
    return found, seconds, peak, apart(solve_plain, folder, 60, worked) == found["cost"]


def _optima(folder: Path) -> dict[str, float]:
    rows = csv.DictReader((folder / "answers.csv").read_text().splitlines())
    return {row["folder"]: float(row["cost"]) for row in rows if row["folder"] != "branch"}


def rosters(options: Options) -> Iterator[Verdict]:
    """Curtois and Qu's instances 1 to 19, at 60 s each, beside the plain model."""
    from bench.plain_roster import solve_plain

    if not (folder := needed(options.rosters, "--rosters")):
        return
    rows, above, sound = [], [], 0
    optima = {name: cost for name, cost in _optima(folder).items() if name != _LARGEST}
    for name, optimum in list(optima.items())[:: options.every]:
        found, seconds, peak, is_valid = _public(folder / name, 60)
        plain = apart(solve_plain, folder / name, 60)
        sound += is_valid and found["cost_lower_bound"] <= optimum
        above.append(found["cost"] / optimum - 1)
        shares = (
            f"{each / optimum - 1:.2%}" if each else "none" for each in (found["cost"], plain)
        )
        figures = f"{optimum:.0f}", f"{found['cost']:.0f}", f"{found['cost_lower_bound']:.0f}"
        rows.append([name, *figures, *shares, f"{seconds:.0f}", f"{peak:.0f}"])
        click.echo(" ".join(rows[-1]), err=True)
    headers = ["Roster", "Optimum", "Cost", "Bound", "Above", "Plain CP-SAT", "Seconds", "MB"]
    click.echo(markdown(headers, rows))
    yield "rosters: valid, with valid bounds", f"{sound} of {len(rows)}", sound == len(rows)
    yield "rosters: at most 2% above on average", f"{mean(above):.2%}", mean(above) <= 0.02


def largest_roster(options: Options) -> Iterator[Verdict]:
    """Instance 20, with 50 people for half a year, at ten minutes."""
    if folder := needed(options.rosters, "--rosters"):
        found, _, peak, is_valid = _public(folder / _LARGEST, 600)
        optimum, bound = _optima(folder)[_LARGEST], found["cost_lower_bound"]
        reached = f"{peak:.0f} MB, {found['cost'] / optimum - 1:.2%} above, bound {bound:.0f}"
        yield (
            "roster 20: valid, in under 4000 MB",
            reached,
            is_valid and bound <= optimum and peak < 4000,
        )


def bank_week(options: Options) -> Iterator[Verdict]:
    """The first whole week after the history, for made-up people on full and part time."""
    if not (history := needed(options.history, "--history")):
        return
    rows = list(forecast(history, days=14, interval="30m"))
    dates = sorted({row["date"] for row in rows})
    monday = next(
        n for n, date in enumerate(dates) if not datetime.date.fromisoformat(date).weekday()
    )
    week = [row for row in rows if row["date"] in dates[monday : monday + 5]]
    chance = random.Random(1)
    people = [
        f"P{n:03},{chance.choice([18, 20, 22, 25])},"
        + ("32,40,5," if n < _FULL_TIME else f"12,24,5,{chance.choice(_PART_TIME_HOURS)}")
        for n in range(_PEOPLE)
    ]
    with tempfile.TemporaryDirectory() as name:
        needs, staff = Path(name) / "week.csv", Path(name) / "people.csv"
        calls = (f"{row['date']},{row['time']},{row['arrivals']}" for row in week)
        needs.write_text("\n".join(["date,time,calls", *calls]))
        staff.write_text(
            "\n".join(["name,wage,min_hours,max_hours,max_days_in_row,available", *people])
        )
        found, seconds, peak = run_roster(
            needs, "--shifts", BANK_SHIFTS, "--people", staff, *BANK_FLAGS, "--time-limit", 300
        )
    gap = 1 if found["gap"] is None else found["gap"]
    reached = f"{gap:.2%} ({found['paid_hours']:,.0f} paid hours, {seconds:.0f} s, {peak:.0f} MB)"
    yield f"a week for {_PEOPLE} people: gap at most 2%", reached, gap <= 0.02


def roster_deadline(options: Options) -> Iterator[Verdict]:
    """The largest site that is allowed, under a short limit. Reading and writing count too."""
    with tempfile.TemporaryDirectory() as name:
        needs, shifts, staff = (Path(name) / f"{each}.csv" for each in ("n", "s", "p"))
        dates = "2027-01-04..2028-01-09"
        kinds = {"early": "06:00,14:00", "late": "14:00,22:00", "night": "22:00,06:00"}
        needs.write_text("date,shift,required\n" + "".join(f"{dates},{k},300\n" for k in kinds))
        shifts.write_text("name,start,end\n" + "".join(f"{k},{v}\n" for k, v in kinds.items()))
        staff.write_text("name,max_hours\n" + "".join(f"P{n},40\n" for n in range(2000)))
        files = needs, "--shifts", shifts, "--people", staff, "--output", Path(name) / "roster.csv"
        limit = options.time_limit
        seconds, peak = run_measured((*QUEUECTL, "roster", *files, "--time-limit", limit))
    reached = f"{seconds / limit:.2f} ({seconds:.0f} s, {peak:.0f} MB)"
    yield "2,000 people for 371 days: at most 2.5 times the limit", reached, seconds <= 2.5 * limit


def pharmacy(options: Options) -> Iterator[Verdict]:
    """A month for 12 people with roles and breaks, beside any earlier checkout."""
    folder = ROOT / "tests/data/week/pharmacy"
    words = (folder / "flags.txt").read_text().split()[1:]
    arguments = [folder / word if word.endswith(".csv") else word for word in words]
    run_roster(*arguments)  # which compiles the kernels
    found, seconds, _ = run_roster(*arguments)
    reached = f"{found['status']}, in {seconds:.1f} s"
    yield "the pharmacy's month: optimal", reached, found["status"] == "optimal"
    if options.beside:
        command = (
            "env",
            "-C",
            options.beside,
            sys.executable,
            "-m",
            "queuectl",
            "roster",
            *arguments,
        )
        run_measured(command)
        earlier, _ = run_measured(command)
        reached = f"{seconds / earlier:.2f} of {earlier:.0f} s"
        yield "the same: at most a third of the time beside it", reached, seconds <= earlier / 3
