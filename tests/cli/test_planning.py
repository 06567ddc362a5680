"""`staff`, `sweep` and `simulate`, through the command."""

import re

import pytest

from queuectl import Instance
from tests.oracle import least_wait
from tests.support import HEADER, PAPER_FILE, PAPER_WQ, queuectl, refusal, results

UNITS = "--capacity 30 --interval 15m --service-time 4m --back-room-min 2"


def test_staff_answers_each_row_of_a_forecast(save):
    path = save("Time,arrivals\n9:00,0\n9:15,40\n9:30,400\n")
    idle, busy, swamped = results("staff --max-wait 1m --max-blocking 2%", UNITS, path)
    assert (idle["Time"], idle["workers"], idle["wq"]) == ("9:00", 2, None)
    assert (busy["workers"], busy["max_wait"], busy["max_blocking"]) == (13, 60, 0.02)
    assert busy["wq"] <= 60
    assert (swamped["status"], swamped["workers"]) == ("infeasible", None)
    assert "raise the capacity" in swamped["message"]
    assert re.search(r"9:15 +optimal +13 ", queuectl("staff --max-wait 1m", UNITS, path).stdout)


def test_staff_on_one_instance():
    assert re.search(r"Workers +4\n", queuectl("staff --max-wait 0.1", PAPER_FILE).stdout)
    assert "has a unit, but the rates have none" in refusal("staff --max-wait 20s", PAPER_FILE)
    assert "from 0 to 1" in refusal("staff --max-blocking 5", PAPER_FILE)
    assert "--max-wait" in refusal("staff", PAPER_FILE)


def test_sweep_includes_its_end_and_agrees_with_enumeration(tmp_path):
    plot = tmp_path / "sweep.svg"
    vary = "--vary back-room-min=0.1:0.7:0.1 --vary workers=3,4"
    rows = results("sweep", PAPER_FILE, vary, "--plot", plot)
    points = [(tenths / 10, workers) for tenths in range(1, 8) for workers in (3, 4)]
    assert [(row["back_room_min"], row["workers"]) for row in rows] == points
    for row, (need, workers) in zip(rows, points, strict=True):
        best = least_wait(Instance(6, workers, 15, 3, need))
        assert row["wq"] == (None if best is None else pytest.approx(best))
    assert "Turned away" in plot.read_text()


def test_sweep_over_a_duration():
    flags = "--capacity 6 --workers 3 --back-room-min 0.32 --arrivals 15 --interval 1m"
    rows = results("sweep --vary service-time=10s:0.5m:10s", flags)
    assert [row["service_time"] for row in rows] == ["10s", "20s", "30s"]
    assert rows[1]["wq"] == pytest.approx(60 * PAPER_WQ)


@pytest.mark.parametrize("vary", ["wrokers=1:2:1", "workers", "workers=1:3:0", "Bl=0:1:1e-9"])
def test_a_bad_sweep_is_refused(vary):
    assert refusal("sweep --vary", vary, PAPER_FILE).startswith("error: vary: ")


def test_simulate_sets_intervals_beside_the_analytic_values():
    flags = f"simulate {UNITS} --arrivals 40 --workers 12 --customers 3000 --target-time 20s"
    [row] = results(flags, "--confidence 0.999 --dedicated")
    assert row["wq_low"] < row["wq"] < row["wq_high"]
    assert row["switches_per_hour"] == pytest.approx(3600 * row["switch_rate_simulated"])
    table = queuectl(flags, "--service fixed").stdout
    for label in ("95% interval", "95th percentile", "Waited at most 20 s", "Switches per hour"):
        assert label in table


def test_simulate_goes_on_past_rows_with_nothing_to_run(save):
    path = save(HEADER + "idle,6,3,0,3,1\ntight,6,3,15,3,2\nbad,6,x,1,1,1\nfine,6,3,15,3,0.32\n")
    rows = results("simulate --customers 200", path, status=2)
    assert [bool(row["message"]) for row in rows] == [True, True, True, False]
    assert rows[3]["policy"] == [0, 3, 4, 6]


def test_a_plans_page_charts_the_service_level_beside_its_target(cli, save, tmp_path):
    forecast = save("time,calls\n09:00,20\n10:00,0\n11:00,40\n")
    shifts, page = save("start,end\n09:00,12:00\n", "shifts.csv"), tmp_path / "plan.html"
    flags = "--service-time 4m --switch-time 1m --service-level 80/20s --surge 10%"
    cli("plan", forecast, "--shifts", shifts, flags, "--output", page)
    paths = dict(re.findall(r'<path class="(\w+)" d="([^"]*)"', page.read_text()))
    assert paths.keys() == {"calls", "back", "trips", "front", "level", "surged", "target"}
    level, surged, target = (
        [float(depth) for depth in re.findall(r"V([\d.]+)", paths[line])]
        for line in ("level", "surged", "target")
    )
    # Each is a depth below 100%, where the hour without calls is drawn.
    assert level[1] == surged[1] == 0 < level[0] < level[2] < surged[2] < target[2]
    assert "with 10% more calls" in page.read_text()
