"""Days whose queue lasts, runs of days, and the small cases that once refuted a claim."""

import json
import math
import shlex
import threading
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement

import highspy
import numpy as np
import pytest

import queuectl
from queuectl.backends import highs
from queuectl.backends.programme import Programme
from queuectl.clock import Clock, OutOfTimeError
from queuectl.planning.rostering.needs.forecast import demands
from queuectl.planning.rostering.needs.forecast import search as forecast_search
from queuectl.planning.shifts.carried import choosing
from queuectl.planning.shifts.carried.bound import NecessaryRows
from queuectl.planning.shifts.carried.model import CarriedDay
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.costs import CostScale
from queuectl.queueing.carried import day as carried_day
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.standby import StandbySearch
from tests.planning.tiny_days import TinyDay, shift
from tests.support import DATA, csv_rows

CLAIMS = DATA / "claims"
NO_LIMIT = {"time_limit": 3600}


@pytest.mark.parametrize(
    "case", csv_rows((CLAIMS / "answers.csv").read_text()), ids=lambda case: case["what"][:40]
)
def test_the_claims(case, cli, monkeypatch):
    monkeypatch.chdir(CLAIMS)
    answer = json.loads(cli(shlex.split(case["command"]), "--format json")[0])
    answer = answer[0] if isinstance(answer, list) else answer
    found, right = answer[case["field"]], float(case["value"].removeprefix(">="))
    assert found >= right if case["value"].startswith(">=") else found == right
    assert answer["status"] == "optimal"


def test_those_who_give_up_over_lunch_count_against_the_hour_before():
    table = {"time": ["09:00", "10:00", "11:00"], "calls": [60, 0, 60], "workers": [6, 0, 6]}
    room = {"service_time": "4m", "patience": "5m"}
    [plan] = queuectl.plan(table, carry_over=True, max_abandonment="5%", **room)
    before, lunch, _ = plan.intervals["abandonment"]
    assert (plan.status, lunch) == ("infeasible", None)
    assert before > 0.09
    assert "give up cannot be met at 09:00 to 10:00" in plan.message


def test_callers_who_are_carried_into_a_day_without_calls_still_count():
    times = [f"2027-03-0{day} {hour:02}:00" for day in (1, 2) for hour in (0, 12)]
    table = {"time": times, "calls": [90, 90, 0, 0], "workers": [4, 4, 0, 0]}
    plans = queuectl.plan(table, carry_over=True, max_wait="5m", service_time="10m")
    assert [each.status for each in plans] == ["feasible", "infeasible"]


def test_an_empty_last_interval_may_beat_a_small_team():
    """With nobody at the close, the large team before it serves who is left."""
    table = {"time": ["09:00", "10:00"], "interval": ["1h", "1m"], "calls": [12, 0]}
    shifts = [shift("day", 9 * 3600, 10 * 3600, 1), shift("late", 10 * 3600, 36060, 5)]
    [plan] = queuectl.plan(table, 0, shifts, service_time="30m", max_wait="5m", per="day")
    assert (plan.status, plan.intervals["workers"]) == ("optimal", [6, 0])


WARD = {"time": [f"{hour:02}:00" for hour in range(8, 14)], "calls": [3, 6, 8, 7, 4, 2]}
WARD_SHIFTS = [{"name": "half", "start": "08:00..11:00", "length": "3h", "every": "1h"}]
LONG = {"service_time": "45m", "per": "day", **NO_LIMIT}


@pytest.mark.parametrize(
    "goal",
    [
        {"service_level": "80/30m"},
        {"service_level": "90/90m"},
        {"max_wait": "15m"},
        {"max_abandonment": "10%", "patience": "2h"},
    ],
    ids=str,
)
def test_the_rounds_alone_find_and_prove_the_least_cost(goal, monkeypatch):
    monkeypatch.setattr(choosing, "close_gap", lambda problem, relaxation: None)
    monkeypatch.setattr(
        "queuectl.pipelines.days.CarriedTuning", partial(CarriedTuning, far_off=-math.inf)
    )
    [plan] = queuectl.plan(WARD, 0, WARD_SHIFTS, **LONG, **goal)
    assert plan.status == "optimal"
    model = CarriedDay.of([each.interval for each in plan.periods], plan.goal, CarriedTuning())
    for starts in combinations_with_replacement(range(4), int(plan.cost / 3) - 1):
        assert not model.holds(np.convolve(np.bincount(starts, minlength=4), [1, 1, 1]))


@pytest.mark.parametrize("seed", [1, 2, 5, 6, 7, 9, 12, 14])
def test_annealing_reaches_the_least_cost_with_back_room_work(seed, monkeypatch):
    """For blended and for separate teams, with no steps or cuts to help."""
    day = TinyDay.drawn(seed).changed(hours=1.5)
    right = day.plan.cost, day.plan.cost_separate
    monkeypatch.setattr(choosing, "close_gap", lambda problem, relaxation: None)
    monkeypatch.setattr(choosing.steps, "find_cheaper", lambda *arguments: None)
    again = day.changed().plan
    assert (again.cost, again.cost_separate) == right


def test_annealing_takes_a_target_that_is_met_exactly(monkeypatch):
    """Nobody comes in the first hour and no shift covers it, so its occupancy has no slack."""
    monkeypatch.setattr(choosing, "close_gap", lambda problem, relaxation: None)
    monkeypatch.setattr(
        "queuectl.pipelines.days.CarriedTuning", partial(CarriedTuning, far_off=-math.inf)
    )
    early = {"time": ["07:00", *WARD["time"]], "calls": [0, *WARD["calls"]]}
    goal = {"service_level": "80/30m", "max_occupancy": "95%", **LONG}
    plans = [queuectl.plan(table, 0, WARD_SHIFTS, **goal)[0] for table in (WARD, early)]
    assert plans[0].cost == plans[1].cost


def test_short_steps_come_near_the_best_where_the_tables_cannot_be_afforded(monkeypatch):
    busy = WARD | {"calls": [4 * calls for calls in WARD["calls"]]}
    [best] = queuectl.plan(busy, 0, WARD_SHIFTS, service_level="80/30m", **LONG, gap=0.05)
    monkeypatch.setattr(choosing, "are_affordable", lambda problem: False)
    [plan] = queuectl.plan(busy, 0, WARD_SHIFTS, service_level="80/30m", **LONG)
    assert plan.cost <= best.cost + 3


def test_annealing_places_breaks_as_well_as_cuts_do(monkeypatch):
    shifts = [{"name": "day", "start": "08:00..09:00", "length": "5h", "break": "1h after 1h..3h"}]
    goal = {"service_level": "80/30m", **LONG}
    monkeypatch.setattr(choosing.steps, "find_cheaper", lambda *arguments: None)
    with monkeypatch.context() as patched:
        patched.setattr(choosing, "close_gap", lambda problem, relaxation: None)
        [annealed] = queuectl.plan(WARD, 0, shifts, **goal)
    monkeypatch.setattr(choosing, "are_affordable", lambda problem: False)
    monkeypatch.setattr(
        "queuectl.pipelines.days.CarriedTuning", partial(CarriedTuning, far_off=math.inf)
    )
    [cut] = queuectl.plan(WARD, 0, shifts, **goal)
    assert (cut.status, cut.cost) == ("optimal", annealed.cost)
    assert len({each["break"] for each in annealed.shifts}) > 1


def test_a_roster_with_long_services_costs_what_its_plans_do():
    week = [
        {"date": date, "time": time, "calls": calls}
        for date in ("2027-03-01", "2027-03-02")
        for time, calls in zip(*WARD.values(), strict=True)
    ]
    people, goal = [{"name": f"P{n}"} for n in range(14)], {"service_level": "80/30m", **LONG}
    roster = queuectl.roster(week, WARD_SHIFTS, people, **goal)
    [plan] = queuectl.plan(WARD, 0, WARD_SHIFTS, **goal)
    assert (roster.status, roster.cost) == ("optimal", 2 * plan.cost)


@pytest.mark.parametrize("has_time_for_rows", [True, False])
def test_a_roster_round_the_clock_holds_where_the_queue_lasts(has_time_for_rows, monkeypatch):
    """Neither the days' own plans nor the rule of thumb allow for the queue of the day before."""
    monkeypatch.setattr(demands.Necessary, "_add_least_cost", lambda necessary, number: None)
    monkeypatch.setattr(forecast_search._Rounds, "raise_bound", lambda rounds: None)
    if not has_time_for_rows:
        monkeypatch.setattr(demands.Necessary, "add_days", lambda necessary: None)
    times = [f"2027-03-0{day} {hour:02}:00" for day in (1, 2) for hour in range(0, 24, 4)]
    table = {"time": times, "calls": [1, 3, 4, 2, 4, 6] * 2}
    shifts = [{"name": "four", "start": "00:00..20:00", "length": "4h", "every": "4h"}]
    goal = {"service_time": "3h", "service_level": "90/1h", "per": "day"}
    people = [{"name": f"P{n}"} for n in range(40)]
    roster = queuectl.roster(table, shifts, people, min_rest=0, back_room_hours=1, **goal, gap=0.5)
    on_duty = Counter(f"{each['date']} {each['start']}" for each in roster.assignments)
    plans = queuectl.plan(table | {"workers": [on_duty[time] for time in times]}, 1, **goal)
    assert roster.status in ("optimal", "feasible")
    assert [each.holds for each in plans] == [True, True]
    assert roster.cost == 4 * sum(on_duty.values())


def test_people_are_added_until_a_day_holds():
    [plan] = queuectl.plan(WARD | {"workers": 1}, service_level="80/30m", **LONG)
    model = CarriedDay.of([each.interval for each in plan.periods], plan.goal, CarriedTuning())
    day = model.with_teams([range(n, n + 1) for n in range(6)], range(6))
    raised = choosing.steps.add_until_held(day, np.ones(6, int))
    assert (plan.holds, model.holds(raised)) == (False, True)
    assert (
        raised.sum()
        <= 1.2 * queuectl.plan(WARD, 0, WARD_SHIFTS, service_level="80/30m", **LONG)[0].cost
    )


def test_a_night_shift_covers_the_next_morning(cli):
    flags = "--service-time 4m --service-level 80/20s --carry-over"
    command = "plan", CLAIMS / "nights.csv", "--shifts", CLAIMS / "nights-shifts.csv", flags
    first, second = json.loads(cli(*command, "--format json")[0])
    nights = {each["date"]: each["count"] for each in first["shifts"] if each["name"] == "night"}
    assert nights == {"2027-02-28": 2, "2027-03-01": 10}
    assert second["intervals"][0]["workers"] == 10
    assert first["proved_over"] == "standby rules, for 2027-03-01 to 2027-03-02 together"
    assert "22:00-06:00, from the day before" in cli(*command)[0]


@pytest.mark.parametrize("busy_day", [1, 5])
def test_separate_teams_run_beside_a_plan_that_has_back_room_work_on_one_day(busy_day):
    rows = [
        {
            "time": f"2027-03-0{day} {hour:02}:00",
            "calls": 60,
            "back_room_min": 1.5 * (day == busy_day),
        }
        for day in range(1, 6)
        for hour in (0, 12)
    ]
    shifts = [shift("day", 6 * 3600, 18 * 3600, 12), shift("night", 18 * 3600, 6 * 3600, 12)]
    plans = queuectl.plan(rows, 0, shifts, service_time="10m", max_wait="5m", carry_over=True)
    assert [each.status for each in plans] == ["optimal"] * 5
    # A shift takes two people. That day's need takes one more by day, which is half of each of its
    # intervals. Separate teams take two more on each of its three shifts.
    assert sum(each.cost for each in plans) == 12 * (11 * 2 + 1)
    assert sum(each.cost_separate for each in plans) == 12 * (11 * 2 + 6)


def test_a_lone_day_still_wraps_round():
    rows = csv_rows((CLAIMS / "nights.csv").read_text())[12:]
    goal = {"service_time": "4m", "service_level": "80/20s", "carry_over": True}
    [plan] = queuectl.plan(rows, 0, CLAIMS / "nights-shifts.csv", **goal)
    assert [each["date"] for each in plan.shifts] == ["2027-03-02"] * 3
    assert plan.intervals["workers"][0] == plan.intervals["workers"][-1] == 10
    assert plan.proved_over == "standby rules"


def test_a_roster_that_only_ran_out_of_time_is_an_error(ticking_clock):
    needs = [{"date": "2027-03-01", "shift": "E", "required": 1}]
    files = CLAIMS / "week-shifts.csv", CLAIMS / "two-wages.csv"
    roster = queuectl.roster(needs, *files, time_limit=0.05)
    assert (roster.status, roster.proved_over) == ("error", None)
    assert roster.message.startswith("no roster that holds was found, since the time limit")


def test_a_huge_price_that_must_be_paid_leaves_the_wages_their_say():
    needs = [
        {"date": "2027-03-01", "shift": "E", "required": 1, "under_cost": 10**12},
        {"date": "2027-03-02", "shift": "E", "required": 3, "under_cost": 10**12},
    ]
    roster = queuectl.roster(needs, CLAIMS / "week-shifts.csv", CLAIMS / "two-wages.csv")
    assert (roster.status, roster.cost) == ("optimal", 10**12 + 75 + 300)


def test_a_scale_keeps_the_order_of_totals_and_never_overstates_one():
    amounts = [
        Fraction(3, 2),
        Fraction(4),
        Fraction(10**13),
        Fraction(3 * 10**13),
        Fraction(10**25),
    ]
    scale, chance = CostScale((each, 3) for each in amounts), np.random.default_rng(0)
    totals = sorted(
        (
            sum(map(Fraction.__mul__, amounts, counts)),
            np.dot(counts, list(map(scale.units, amounts))),
        )
        for counts in chance.integers(0, 4, (200, len(amounts))).tolist()
    )
    assert [units for _, units in totals] == sorted(units for _, units in totals)
    assert [scale.money(units) for _, units in totals] == pytest.approx([m for m, _ in totals])


def queue_of(workers):
    ones = np.ones(4)
    columns = 900 * ones, ones * workers / 300, ones / 240, 0 * ones, np.inf * ones
    return CarriedQueue(*columns, 30 * ones, 0 * ones), np.full(4, workers)


def test_a_long_measure_looks_at_the_clock_and_gives_the_same_figures(monkeypatch):
    (queue, workers), looks = queue_of(30), []
    whole = queue.run(workers, 20, standby=2).totals
    monkeypatch.setattr(carried_day, "_WORK_BETWEEN_CHECKS", 1)
    in_batches = queue.run(workers, 20, standby=2, check=lambda: looks.append(1)).totals
    assert len(looks) == 3
    assert np.array(in_batches) == pytest.approx(np.array(whole))


@pytest.mark.parametrize("workers", [6, 40])
def test_the_standby_is_the_best_or_the_best_in_time(workers, monkeypatch):
    queue, people = queue_of(workers)
    search, looks = StandbySearch(queue, people, 1, lambda: None), iter(range(4))
    right = max(range(12), key=lambda number: search.at(number).back_room.sum())
    assert StandbySearch(queue, people, 1, lambda: None).best(guess=0).number == right

    def check():
        if next(looks, None) is None:
            raise OutOfTimeError

    monkeypatch.setattr(carried_day, "_WORK_BETWEEN_CHECKS", 1)
    assert StandbySearch(queue, people, 1, check).best(guess=0).number == 0


def small_programme():
    programme = Programme()
    variables = [programme.variable(9, cost, -9, whole=False) for cost in (1, 2)]
    programme.require(dict.fromkeys(variables, 1), -4)
    return programme


def test_a_programme_with_no_whole_variable_gets_a_true_bound():
    assert highs.solve_on_highs(small_programme(), Clock(60)).bound == pytest.approx(-13)


def test_a_linear_programme_is_told_to_stop_and_is_not_changed_until_it_has(monkeypatch):
    clock, events, may_end = Clock(60), [], threading.Event()

    def lingering(model):
        clock.is_interrupted = True
        may_end.wait()
        events.append("ended")

    monkeypatch.setattr(highspy.Highs, "run", lingering)
    monkeypatch.setattr(highspy.Highs, "changeColBounds", lambda *_: events.append("changed"))
    monkeypatch.setattr(highs, "_GRACE_SECONDS", 0)
    relaxation = highs.Relaxation(small_programme())
    assert not relaxation.solve(clock)
    threading.Timer(0.05, may_end.set).start()
    relaxation.set_range(0, 0, 1)
    assert events == ["ended", "changed"]
    assert relaxation._runner.at_rest().cbSimplexInterrupt.callbacks


@pytest.mark.kernels
def test_every_kernel_of_a_day_takes_part_in_a_small_plan(monkeypatch):
    monkeypatch.setattr(
        "queuectl.pipelines.days.CarriedTuning", partial(CarriedTuning, far_off=-math.inf)
    )
    monkeypatch.setattr(choosing, "are_affordable", lambda problem: True)
    # With no first bound to speak of, the rounds must do all the work.
    monkeypatch.setattr(choosing, "relax", lambda _, floors, base: NecessaryRows(floors, base))
    table = {"time": ["09:00", "09:30"], "calls": [2, 3], "actual_arrivals": [3, 3]}
    shifts = [shift("a", 32400, 34200, 2), shift("b", 34200, 36000, 2), shift("c", 32400, 36000, 3)]
    room = {"service_time": "20m", "patience": "30m", "switch_time": "1m", "capacity": 5}
    goal = {"service_level": "70/10m", "per": "day", **NO_LIMIT}
    [plan] = queuectl.plan(table, 1, shifts, check=True, replications=20, **room, **goal)
    day = TinyDay(table, [each | {"max": 4} for each in shifts], 1, room | goal, {})
    assert plan.cost == day.least_cost
    for row in plan.intervals:
        assert (
            row["service_level_low"] - 0.1
            <= row["service_level"]
            <= row["service_level_high"] + 0.1
        )


def test_a_large_room_with_no_time_for_its_bound_still_steps_down(monkeypatch, patient_clock):
    """Its first plan is 14% dearer. As that of separate teams, it would overstate the saving."""
    calls = [500, 900, 1800, 2000, 2000, 1900, 1800, 1700, 1200, 700]
    day = {"time": [f"{7 + n // 2}:{n % 2 * 3}0" for n in range(10)], "calls": calls}
    shifts = [{"name": "short", "start": "07:00..09:00", "length": "3h"}]
    goal = {"service_time": "4m", "patience": "5m", "service_level": "80/20s", "per": "day"}
    [bounded] = queuectl.plan(day, 0, shifts, **goal, gap=0.01)

    def out_of_time(*arguments):
        raise OutOfTimeError

    monkeypatch.setattr(choosing, "relax", out_of_time)
    [plan] = queuectl.plan(day, 0, shifts, **goal)
    assert (plan.status, plan.cost_lower_bound) == ("feasible", 0)
    assert plan.cost <= 1.01 * bounded.cost_lower_bound
