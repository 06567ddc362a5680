"""Tiny seeded rosters, for each rule and each kind of need."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import queuectl
from queuectl.clock import Clock
from queuectl.options.planning import RosterOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.rostering import read_problem
from queuectl.planning.rostering.columns.annealing import MixAnnealer
from queuectl.planning.rostering.columns.branching import Tree
from queuectl.planning.rostering.columns.master import Master
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.ordering import Searcher
from queuectl.planning.rostering.roster import numbered
from queuectl.planning.rostering.stage import BestRoster
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.shifts.costs import CostScale
from tests.rostering.brute_force import HOURS, RULES, SHIFT_RULES, Case, best_roster, dates_from

ALL_RULES = [*RULES, *SHIFT_RULES, "not_next", "min_rest"]
HALVES = CostScale([(Fraction(1, 2), 1)])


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


def draw_case(chance, rules, *, days, names="AB", is_soft=False, has_past=False):
    first = chance.choice([0, 2] if "min_hours" in rules and not has_past else [2, 3, 4, 5, 6])
    kinds = ["late", "night"] if rules == {"min_rest"} else ["early", "late"]
    people = [draw_person(chance, name, sorted(rules & set(RULES))) for name in names]
    for person in people:
        for least in [name for name in person if name.startswith("min_")]:
            if (most := least.replace("min", "max")) in person:
                person[most] += person[least]
    case = Case(dates_from(first, days), kinds, people)
    case.not_next = [("early", "late"), ("late", "late")] if "not_next" in rules else []
    case.rest = chance.choice([17, 30, 45]) if "min_rest" in rules else 8
    for rule, kind in zip(sorted(rules & set(SHIFT_RULES)), kinds, strict=False):
        case.in_row[kind] = {rule: chance.choice(SHIFT_RULES[rule])}
    case.soft = {rule: chance.choice([1, 4, 25]) for rule in sorted(rules) if is_soft}
    known = chance.choice([1, 3, 6]) * has_past
    case.pasts = {name: chance.choices(["", *kinds], k=known) for name in names if known}
    return case


def assert_is_best(roster, case, people_lines, judge):
    if (best := best_roster(people_lines, judge)) is None:
        assert (roster.status, roster.assignments) == ("infeasible", ())
        assert "cannot be met with" in roster.message
        return None
    lines = case.lines_of(roster)
    assert all(line in legal for line, legal in zip(lines, people_lines, strict=True))
    assert (judge(tuple(zip(*lines, strict=True)))[0], roster.cost) == best
    assert (roster.status, roster.proved_over) == (
        "infeasible" if best[0] else "optimal",
        "all rosters",
    )
    bent = Counter()
    for row in roster.bent:
        bent[row["name"], row["rule"]] += row["amount"]
    pairs = zip(case.people, lines, strict=True)
    assert bent == {(p["name"], k): n for p, line in pairs for k, n in case.beyond(p, line).items()}
    return best


def stage_of(needs, case):
    with open_inputs() as inputs:
        problem, read = numbered(
            read_problem(inputs, RosterOptions(needs, **case.keywords())), RosterTuning(), 60
        )
    searcher = Searcher(problem, HALVES, 0, 0, RosterTuning())
    return searcher.stage(read.demand(len(case.people), searcher.scale))


def options_of(case, line):
    days = len(case.dates)
    return tuple(2 * n + case.kinds.index(s) if s else 2 * days + n for n, s in enumerate(line))


@pytest.mark.parametrize("has_past", [False, True], ids=["alone", "after"])
@pytest.mark.parametrize("is_soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("rule", ALL_RULES)
def test_each_rule_through_both_solvers(rule, is_soft, has_past):
    chance = random.Random(f"{rule} {is_soft} {has_past}")
    days = 5 if rule == "min_hours" else 4
    case = draw_case(chance, {rule}, days=days, is_soft=is_soft, has_past=has_past)
    case.requests = draw_requests(chance, case.people, case.dates, case.kinds)
    # A night before the first day would work in it, which another test sees to.
    is_by_shift = "night" in case.kinds or chance.random() < 0.6 or days > 4  # slow to list
    needs, judge = (needs_by_shift if is_by_shift else needs_by_interval)(
        chance, case.dates, case.kinds
    )
    lines = list(map(case.priced_lines, case.people))
    if assert_is_best(queuectl.roster(needs, **case.keywords()), case, lines, judge) is None:
        return
    for row in needs:
        row["under_cost"] = row["under_cost"] or 40
    stage = stage_of(needs, case)
    best = BestRoster(stage, np.array([options_of(case, next(iter(own))) for own in lines]), 0)
    Tree(best, Pricers(stage)).search(Clock(600))
    assert best.cost == best.bound == 2 * best_roster(lines, judge)[1]


@pytest.mark.parametrize("draw_needs", [needs_by_shift, needs_by_interval])
@pytest.mark.parametrize("price", [None, 3])
def test_the_most_people_on_a_shift(price, draw_needs):
    chance = random.Random(f"{price} {draw_needs.__name__}")
    case = draw_case(chance, {"min_shifts"}, days=4)
    needs, judge = draw_needs(chance, case.dates, case.kinds)

    def crowded(days):
        short, cost = judge(days)
        beyond = sum(day.count("early") > 1 for day in days)
        return (short, cost + price * beyond) if price else (math.inf if beyond else short, cost)

    keywords = case.keywords() | {"soft": {"max": price} if price else {}}
    keywords["shifts"][0]["max"] = 1
    roster = queuectl.roster(needs, **keywords)
    assert roster.cost == best_roster(list(map(case.priced_lines, case.people)), crowded)[1]
    assert (roster.proved_over, {row["rule"] for row in roster.bent} <= {"max"}) == (
        "all rosters",
        True,
    )


@pytest.mark.parametrize("seed", range(12))
def test_roles(seed):
    chance, dates, by_time = random.Random(seed), dates_from(0, 2), seed % 2
    roles = ["till", chance.choice(["till phone", "phone"]), chance.choice(["", "till phone"])]
    people = [draw_person(chance, n, []) | {"roles": r} for n, r in zip("ABC", roles, strict=True)]
    case, rows = Case(dates, ["early", "late"], people), []
    for date, kind, role in product(dates, case.kinds, ["till", "phone", ""]):
        when = {"start": f"{HOURS[kind][0]:02}:00", "end": f"{HOURS[kind][0] + 4}:00"}
        row = {"date": date, "role": role, "required": chance.randint(0, 2), **draw_prices(chance)}
        row["minimum"] = min(row["required"], chance.randint(0, 1))
        rows.append((kind, row | (when if by_time else {"shift": kind})))

    def judge(days):
        short = cost = 0
        for kind, row in rows:
            day = days[dates.index(row["date"])]
            people = sum(own == kind and row["role"] in ("", role) for own, role in day)
            unpriced = max(row["minimum" if row["under_cost"] else "required"] - people, 0)
            lack = row["required"] - people
            short += unpriced
            cost += (lack - unpriced) * (row["under_cost"] or 0) if lack > 0 else 0
            cost -= min(lack, 0) * (row["over_cost"] or 0)
        return short, cost

    lines = [
        {
            tuple(zip(line, taken, strict=True)): cost
            for line, cost in case.priced_lines(person).items()
            for taken in product(person["roles"].split() or [""], repeat=2)
        }
        for person in people
    ]
    roster = queuectl.roster([row for _, row in rows], **case.keywords(), time_limit=600)
    days = [
        [(each["shift"], each["role"]) for each in roster.assignments if each["date"] == str(date)]
        for date in dates
    ]
    assert (judge(days)[0], roster.cost) == best_roster(lines, judge)
    assert roster.proved_over == "all rosters"


@pytest.mark.parametrize("seed", range(16))
def test_two_periods_in_turn_break_no_rule_as_one(seed):
    chance = random.Random(seed)
    lasting = set(ALL_RULES) - {"min_total_hours", "max_total_hours", "min_shifts", "max_shifts"}
    rules = set(chance.sample(sorted(lasting - {"max_weekends", "shifts"}), 3))
    case, cut = draw_case(chance, rules, days=10), chance.randint(3, 7)
    needs, _ = needs_by_shift(chance, case.dates, case.kinds)
    for row in needs:
        row["under_cost"] = 50
    first = queuectl.roster(needs[: 2 * cut], **case.keywords())
    if not first.people:
        return
    second = queuectl.roster(needs[2 * cut :], **case.keywords() | {"after": first})
    if not second.people:
        assert "--soft" in second.message
        return
    halves = zip(case.people, case.lines_of(first), case.lines_of(second), strict=True)
    for person, one, other in halves:
        assert not case.beyond(person, one[:cut] + other[cut:])


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.kernels
def test_pricing_finds_the_cheapest_line(seed):
    chance = random.Random(seed)
    rules = set(chance.sample(ALL_RULES, 5))
    case = draw_case(chance, rules, days=7, names="A", is_soft=True, has_past=seed % 2)
    case.soft = dict(chance.sample(sorted(case.soft.items()), chance.randint(0, 5)))
    stage = stage_of([{"date": d, "shift": "late", "required": 1} for d in case.dates], case)
    prices = np.random.default_rng(seed).uniform(-60, 20, stage.costs.shape[1])
    legal = {options_of(case, k): 2 * cost for k, cost in case.priced_lines(case.people[0]).items()}
    costs = {line: cost + prices[list(line)].sum() for line, cost in legal.items()}
    least, pricer = min(costs.values(), default=math.inf), Pricers(stage)[0]
    for effort in (1, 1, 1, 300):
        lines, penalties, bound = pricer.cheapest(stage.costs[0] + prices, effort)
        assert bound <= least
        own = stage.costs[0][lines].sum(axis=1) + penalties
        assert all(legal[tuple(line)] <= cost for line, cost in zip(lines, own, strict=True))
    assert bound == pytest.approx(least, abs=1e-2)
    assert not costs or (costs[tuple(lines[0])], own[0]) == (least, legal[tuple(lines[0])])
    every = np.array([options_of(case, line) for line in product(["", *case.kinds], repeat=7)])
    paid = stage.costs[0][every].sum(axis=1) + stage.rules.penalties(0, every)
    assert paid.tolist() == [legal.get(tuple(line), math.inf) for line in every.tolist()]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.kernels
def test_the_columns_bound_holds_and_their_rosters_come_near_it(seed):
    chance, dates, kinds = random.Random(seed), dates_from(3, 5), ["early", "late"]
    people = [
        draw_person(chance, name, ["max_total_hours", "min_days_off_in_row"]) for name in "ABC"
    ]
    case, (needs, judge) = Case(dates, kinds, people), needs_by_shift(chance, dates, kinds)
    for row in needs:
        row["under_cost"] = 40
    least = 2 * best_roster(list(map(case.priced_lines, people)), judge)[1]
    stage = stage_of(needs, case)
    dived, annealed = (BestRoster(stage, stage.problem.idle, 0) for _ in range(2))
    master = Master(dived, Pricers(stage))
    assert master.find_bound(Clock(600))
    dived.offer(master.dive(Clock(600)))
    MixAnnealer(annealed, Pricers(stage), np.random.default_rng(0)).cool(60, Clock(600))
    assert 0.9 * least <= dived.bound <= least <= dived.cost <= 1.5 * least
    assert annealed.bound <= least <= annealed.cost <= 1.1 * least


@pytest.mark.parametrize("seed", range(3))
def test_dropping_dear_lines_leaves_the_bound_as_it_is(seed):
    chance = random.Random(seed)
    case = draw_case(chance, {"max_total_hours", "min_days_off_in_row"}, days=14, names="ABCDEF")
    needs, _ = needs_by_shift(chance, case.dates, case.kinds)
    stage = stage_of([row | {"under_cost": 40} for row in needs], case)

    def bound_and_lines(**tuning):
        tuned = replace(stage, tuning=RosterTuning(**tuning))
        master = Master(best := BestRoster(tuned, stage.problem.idle, 0), Pricers(tuned))
        assert master.find_bound(Clock(600))
        return best.bound, len(master._lines)

    bound, lines = bound_and_lines(most_lines_a_row=1000)
    thinned_bound, thinned_lines = bound_and_lines(most_lines_a_row=1, lines_kept_a_row=1)
    assert thinned_bound == pytest.approx(bound)
    assert thinned_lines < lines


@pytest.mark.kernels
def test_a_dive_rounds_again_where_the_people_cannot_work_what_it_rounded(monkeypatch):
    case = Case(dates_from(0, 2), ["early", "late"], [{"name": "A", "max_shifts": 1}])
    needs = [{"date": d, "shift": "early", "required": 1, "under_cost": 40} for d in case.dates]
    stage, asked, real = stage_of(needs, case), [], Master._whole_supply

    def too_many_at_first(self, rows, fewest, most, clock):
        asked.append(real(self, rows, fewest, most, clock) if asked else [1, 0, 1, 0])
        return asked[-1]

    monkeypatch.setattr(Master, "_whole_supply", too_many_at_first)
    master = Master(best := BestRoster(stage, stage.problem.idle, 0), Pricers(stage))
    master.find_bound(Clock(600))
    best.offer(master.dive(Clock(600)))
    assert ([sum(each) for each in asked], best.cost) == ([2, 1], 2 * 46)
