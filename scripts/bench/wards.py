"""The benchmark's section on wards: the second nurse rostering competition, in our columns.

Each roster is scored again here by the competition's own rules, with no code of ours.
"""

import csv
import datetime
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from statistics import mean

import click
from common import markdown

from bench.measuring import Options, Verdict
from bench.real_days import needed
from bench.rosters import run_roster

Row = Mapping[str, str]
_SECONDS, _SMALLEST = 120, 2


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def wards(options: Options) -> Iterator[Verdict]:
    """Four weeks for 5 to 120 nurses, with roles, soft rules and the week before."""
    if not (folder := needed(options.wards, "--wards")):
        return
    flags = shlex.split((folder / "flags.txt").read_text())
    prices = {name: int(price) for name, price in (each.split("=") for each in flags[1::2])}
    rows, above, statuses, sound, peaks = [], [], [], 0, []
    for answer in _rows(folder / "answers.csv")[:: options.every]:
        ward, known = folder / answer["folder"], float(answer["cost"])
        files = (
            f"--{name}={ward / name}.csv" for name in ("shifts", "people", "requests", "after")
        )
        found, seconds, peak = run_roster(
            ward / "needs.csv", *files, *flags, "--time-limit", _SECONDS
        )
        cost, bound = found["cost"], found["cost_lower_bound"]
        sound += _score(ward, found["assignments"], prices) == cost and bound <= min(known, cost)
        above.append(cost / known - 1)
        statuses.append(found["status"])
        peaks.append(peak)
        figures = (f"{each:.0f}" for each in (known, cost, bound, seconds, peak))
        rows.append([ward.name, found["status"], f"{above[-1]:.2%}", *figures])
        click.echo(" ".join(rows[-1]), err=True)
    headers = ["Ward", "Status", "Above", "Best known", "Cost", "Bound", "Seconds", "MB"]
    click.echo(markdown(headers, rows))
    proved, average = statuses[:_SMALLEST].count("optimal"), mean(above[_SMALLEST:])
    yield "wards: valid, with valid bounds", f"{sound} of {len(rows)}", sound == len(rows)
    yield "wards: the two smallest optimal", f"{proved} of {_SMALLEST}", proved == _SMALLEST
    yield "wards: the others at most 1.5% above on average", f"{average:.2%}", average <= 0.015
    yield "wards: under 4000 MB", f"{max(peaks):.0f} MB", max(peaks) < 4000


def _score(ward: Path, assignments: Sequence[Row], prices: Mapping[str, int]) -> int | None:
    """A roster's cost, or None if it breaks a hard rule."""
    needs, people, requests, shifts, before = (
        _rows(ward / f"{name}.csv") for name in ("needs", "people", "requests", "shifts", "after")
    )
    worked = {(each["name"], each["date"]): each["shift"] for each in (*before, *assignments)}
    roles = {person["name"]: person["roles"].split() for person in people}
    counts = Counter((each["date"], each["shift"], each["role"]) for each in assignments)
    lacks = [(row, counts[row["date"], row["shift"], row["role"]]) for row in needs]
    cost = sum(max(int(row["required"]) - n, 0) * int(row["under_cost"]) for row, n in lacks)
    for row in requests:
        shift = worked.get((row["name"], row["date"]))
        cost += int(row["weight"]) * (shift is not None and row["shift"] in ("", shift))
    start, first = (datetime.date.fromisoformat(min(r["date"] for r in t)) for t in (before, needs))
    known, days = (first - start).days, len({row["date"] for row in needs})
    dates = [str(start + datetime.timedelta(n)) for n in range(known + days)]
    forbidden = {(shift["name"], later) for shift in shifts for later in shift["not_next"].split()}
    is_valid = len(worked) == len(before) + len(assignments)
    is_valid &= all(count >= int(row["minimum"]) for row, count in lacks)
    is_valid &= all(each["role"] in roles[each["name"]] for each in assignments)
    for person in people:
        line = [worked.get((person["name"], date), "") for date in dates]
        is_valid &= forbidden.isdisjoint(pairwise(line[known - 1 :]))
        cost += sum(prices[rule] * count for rule, count in _bent(person, shifts, line, known))
    return cost if is_valid else None


def _bent(
    person: Row, shifts: Sequence[Row], line: Sequence[str], known: int
) -> Iterator[tuple[str, int]]:
    """Each soft rule with its count. The line starts with the `known` days, and then a Monday."""

    def runs(is_inside: Callable[[str], bool], limits: Row, name: str) -> Iterator[tuple[str, int]]:
        end = 0
        for inside, run in groupby(line, is_inside):
            start, end = end, end + len(list(run))
            if inside and start and known <= end < len(line):
                yield f"min_{name}", max(int(limits[f"min_{name}"]) - (end - start), 0)
            if inside:
                yield f"max_{name}", max(end - max(start + int(limits[f"max_{name}"]), known), 0)

    yield from runs(bool, person, "days_in_row")
    yield from runs("".__eq__, person, "days_off_in_row")
    for shift in shifts:
        yield from runs(shift["name"].__eq__, shift, "in_row")
    total = sum(map(bool, line[known:]))
    yield "min_shifts", max(int(person["min_shifts"]) - total, 0)
    yield "max_shifts", max(total - int(person["max_shifts"]), 0)
    weekends = [sum(map(bool, line[day : day + 2])) for day in range(known + 5, len(line), 7)]
    yield "max_weekends", max(sum(map(bool, weekends)) - int(person["max_weekends"]), 0)
    yield "whole_weekends", weekends.count(1) * (person["whole_weekends"] == "yes")
