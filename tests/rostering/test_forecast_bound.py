"""The bound on a roster for a forecast, against trying every roster."""

import random
from functools import cache

import pytest

import queuectl
from queuectl.planning.rostering.needs.forecast.demands import Necessary
from queuectl.planning.rostering.needs.forecast.search import _Rounds
from tests.rostering.brute_force import Case, best_roster, dates_from

DATES, HOURS = dates_from(0, 2), range(6, 22, 2)
SHIFTS = [
    {"name": "early", "start": "06:00", "end": "12:00"},
    {"name": "late", "start": "14:00", "end": "22:00"},
]


def roster_and_least_cost(seed, back_room_hours=0):
    """Two drawn days: our roster, and the least cost of one whose days both hold."""
    chance = random.Random(seed)
    room = {"service_time": "10m", "patience": chance.choice(["5m", "20m"])}
    per = chance.choice([None, "day"])
    calls = [[0 if hour == 12 else chance.randint(1, 7) for hour in HOURS] for _ in DATES]
    people = [{"name": name, "wage": chance.randint(1, 3)} for name in "ABCDE"]

    @cache
    def holds(number, day):
        early, late = day.count("early"), day.count("late")
        table = {
            "time": [f"{hour:02}:00" for hour in HOURS],
            "calls": calls[number],
            "workers": [early if hour < 12 else late * (hour > 12) for hour in HOURS],
        }
        rows = queuectl.evaluate(table, carry_over=True, target_time="60s", **room)
        levels = zip(calls[number], rows["service_level"], strict=True)
        pairs = [(n, level) for n, level in levels if n]
        mean = sum(n * level for n, level in pairs) / sum(calls[number])
        is_served = min(level for _, level in pairs) >= (0.35 if per else 0.7) and mean >= 0.7
        return is_served and 2 * sum(rows["back_room"]) >= back_room_hours

    def judge(days):
        return sum(not holds(n, tuple(sorted(day))) for n, day in enumerate(days)), 0

    lines = list(map(Case(DATES, ["early", "late"], people, rest=8).priced_lines, people))
    forecast = [
        {"date": date, "time": f"{hour:02}:00", "calls": count}
        for date, own in zip(DATES, calls, strict=True)
        for hour, count in zip(HOURS, own, strict=True)
    ]
    goal = {"service_level": "70/60s", "per": per, "back_room_hours": back_room_hours}
    roster = queuectl.roster(forecast, SHIFTS, people, min_rest="8h", **goal, **room)
    days_missed, least = best_roster(lines, judge)
    assert not days_missed
    return roster, least


@pytest.mark.parametrize("back_room_hours", [0, 18])
@pytest.mark.parametrize("seed", range(3))
def test_the_roster_is_that_of_enumeration(seed, back_room_hours, patient_clock):
    roster, least = roster_and_least_cost(seed, back_room_hours)
    assert (roster.status, roster.proved_over, roster.cost) == ("optimal", "standby rules", least)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_alone_close_the_gap(seed, monkeypatch, patient_clock):
    """Without each day's rows and least cost, the first roster is empty and the bound is 0."""

    def no_rows(necessary):
        necessary.has_every_day = True

    monkeypatch.setattr(Necessary, "add_days", no_rows)
    roster, least = roster_and_least_cost(seed)
    assert (roster.status, roster.cost) == ("optimal", least)


@pytest.mark.parametrize("seed", range(2))
def test_cuts_go_on_after_a_first_roster_that_holds(seed, monkeypatch, patient_clock):
    """That one gives no cut, but the cheaper one that the next search finds does."""
    raise_bound = _Rounds.raise_bound

    def from_the_best(rounds):
        assert rounds._best.holds
        rounds._relaxed = rounds._best
        raise_bound(rounds)

    monkeypatch.setattr(Necessary, "add_days", lambda necessary: None)
    monkeypatch.setattr(_Rounds, "raise_bound", from_the_best)
    roster, least = roster_and_least_cost(seed)
    assert (roster.status, roster.cost) == ("optimal", least)


def test_contracts_that_cover_a_forecast_are_proved_by_themselves(patient_clock):
    """Flexible starts, and more hours in the contracts than the calls take."""
    calls = [
        {"date": f"2027-03-0{day}", "time": f"{hour:02}:00", "arrivals": 30 + 4 * (hour % 5)}
        for day in range(1, 6)
        for hour in range(7, 19)
    ]
    shifts = [{"start": "07:00..11:00", "length": "8h", "break": "1h after 3h..4h"}]
    people = [{"name": f"P{n}", "wage": 10, "min_hours": 28} for n in range(20)]
    found = queuectl.roster(calls, shifts, people, service_time="5m", service_level="80/20s")
    assert (found.status, found.cost) == ("optimal", 20 * 28 * 10)
