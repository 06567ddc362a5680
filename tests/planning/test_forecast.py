"""Forecasts from a history."""

import datetime
import random

import pytest

import queuectl
from queuectl import InputError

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
