"""Files from release 0.1. Commit ab2295a wrote the results in data/version-1."""

import json
import shutil

import pytest

import queuectl
from tests.support import DATA, csv_rows

UNITS = "--capacity 6 --workers 3 --back-room-min 0.32"
FORECAST = "forecast.csv --column arrivals=Calls --interval 5m --service-time 20s"
BOTH = "instances.csv --method p1 --method bnb"
COMMANDS = {
    "results.csv": BOTH,
    "results.json": BOTH,
    "results.jsonl": BOTH,
    "forecast-results.csv": f"{FORECAST} {UNITS}",
    "week-results.csv": f"week.xlsx {UNITS}",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(DATA / "version-1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def rows_of(path):
    text = path.read_text()
    if path.suffix == ".csv":
        return csv_rows(text)
    return json.loads(text) if path.suffix == ".json" else list(map(json.loads, text.splitlines()))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_resumes_with_its_own_columns(name, cli, tmp_path):
    path, status = tmp_path / name, 2 * (COMMANDS[name] == BOTH)
    whole, before = path.read_bytes(), rows_of(path)
    cli("batch --resume --output", name, COMMANDS[name], status=status)
    assert path.read_bytes() == whole
    path.write_bytes(whole[:-30])
    _, err = cli("batch --resume --output", name, COMMANDS[name], status=status)
    assert f"resuming after {len(before) - 1} of" in err
    after = rows_of(path)
    assert after[:-1] == before[:-1]
    changing = ("name", "seconds", "trace")
    assert {k: v for k, v in after[-1].items() if k not in changing} == {
        k: v for k, v in before[-1].items() if k not in changing
    }


@pytest.mark.parametrize("name", [*COMMANDS, "staff-results.csv"])
def test_a_result_is_reported_and_read_back(name, cli, tmp_path):
    solved = [row for row in rows_of(tmp_path / name) if row["policy"]]
    summary = json.loads(cli("report --format json", name)[0])
    assert sum(row["instances"] for row in summary if row["capacity"] == "all") == len(solved)
    again = csv_rows(cli("batch --format csv", name, status=2 * name.startswith("results"))[0])
    waits = [float(row["wq"]) for row in again if row["policy"]]
    assert waits == pytest.approx([float(row["wq"]) for row in solved], rel=0.1)
    assert "refuted" not in queuectl.verify(name)["verdict"]


def test_staff_keeps_its_columns_and_answers(cli, tmp_path):
    flags = "--capacity 12 --back-room-min 1 --max-wait 5s --no-carry-over --format csv"
    now = csv_rows(cli("staff", FORECAST, flags)[0])
    for old, new in zip(rows_of(tmp_path / "staff-results.csv"), now, strict=True):
        assert [name for name in new if name in old] == list(old)
        assert all(new[name] == old[name] for name in old.keys() - {"name", "seconds"})


def test_generated_instances_open():
    assert queuectl.batch("generated.json")["status"] == ["optimal"] * 2
