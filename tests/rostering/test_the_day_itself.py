"""A roster that is under way: its past stays, and each change is listed."""

import datetime
import io
import json
import zipfile

import pytest

import queuectl
from tests.support import DATA

WEEK = DATA / "week"
DAY = [{"name": "day", "start": "09:00", "end": "17:00", "break": "1h after 2h..5h"}]
NEEDS = [{"day": "Mon-Fri", "time": f"{hour:02}:00", "required": 2} for hour in range(9, 17)]
PEOPLE = [{"name": f"P{n}", "wage": 10 + n} for n in range(1, 6)]
SITE = {"needs": NEEDS, "shifts": DAY, "people": PEOPLE, "from_date": "2027-03-01"}


def sick(name, date):
    return [{"name": name, "date": date, "request": "Sick"}]


@pytest.fixture(scope="module")
def first():
    return queuectl.roster(**SITE)


def test_a_sick_call_changes_two_days_and_moves_no_break(first):
    found = queuectl.roster(**SITE, keep=first, requests=sick("P1", "2027-03-05"))
    assert [(row["name"], row["date"]) for row in found.changed] == [
        ("P1", "2027-03-05"),
        ("P4", "2027-03-05"),
    ]
    assert found.changed[0]["after"] == found.changed[1]["before"] == "off"
    others = [row for row in first.assignments if row["name"] != "P1"]
    assert [row for row in found.assignments if row["name"] in ("P2", "P3")] == others


def test_a_break_that_must_move_is_listed():
    old = [
        {"name": name, "date": "2027-03-01", "shift": "day", "break": "12:00-13:00"}
        for name in ("P1", "P2", "P3")
    ]
    found = queuectl.roster(**SITE, to_date="2027-03-01", keep=old)
    assert (found.status, found.changes, len(found.changed)) == ("optimal", 0, 2)
    assert all("12:00-13:00" in row["before"] for row in found.changed)
    assert not any("12:00-13:00" in row["after"] for row in found.changed)


@pytest.mark.parametrize(("time", "status"), [("08:00", "optimal"), ("10:00", "infeasible")])
def test_nobody_is_called_for_a_shift_that_has_begun(time, status, first):
    kept = [row for row in first.assignments if (row["name"], row["date"]) != ("P1", "2027-03-05")]
    found = queuectl.roster(**SITE, keep=kept, as_of=f"2027-03-05T{time}")
    assert (found.status, found.changes) == (status, int(status == "optimal"))


def test_a_begun_shift_keeps_its_role():
    needs = "date,shift,role,required\n2027-03-01,day,till,0\n2027-03-01,day,phone,1"
    found = queuectl.roster(
        io.StringIO(needs),
        WEEK / "day.csv",
        [{"name": "P1", "roles": "till phone"}],
        keep=[{"name": "P1", "date": "2027-03-01", "shift": "day", "role": "till"}],
        as_of=datetime.datetime(2027, 3, 1, 12),
    )
    assert (found.status, found.assignments[0]["role"]) == ("infeasible", "till")


def test_every_output_says_who_must_be_told(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(WEEK)
    run = "roster past-needs.csv --shifts day.csv --keep past-old.csv --requests sick.csv"
    flags = [
        flag for end in ("html", "xlsx", "json") for flag in ("--output", tmp_path / f"r.{end}")
    ]
    assert "tell P1: on 2027-03-05, off is now day 09:00-17:00" in cli(run, flags)[1]
    changed = json.loads((tmp_path / "r.json").read_text())["changed"]
    assert changed == [
        {"name": "P1", "date": "2027-03-05", "before": "off", "after": "day 09:00-17:00"},
        {"name": "P2", "date": "2027-03-05", "before": "day", "after": "off"},
    ]
    assert "Before" in cli(run)[0]
    assert "Before" in (tmp_path / "r.html").read_text()
    assert b"Change" in zipfile.ZipFile(tmp_path / "r.xlsx").read("xl/workbook.xml")


@pytest.mark.parametrize("name", ["P1", "P2", "P3", "P4"])
def test_a_stand_in_takes_over_the_break_too(name):
    """The day is then as it was, so it holds with nobody else's break moved."""
    calls = [34, 32, 20, 20, 20, 20, 32, 34]
    needs = [
        {"date": "2027-03-01", "time": f"{hour:02}:00", "calls": count}
        for hour, count in enumerate(calls, 9)
    ]
    old = [
        {"name": f"P{n}", "date": "2027-03-01", "shift": "day", "break": f"{10 + n}:00-{11 + n}:00"}
        for n in range(1, 5)
    ]
    goal = {"service_time": "4m", "service_level": "75/20s", "per": "day"}
    site = SITE | goal | {"needs": needs}
    found = queuectl.roster(**site, keep=old, requests=sick(name, "2027-03-01"))
    assert [row["name"] for row in found.changed] == [name, "P5"]
    assert found.changed[1]["after"].split(", ")[1] == found.changed[0]["before"].split(", ")[1]


def test_a_stand_in_takes_over_the_break_where_no_need_says_when():
    site = SITE | {"needs": [{"date": "2027-03-01", "shift": "day", "required": 3}]}
    found = queuectl.roster(**site, keep=queuectl.roster(**site), requests=sick("P1", "2027-03-01"))
    assert found.changed[1]["after"] == found.changed[0]["before"]


@pytest.mark.parametrize("taken", ["11:00-12:00", "12:00-13:00"])
def test_a_priced_shortfall_stays_where_the_old_break_left_it(taken):
    needs = [
        {"date": "2027-03-01", "time": f"{hour:02}:00", "required": 1, "under_cost": cost}
        for hour, cost in enumerate([9, 9, 8, 7, 6, 5, 9, 9], 9)
    ]
    old = [{"name": "P1", "date": "2027-03-01", "shift": "day", "break": taken}]
    found = queuectl.roster(needs, shifts=DAY, people=[{"name": "P1", "wage": 1}], keep=old)
    assert (found.assignments[0]["break"], found.changed) == (taken, [])
