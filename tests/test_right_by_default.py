"""Runs with no extra flag, each of which has one right answer."""

import pytest

import queuectl
from tests.answers import answers_in, check
from tests.support import DATA, refusal, results

WRONG = DATA / "wrong"


@pytest.mark.parametrize("answer", answers_in(WRONG), ids=lambda each: each["command"][:36])
def test_each_example_has_its_right_value(answer, monkeypatch):
    monkeypatch.chdir(WRONG)
    check(answer)


def test_a_roster_that_the_default_rest_leaves_short_names_that_rule(save):
    shifts = save("name,start,end\nlate,14:00,22:00\nearly,08:00,16:00\n", "shifts.csv")
    needs = save("date,shift,required\n2027-03-01,late,1\n2027-03-02,early,1\n")
    found = results("roster", needs, "--shifts", shifts, "--people", save("name\nP1\n", "p.csv"))
    assert found["status"] == "infeasible"
    assert "--min-rest" in found["message"]


def forecast_of(name, **keywords):
    return queuectl.forecast(WRONG / name, **keywords)


def test_one_mistyped_year_is_named_and_leaves_the_surge_alone():
    found = forecast_of("typo-year.csv")
    assert found.surge == 0.07
    assert any("row 2: 2026-01-04 is 365 days from any other" in note for note in found.notes)


@pytest.mark.parametrize(
    "command",
    [
        "forecast far-log.csv --log --interval 30m",
        "forecast late.csv --events {far}",
        "roster needs.csv --shifts shifts.csv --people people.csv --requests {far}",
        "roster four-days.csv --shifts day-shift.csv --people people.csv --from 9999-12-31",
        "roster {needs} --shifts shifts.csv --people people.csv",
    ],
)
def test_the_year_9999_is_refused(command, save, monkeypatch):
    monkeypatch.chdir(WRONG)
    far = save("name,date\nAnsa,9999-12-31\n", "far.csv")
    needs = save("date,shift,required\n9999-12-31,early,1\n")
    assert "is not in the years 1900 to 2199" in refusal(command.format(far=far, needs=needs))


def test_days_that_never_have_calls_do_not_widen_the_likely_range():
    found = forecast_of("closed-weekends.csv")
    low, high = found.accuracy[""].usual_range
    assert (found[0]["arrivals"] * low, found[0]["arrivals"] * high) == pytest.approx(
        (470, 530), abs=6
    )
    assert found["arrivals"][5:] == [0, 0]


def test_an_hour_with_no_count_stays_unknown():
    assert forecast_of("hole.csv", past=1)["actual_arrivals"] == [30, 30, *[None] * 5, 30, 30]
    coarse = forecast_of("hole.csv", past=1, interval="4h")
    assert (coarse["actual_arrivals"], coarse.error) == (
        [None, None, 30],
        pytest.approx(0, abs=1e-6),
    )


def test_a_factor_for_a_whole_week_does_not_open_its_sunday():
    sale = [{"date": "2027-02-15..2027-02-21", "name": "sale", "factor": 2}]
    assert max(forecast_of("sunday.csv", events=sale, days=8)["date"]) == "2027-02-20"
