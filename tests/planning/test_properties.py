"""What must be true of every plan, on seeded days that break the assumptions of its bounds."""

import datetime
import math
import os
import random
from functools import cache
from itertools import product

import numpy as np
import pytest

import queuectl
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.planning.shifts.carried.bound import relax
from queuectl.planning.shifts.carried.cuts import Cuts
from queuectl.planning.shifts.carried.memory.diagram import diagram_of
from queuectl.planning.shifts.carried.memory.merging import bands_around
from queuectl.planning.shifts.carried.memory.paths import PathMix
from queuectl.planning.shifts.carried.memory.tables import Tables
from queuectl.planning.shifts.carried.model import CarriedDay
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.queueing.carried.day import UNLIMITED
from tests.planning.tiny_days import OPENS, ROW, TinyDay, cost_of, shift

# A change to a bound deserves a longer run, with SEEDS=400 in the environment.
SEEDS = range(int(os.environ.get("SEEDS", 24)))
drawn = cache(TinyDay.drawn)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_is_that_of_enumeration(seed):
    day = drawn(seed)
    plan, separate = day.plan, day.plan.cost_separate or math.inf
    assert cost_of(plan) == min(day.least_cost, separate)
    assert plan.status == "infeasible" or plan.cost_lower_bound <= plan.cost


def admits(programme, search, counts):
    """Whether some values of its other variables go with these shifts."""
    fixed = programme.copy()
    for number, count in enumerate(counts.tolist()):
        fixed.require({number: 1}, count, count)
    return search.solve(fixed)[0] is not None


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_or_cut_rules_out_a_plan_that_holds(seed):
    day = drawn(seed)
    search, model = day.search()
    problem = model.problem(search)
    relaxation = relax(problem, np.zeros(len(problem.teams), int), problem.base)
    if relaxation is None:
        assert not day.holding
        return
    firsts, held = [team.start for team in problem.teams], {n.tobytes() for _, n, _ in day.holding}
    cuts = Cuts(problem, relaxation.floors, relaxation.programme)
    failing = [
        on_duty[firsts]
        for _, counts, on_duty in day.schedules()
        if counts.tobytes() not in held and (on_duty[firsts] >= relaxation.floors).all()
    ]
    for sizes in random.Random(seed).sample(failing, min(len(failing), 6)):
        cuts.cut_off(sizes)
    for _, counts, _ in day.holding[:3] + day.holding[3::20]:
        assert admits(cuts.programme, search, counts)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("bands", "states", "most"), [(12, 30, 10**6), (3, 9, 2)])
def test_no_diagram_rules_out_a_plan_that_holds(seed, bands, states, most):
    """Neither a fine one, nor one with wide bands, few states, and rooms and outlooks merged."""
    day = drawn(seed)
    search, model = day.search()
    problem = model.problem(search)
    tables = Tables(
        problem, [bands_around(2, 0, UNLIMITED, bands, 0.5)] * len(problem.teams), states, most
    )
    if (diagram := diagram_of(problem, tables, most, None)) is None:
        assert not day.holding
        return
    mix = PathMix(problem, problem.base, diagram, math.inf)
    mix.solve()
    assert search.cover.scale.money(mix.bound) <= day.least_cost
    for (_, counts, on_duty), cut in product(day.holding, mix.cuts[-3:]):
        values = dict(enumerate(counts))
        values |= {
            n: on_duty[t.start] for n, t in zip(problem.variables, problem.teams, strict=True)
        }
        assert sum(k * values[n] for n, k in cut.terms.items()) >= cut.least


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tables_measure_a_day_as_the_kernel_does(seed):
    search, model = drawn(seed).search()
    problem, chance = model.problem(search), np.random.default_rng(seed)
    sizes = chance.integers(1, 4, len(problem.teams))
    tables = Tables(problem, [bands_around(2, 1, 3, 6, 1)] * len(sizes), 60, 1000)
    outlooks = [0]
    for table, size in zip(tables.teams[:0:-1], sizes[:0:-1], strict=True):
        outlooks.insert(0, table.earlier[size - 1, outlooks[0]])
    room, slacks = (
        tables.first_rooms[0],
        np.zeros(len(problem.conditions.all) + len(problem.duties)),
    )
    for table, size, outlook in zip(tables.teams, sizes, outlooks, strict=True):
        for account, gain in table.gains.items():
            values = gain.values[size - 1]
            slacks[account] += room @ values[:, min(outlook, values.shape[1] - 1)]
        room = room @ table.onward[0, size - 1]
    right = problem.at_best(sizes, sizes)
    # Outlooks that are within a ten-thousandth of a customer count as one, and that only helps.
    assert (slacks[: len(right)] >= right - 1e-8).all()
    assert slacks[: len(right)] == pytest.approx(right, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_an_unused_shift_changes_no_cost(seed):
    day = drawn(seed)
    start = OPENS + ROW * random.Random(seed).randrange(3) + 300
    dear = shift("dear", start, start + 900, [1000, 10**12][seed % 4 // 2])
    more = day.changed(shifts=[*day.shifts, dear]).plan
    assert cost_of(more) <= cost_of(day.plan)
    if day.plan.holds and more.standby is not None:
        assert more.cost == day.least_cost


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_looser_target_never_costs_more(seed):
    day = drawn(seed)
    assert cost_of(day.changed(options=day.options | day.looser).plan) <= cost_of(day.plan)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_separate_teams_agree_with_enumeration(seed):
    day = TinyDay.drawn(seed, cuts=False)
    day = day.changed(hours=day.hours or 1.0)
    needs = np.ceil(day.table.get("back_room_min", [0] * 3)).astype(int)
    in_front = {k: v for k, v in day.table.items() if k != "back_room_min"}
    options = day.options | {"switch_time": None}
    alone = day.changed(table=in_front, hours=0, options=options).search()[1]
    holds = cache(lambda *front: alone.holds(np.array(front)))

    def is_enough(on_duty):
        fronts = product(*(range(most + 1) for most in on_duty - needs))
        return any((on_duty - f).sum() * ROW / HOUR >= day.hours and holds(*f) for f in fronts)

    least = next((cost for cost, _, on_duty in day.schedules() if is_enough(on_duty)), None)
    assert day.plan.cost_separate == least


def measured(seed, quiet_calls):
    """The rows of a day with a quiet interval, whose workers may be none, and its whole plan."""
    day, chance = drawn(seed), random.Random(seed)
    calls = [4, quiet_calls, 3] if seed % 2 else [4, 3, quiet_calls]
    workers = [chance.randint(1, 2) if count > 1 else chance.choice([0, 0, 1]) for count in calls]
    table = day.table | {"arrivals": calls, "workers": workers, "back_room_min": [0] * 3}
    room = {name: day.options[name] for name in ("patience", "capacity", "switch_time")}
    return queuectl.plan(
        table, carry_over=True, max_wait="1h", per="day", target_time="5m", **room
    )[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_calls_is_the_limit_of_few_calls(seed):
    none, few = measured(seed, 0), measured(seed, 1e-9)
    assert none.status == few.status
    assert (none.delay, none.service_level) == pytest.approx((few.delay, few.service_level))
    assert none.intervals["customers"] == pytest.approx(few.intervals["customers"], abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_calls_offered_are_served_or_gone_or_left(seed):
    plan = measured(seed, 0)
    workers = np.array(plan.intervals["workers"])
    model = CarriedDay.of([each.interval for each in plan.periods], plan.goal, CarriedTuning())
    queue = model.before(model, workers).forecast  # so that nobody is served after the close
    totals, end, _ = queue.run(workers)
    gone = totals.abandoned.sum() + totals.blocked.sum()
    left = end[0] @ np.arange(end.shape[1])
    assert totals.serving @ queue.service_rate + gone + left == pytest.approx(7)
    # The rows that have calls account for all the waiting.
    rows = [row for row in plan.intervals if row["arrivals"]]
    waited = sum(row["wq"] * row["arrivals"] * (1 - row["blocking"]) for row in rows)
    assert waited == pytest.approx(7 * plan.delay)


def round_the_clock(seed):
    """Two to five dated days of six-hour rows, with shifts that run over midnight."""
    chance, first = random.Random(seed), datetime.date(2027, 3, 1)
    dates = [str(first + datetime.timedelta(n)) for n in range(2 + seed % 4)]
    table = [
        {"date": date, "time": f"{hour:02}:00", "count": chance.choice([0, 1, 2, 4])}
        for date, hour in product(dates, range(0, 24, 6))
    ]
    starts = [6, 12, 18, chance.choice([0, 21])]
    lengths = [6, 12, 12, 9]
    shifts = [
        shift(f"s{n}", start * HOUR, (start + length) * HOUR, chance.randint(5, 14))
        for n, (start, length) in enumerate(zip(starts, lengths, strict=True))
    ]
    return table, shifts


def worked(plans):
    """The people on duty at any moment, if the listed shifts are worked on their dates."""
    spans = []
    for listed in (each for plan in plans for each in plan.shifts):
        start = datetime.datetime.fromisoformat(f"{listed['date']} {listed['start']}")
        end = datetime.datetime.fromisoformat(f"{listed['date']} {listed['end']}")
        spans.append((start, end + datetime.timedelta(end <= start), listed["count"]))
    return lambda moment: sum(count for start, end, count in spans if start <= moment < end)


MODELS = {
    "required": ("required", 1, {}),
    "steady": ("arrivals", 15, {"service_time": "10m", "max_wait": "5m"}),
    "carried": ("arrivals", 15, {"service_time": "10m", "max_wait": "5m", "per": "day"}),
}


@pytest.mark.parametrize("seed", SEEDS[:4])
@pytest.mark.parametrize("model", MODELS)
def test_the_listed_shifts_worked_on_their_dates_give_the_head_counts(seed, model):
    (column, scale, options), (table, shifts) = MODELS[model], round_the_clock(seed)
    rows = [{"date": r["date"], "time": r["time"], column: scale * r["count"]} for r in table]
    hours = 9 * (seed % 2)
    plans = queuectl.plan(rows, hours, shifts, **options)
    at_work = worked(plans)
    for plan in plans:
        assert plan.holds and plan.back_room_hours >= hours
        assert plan.cost == sum(each["count"] * each["cost"] for each in plan.shifts)
        for period in plan.periods:
            moment = f"{plan.name} {clock_text(period.interval.start)}"
            assert period.interval.start < DAY
            assert period.workers == at_work(datetime.datetime.fromisoformat(moment))
        assert plan.proved_over is None or "together" in plan.proved_over
    assert (plans[-1].proved_over or "after").count("after") == (len(plans) > 3)


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_a_short_run_of_days_costs_what_its_roster_does(seed):
    """The roster shares no search with the plan. Its first date is the eve, which needs nobody."""
    table, shifts = round_the_clock(seed)
    rows = [{"date": r["date"], "time": r["time"], "required": r["count"]} for r in table]
    eve = [row | {"date": "2027-02-28", "required": 0} for row in rows[:4]]
    people = [{"name": f"P{n}"} for n in range(9)]
    roster = queuectl.roster(eve + rows, shifts, people, min_rest=0)
    plans = queuectl.plan(rows, 0, shifts)
    assert {each.status for each in [roster, *plans]} == {"optimal"}
    assert sum(each.cost for each in plans) == roster.cost
