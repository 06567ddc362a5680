"""The ordinary week's forms through the files that we write, and the stages one after another."""

import json

import pytest

import queuectl
from tests.support import DATA

WEEK = DATA / "week"
TWICE = {
    "needs": WEEK / "halves-needs.csv",
    "shifts": WEEK / "halves.csv",
    "people": [{"name": "P1", "wage": 10, "max_shifts_per_day": 2}, {"name": "P2", "wage": 30}],
}
SPLIT = {
    "needs": WEEK / "two-peaks.csv",
    "shifts": WEEK / "split.csv",
    "people": WEEK / "people.csv",
    "from_date": "2027-03-01",
    "to_date": "2027-03-02",
}


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
@pytest.mark.parametrize(("site", "cost"), [(TWICE, 90), (SPLIT, 120)], ids=["twice", "split"])
def test_a_day_in_parts_reads_back_the_same(site, cost, ending, tmp_path):
    found = queuectl.roster(**site, output=(path := tmp_path / f"roster.{ending}"))
    measured = queuectl.roster(**site, given=path)
    assert (found.cost, measured.cost, measured.status) == (cost, cost, "feasible")
    assert measured.assignments == found.assignments


@pytest.mark.parametrize(("site", "events"), [(TWICE, 2), (SPLIT, 4)], ids=["twice", "split"])
def test_a_calendar_has_each_part_of_a_day(site, events, tmp_path):
    queuectl.roster(**site, output=(path := tmp_path / "roster.ics"))
    assert path.read_text().count("BEGIN:VEVENT") == events


def test_a_rota_with_two_shifts_a_day_is_measured_and_says_so():
    site = TWICE | {"people": WEEK / "people.csv", "given": WEEK / "double.csv"}
    assert [row["rule"] for row in queuectl.roster(**site).broken] == ["max_shifts_per_day"]


def test_each_date_has_its_own_back_room_hours():
    assert [
        day.paid_hours for day in queuectl.plan(WEEK / "mail.csv", shifts=WEEK / "day.csv")
    ] == [16, 8]
    assert (
        queuectl.roster(WEEK / "mail.csv", WEEK / "day.csv", WEEK / "people.csv").paid_hours == 24
    )


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_the_stages_join_for_any_range_of_dates(ending, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("examples .")
    cli(f"forecast history.csv --service-time 4m --to 2027-03-13 --output calls.{ending}")
    cli(f"staff calls.{ending} --service-level 80/20s --output needs.{ending}")
    days = "--from 2027-03-06 --to 2027-03-08 --shifts shifts.csv --format json"
    for source in (f"needs.{ending}", f"calls.{ending} --service-level 80/20s --no-carry-over"):
        plans = json.loads(cli("plan", source, days)[0])
        assert [(day["name"], day["status"]) for day in plans] == [
            ("2027-03-06", "optimal"),
            ("2027-03-08", "optimal"),
        ]
    people = tmp_path / "anyone.csv"
    people.write_text("\n".join(["name", *(f"P{n}" for n in range(20))]))
    roster = json.loads(cli(f"roster needs.{ending}", days, "--people", people)[0])
    planned = json.loads(cli(f"plan needs.{ending}", days)[0])
    assert roster["paid_hours"] == sum(day["paid_hours"] for day in planned)


def test_the_terminal_breaks_no_time_or_word(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "44")
    monkeypatch.chdir(WEEK)
    flags = "--shifts split.csv --people people.csv --from 2027-03-01 --max-days-in-row 7"
    words = cli("roster two-peaks.csv", flags)[0].split()
    assert (words.count("8-10"), words.count("14-18"), words.count("2027-03-07")) == (7, 7, 1)


HANDOVER = {
    "shifts": [
        {"name": "early", "start": "06:00", "end": "12:00"},
        {"name": "night", "start": "20:00", "end": "08:00"},
    ],
    "people": [{"name": "P1", "wage": 1}, {"name": "P2", "wage": 10}],
    "soft": {"min_rest": 1},
}
NIGHT = {"date": "2027-03-01", "shift": "night"}
EARLY = {"date": "2027-03-02", "shift": "early"}


def test_soft_rest_puts_nobody_on_two_shifts_at_once():
    needs = [NIGHT | {"required": 1}, EARLY | {"required": 1}]
    found = queuectl.roster(needs, **HANDOVER)
    assert (found.status, found.cost) == ("optimal", 12 * 1 + 6 * 10)
    both = [NIGHT | {"name": "P1"}, EARLY | {"name": "P1"}]
    measured = queuectl.roster(needs, **HANDOVER, given=both)
    assert [row["rule"] for row in measured.broken] == ["one_shift_at_a_time"]


def test_nor_does_it_while_the_night_before_the_roster_goes_on():
    found = queuectl.roster([EARLY | {"required": 1}], **HANDOVER, after=[NIGHT | {"name": "P1"}])
    assert (found.status, found.cost) == ("optimal", 6 * 10)


def test_a_run_of_nights_is_cut_short_where_no_night_is_offered():
    early, night = HANDOVER["shifts"]
    site = {
        "needs": [EARLY | {"required": 1}],
        "shifts": [early, night | {"min_in_row": 2, "date": "2027-03-09"}],
        "people": HANDOVER["people"],
        "after": [{"name": "P1", "date": "2027-02-28", "shift": "off"}, NIGHT | {"name": "P1"}],
    }
    assert "--soft min_in_row=PRICE" in queuectl.roster(**site).message
    found = queuectl.roster(**site, soft={"min_in_row": 5})
    assert (found.status, found.cost) == ("optimal", 6 * 10 + 5)
