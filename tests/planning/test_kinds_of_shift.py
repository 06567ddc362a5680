"""Shifts as people write them, and kinds of shift against listing every placing."""

import json
import random
import shlex
from itertools import product

import pytest

import queuectl
from queuectl import InputError
from tests.support import DATA, csv_rows

SHIFTS = DATA / "shifts"
NEEDS = {"time": [f"{hour:02}:00" for hour in range(8, 18)], "required": [2] * 10}


@pytest.mark.parametrize(
    "case", csv_rows((SHIFTS / "answers.csv").read_text()), ids=lambda c: c["shifts"]
)
def test_the_example_shifts(case, cli):
    flags = [*shlex.split(case["flags"]), "--shifts", SHIFTS / case["shifts"], "--format", "json"]
    is_error = case["cost"] == "error"
    command = "plan --no-carry-over", SHIFTS / case["forecast"], flags
    out, errors = cli(*command, status=2 if is_error else 0)
    if is_error:
        assert "--shift-column" in errors
    else:
        [plan] = json.loads(out)
        assert (plan["status"], plan["cost"]) == ("optimal", float(case["cost"]))


@pytest.mark.parametrize("seed", range(8))
def test_a_kind_agrees_with_listing_every_placing(seed):
    chance = random.Random(seed)
    needs = NEEDS | {"required": [chance.randint(1, 6) for _ in range(10)]}
    windows = [(1, chance.randint(1, 3)), (chance.randint(2, 3), 4)][: 1 + seed % 2]
    kind = {
        "start": "08:00..12:00",
        "length": "6h..8h",
        "break": "; ".join(f"1h after {a}h..{b}h" for a, b in windows),
    }
    listed = [
        {
            "start": f"{start:02}:00",
            "length": f"{length}h",
            "break": " ".join(f"{start + t:02}:00-{start + t + 1:02}:00" for t in sorted(times)),
        }
        for start, length, *times in product(
            range(8, 13), range(6, 9), *(range(a, b + 1) for a, b in windows)
        )
        if start + length <= 18 and len(set(times)) == len(times)
    ]
    spare = {"name": "spare", "start": "08:00", "length": "10h", "cost": 30}
    [by_kind], [by_list] = (queuectl.plan(needs, 0, [spare, *each]) for each in ([kind], listed))
    assert (by_kind.status, by_kind.cost) == ("optimal", by_list.cost)
    for hour, required in zip(range(8, 18), needs["required"], strict=True):
        time = f"{hour:02}:00"
        at_work = (
            s["count"]
            for s in by_kind.shifts
            if s["start"] <= time < s["end"] and f"{time}-" not in s["break"]
        )
        assert sum(at_work) >= required


def test_too_many_starts_and_lengths_are_refused():
    with pytest.raises(InputError, match=r"row 1: .* limit of 5,000 starts and lengths"):
        queuectl.plan(NEEDS, 0, [{"start": "08:00..17:00", "length": "1h..9h", "every": "1m"}])


@pytest.mark.parametrize(
    "column", [{"lunch allowance": 30}, {"skill": "sales"}, {"Saturday only": "yes"}], ids=str
)
def test_a_column_that_could_change_the_plan_is_not_dropped(column):
    shifts = [
        {"start": "08:00", "end": "18:00", **column},
        {"start": "08:00", "end": "12:00", "skill": "tills"},
    ]
    with pytest.raises(InputError, match="--ignore-column"):
        queuectl.plan(NEEDS, 0, shifts if "skill" in column else shifts[:1])
    assert queuectl.plan(NEEDS, 0, shifts, ignore_column=["skill", *column])[0].cost == 20


def test_a_table_of_required_people_leads_with_its_cost(cli):
    out, _ = cli("plan", SHIFTS / "required-day.csv", "--shifts", SHIFTS / "full-time.csv")
    assert out.startswith("The day takes")
    assert "Blending" not in out
