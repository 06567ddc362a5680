"""Tiny seeded rosters, for each rule and each kind of need."""

import math
import random
from functools import cache

import numpy as np
import pytest

import queuectl
from queuectl.clock import Clock
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.rostering import read_problem
from queuectl.planning.rostering.columns.annealing import MixAnnealer
from queuectl.planning.rostering.columns.master import Master
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.ordering import Searcher
from queuectl.planning.rostering.roster import numbered
from queuectl.planning.rostering.stage import BestRoster
from queuectl.planning.shifts.costs import CostScale
from tests.rostering import brute_force
from tests.rostering.brute_force import HOURS, RULES, best_roster, dates_from, priced_lines


def draw_person(chance, name, rules):
    return {"name": name, "wage": chance.randint(1, 3)} | {
        r: chance.choice(RULES[r]) for r in rules
    }


def draw_requests(chance, people, dates, kinds):
    return [
        {
            "name": chance.choice(people)["name"],
            "date": chance.choice(dates),
            "shift": chance.choice(["", *kinds]),
            "request": chance.choice(["work", "off"]),
            "weight": chance.choice([None, 5, 40]),
        }
        for _ in range(2)
    ]


def draw_prices(chance):
    return {"under_cost": chance.choice([None, 7, 30]), "over_cost": chance.choice([None, 2])}


def judge_rows(rows, on_duty):
    def judge(days):
        lacks = [(row, row["required"] - on_duty(row, days)) for row in rows]
        short = sum(max(lack, 0) for row, lack in lacks if row["under_cost"] is None)
        prices = (row["under_cost" if lack > 0 else "over_cost"] or 0 for row, lack in lacks)
        return short, sum(price * abs(lack) for price, (_, lack) in zip(prices, lacks, strict=True))

    return judge


def needs_by_shift(chance, dates, kinds):
    rows = [
        {"date": date, "shift": kind, "required": chance.randint(0, 1), **draw_prices(chance)}
        for date in dates
        for kind in kinds
    ]
    return rows, judge_rows(
        rows, lambda row, days: days[dates.index(row["date"])].count(row["shift"])
    )


def needs_by_interval(chance, dates, kinds):
    rows = [
        {"date": date, "time": f"{hour:02}:00", "required": int(chance.random() < 0.15)}
        | draw_prices(chance)
        for date in dates
        for hour in range(0, 24, 2)
    ]

    def on_duty(row, days):
        hour = 24 * dates.index(row["date"]) + int(row["time"][:2])
        spans = ((24 * n, HOURS[shift]) for n, day in enumerate(days) for shift in day if shift)
        return sum(start <= hour - midnight < end for midnight, (start, end) in spans)

    return rows, judge_rows(rows, on_duty)


def assert_is_best(roster, best, judge, people_lines, people, dates):
    if best is None:
        assert (roster.status, roster.assignments) == ("infeasible", ())
        assert "cannot be met with" in roster.message
        return
    lines = brute_force.lines_of(roster, people, dates)
    assert all(line in legal for line, legal in zip(lines, people_lines, strict=True))
    assert (judge(tuple(zip(*lines, strict=True)))[0], roster.cost) == best
    assert (roster.status, roster.proved_over) == (
        "infeasible" if best[0] else "optimal",
        "all rosters",
    )


@pytest.mark.parametrize("draw_needs", [needs_by_shift, needs_by_interval])
@pytest.mark.parametrize("rule", [*RULES, "not_next", "min_rest"])
def test_each_rule(rule, draw_needs):
    chance = random.Random(rule + draw_needs.__name__)
    dates = dates_from(chance.choice([0, 2] if rule == "min_hours" else [3, 4, 6]), 5)
    kinds = ["late", "night"] if rule == "min_rest" else ["early", "late"]
    not_next = [("early", "late")] if rule == "not_next" else []
    rest = chance.choice([17, 30]) if rule == "min_rest" else 11
    people = [draw_person(chance, name, {rule} & set(RULES)) for name in "AB"]
    requests = draw_requests(chance, people, dates, kinds)
    (needs, judge) = draw_needs(chance, dates, kinds)
    lines = [priced_lines(each, dates, kinds, requests, rest, not_next) for each in people]
    shifts = brute_force.shift_rows(kinds, not_next)
    roster = queuectl.roster(needs, shifts, people, requests, min_rest=f"{rest}h")
    assert_is_best(roster, best_roster(lines, judge), judge, lines, people, dates)


@pytest.mark.parametrize("seed", range(4))
def test_a_forecast(seed):
    chance = random.Random(seed)
    dates = dates_from(0, 2)
    room = {"service_time": "10m", "patience": chance.choice(["5m", "20m"])}
    shifts = [
        {"name": "early", "start": "06:00", "end": "12:00"},
        {"name": "late", "start": "14:00", "end": "22:00"},
    ]
    hours, per = range(6, 22, 2), chance.choice([None, "day"])
    calls = [[0 if hour == 12 else chance.randint(1, 7) for hour in hours] for _ in dates]
    people = [draw_person(chance, name, []) for name in "ABCD"]

    @cache
    def holds(number, day):
        workers = [
            day.count("early") if hour < 12 else day.count("late") * (hour > 12) for hour in hours
        ]
        table = {
            "time": [f"{hour:02}:00" for hour in hours],
            "calls": calls[number],
            "workers": workers,
        }
        rows = queuectl.evaluate(table, carry_over=True, target_time="60s", **room)
        pairs = [
            (n, level) for n, level in zip(calls[number], rows["service_level"], strict=True) if n
        ]
        mean = sum(n * level for n, level in pairs) / sum(calls[number])
        return min(level for _, level in pairs) >= (0.35 if per else 0.7) and mean >= 0.7

    def judge(days):
        return sum(not holds(n, tuple(sorted(day))) for n, day in enumerate(days)), 0

    lines = [priced_lines(each, dates, ["early", "late"], rest=8) for each in people]
    forecast = [
        {"date": date, "time": f"{hour:02}:00", "calls": count}
        for date, own in zip(dates, calls, strict=True)
        for hour, count in zip(hours, own, strict=True)
    ]
    roster = queuectl.roster(
        forecast, shifts, people, min_rest="8h", service_level="70/60s", per=per, **room
    )
    assert (0, roster.cost) == best_roster(lines, judge)
    assert (roster.status, roster.proved_over) == ("optimal", "standby rules")


def stage_of(needs, shifts, people, rest):
    with open_inputs() as inputs:
        given = {"shifts": shifts, "people": people, "min_rest": rest}
        problem, read = numbered(read_problem(inputs, needs, given))
    searcher = Searcher(problem, CostScale([]), 0, 0)
    return searcher.stage(read.demand(len(people), searcher.scale))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.kernels
def test_pricing_finds_the_cheapest_legal_line(seed):
    chance = random.Random(seed)
    kinds = chance.choice([["early", "late"], ["late", "night"], ["early", "night"]])
    dates = dates_from(chance.randrange(7), chance.choice([7, 8]))
    rest = chance.choice([8, 11, 17, 40])
    rules = set(chance.sample(sorted(RULES), 4))
    person = draw_person(chance, "A", rules - ({"shifts"} if "night" in kinds else set()))
    if person.get("min_days_in_row", 0) > person.get("max_days_in_row", 9):
        del person["max_days_in_row"]
    for least, most in (("min_hours", "max_hours"), ("min_total_hours", "max_total_hours")):
        if most in person:
            person[most] += person.get(least, 0)
    not_next = [(kinds[0], kinds[0])] if seed % 3 == 0 else []
    needs = [{"date": date, "shift": kinds[0], "required": 1} for date in dates]
    stage = stage_of(needs, brute_force.shift_rows(kinds, not_next), [person], rest)
    prices = np.random.default_rng(seed).uniform(-30, 10, stage.costs.shape[1])

    def options(line):
        return [2 * n + kinds.index(s) if s else 2 * len(dates) + n for n, s in enumerate(line)]

    legal = priced_lines(person, dates, kinds, (), rest, not_next)
    costs = {
        tuple(options(line)): cost + prices[options(line)].sum() for line, cost in legal.items()
    }
    least, pricer = min(costs.values(), default=math.inf), Pricers(stage)[0]
    for effort in (1, 1, 1, 300):
        lines, bound = pricer.cheapest(stage.costs[0] + prices, effort)
        assert bound <= least
        assert all(tuple(line) in costs for line in lines)
    assert bound == pytest.approx(least, abs=1e-3)
    assert not costs or costs[tuple(lines[0])] == least


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.kernels
def test_the_columns_bound_holds_and_their_rosters_come_near_it(seed):
    chance, dates, kinds = random.Random(seed), dates_from(3, 5), ["early", "late"]
    people = [
        draw_person(chance, name, ["max_total_hours", "min_days_off_in_row"]) for name in "ABC"
    ]
    needs, judge = needs_by_shift(chance, dates, kinds)
    for row in needs:
        row["under_cost"] = 40
    _, least = best_roster([priced_lines(each, dates, kinds) for each in people], judge)
    stage = stage_of(needs, brute_force.shift_rows(kinds), people, 11)
    idle = np.tile(np.arange(10, 15), (3, 1))
    dived, annealed = BestRoster(stage, idle, 0), BestRoster(stage, idle, 0)
    master = Master(dived, Pricers(stage))
    assert master.find_bound(Clock(600))
    dived.offer(master.dive(Clock(600)))
    MixAnnealer(annealed, Pricers(stage), np.random.default_rng(0)).cool(60, Clock(600))
    assert 0.9 * least <= dived.bound <= least <= dived.cost <= 1.5 * least
    assert annealed.bound <= least <= annealed.cost <= 1.1 * least
