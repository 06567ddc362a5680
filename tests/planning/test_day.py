"""Day plans, against the reference, enumeration and a second solver."""

import math
import random
from itertools import product

import pytest
from shift_programmes import disagreement, draw_programme

import queuectl
from queuectl import InputError, Instance, solve, staff
from queuectl.backends import highs
from queuectl.backends.programme import Solution
from tests.support import INSTANCES, reference, steady_plan

FORECAST, STAFFED, SHIFTS = (
    INSTANCES / f"day-{name}.csv" for name in ("forecast", "staffed", "shifts")
)
RULES = {"service_time": "4m", "patience": "5m", "switch_time": "1m"}
FREE = {"service_time": "4m", "service_level": "80/20s"}


@pytest.mark.parametrize("case", sorted({row["case"] for row in reference("day-answers.csv")}))
def test_the_reference_day(case):
    hours = int(case.split()[-2])
    if case.startswith("staffed"):
        [plan] = steady_plan(STAFFED, hours, **RULES)
        assert sum(share > 0 for share in plan.intervals["second_share"]) <= 1
    else:
        [plan] = steady_plan(
            FORECAST, hours, SHIFTS, **(FREE if "free" in case else RULES | {"max_wait": "30s"})
        )
        assert all(
            row["service_level"] >= 0.8 if "free" in case else row["wq"] <= 30
            for row in plan.intervals
        )
    assert plan.status == "optimal"
    assert sum(plan.intervals["back_room_hours"]) >= hours - 1e-9
    for row in reference("day-answers.csv"):
        if row["case"] == case:
            assert getattr(plan, row["measure"].replace("wq", "delay")) == pytest.approx(
                float(row["right"]), rel=1e-6
            )


def most_back_room(instance, workers, wait):
    """By bisection on the need of a single instance."""

    def meets(need):
        result = solve(Instance(workers=workers, back_room_min=need, **instance))
        return result.status == "optimal" and result.wq <= wait

    if not workers or not meets(0):
        return None
    low, high = 0, workers
    for _ in range(11):
        low, high = ((low + high) / 2, high) if meets((low + high) / 2) else (low, (low + high) / 2)
    return low


@pytest.mark.parametrize("seed", range(4))
def test_tiny_days_agree_with_enumeration(seed):
    chance = random.Random(seed)
    fields = {
        "service_time": "4m",
        "patience": chance.choice(["3m", None]),
        "switch_time": ["1m", "0s"][seed == 3],
    }
    calls, hours = [chance.randint(4, 22) for _ in range(2)], chance.choice([2, 4.5])
    present = chance.choice([1, 0.75])
    costs = [chance.randint(2, 4), chance.randint(2, 4), chance.randint(4, 7)]
    shifts = {
        "name": list("abc"),
        "start": ["8:00", "9:00", "8:00"],
        "end": ["9:00", "10:00", "10:00"],
        "cost": costs,
    }
    tables = [
        [most_back_room(fields | {"arrivals": count, "interval": "1h"}, n, 25) for n in range(8)]
        for count in calls
    ]
    cheapest = math.inf
    for counts in product(range(10), repeat=3):
        heads = [math.floor((own + counts[2]) * present) for own in counts[:2]]
        work = [table[n] if n < 8 else None for table, n in zip(tables, heads, strict=True)]
        if None not in work and sum(work) >= hours:
            cheapest = min(cheapest, sum(c * n for c, n in zip(costs, counts, strict=True)))
    [plan] = steady_plan(
        {"time": ["8:00", "9:00"], "calls": calls},
        hours,
        shifts,
        max_wait="25s",
        shrinkage=1 - present,
        **fields,
    )
    assert (plan.status, plan.cost, plan.cost_lower_bound) == ("optimal", cheapest, cheapest)


@pytest.mark.parametrize(
    "fields",
    [RULES, RULES | {"switch_time": "0s"}, RULES | {"patience": None}, RULES | {"capacity": 7}],
    ids=str,
)
@pytest.mark.parametrize("most", [None, 45])
def test_no_split_of_two_intervals_beats_the_spread(fields, most):
    calls, workers, hours = [12, 25], [4, 6], 2.1
    [plan] = steady_plan(
        {"calls": calls, "workers": workers}, hours, interval="30m", max_wait=most, **fields
    )
    delays = []
    for first in (n / 10 for n in range(14, 24)):
        needs = [first, round(2 * hours - first, 9)]
        pair = [
            solve(Instance(workers=n, arrivals=c, interval="30m", back_room_min=b, **fields))
            for c, n, b in zip(calls, workers, needs, strict=True)
        ]
        if all(each.rule and each.wq <= (most or math.inf) for each in pair):
            delays.append(
                sum(c * each.delay for c, each in zip(calls, pair, strict=True)) / sum(calls)
            )
    assert plan.status == "optimal"
    assert 0.9 * min(delays) <= plan.delay_lower_bound <= plan.delay <= min(delays) * (1 + 2e-6)
    assert max(plan.intervals["wq"]) <= (most or math.inf)


def test_cpsat_and_highs_agree_on_shift_models():
    chance = random.Random(3)
    for _ in range(12):
        assert not disagreement(draw_programme(chance), seconds=60)


@pytest.mark.parametrize("lie", ["too dear", "no solution", "infeasible"])
def test_a_false_answer_from_highs_is_not_believed(lie, monkeypatch):
    real = highs.solve_on_highs

    def lying(programme, *more, **options):
        if lie == "infeasible":
            return Solution(None, math.inf, True)
        if lie == "no solution":
            return Solution([0] * len(programme.costs), 0, True)
        dearer = programme.copy()
        dearer.require(dict(enumerate(programme.costs)), least=real(programme, *more).bound + 4)
        return real(dearer, *more)

    monkeypatch.setattr(highs, "solve_on_highs", lying)
    [plan] = steady_plan(FORECAST, 32, SHIFTS, **FREE)
    assert plan.cost_lower_bound <= 67 <= plan.paid_hours
    assert plan.status == "feasible" or plan.paid_hours == 67


def test_a_service_level_and_a_floor_hold_in_every_interval():
    [plan] = steady_plan(FORECAST, 24, SHIFTS, service_level="80/20s", back_room_min=0.5, **RULES)
    assert plan.status == "optimal"
    for row in plan.intervals:
        instance = Instance(
            workers=row["workers"], arrivals=row["arrivals"], interval="30m", **RULES
        )
        levels = [
            queuectl.evaluate(
                instance,
                call_at=row[f"{kind}call_at"],
                release_at=row[f"{kind}release_at"],
                target_time="20s",
            ).service_level
            for kind in ("", "second_" * bool(row["second_share"]))
        ]
        assert levels[0] + row["second_share"] * (levels[1] - levels[0]) >= 0.8 - 1e-9
        assert row["back_room"] >= 0.5 - 1e-9


def test_a_service_level_in_a_large_room_is_optimal_only_by_a_bound_that_holds():
    forecast = {"time": ["9:00", "10:00"], "calls": [900, 930]}
    shifts = [{"name": "a", "start": "9:00", "end": "11:00"}]
    slack, tight = (
        steady_plan(forecast, hours, shifts, service_level="80/20s", **RULES)[0]
        for hours in (0, 60)
    )
    assert (slack.status, tight.status) == ("optimal", "feasible")
    assert "only some head counts" in tight.message
    assert tight.cost_lower_bound < tight.cost <= tight.cost_separate


def test_a_night_is_one_day_and_its_shift_crosses_midnight():
    times = [
        f"2027-03-0{day} {hour:02}:00"
        for day, hour in [(1, 22), (1, 23), (2, 0), (2, 1), (2, 22), (2, 23), (3, 0), (3, 1)]
    ]
    shifts = [{"name": "night", "start": "10pm", "end": "2am"}]
    plans = steady_plan({"time": times, "calls": [30] * 8}, 1, shifts, interval="1h", **FREE)
    team = staff(
        Instance(arrivals=30, interval="1h", service_time="4m"), service_level="80/20s"
    ).workers
    assert [(plan.name, plan.paid_hours) for plan in plans] == [
        ("2027-03-01", 4 * team),
        ("2027-03-02", 4 * team),
    ]


@pytest.mark.parametrize(
    ("shifts", "hours", "cause"),
    [
        ([{"name": "a", "start": "9:00", "end": "16:00"}], 1, "no shift covers 16:00 to 16:30"),
        (
            [{"name": "a", "start": "9:00", "end": "17:00", "max": 9}],
            1,
            "the service level cannot be met at 12:00 to 12:30",
        ),
        (
            [{"name": "a", "start": "9:00", "end": "17:00", "max": 11}],
            90,
            "only 53.13 of the 90 back-room hours fit",
        ),
    ],
)
def test_a_day_that_cannot_be_planned_says_why_and_shows_a_partial_plan(shifts, hours, cause):
    [plan] = steady_plan(FORECAST, hours, shifts, **FREE)
    assert (plan.status, len(plan.intervals), plan.shifts[0]["count"] > 0) == (
        "infeasible",
        16,
        True,
    )
    assert plan.message.startswith("partial plan: ")
    assert cause in plan.message


def test_given_head_counts_that_are_too_few():
    [plan] = steady_plan(
        {"time": ["8:00", "8:30", "9:00"], "calls": [9, 60, 5], "workers": [5, 5, 0]},
        1,
        service_time="4m",
    )
    assert "cannot keep up at 08:30 to 09:00" in plan.message


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,09:00,13:00,14:00-14:30", "row 3: break: 14:00-14:30 is outside the shift"),
        ("a,09:00,13:00,later", "row 3: break: needs a number"),
        ("a,soon,13:00,", "row 3: start: must be a time of day"),
        ("all,09:00,13:00,", "row 3: name: 'all' is that of an earlier shift"),
    ],
)
def test_a_bad_shift_names_its_row(row, cause, save):
    with pytest.raises(InputError, match=cause):
        steady_plan(FORECAST, 1, save(f"name,start,end,break\nall,09:00,17:00,\n{row}\n"), **FREE)


def test_shifts_are_read_as_tolerantly_as_a_forecast(save):
    text = (
        'Rota\r\n\r\nShift;From;To;Breaks;Cost\r\nlong;9:00 AM;5:00 PM;"10:00-10:30, 1:00 PM - '
        '1:30 PM";€120,50\r\nshort;900;1400;-;\r\n'
    )
    [plan] = steady_plan(FORECAST, 1, save(text.encode("utf-16")), **FREE)
    assert [(shift["paid_hours"], shift["cost"]) for shift in plan.shifts] == [(7, 120.5), (5, 5)]


@pytest.mark.parametrize(
    ("time", "cause"),
    [
        ("10:30", "row 5: time: the forecast has a gap from 09:30 to 10:30"),
        ("9:00", "row 5: time: 09:00 is a duplicate of row 4"),
    ],
)
def test_a_gap_or_a_duplicate_names_its_row(time, cause, save):
    with pytest.raises(InputError, match=cause):
        steady_plan(
            save(f"time,calls\n8:00,1\n8:30,1\n9:00,1\n{time},1\n"), 0, workers=3, service_time="4m"
        )


def test_the_check_agrees_with_a_steady_day_and_marks_the_interval_after_a_rush():
    steady = {"calls": [40] * 4, "workers": [8] * 4}
    [plan] = steady_plan(
        steady, 5, interval="30m", target_time="20s", check=True, replications=150, **RULES
    )
    last = plan.intervals[-1]
    for name in ("wq", "service_level", "back_room"):
        assert (
            abs(last[f"{name}_simulated"] - last[name]) < last[f"{name}_high"] - last[f"{name}_low"]
        )
    rush = {"calls": [60, 5, 5, 5, 5], "workers": [16, 6, 6, 6, 6]}
    [plan] = steady_plan(
        rush,
        0,
        interval="5m",
        service_time="4m",
        patience="20m",
        max_wait="900s",
        check=True,
        replications=20,
    )
    assert plan.intervals[1]["wq_simulated"] > 5 * plan.intervals[1]["wq"]
    [plan] = steady_plan(
        rush | {"workers": [52, 6, 6, 6, 6]},
        0,
        interval="5m",
        service_time="4m",
        max_wait="60s",
        check=True,
        replications=20,
    )
    assert (plan.status, plan.intervals[1]["missed_surely"]) == ("optimal", "max_wait")
