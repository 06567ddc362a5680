"""Forecasts from a history."""

import datetime
import random
from collections import Counter

import numpy as np
import pytest

import queuectl
from queuectl import InputError
from tests.support import DATA

ODD = DATA / "histories"
MONDAY = datetime.date(2027, 1, 4)


def history(weeks, calls=lambda day, half: 100 * (1 + day % 7) + 10 * half):
    """Monday to Friday, in four half hours."""
    return [
        {
            "date": MONDAY + datetime.timedelta(day),
            "time": f"{9 + half // 2}:{half % 2 * 3}0",
            "calls": count,
        }
        for day in range(7 * weeks)
        for half in range(4)
        if day % 7 < 5 and (count := calls(day, half)) is not None
    ]


def test_each_weekday_keeps_its_level_and_closed_days_stay_closed():
    rows = queuectl.forecast(history(4), interval="1h")
    assert rows["date"][::2] == [f"2027-02-0{day}" for day in range(1, 6)]
    assert rows["arrivals"][:4] == [210, 250, 410, 450]
    assert len(queuectl.staff(list(rows), service_time="4m", service_level="80/20s")) == 10


def test_a_holiday_and_a_missing_day_do_not_move_it():
    odd = {21: 3, 14: None}
    rows = queuectl.forecast(history(5, lambda day, half: odd.get(day, 100)))
    assert set(rows["arrivals"]) == {100}


def test_it_never_sees_the_week_that_it_predicts():
    chance = random.Random(1)
    noise = {(day, half): chance.randint(80, 120) for day in range(42) for half in range(4)}
    plain, changed = (
        queuectl.forecast(
            history(6, lambda d, h, more=more: noise[d, h] + more * (d >= 35)), past=5
        )
        for more in (0, 50)
    )
    assert plain["arrivals"] == changed["arrivals"]
    assert [count + 50 for count in plain["actual_arrivals"]] == changed["actual_arrivals"]


def test_the_error_and_the_surge_are_measured():
    [accuracy] = queuectl.forecast(
        history(2, lambda day, half: 110 if day > 6 else 100)
    ).accuracy.values()
    assert accuracy.days == 5
    assert accuracy.day_error == pytest.approx(0.1, abs=0.01)
    assert accuracy.surges == pytest.approx([0.1] * 3, abs=0.011)


def test_too_short_a_history_says_how_much_is_needed():
    with pytest.raises(InputError, match="2 weeks"):
        queuectl.forecast(history(1))


def test_a_log_is_counted_first():
    days = (MONDAY + datetime.timedelta(7 * week) for week in range(3))
    log = [
        {"start": f"{day} 09:{minute:02}", "duration (s)": 200}
        for day in days
        for minute in range(0, 60, 5)
    ]
    rows = queuectl.forecast(log, log=True, interval="30m")
    assert (rows["arrivals"], rows["service_time"]) == ([6, 6], [200, 200])


def noisy(days, seed=0, first=MONDAY):
    """Four hours of each day, with a level that wanders from day to day."""
    chance, rows = random.Random(seed), []
    for day in range(days):
        level = (100 - 5 * (day % 7)) * chance.uniform(0.8, 1.2)
        date = first + datetime.timedelta(day)
        rows += [
            {"date": date, "time": f"{hour}:00", "calls": round(chance.gauss(level, 5))}
            for hour in range(10, 14)
        ]
    return rows


def totals(rows, name="arrivals"):
    days = Counter()
    for row in rows:
        days[row["date"]] += row[name]
    return days


def test_all_queues_share_one_calendar():
    rows = queuectl.forecast(ODD / "two-queues.csv", days=5)
    days = {(row["queue"], row["date"]) for row in rows}
    assert days == {(queue, f"2027-02-0{day}") for queue in "AB" for day in range(1, 6)}
    rows = queuectl.forecast(ODD / "retired-queue.csv")
    assert (set(rows["queue"]), min(rows["date"])) == ({"A"}, "2027-02-01")
    assert "queue B: has no count after 2027-01-17" in rows.notes[-1]


def test_calls_outside_the_forecasts_hours_are_counted():
    rows = queuectl.forecast(ODD / "longer-hours.csv", past=1)
    assert (rows["arrivals"], rows["actual_arrivals"]) == ([100, 100, 0], [100, 100, 100])
    assert (rows.error, rows.surge) == (pytest.approx(1 / 3, abs=1e-3), 0.5)


def test_one_sunday_does_not_open_the_next():
    assert list(totals(queuectl.forecast(ODD / "one-sunday.csv")))[-1] == "2027-03-05"


def test_times_in_utc_are_put_on_the_local_clock():
    assert "give --time-zone" in queuectl.forecast(ODD / "utc-history.csv").notes[0]
    rows = queuectl.forecast(ODD / "utc-history.csv", time_zone="Europe/London")
    assert {row["time"] for row in rows if row["arrivals"] > 50} == {"09:00"}


def test_only_one_hour_of_a_night_may_come_twice():
    assert set(queuectl.forecast(ODD / "clock-change.csv")["arrivals"]) == {7}
    with pytest.raises(InputError, match="9:00 comes twice"):
        queuectl.forecast([*history(3), history(3)[0]])


def test_missing_rows_need_only_the_interval():
    with pytest.raises(InputError, match="give --interval"):
        queuectl.forecast(ODD / "sparse.csv")
    assert set(queuectl.forecast(ODD / "sparse.csv", interval="1h")["arrivals"]) == {10}


def test_a_holiday_is_learnt_and_named():
    rows = queuectl.forecast(ODD / "holiday.csv", days=10, holidays="gb-eng")
    days = totals(rows)
    assert [days[f"2026-12-{day}"] for day in (24, 25, 29)] == pytest.approx([150, 6, 150], abs=1)
    first = rows.special_days[""][0]
    assert (first.name, first.assumed) == (
        "Christmas Day",
        "4% of an ordinary day, from 1 earlier one",
    )
    assert (rows.surge, rows[3]["special_day"]) == (0, "Christmas Day")


def test_with_no_holidays_an_odd_day_a_year_ago_gets_a_note():
    rows = queuectl.forecast(ODD / "holiday.csv", days=3)
    assert set(rows["arrivals"]) == {50}
    assert "2026-12-25 (on 2025-12-25 it had 4% of the usual calls)" in rows.notes[-1]


def test_a_queue_that_closes_on_holidays_is_closed_on_the_next():
    first, shut = datetime.date(2027, 4, 1), {"2027-05-03"}
    rows = [row for row in noisy(58, first=first) if str(row["date"]) not in shut]
    found = queuectl.forecast(rows, holidays="GB-ENG")
    assert "2027-05-31" not in found["date"]
    assert found.special_days[""][0].assumed == "closed, as on such days before"


def test_events_are_learnt_or_stated():
    events = [
        {"date": "2027-01-12", "name": "sale"},
        {"date": "2027-02-02", "name": "Sale"},
        {"date": "2027-02-03", "name": "works", "factor": 0},
        {"date": "2027-02-04", "name": "launch", "factor": "150%"},
        {"date": "2027-02-05", "name": "fair"},
    ]
    rows = queuectl.forecast(history(4, lambda day, half: 200 if day == 8 else 100), events=events)
    assert list(totals(rows).values()) == pytest.approx([400, 800, 600, 400], abs=1)
    assert "the history has none like it" in rows.special_days[""][-1].assumed
    assert rows.surge == 0


@pytest.mark.parametrize("as_of", [None, "12:00"])
@pytest.mark.parametrize("days", [30, 75, 540])
def test_no_forecast_changes_when_anything_later_than_its_data_does(days, as_of):
    rows, other = noisy(days), noisy(days, seed=1)
    cut = 4 * (days - 5) + 2  # noon of the fifth day from the end
    later = [row | {"calls": 3 * row["calls"]} for row in other[cut:] if row["time"] != "13:00"]
    later += [{"date": rows[-1]["date"], "time": f"{hour}:00", "calls": 70} for hour in (13, 14)]
    kept = str(rows[cut]["date"]) if as_of else "9"
    before, after = (
        {
            (row["date"], row["time"]): row["arrivals"]
            for row in queuectl.forecast(each, past=9, holidays="GB-ENG", as_of=as_of)
            if row["date"] <= kept and row["arrivals"]
        }
        for each in (rows, rows[:cut] + later)
    )
    assert len(before) >= 10
    assert before == after


def test_the_morning_moves_the_afternoon_as_far_as_it_has_before():
    rows = noisy(70)
    early, noon = (queuectl.forecast(rows, past=28, as_of=time) for time in (None, "12:00"))
    assert noon.accuracy[""].interval_error < 0.6 * early.accuracy[""].interval_error
    busy = [row | {"calls": 140} for row in rows[-4:-2]]
    rest = queuectl.forecast(rows[:-4] + busy, as_of="12:00")
    assert (set(rest["date"]), rest["time"]) == ({str(rows[-1]["date"])}, ["12:00", "13:00"])
    assert rest["arrivals"] == pytest.approx([135, 135], abs=12)


def test_chance_is_stated_beside_each_error():
    chance = np.random.default_rng(0)
    rows = history(30, lambda day, half: chance.poisson(25))
    accuracy = queuectl.forecast(rows).accuracy[""]
    assert (accuracy.day_chance, accuracy.interval_chance) == pytest.approx((0.1, 0.2), rel=0.02)
    assert (accuracy.day_error, accuracy.interval_error) == pytest.approx((0.1, 0.2), rel=0.15)


def test_daily_totals_give_days_or_take_a_shape():
    days = queuectl.forecast(ODD / "daily-totals.csv")
    assert ("time" in days.columns, days["interval"]) == (False, [86400] * 7)
    shares = {"time": ["09:00", "10:00", "12:00"], "share": ["25%", "50%", "25%"]}
    rows = queuectl.forecast(ODD / "daily-totals.csv", shape=shares, days=1)
    assert rows["arrivals"] == pytest.approx(
        np.array([1, 2, 0, 1]) * days[0]["arrivals"] / 4, abs=0.01
    )
    rows = queuectl.forecast(ODD / "daily-totals.csv", shape=history(2), interval="1h")
    assert list(totals(rows).values()) == pytest.approx(days["arrivals"], abs=0.02)
    assert rows["arrivals"][0] / rows["arrivals"][1] == pytest.approx(210 / 250, rel=0.01)


@pytest.mark.parametrize(
    ("table", "keywords", "cause"),
    [
        (
            {"date": [MONDAY + datetime.timedelta(7 * n) for n in range(9)], "calls": 5},
            {},
            "Weekly or",
        ),
        ({"month": [f"2026-0{n}" for n in range(1, 9)], "calls": 5}, {}, "Weekly or monthly"),
        (ODD / "daily-totals.csv", {"interval": "1h"}, "--shape spreads"),
        (
            ODD / "daily-totals.csv",
            {"shape": {"time": "09:00", "share": 1, "day": "Mon"}},
            "Tuesday",
        ),
        (history(3), {"shape": {"time": "09:00", "share": 1}}, "shape: is for the days after"),
        (history(3), {"as_of": "09:10"}, "as_of: must be the start of an interval"),
        (history(3), {"as_of": "18:00"}, "as_of: leaves no part of the day"),
        (history(3), {"holidays": "XX"}, "no country's code"),
        (history(3), {"holidays": "GB-WALE"}, "no part of GB; did you mean Wales"),
        (history(3), {"events": {"date": MONDAY, "name": "x", "factor": "+20%"}}, "row 1: factor"),
    ],
    ids=range(10),
)
def test_what_cannot_be_forecast_says_what_is_needed(table, keywords, cause):
    with pytest.raises(InputError, match=cause):
        queuectl.forecast(table, **keywords)


def test_the_page_keeps_names_as_text(cli, save, tmp_path):
    events, page = save("date,name\n2026-12-24,<b>sale</b>"), tmp_path / "forecast.html"
    cli("forecast", ODD / "holiday.csv", "--holidays GB-ENG --events", events, "--output", page)
    text = page.read_text()
    assert (text.count("<figure>"), "&lt;b&gt;sale" in text, "nan" in text) == (4, True, False)
    assert "Chance alone would give" in text


def test_a_few_calls_a_day_are_forecast_at_their_mean():
    calls = np.random.default_rng(0).poisson(0.5, 400)
    dates = [MONDAY + datetime.timedelta(day) for day in range(400)]
    rows = queuectl.forecast({"date": dates, "calls": calls}, past=200)
    assert np.mean(rows["arrivals"]) == pytest.approx(calls.mean(), rel=0.2)


def test_a_queue_that_grows_is_followed():
    rows = queuectl.forecast(history(26, lambda day, half: round(100 * 1.01**day)), days=3)
    latest = 100 * 1.01 ** (7 * 25 + 4)
    assert 0.88 * latest < rows["arrivals"][0] < 1.03 * latest


def test_daily_totals_have_no_rest_of_the_day():
    days = [{"date": MONDAY + datetime.timedelta(n), "calls": 400} for n in range(28)]
    with pytest.raises(InputError, match="as_of: needs a history with times of day"):
        queuectl.forecast(days, as_of="12:00")
