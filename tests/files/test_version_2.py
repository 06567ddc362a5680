"""Files from release 0.2. Commit dc87aca wrote the results in data/version-2."""

import json
import shutil
from functools import partial

import pytest

import queuectl
from tests.support import DATA

COMMANDS = {
    "policies": "batch instances.csv --method bnb --certificate",
    "rules": (
        "batch forecast.csv --patience 5m --switch-time 1m --workers 6 --back-room-min 2 "
        "--certificate"
    ),
    "staffing": "staff forecast.csv --service-level 80/20s --shrinkage 30% --no-carry-over",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(DATA / "version-2", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("ending", ["csv", "json", "jsonl"])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_resumes_with_its_own_columns(name, ending, cli, tmp_path):
    path = tmp_path / f"{name}.{ending}"
    whole = path.read_bytes()
    resume = partial(cli, COMMANDS[name], "--jobs 1 --resume --output", path)
    status = 2 if name == "policies" else 0  # one of their instances is bad
    resume(status=status)
    assert path.read_bytes() == whole
    path.write_bytes(whole[:-30])
    assert "resuming after" in resume(status=status)[1]
    lines, before = path.read_bytes().splitlines(), whole.splitlines()
    assert (len(lines), lines[:-2]) == (len(before), before[:-2])
    assert b"proved_over" not in path.read_bytes()


@pytest.mark.parametrize("ending", ["csv", "json", "jsonl", "xlsx"])
@pytest.mark.parametrize("name", ["policies", "rules"])
def test_a_result_is_reported_and_verified(name, ending, cli, tmp_path):
    saved = json.loads((tmp_path / f"{name}.json").read_text())
    summary = json.loads(cli("report --format json", f"{name}.{ending}")[0])
    assert summary[0]["optimum_proved"] == sum(row["status"] == "optimal" for row in saved)
    verdicts = ["unchecked" if row["status"] == "error" else "verified" for row in saved]
    assert queuectl.verify(f"{name}.{ending}")["verdict"] == verdicts


@pytest.mark.parametrize("name", ["staffing.csv", "staffing.json", "staffing.xlsx", "plan.csv"])
def test_head_counts_and_plans_open_but_are_not_passed_as_verified(name, cli):
    assert "unchecked" in cli("verify --strict", name, status=4)[0]
    again = queuectl.staff(name, service_level="80/20s", back_room_min=0)
    assert set(again["status"]) == {"optimal"}
