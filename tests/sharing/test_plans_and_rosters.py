"""Choosing shifts and people where queues share them, and each queue's own targets."""

import json
from dataclasses import replace

import pytest

import queuectl
from queuectl import InputError
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.sharing.tuning import SampleSize, SharingTuning

DATES = ["2027-03-01", "2027-03-02"]
CALLS = [
    {
        "date": date,
        "time": f"{hour:02}:00",
        "queue": queue,
        "arrivals": calls + hour,
        "service_time": "4m",
    }
    for date in DATES
    for queue, calls in (("Sales", 12), ("Support", 25))
    for hour in range(9, 13)
]
DAY = CALLS[:8]
SHIFTS = [{"name": "whole", "start": "09:00", "length": "4h"}]
TEAMS = [
    {"name": "sales", "queues": "Sales", "wage": 10},
    {"name": "support", "queues": "Support", "wage": 10},
    {"name": "both", "queues": "Sales, Support", "wage": 11},
]
PEOPLE = [
    {"name": f"P{n}", "wage": 10, "roles": ["Sales > Support", "Support, Sales", "Support"][n % 3]}
    for n in range(10)
]
GOAL = {"service_level": "80/20s", "per": "day"}


@pytest.fixture(autouse=True)
def small_samples(monkeypatch, patient_clock):
    sizes = {"for_effects": 100, "for_judging": 200, "for_checking": 1000}
    tuning = SharingTuning(most_idle_rounds=3, **{k: SampleSize(0, n, n) for k, n in sizes.items()})
    monkeypatch.setattr("queuectl.planning.sharing.tuning.SharingTuning", lambda: tuning)
    monkeypatch.setattr(
        "queuectl.pipelines.rostering.RosterTuning", lambda: replace(RosterTuning(), sharing=tuning)
    )


def planned(calls=DAY, **more):
    [found] = queuectl.plan(calls, **{"shifts": SHIFTS, "teams": TEAMS} | GOAL | more)
    return found


def test_sharing_saves_and_holds_on_other_days():
    found = planned()
    alone = queuectl.plan(DAY, shifts=SHIFTS, **GOAL)
    assert found.cost < found.cost_separate == 10 * sum(each.cost for each in alone)
    assert (found.status, found.proved_over, found.cost_lower_bound) == ("feasible", None, None)
    wages = {team["name"]: team["wage"] for team in TEAMS}
    assert found.cost == sum(4 * row["count"] * wages[row["team"]] for row in found.shifts)
    again = planned(shifts=None, on_duty=found.on_duty, seed=7)
    assert (again.status, again.cost) == ("feasible", found.cost)
    assert all(
        q["service_level_low"] < q["service_level"] < q["service_level_high"] for q in again.queues
    )


def test_a_teams_max_breaks_surge_and_the_back_room_all_hold():
    teams = [*TEAMS[:2], TEAMS[2] | {"max": 2}]
    shifts = [SHIFTS[0] | {"break": "1h after 1h..2h"}]
    found = planned(teams=teams, shifts=shifts, surge="20%", back_room_hours=25, max_wait="30s")
    assert found.holds
    assert sum(row["count"] for row in found.shifts if row["team"] == "both") <= 2
    assert found.back_room_hours >= 25
    assert all(queue["service_level_at_surge"] >= 0.8 for queue in found.queues)
    assert sum(row["workers"] for row in found.on_duty) == found.paid_hours


def test_too_few_people_prove_nothing():
    found = planned(teams=[TEAMS[2] | {"max": 3}])
    assert (found.status, found.proved_over) == ("error", None)
    assert "the service level of Sales is missed" in found.message


def test_sharing_that_saves_nothing_says_so(cli, save):
    files = [save(json.dumps(rows), f"{n}.json") for n, rows in enumerate((DAY, SHIFTS, TEAMS[:2]))]
    flags = "--service-level 80/20s --per day"
    out, _ = cli("plan", files[0], "--shifts", files[1], "--teams", files[2], flags)
    assert "Sharing saves nothing on this day" in out
    assert "also answered" in " ".join(out.split())


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"teams": TEAMS[:1]}, "no team answers 'Support'"),
        (
            {"teams": [{"queues": "Sales, Suport"}]},
            "row 1: queues: 'Suport' is not among.*'Support'",
        ),
        ({"teams": [{"queues": "Sales > Sales, Support"}]}, "each queue once"),
        ({"teams": [TEAMS[2] | {"name": f"T{n}"} for n in range(201)]}, "limit of 200"),
        ({"carry_over": False}, "cannot go with --teams"),
        ({"pool": True}, "cannot go with --teams"),
        ({"shifts": None}, "either --shifts"),
        ({"teams": None, "routing": "fewest-skills"}, "goes with --teams"),
        ({"routing": "random"}, "longest-idle or fewest-skills"),
        ({"max_occupancy": "Sales=80%"}, "no queue has an occupancy of its own"),
        ({"service_level": "Sails=90/10s"}, "did you mean 'Sales'"),
        ({"service_level": "Sales=90/10s"}, "'Support' has no target"),
        ({"service_level": ["80/20s", "90/10s"]}, "given twice"),
    ],
)
def test_what_cannot_work_is_named(more, said):
    with pytest.raises(InputError, match=said):
        planned(**more)


@pytest.mark.parametrize("form", ["flag", "mapping", "column"])
def test_each_queue_has_its_own_target_in_every_stage(form):
    levels = {"Sales": "95/10s", "Support": "60/60s"}
    rows, given = (
        DAY,
        {"service_level": levels if form == "mapping" else ["60/60s", "Sales=95/10s"]},
    )
    if form == "column":
        rows, given = [row | {"Service level": levels[row["queue"]]} for row in DAY], {}
    alone = [
        ([r for r in DAY if r["queue"] == q], {"service_level": own}) for q, own in levels.items()
    ]
    assert queuectl.staff(rows, **given)["workers"] == [
        count for own, target in alone for count in queuectl.staff(own, **target)["workers"]
    ]
    costs = [queuectl.plan(own, shifts=SHIFTS, **target)[0].cost for own, target in alone]
    assert [each.cost for each in queuectl.plan(rows, shifts=SHIFTS, **given)] == costs
    people = [{"name": f"P{n}", "roles": "Sales, Support"} for n in range(12)]
    assert queuectl.roster(rows, SHIFTS, people, **given).cost == sum(costs)


def test_an_exports_service_level_is_no_target():
    rows = [row | {"Service Level": "99%", "Max Wait": "1s"} for row in DAY]
    assert (
        queuectl.staff(rows, service_level="80/20s")["workers"]
        == (queuectl.staff(DAY, service_level="80/20s")["workers"])
    )


def test_a_shared_roster_is_cheaper_reads_back_and_mends(tmp_path):
    site = {"needs": CALLS, "shifts": SHIFTS, "people": PEOPLE} | GOAL
    paths = [tmp_path / f"roster.{ending}" for ending in ("xlsx", "html")]
    found = queuectl.roster(**site, share=True, output=paths)
    assert (found.status, found.proved_over) == ("feasible", None)
    assert found.cost < queuectl.roster(**site).cost
    assert [(q["date"], q["name"]) for q in found.queues] == [
        (date, queue) for date in DATES for queue in ("Sales", "Support")
    ]
    assert "What each team spends its time on" in paths[1].read_text()
    given = queuectl.roster(**site, share=True, given=paths[0])
    assert (given.status, given.cost, given.assignments) == (
        "feasible",
        found.cost,
        found.assignments,
    )
    assert queuectl.roster(**site, share=True, keep=found).changes == 0
    sick = [{"name": found.assignments[0]["name"], "date": found.assignments[0]["date"]}]
    mended = queuectl.roster(**site, share=True, keep=found, requests=sick)
    assert (mended.status, mended.changes) == ("feasible", 2)


def test_a_queue_that_nobody_has_is_named():
    people = [{"name": "P1", "roles": "Sales"}]
    with pytest.raises(InputError, match="nobody has the role 'Support'"):
        queuectl.roster(CALLS, SHIFTS, people, share=True, **GOAL)
