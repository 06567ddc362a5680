"""What a roster does beyond being cheap: conflicts, shortfalls, fairness, changes and limits."""

import datetime
import re

import pytest

import queuectl
from queuectl import InputError
from queuectl.planning.rostering import outcome
from tests.support import DATA

BRANCH = [DATA / "branch" / f"{name}.csv" for name in ("needs", "shifts", "people", "requests")]
DAY = [{"name": "day", "start": "09:00", "end": "17:00"}]
WEEK = [f"2027-03-0{day}" for day in range(1, 8)]


def each_day(required, dates=WEEK, **more):
    return [{"date": date, "shift": "day", "required": required, **more} for date in dates]


def named(count, **rules):
    return [{"name": f"P{n}", **rules} for n in range(1, count + 1)]


def worked(roster):
    return {(each["name"], each["date"], each["shift"]) for each in roster.assignments}


def test_the_branch_is_optimal():
    roster = queuectl.roster(*BRANCH, min_rest="13h", time_limit=3600)
    assert (roster.status, roster.cost, roster.cost_lower_bound) == ("optimal", 10756, 10756)


def test_a_conflict_names_a_smallest_set_of_rows(save):
    people = save("name,min_hours,max_days_in_row\nP01,8,5\nP02,8,5\nP03,30,5\n", "people.csv")
    rows = ["P01,2027-03-01,off,", "P03,2027-03-01,off,9", *(f"P03,{d},off," for d in WEEK[1:5])]
    requests = save("\n".join(["name,date,request,weight", *rows]), "requests.csv")
    roster = queuectl.roster(each_day(1), DAY, people, requests)
    assert (roster.status, roster.proved_over, roster.assignments) == (
        "infeasible",
        "all rosters",
        (),
    )
    assert roster.message == (
        f"P03: min_hours 30 ({people}, row 4) cannot be met with the days off in {requests}, "
        "rows 4-7; --soft min_hours=PRICE would end this"
    )


def test_the_smallest_conflict_wins_over_a_longer_one():
    people = [{"name": "P1", "min_hours": 32, "max_total_hours": 24}]
    requests = [{"name": "P1", "date": date, "request": "off"} for date in WEEK[:4]]
    message = queuectl.roster(each_day(1), DAY, people, requests).message
    assert message == (
        "P1: min_hours 32 (people, row 1) cannot be met with max_total_hours 24 (people, row 1); "
        "--soft min_hours=PRICE would end this"
    )
    assert queuectl.roster(each_day(1), DAY, people, requests, soft="min_hours=1").bent == [
        {"name": "P1", "rule": "min_hours", "date": WEEK[0], "shift": ""}
        | {"amount": 8, "unit": "hour", "price": 1, "cost": 8}
    ]


def test_a_conflict_that_no_one_flag_ends_offers_a_set_or_a_weight():
    person = {"name": "P1", "min_hours": 32, "min_shifts": 4, "available": "Mon"}
    message = queuectl.roster(each_day(1), DAY, [person | {"not_shifts": "day"}]).message
    soft = re.fullmatch(r".*; --soft (\w+)=PRICE and --soft (\w+)=PRICE would end this", message)
    prices = dict.fromkeys(soft.groups(), 1)
    assert queuectl.roster(each_day(1), DAY, [person | {"not_shifts": "day"}], soft=prices).bent
    requests = [{"name": "P1", "date": WEEK[0], "request": wish} for wish in ("work", "off")]
    message = queuectl.roster(each_day(1), DAY, named(1), requests).message
    assert message.endswith("a request that has a weight may be refused")


def test_a_conflict_between_people_names_the_shifts_limit():
    requests = [{"name": name, "date": WEEK[0], "request": "work"} for name in ("P1", "P3")]
    roster = queuectl.roster(each_day(1), [DAY[0] | {"max": 1}], named(3), requests)
    assert roster.status == "infeasible"
    assert all(words in roster.message for words in ("of P1", "of P3", "max 1 of day"))
    assert "P2" not in roster.message


def test_too_few_people_cover_what_they_can_and_one_more_is_valued():
    roster = queuectl.roster(each_day(2), DAY, named(2, max_hours=40))
    assert (roster.status, roster.proved_over, roster.paid_hours) == (
        "infeasible",
        "all rosters",
        80,
    )
    assert sum(row["missing"] for row in roster.short) == 4
    assert roster.one_more_person == "One more person with the contract of P1 would be enough."


def test_too_few_people_for_a_forecast_answer_the_most_calls():
    calls = {"09:00": 14, "10:00": 45}
    forecast = [{"date": WEEK[0], "time": time, "calls": count} for time, count in calls.items()]
    shifts = [{"name": time, "start": time, "length": "1h"} for time in calls]
    room = {"service_time": "4m", "patience": "5m"}

    def level(first):
        table = {"time": list(calls), "calls": list(calls.values()), "workers": [first, 6 - first]}
        levels = queuectl.evaluate(table, carry_over=True, target_time="20s", **room)[
            "service_level"
        ]
        return (14 * levels[0] + 45 * levels[1]) / 59

    roster = queuectl.roster(forecast, shifts, named(6), service_level="90/20s", **room)
    assert (roster.status, roster.proved_over) == ("infeasible", "standby rules")
    assert roster.service_level == pytest.approx(max(map(level, range(7))))
    assert "10:00" in [row["time"] for row in roster.short]
    assert "raise the service level from" in roster.one_more_person


def test_each_days_back_room_hours_get_done():
    needs = [
        {"date": date, "time": f"{h}:00", "required": 1} for date in WEEK[:2] for h in range(9, 17)
    ]
    roster = queuectl.roster(needs, DAY, named(4), back_room_hours=9)
    assert [(day["people"], day["back_room_hours"]) for day in roster.days] == [(3, 16), (3, 16)]


def test_a_shortfall_that_is_paid_for_is_no_back_room_work():
    needs = [{"date": WEEK[0], "time": f"{h}:00", "required": 1} for h in range(9, 17)]
    cheap = [row | {"under_cost": 0.1} for row in needs]
    roster = queuectl.roster(cheap, DAY, named(3), back_room_hours=8)
    assert (roster.status, roster.cost, roster.days[0]["back_room_hours"]) == ("optimal", 16, 8)


def test_a_forecasts_back_room_hours_that_too_few_people_leave_undone():
    forecast = [{"date": WEEK[0], "time": f"{hour}:00", "calls": 3} for hour in range(9, 17)]
    goal = {"service_time": "4m", "service_level": "50/5m", "back_room_hours": 10}
    roster = queuectl.roster(forecast, DAY, named(1), **goal)
    assert roster.status == "infeasible"
    # One person is busy for a fifth of eight hours, so 6.4 of the 10 get done.
    assert [row["message"] for row in roster.short] == ["3.6 back-room hours"]


def test_breaks_are_placed_so_that_the_room_is_never_empty():
    needs = [{"date": WEEK[0], "time": f"{hour}:00", "required": 1} for hour in range(9, 17)]
    roster = queuectl.roster(needs, [DAY[0] | {"break": "1h after 3h..4h"}], named(3))
    assert sorted(each["break"] for each in roster.assignments) == ["12:00-13:00", "13:00-14:00"]


def test_a_queue_carries_over_midnight_under_night_shifts():
    forecast = [
        {"time": f"2027-03-0{1 + hour // 24} {hour % 24:02}:00", "calls": 20}
        for hour in range(6, 54, 2)
    ]
    shifts = [{"name": str(hour), "start": f"{hour:02}:00", "length": "8h"} for hour in (6, 14, 22)]
    roster = queuectl.roster(forecast, shifts, named(8), service_time="4m", service_level="80/20s")
    assert (roster.status, roster.paid_hours) == ("optimal", 96)
    assert roster.service_level >= 0.8


def test_weekends_and_refusals_are_shared():
    dates = [str(datetime.date(2027, 3, 6) + datetime.timedelta(7 * n)) for n in range(4)]
    requests = [
        {"name": f"P{n}", "date": d, "request": "off", "weight": 5}
        for n in (1, 2, 3, 4)
        for d in dates
    ]
    roster = queuectl.roster(each_day(1, dates), DAY, named(4), requests)
    assert (roster.status, roster.cost) == ("optimal", 52)
    assert [(each["weekends"], each["refused"]) for each in roster.people] == [(1, 1)] * 4


@pytest.mark.parametrize("prices", [{}, {"under_cost": 100}], ids=["needed", "priced"])
def test_an_illness_changes_the_fewest_shifts(prices):
    people = [each | {"wage": n} for n, each in enumerate(named(4, max_hours=40), 1)]
    needs = each_day(2, **prices)
    before = queuectl.roster(needs, DAY, people)
    assert queuectl.roster(needs, DAY, people[::-1], keep=before).changes == 0
    name, date, _ = min(worked(before))
    after = queuectl.roster(
        needs, DAY, people, [{"name": name, "date": date, "request": "off"}], keep=before
    )
    assert (after.status, after.changes, after.short) == ("optimal", 2, [])
    assert len(worked(before) ^ worked(after)) == 2


def test_a_time_limit_gives_a_valid_roster_and_bound(ticking_clock):
    roster = queuectl.roster(*BRANCH, min_rest="13h", time_limit=0.01)
    assert roster.assignments
    assert roster.status != "optimal" or roster.cost == 10756
    assert roster.proved_over is None or roster.status == "optimal"
    assert (roster.cost_lower_bound or 0) <= 10756


def test_a_roster_that_breaks_a_rule_is_never_given(monkeypatch):
    real = outcome.assignments_of

    def all_to_one(problem, *more):
        return [each._replace(person=problem.people[0]) for each in real(problem, *more)]

    monkeypatch.setattr(outcome, "assignments_of", all_to_one)
    with pytest.raises(RuntimeError, match="P1: max_hours"):
        queuectl.roster(each_day(1), DAY, named(2, max_hours=40))


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("min_hours", 33),
        ("max_hours", 31),
        ("min_total_hours", 33),
        ("max_total_hours", 31),
        ("max_days_in_row", 1),
        ("min_days_in_row", 2),
        ("min_days_off_in_row", 2),
        ("max_weekends", 0),
        ("max_days_off_in_row", 1),
        ("min_shifts", 5),
        ("max_shifts", 3),
        ("whole_weekends", "yes"),
        ("shifts", "none"),
        ("not_shifts", "day"),
        ("available", "Mon-Sun 00:00-16:00"),
        ("unavailable", "2027-03-04"),
    ],
)
def test_the_checker_sees_each_broken_rule(rule, value):
    rota = [{"name": "P1", "date": WEEK[day], "shift": "day"} for day in (0, 1, 3, 6)]

    def broken(rules, rest="16h"):
        roster = queuectl.roster(each_day(0), DAY, named(1, **rules), given=rota, min_rest=rest)
        return roster.status, {row["rule"] for row in roster.broken}

    assert broken({"min_hours": 32, "max_hours": 32}) == ("feasible", set())
    assert broken({}, "17h") == ("infeasible", {"min_rest"})
    assert broken({rule: value}) == ("infeasible", {rule})


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("people", "name\nP1\np1", "row 3: name: 'p1' is already in row 2"),
        (
            "people",
            "name,min_hours,max_hours\nP1,30,20",
            "row 2: min_hours: 30 is above max_hours, 20",
        ),
        (
            "people",
            "name,shifts\nP1,dya",
            "row 2: shifts: 'dya' is not among the shifts; did you mean 'day'",
        ),
        ("people", "name,available\nP1,Mon 9-5", "row 2: available: '9-5' may end that afternoon"),
        ("people", "name,available\nP1,sometimes", "row 2: available: must be days of the week"),
        ("people", "name,contract hours\nP1,30", "'contract hours' .* --people-column"),
        ("people", "\n".join(["name", *(f"P{n}" for n in range(2001))]), "limit of 2,000 people"),
        (
            "requests",
            "name,date,request\nP1.,2027-03-01,off",
            "row 2: name: 'P1.' is not among the people; did you mean 'P1'",
        ),
        (
            "requests",
            "name,date,request\nP1,2027-04-01,off",
            "row 2: date: 2027-04-01 is outside the roster",
        ),
        (
            "requests",
            "name,date,request\nP1,2027-03-01,maybe",
            "row 2: request: must be work or off",
        ),
        ("needs", "date,shift,required\n2027-03-01,night,1", "row 2: shift: 'night' is not among"),
        (
            "needs",
            "date,shift,required\n2027-03-01,day,1\n2027-03-01,day,2",
            "row 3: .* already in row 2",
        ),
        ("needs", "date,shift,required\n2027-03-01,day,1\n2029-03-01,day,1", "limit of 371 days"),
        ("needs", "time,required\n09:00,1\n10:00,1", "row 2: date: is missing"),
        ("shifts", "name,length,not_next\nday,8h,late", "row 2: not_next: 'late' is not among"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_names_its_row(table, rows, cause, save):
    tables = {"needs": each_day(1), "shifts": DAY, "people": named(2), table: save(rows + "\n")}
    with pytest.raises(InputError, match=cause):
        queuectl.roster(**tables)


def test_lists_as_people_save_them(save):
    shifts = save("Shift;Length\r\nfull day;8h\r\nhalf;4h\r\n".encode("utf-16"), "shifts.csv")
    people = save(
        "Employee;Wage;Max hours;Shifts\nP 1;€ 10,50;16:00;Full Day=1, half\nP2;99;;none\n",
        "people.csv",
    )
    needs = save("Date;Shift;Required\n13.03.2027;FULL DAY;1\n14.03.2027;half;1\n", "needs.csv")
    roster = queuectl.roster(needs, shifts, people)
    assert (roster.status, roster.cost) == ("optimal", 126)


def test_names_match_however_their_accents_are_stored_and_an_empty_wage_is_noted():
    people = [{"name": "P\u00e9", "wage": 2}, {"name": "P2", "wage": None}]
    requests = [{"name": "pe\u0301", "date": WEEK[0], "request": "work"}]
    roster = queuectl.roster(each_day(1, WEEK[:1]), DAY, people, requests)
    assert roster.cost == 16
    assert "people: wage is empty in row 2, so it is 1 there" in roster.notes
