"""The CP-SAT model that one would write without queuectl, for the public roster instances.

It reads their files itself and shares no code with ours, so it also serves to check our rosters.
"""

import csv
import datetime
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Row = Mapping[str, str]


def solve_plain(
    folder: Path, seconds: float, fixed: Collection[tuple[str, str, str]] | None = None
) -> float | None:
    """The least cost found on two cores, if any. `fixed` has each name, date and shift worked."""
    needs, people, requests, shifts = (
        list(csv.DictReader((folder / f"{name}.csv").read_text().splitlines()))
        for name in ("needs", "people", "requests", "shifts")
    )
    dates, model = sorted({row["date"] for row in needs}), cp_model.CpModel()
    works: dict[tuple[str, str, str], Any] = {}
    for person in people:
        own = {(d, s["name"]): model.new_bool_var("") for d in dates for s in shifts}
        works |= {(person["name"], *key): variable for key, variable in own.items()}
        for constraint in _rules(model, person, own, dates, shifts):
            model.add(constraint)
    costs = []
    for row in requests:
        names = [row["shift"]] if row["shift"] else [shift["name"] for shift in shifts]
        worked = sum(works[row["name"], row["date"], name] for name in names)
        refused = 1 - worked if row["request"] == "work" else worked
        if row["weight"]:
            costs.append(int(row["weight"]) * refused)
        else:
            model.add(refused == 0)
    for row in needs:
        under, over = (model.new_int_var(0, len(people), "") for _ in range(2))
        on_shift = sum(works[person["name"], row["date"], row["shift"]] for person in people)
        model.add(on_shift + under - over == int(row["required"]))
        costs += [int(row["under_cost"]) * under, int(row["over_cost"]) * over]
    for key, variable in works.items() if fixed is not None else ():
        model.add(variable == (key in (fixed or ())))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_found else None


def _rules(
    model: cp_model.CpModel,
    person: Row,
    works: Mapping[tuple[str, str], Any],
    dates: list[str],
    shifts: list[dict[str, str]],
) -> Iterator[Any]:
    on = [model.new_bool_var("") for _ in dates]
    limits = dict(each.split("=") for each in person["shifts"].split())
    for day, date in enumerate(dates):
        yield on[day] == sum(works[date, shift["name"]] for shift in shifts)
    for shift in shifts:
        yield sum(works[date, shift["name"]] for date in dates) <= int(limits.get(shift["name"], 0))
        for today, tomorrow in pairwise(dates):
            later = sum(works[tomorrow, name] for name in shift["not_next"].split())
            yield works[today, shift["name"]] + later <= 1
    minutes = sum(int(s["length"][:-1]) * works[d, s["name"]] for d in dates for s in shifts)
    yield minutes >= round(60 * float(person["min_total_hours"]))
    yield minutes <= round(60 * float(person["max_total_hours"]))
    most = int(person["max_days_in_row"])
    for day in range(len(dates) - most):
        yield sum(on[day : day + most + 1]) <= most
    for name, run in (("min_days_in_row", on), ("min_days_off_in_row", [1 - each for each in on])):
        for start in range(1, len(dates)):
            for day in range(start + 1, min(start + int(person[name]), len(dates))):
                yield run[start] - run[start - 1] <= run[day]
    weekends: dict[object, Any] = {}
    for day, parsed in enumerate(map(datetime.date.fromisoformat, dates)):
        if parsed.weekday() >= 5:
            week = parsed.isocalendar()[:2]
            if week not in weekends:
                weekends[week] = model.new_bool_var("")
            yield weekends[week] >= on[day]
    yield sum(weekends.values()) <= int(person["max_weekends"])
