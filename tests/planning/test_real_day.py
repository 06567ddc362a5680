"""Plans with the queue carried over: the reference, enumeration, checks and replays."""

import json
import random
import shlex
from functools import cache
from itertools import product

import pytest

import queuectl
from tests.support import DATA, INSTANCES, csv_rows

CARRY = DATA / "carry"
DAY = INSTANCES / "day-forecast.csv", 24, INSTANCES / "day-shifts.csv"
ROOM = {"service_time": "4m", "patience": "5m", "switch_time": "1m", "service_level": "80/20s"}


@pytest.mark.parametrize(
    "case", csv_rows((CARRY / "plans.csv").read_text()), ids=lambda c: c["file"]
)
def test_the_reference_plans(case, cli):
    flags = [*shlex.split(case["flags"]), "--shifts", CARRY / "shifts.csv", "--time-limit", "3600"]
    [plan] = json.loads(cli("plan --carry-over --format json", CARRY / case["file"], flags)[0])
    assert (plan["status"], plan["proved_over"]) == ("optimal", "standby rules")
    assert plan["paid_hours"] == float(case["paid_hours"])


TARGETS = {
    "service_level": ("75/60s", lambda row: row["service_level"] - 0.75),
    "max_wait": ("40s", lambda row: 40 - row["wq"]),
    "max_abandonment": ("8%", lambda row: 0.08 - row["abandonment"]),
}


@pytest.mark.parametrize("seed", range(12))
def test_tiny_days_agree_with_enumeration(seed):
    chance, target = random.Random(seed), list(TARGETS)[seed % 3]
    room = {"service_time": "12m", "patience": ["4m", "30m"][seed % 2], "switch_time": "1m"}
    times, calls = ["09:00", "09:30", "10:00"], [chance.randint(1, 6) for _ in range(3)]
    hours, per, surge = chance.choice([0, 4]), chance.choice([None, "day"]), chance.choice([0, 0.2])
    shifts = [
        {"name": name, "start": start, "end": end, "cost": chance.randint(3, 6)}
        for name, start, end in (
            ("a", "09:00", "10:00"),
            ("b", "09:30", "10:30"),
            ("c", "09:00", "10:30"),
        )
    ]

    def measured(workers, factor, standby):
        table = {"time": times, "calls": [n * factor for n in calls], "workers": workers}
        return queuectl.evaluate(table, carry_over=True, target_time="60s", standby=standby, **room)

    @cache
    def holds(*workers):
        margins = list(map(TARGETS[target][1], measured(workers, 1 + surge, 0)))
        in_all = sum(n * margin for n, margin in zip(calls, margins, strict=True))
        is_met = in_all >= 0 if per else min(margins) >= 0
        return is_met and sum(measured(workers, 1, None)["back_room_hours"]) >= hours

    def cost(counts):
        return sum(n * shift["cost"] for n, shift in zip(counts, shifts, strict=True))

    every = sorted(product(range(9), repeat=3), key=cost)
    least = next(
        cost((a, b, c)) for a, b, c in every if a + c and b + c and holds(a + c, a + b + c, b + c)
    )
    goal = {target: TARGETS[target][0], "per": per, "surge": surge}
    goal |= {"floor": 0} if per and target == "service_level" else {}
    [plan] = queuectl.plan({"time": times, "calls": calls}, hours, shifts, **goal, **room)
    assert plan.cost_lower_bound <= least
    assert plan.cost == least or (plan.cost == plan.cost_separate < least)
    assert plan.status == "optimal" or hours


@pytest.fixture(scope="module")
def day():
    return queuectl.plan(*DAY, per="day", surge="10%", check=True, replications=300, **ROOM)[0]


def test_the_headroom_is_the_largest_surge_that_holds(day):
    table = {
        "time": day.intervals["time"],
        "calls": day.intervals["arrivals"],
        "workers": day.intervals["workers"],
    }
    held = (
        queuectl.plan(table, 24, per="day", surge=day.headroom + more, **ROOM)[0]
        for more in (0, 0.002)
    )
    assert day.headroom >= 0.1
    assert [plan.status for plan in held] == ["feasible", "infeasible"]


def test_the_floor_and_the_hours_hold_and_blending_saves(day):
    assert min(day.intervals["service_level_at_surge"]) >= 0.4
    assert sum(day.intervals["back_room_hours"]) >= 24 - 1e-6
    assert day.paid_hours < day.paid_hours_separate


def test_the_check_simulates_the_same_day(day):
    for row, name in product(day.intervals, ("service_level", "back_room")):
        width = row[f"{name}_high"] - row[f"{name}_low"]
        # Where no simulated day has a late call, the interval has no width.
        assert abs(row[f"{name}_simulated"] - row[name]) <= (1.2 * width or 1e-3)


def test_a_steady_plan_says_when_the_real_day_would_miss():
    rush = {"time": ["09:00", "09:30", "10:00"], "calls": [12, 2, 2]}
    shifts = [{"start": time, "length": "30m"} for time in rush["time"]]
    asked = {"service_time": "25m", "service_level": "80/20s", "carry_over": False}
    [plan] = queuectl.plan(rush, 0, shifts, **asked)
    assert (plan.status, plan.proved_over) == ("optimal", "all policies, in the steady state")
    assert "this day would miss a target at 09:30" in plan.warning


def test_several_days_are_replayed_and_summed_up(cli, save):
    rows = (f"2027-03-0{d} {h}:00,40,{real}" for d, real in ((1, 30), (2, 120)) for h in (10, 11))
    forecast = save("\n".join(["time,arrivals,actual_arrivals", *rows]))
    shifts = save("start,end\n10:00,12:00\n", "shifts.csv")
    command = "plan --service-time 4m --service-level 80/20s --per day --back-room-hours 3"
    plans = json.loads(cli(command, forecast, "--shifts", shifts, "--format json --jobs 1")[0])
    assert [(each["actual_met"], each["actual_met_separate"]) for each in plans] == [
        (True, True),
        (False, False),
    ]
    assert plans[0]["actual_back_room_hours"] > 3 > plans[1]["actual_back_room_hours"]
    assert "1 of 2 days met the targets" in " ".join(
        cli(command, forecast, "--shifts", shifts, "--jobs 1")[0].split()
    )
