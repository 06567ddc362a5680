"""A roster's outputs, and stopping the search for one."""

import json
import os
import signal

import openpyxl
import pytest

from queuectl.planning.rostering import search
from tests.support import DATA, csv_rows

HOSTILE = "=1+1<script>[bold]"


@pytest.fixture
def files(save):
    rows = (f"2027-03-0{day},{hour}:00,1" for day in (1, 2) for hour in range(9, 17))
    return [
        save("\n".join(["date,time,required", *rows]), "needs.csv"),
        "--shifts",
        save("name,start,end,break\nday,09:00,17:00,1h\n", "shifts.csv"),
        "--people",
        save(f"name,wage\n{HOSTILE},1\nP2,2\nP3,3\n", "people.csv"),
    ]


def test_the_grid_and_the_columns(files, cli):
    table = cli("roster", files)[0]
    assert f"{HOSTILE}  9-17   9-17" in table
    assert "Optimal over all rosters" in table
    rows = csv_rows(cli("roster --format csv", files)[0])
    assert list(rows[0]) == ["name", "date", "shift", "start", "end", "break"]
    assert (len(rows), rows[0]["name"]) == (4, f"'{HOSTILE}")
    found = json.loads(cli("roster --format json", files)[0])
    assert (found["status"], found["cost"], found["gap"], found["paid_hours"]) == (
        "optimal",
        42,
        0,
        28,
    )
    assert (found["short"], found["refused"], found["assignments"][0]["name"]) == ([], [], HOSTILE)


def test_the_page_and_the_workbook_keep_text_as_text(files, cli, tmp_path):
    for name in ("roster.html", "roster.xlsx"):
        cli("roster", files, "--output", tmp_path / name)
    page = (tmp_path / "roster.html").read_text()
    assert ("<script>" in page, "=1+1&lt;script&gt;" in page) == (False, True)
    grid = openpyxl.load_workbook(tmp_path / "roster.xlsx").active
    assert [cell.value for cell in grid[1]] == ["Name", "Mon 1", "Tue 2", "Paid hours"]
    assert (grid["A2"].value, grid["A2"].data_type, grid["D2"].value) == (HOSTILE, "s", 14)


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_each_output_can_be_kept(ending, files, cli, tmp_path):
    cli("roster", files, "--output", old := tmp_path / f"old.{ending}")
    first = json.loads(cli("roster --format json", files)[0])
    files[-1].write_text(f"name,wage\n{HOSTILE},9\nP2,2\nP3,1\n")
    again = json.loads(cli("roster --format json", files, "--keep", old)[0])
    assert (again["changes"], again["assignments"]) == (0, first["assignments"])


def test_ctrl_c_gives_the_best_roster_so_far(cli, monkeypatch):
    def interrupting(best, clock, **_):
        os.kill(os.getpid(), signal.SIGINT) if best.stage.dearest > 1 else real(
            best, clock, is_quick=False
        )
        while best.stage.dearest > 1 and clock.remaining():
            pass

    real = search._prove_and_repair
    monkeypatch.setattr(search, "_prove_and_repair", interrupting)
    lists = [f"--{name}={DATA / 'branch' / name}.csv" for name in ("shifts", "people", "requests")]
    out, _ = cli(
        "roster --min-rest 13h --format json", DATA / "branch" / "needs.csv", lists, status=130
    )
    found = json.loads(out)
    assert (found["status"], found["short"]) == ("feasible", [])
    assert found["cost_lower_bound"] <= 10756 <= found["cost"]
