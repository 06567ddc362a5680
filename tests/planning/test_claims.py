"""Nothing is claimed beyond what is proved, and a plan survives what goes wrong around it."""

import json
import os
import signal
import zipfile

import pytest

import queuectl
from queuectl import InputError, Instance
from queuectl.backends import highs
from queuectl.planning.shifts.steady.model import SteadyDay
from tests import support
from tests.support import DATA, INSTANCES, PAPER, steady_plan

FAULTS = DATA / "faults"
CALLS = {"service_time": "4m", "service_level": "80/20s"}
FLAGS = "--service-time 4m --service-level 80/20s --no-carry-over"


def plan_of(forecast, hours, shifts=None, **more):
    return steady_plan(FAULTS / forecast, hours, shifts and FAULTS / shifts, **CALLS | more)[0]


def test_a_head_count_for_a_service_level_is_not_claimed_over_all_policies():
    room = Instance(
        arrivals=12,
        interval="30m",
        service_time="4m",
        patience="2m",
        switch_time="30s",
        back_room_min=2.5,
    )
    other = queuectl.evaluate(
        room, workers=4, call_at="2 2 3 4", release_at="0 1 2 3", target_time="20s"
    )
    assert other.feasible and other.service_level >= 0.7
    [row] = queuectl.staff(
        [{"arrivals": 12}],
        interval="30m",
        service_time="4m",
        patience="2m",
        switch_time="30s",
        back_room_min=2.5,
        service_level="70/20s",
    )
    assert row["workers"] == 4 or row["proved_over"] == "least-delay rules"


def test_each_answer_says_what_it_is_proved_over():
    rule = Instance(None, 4, 2, 1, 1.7, patience=1, switch_time=0.25)
    assert queuectl.solve(PAPER).proved_over == "the paper's policies"
    assert (queuectl.solve(rule).proved_over, queuectl.solve(rule).method) == (
        "all policies",
        "policy-iteration",
    )
    assert queuectl.solve(PAPER, method="p1").proved_over is None
    steady = plan_of("quiet.csv", 5.7, "one-shift.csv", patience="5m")
    assert steady.proved_over == "least-delay rules, in the steady state"


@pytest.mark.parametrize("carry_over", [False, True])
@pytest.mark.parametrize(
    ("target", "column", "limit"),
    [
        ({"max_wait": "15s"}, "wq", 15),
        ({"max_abandonment": "3%"}, "abandonment", 0.03),
        ({"max_blocking": "1%", "capacity": 14}, "blocking", 0.01),
        ({"max_occupancy": "70%"}, "occupancy", 0.7),
    ],
    ids=str,
)
def test_a_plan_under_each_kind_of_target(target, column, limit, carry_over):
    forecast = {"time": ["09:00", "10:00"], "calls": [70, 100]}
    room = {"service_time": "4m", "patience": "5m", "carry_over": carry_over, **target}
    [plan] = steady_plan(forecast, 5, FAULTS / "one-shift.csv", **room)
    [fewer] = steady_plan(forecast | {"workers": [plan.shifts[0]["count"] - 1] * 2}, 5, **room)
    assert (plan.status, fewer.status) == ("optimal", "infeasible")
    assert max(plan.intervals[column]) <= limit + 1e-9
    assert plan.back_room_hours >= 5


def test_idle_time_under_a_cap_is_no_back_room_work():
    plan = plan_of("busy.csv", 10, "one-shift.csv", max_occupancy="80%")
    assert (plan.paid_hours, plan.saving) == (60, 0)


def test_no_solver_prints_into_the_output():
    flags = f"{FLAGS} --back-room-hours 7.1 --switch-time 30s --shrinkage 33.333% --shifts"
    command = "plan", FAULTS / "noise.csv", flags, FAULTS / "noise-shifts.csv"
    [plan] = support.results(*command, installed=True)
    assert plan["status"] == "optimal"


def test_too_few_workers_get_a_partial_plan():
    plan = plan_of("too-few.csv", 1, patience="5m", back_room_min=2)
    assert (plan.status, len(plan.intervals)) == ("infeasible", 2)


def test_a_tie_in_cost_goes_to_fewer_hours():
    plan = plan_of("quiet.csv", 0, "free-shifts.csv")
    assert (plan.cost, plan.paid_hours) == (0, 6)


def test_a_night_does_not_wrap_round_a_day_that_is_not_24_hours():
    plan = plan_of("long-day.csv", 0, "night-shifts.csv")
    assert plan.status == "infeasible"
    assert "no shift covers 06:00" in plan.message


def test_a_time_limit_keeps_a_plan_no_worse_than_separate_teams(ticking_clock):
    plan = plan_of("quarter-hours.csv", 100, "1000-shifts.csv", time_limit=0.3)
    assert (plan.status, plan.separate_status) == ("feasible", "feasible")
    assert plan.cost_lower_bound <= plan.cost <= plan.cost_separate


def test_ctrl_c_in_the_solver_keeps_the_best_plan(cli, monkeypatch):
    def interrupted(*arguments, **options):
        solver = real(*arguments, **options)
        solver.cbMipInterrupt.subscribe(
            lambda _: sent or sent.append(os.kill(os.getpid(), signal.SIGINT))
        )
        return solver

    real, sent = highs._loaded, []
    monkeypatch.setattr(highs, "_loaded", interrupted)
    files = FAULTS / "quarter-hours.csv", "--shifts", FAULTS / "1000-shifts.csv"
    [plan] = json.loads(
        cli("plan --back-room-hours 100 --format json", FLAGS, *files, status=130)[0]
    )
    assert (plan["status"], plan["back_room_hours"] >= 100) == ("feasible", True)


@pytest.mark.parametrize("ending", ["xlsx", "html"])
@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, 130), (RuntimeError, 1)])
def test_a_run_that_stops_leaves_the_earlier_file(ending, stop, status, cli, save, monkeypatch):
    def stopping(*arguments, **_):
        raise stop

    monkeypatch.setattr(SteadyDay, "measure", stopping)
    path = save("earlier", f"plan.{ending}")
    cli("plan", FLAGS, FAULTS / "quiet.csv", "--workers 5 --output", path, status=status)
    assert path.read_text() == "earlier"


def test_a_header_never_becomes_a_formula(cli, tmp_path):
    cli(
        "staff --interval 30m",
        FLAGS,
        FAULTS / "formula-header.csv",
        "--output",
        tmp_path / "a.xlsx",
    )
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert ("<f>" in sheet, "&lt;f&gt;1+1" in sheet) == (False, True)


def test_a_strict_workbook_has_rows():
    assert all(queuectl.staff(FAULTS / "strict.xlsx", **CALLS)["workers"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: queuectl.evaluate(INSTANCES / "paper-example.json", dedicated="yes"),
        lambda: queuectl.solve("paper-example.json"),
        lambda: queuectl.plan(3),
        lambda: queuectl.staff(PAPER, max_wait=[1]),
    ],
)
def test_a_wrong_kind_of_argument_is_an_input_error(call):
    with pytest.raises(InputError, match="must be"):
        call()


def test_a_table_takes_dedicated_workers_as_an_instance_does():
    row = {"capacity": 6, "workers": 5, "arrival_rate": 15, "service_rate": 3, "back_room_min": 0}
    right = queuectl.evaluate(Instance(**row), dedicated=2).wq
    assert queuectl.evaluate([row], dedicated=2)["wq"] == [pytest.approx(right)]


def test_a_sweep_takes_arrivals():
    room = Instance(workers=9, arrivals=46, interval="30m", service_time="4m", patience="5m")
    quiet, busy = queuectl.sweep(room, {"arrivals": [30, 50]})
    assert quiet.wq < busy.wq


def test_a_plan_warns_of_a_bad_row():
    table = {"date": ["2027-03-01", "2027-03-02"], "calls": [9, "many"], "workers": [3, 3]}
    with pytest.warns(UserWarning, match="row 2, column 'calls'"):
        plans = queuectl.plan(table, interval="1h", **CALLS)
    assert [plan.status for plan in plans] == ["optimal", "error"]
