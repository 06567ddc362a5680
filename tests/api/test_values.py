"""Values go into the library as well as out of it, and a caller can follow and stop a search."""

import datetime
import io
import json
import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import queuectl
from queuectl import InputError, Instance, Person, Phase, Request, ShiftOffer
from queuectl.model.result import INTERRUPTED
from queuectl.model.shifts import Window
from tests.support import INSTANCES, PAPER, PAPER_FLAGS, PAPER_WQ, workbook

MONDAY = datetime.date(2027, 3, 1)
HISTORY = [
    {"date": MONDAY - datetime.timedelta(back), "time": f"{hour}:00", "calls": calls}
    for back in range(21, 0, -1)
    for hour, calls in ((9, 10), (10, 30))
]
SHIFTS = [ShiftOffer("both", "09:00", "11:00"), ShiftOffer("late", "10:00", length="1h", cost=1.5)]
GOAL = {"service_level": "80/20s", "carry_over": True}
PEOPLE = [Person(f"P{n}", wage=20 + n) for n in range(1, 6)]


@pytest.fixture(scope="module")
def days():
    return queuectl.forecast(HISTORY, 2, service_time="4m")


def test_from_a_history_to_a_roster_with_values_alone(days):
    assert queuectl.staff(days, service_level="80/20s")["workers"] == [2, 4] * 2
    plans = queuectl.plan(days, shifts=SHIFTS, **GOAL)
    assert [plan.intervals["workers"] for plan in plans] == [[2, 4]] * 2
    requests = [Request("P1", MONDAY), Request("P5", MONDAY, "late", is_to_work=True, weight=0.5)]
    roster = queuectl.roster(plans, SHIFTS, PEOPLE, requests, **GOAL)
    monday, tuesday = 2 * (22 + 23) + 1.5 * (24 + 25), 2 * (21 + 22) + 1.5 * (23 + 24)
    assert (roster.status, roster.cost) == ("optimal", monday + tuesday)
    as_planned = queuectl.roster(plans, SHIFTS, PEOPLE, requests, columns={"required": "workers"})
    assert as_planned.cost == roster.cost
    assert queuectl.roster(days, SHIFTS, PEOPLE, keep=roster, **GOAL).changes == 0


@pytest.mark.parametrize(
    ("rules", "shifts"),
    [
        ({"shifts": {"late": None}}, ["late", "late"]),
        ({"shifts": {"late": 1}}, ["late"]),
        ({"shifts": ["both"], "available": "Tue"}, ["both"]),
        ({"available": {0: [Window(10 * 3600, 12 * 3600)]}}, ["late"]),
        ({"available": {}}, []),
        ({"shifts": {}}, []),
        ({"max_hours": 1.5}, ["late"]),
    ],
    ids=str,
)
def test_a_persons_rules_hold_as_in_a_table(rules, shifts):
    needs = {"date": "2027-03-01..2027-03-02", "shift": ["both", "late"], "required": 1}
    roster = queuectl.roster(needs | {"under_cost": 9}, SHIFTS, [Person("P1", **rules)])
    assert [each["shift"] for each in roster.assignments] == shifts


def test_a_bad_value_is_named_by_its_place_in_the_list(days):
    with pytest.raises(InputError, match="people, row 2: wage: must not be negative"):
        queuectl.roster(days, SHIFTS, [Person("A"), Person("B", wage=-1)], **GOAL)


def test_instances_and_results_are_tables():
    drawn = list(queuectl.generate([10], count=3, seed=1))
    rows = queuectl.batch(queuectl.generate([10], count=3, seed=1))
    results = [queuectl.solve(each) for each in drawn]
    assert rows["wq"] == [each.wq for each in results]
    assert queuectl.read(drawn) == drawn
    assert queuectl.verify(results)["verdict"] == ["verified"] * 3
    assert queuectl.verify(results[0])["verdict"] == ["verified"]
    shop = Instance(workers=9, arrivals=46, interval="30m", service_time="4m", back_room_min=2)
    assert queuectl.read([shop]) == [shop]


TABLE = "name,calls\ncafé,100\n"


@pytest.mark.parametrize(
    "file",
    [
        io.StringIO(TABLE),
        io.StringIO("\ufeff" + TABLE),
        io.BytesIO(TABLE.encode("utf-16")),
        io.BytesIO(workbook(["name", "calls"], ["café", 100])),
        io.StringIO('[{"name": "café", "calls": 100}]'),
    ],
)
def test_an_open_file_is_a_table(file):
    rows = queuectl.staff(file, interval="30m", service_time="4m", service_level="80/20s")
    assert (rows["name"], rows["workers"], file.closed) == (["café"], [17], False)


def test_an_open_file_keeps_its_name_and_its_decoding(save):
    path = save("name,calls\nŁódź,100\nbad,x\n".encode("cp1250"))
    times = {"interval": "1h", "service_time": "4m", "encoding": "cp1250"}
    with path.open(encoding="cp1250") as file, pytest.warns(match="input.csv, row 3"):
        assert queuectl.staff(file, max_wait="9s", **times)["name"][0] == "Łódź"
    with pytest.raises(InputError, match=r"cannot be read: .*closed file"):
        queuectl.read(file, **times)


def untimed(value):
    if isinstance(value, list):
        return list(map(untimed, value))
    if not isinstance(value, dict):
        return value
    return {k: untimed(v) for k, v in value.items() if "seconds" not in k and k != "trace"}


SHOP = {"workers": 9, "arrivals": 46, "interval": "30m", "service_time": "4m", "patience": "5m"}
SHOP_FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in SHOP.items()]
DAY = INSTANCES / "export.csv", "--shifts", INSTANCES / "day-shifts.csv", "--service-level 80/20s"


@pytest.mark.parametrize(
    ("command", "call"),
    [
        (["solve", PAPER_FLAGS], lambda: [queuectl.solve(PAPER)]),
        (
            ["solve --back-room-min 2 --target-time 20s", SHOP_FLAGS],
            lambda: [queuectl.solve(Instance(**SHOP, back_room_min=2), target_time="20s")],
        ),
        (["staff --max-wait 0.1", PAPER_FLAGS], lambda: [queuectl.staff(PAPER, max_wait=0.1)]),
        (["evaluate", PAPER_FLAGS], lambda: [queuectl.evaluate(PAPER)]),
        (
            ["simulate --customers 500", PAPER_FLAGS],
            lambda: [queuectl.simulate(PAPER, customers=500)],
        ),
        (["plan", *DAY], lambda: queuectl.plan(DAY[0], 0, DAY[2], service_level="80/20s")),
    ],
)
def test_to_dict_is_what_json_prints(command, call, cli):
    printed = json.loads(cli(*command, "--format json")[0])
    found = [each.to_dict() for each in pickle.loads(pickle.dumps(call()))]
    assert untimed(found) == untimed(printed)
    assert list(found[0]) == list(printed[0])


def test_to_dict_of_rows_and_of_a_roster(cli, tmp_path):
    cli("examples", tmp_path)
    history = tmp_path / "history.csv"
    assert queuectl.forecast(history).to_dict() == json.loads(
        cli("forecast --format json", history)[0]
    )
    (needs := tmp_path / "needs.csv").write_text("date,shift,required\n2027-03-01,morning,1\n")
    (one := tmp_path / "one.csv").write_text("name\nP1\n")
    printed = cli(
        "roster --format json", needs, "--shifts", tmp_path / "shifts.csv", "--people", one
    )
    found = queuectl.roster(needs, tmp_path / "shifts.csv", one).to_dict()
    assert untimed(found) == untimed(json.loads(printed[0]))


def test_progress_ends_on_the_answer(days):
    seen = []
    [plan] = queuectl.plan(days[:2], 1, SHIFTS, progress=seen.append, **GOAL)
    assert (seen[0].phase, seen[-1]) == (Phase.SEPARATE_TEAMS, (Phase.COST, plan.cost, plan.cost))
    roster = queuectl.roster(days, SHIFTS, PEOPLE, progress=seen.append, **GOAL)
    assert seen[-1] == (Phase.COST, roster.cost, roster.cost)
    queuectl.solve(PAPER, progress=seen.append)
    assert seen[-1] == (Phase.POLICY, PAPER_WQ, pytest.approx(PAPER_WQ))
    assert all(each.bound <= each.cost for each in seen)


HARD = Instance(100, 21, 93, 4, 2)
ENDLESS = {"method": "cp", "model": "psums", "shaving": "none", "dominance": False, "gap": 0}


def cancelling(when=lambda progress: True):
    """Keywords with which a search stops itself."""
    event = threading.Event()
    return {"cancel": event, "progress": lambda now: when(now) and event.set(), "time_limit": 1e5}


def test_a_cancelled_solve_returns_its_best():
    result = queuectl.solve(HARD, **ENDLESS, **cancelling())
    assert (result.status, result.message) == ("feasible", INTERRUPTED)
    assert result.wq_lower_bound < 1.0175627 <= result.wq


def test_a_cancelled_plan_returns_the_days_so_far(days):
    with pytest.warns(match="cancelled after 1 of 2 days"):
        [plan] = queuectl.plan(days, 0, SHIFTS, **GOAL, **cancelling())
    assert (plan.status, plan.message) == ("feasible", INTERRUPTED)
    assert plan.cost >= 7


def test_a_cancelled_roster_returns_its_best():
    needs = {"date": "2027-03-01..2027-03-07", "shift": "both", "required": 2}
    roster = queuectl.roster(needs, SHIFTS, PEOPLE, **cancelling(lambda now: now.phase == "cost"))
    assert (roster.status, roster.message, len(roster.assignments) >= 14) == (
        "feasible",
        INTERRUPTED,
        True,
    )


def test_cancelling_ends_worker_processes():
    event = threading.Event()
    event.set()
    with pytest.warns(match="cancelled after [01] of 3 rows"):
        rows = queuectl.batch([HARD] * 3, **ENDLESS, time_limit=1e5, jobs=1, cancel=event)
    assert len(rows) <= 1


def test_calls_in_two_threads_do_not_disturb_each_other(days):
    """One is cancelled while the other is in the middle of its own search."""
    has_begun, is_cancelled, seen = threading.Event(), threading.Event(), []

    def waiting(progress):
        seen.append(progress)
        has_begun.set()
        is_cancelled.wait()

    def cancel_once_begun(progress):
        has_begun.wait()
        is_cancelled.set()

    with ThreadPoolExecutor(2) as pool:
        plans = pool.submit(queuectl.plan, days, 0, SHIFTS, progress=waiting, **GOAL)
        control = {"progress": cancel_once_begun, "cancel": is_cancelled, "time_limit": 1e5}
        solved = pool.submit(queuectl.solve, HARD, **ENDLESS, **control)
    assert [(each.status, each.cost) for each in plans.result()] == [("optimal", 7)] * 2
    assert solved.result().message == INTERRUPTED
    assert {each.phase for each in seen} == {Phase.COST}


@pytest.mark.parametrize("setting", [{"method": "nonsense"}, {"shaving": 42}, {"dominance": "no"}])
def test_a_value_that_is_no_setting_is_an_error(setting, days):
    with pytest.raises(InputError) as caught:
        queuectl.roster(days, SHIFTS, PEOPLE, **GOAL, **setting)
    assert [caught.value.field] == list(setting)


def test_a_setting_that_has_no_effect_gets_a_warning(days):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        [plan] = queuectl.plan(days[:2], 0, SHIFTS, method="cp", **GOAL)
    assert [(str(each.message), each.filename) for each in caught] == [
        ("method: has no effect on plan", __file__)
    ]
    assert plan.status == "optimal"
