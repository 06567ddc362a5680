"""The rules' solver, against the reference and an LP over all policies."""

import random
from dataclasses import replace

import numpy as np
import pytest
from bench.all_policies import least_delay

from queuectl import InputError, Instance, Interrupted, evaluate, solve
from queuectl.queueing.rules.room import Room
from queuectl.solvers.rules import grid
from queuectl.solvers.rules.iteration import Iteration
from tests.support import reference, timed_instance

CASES = reference("switching.csv")
BINDING = timed_instance(CASES[29])
BINDING_DELAY = float(CASES[29]["best_delay"])


def assert_stands_alone(result):
    """The rules, measured on their own, meet the need and have the stated delay."""
    main = evaluate(result.instance, result.rule)
    second = evaluate(result.instance, result.second_rule or result.rule)
    share, need = result.second_share, float(result.instance.back_room_min)
    assert min(main.back_room, (1 - share) * main.back_room + share * second.back_room) >= need
    assert (1 - share) * main.delay + share * second.delay == pytest.approx(
        result.delay, rel=1e-9, abs=1e-14
    )


@pytest.mark.parametrize("row", CASES, ids=lambda row: row["name"])
def test_the_reference(row):
    result = solve(timed_instance(row))
    assert (result.status, result.gap <= 1e-6) == ("optimal", True)
    assert result.delay == pytest.approx(float(row["best_delay"]), rel=2e-6)
    assert_stands_alone(result)


def random_instance(chance, kind):
    workers = chance.randint(2, 6)
    load = round(workers * chance.uniform(*((1.1, 2) if kind == "overload" else (0.15, 0.75))), 2)
    patience = chance.choice([0.4, 1.5, 5] + [None] * 2 * (kind != "overload"))
    capacity = chance.choice([None, workers + chance.randint(-1, 6)])
    most = workers - load * (patience is None)
    part = {"slack": 0.02, "near the maximum": 0.97 if patience or capacity else 0.8}.get(
        kind, chance.uniform(0.3, 0.8)
    )
    switch_time = 0 if kind == "free" else chance.choice([0.05, 0.25, 1, 4])
    return Instance(
        capacity,
        workers,
        load,
        1,
        round(part * most, 2),
        patience=patience,
        switch_time=switch_time,
    )


@pytest.mark.parametrize("kind", ["ordinary", "free", "overload", "slack", "near the maximum"])
def test_no_policy_beats_the_rules(kind):
    chance = random.Random(kind)
    for _ in range(20):
        each = random_instance(chance, kind)
        times = float(each.switch_time), each.patience and float(each.patience)
        best = least_delay(
            float(each.load),
            1,
            each.workers,
            float(each.back_room_min),
            *times,
            each.capacity,
            longest=150,
        )
        result = solve(each)
        assert result.status == "optimal", each
        assert result.delay == pytest.approx(best, rel=2e-6, abs=1e-8), each
        assert result.delay_lower_bound <= best * (1 + 1e-7) + 1e-8
        assert_stands_alone(result)


@pytest.mark.parametrize(
    "instance",
    [
        Instance(5, 4, 0.72, 1, 3.219, switch_time=0.25),  # ties with serving nobody
        Instance(None, 21, 12.29, 1, 13, patience=0.23, switch_time=1),  # a whole spare
        Instance(19, 8, 9.57, 1, 1, patience=5.84, switch_time=1.69),
        Instance(None, 3, 2, 1, 3, patience=1, switch_time=1),  # nobody can be spared
        Instance(None, 3, 0, 1, 3, switch_time=1),
        Instance(None, 320, 290, 1, 30, patience=1.25, switch_time=0.25),
    ],
    ids=range(6),
)
def test_hard_and_degenerate_cases_are_proved(instance):
    result = solve(instance)
    assert result.status == "optimal"
    assert_stands_alone(result)


def test_any_potentials_on_any_window_give_a_valid_bound():
    """The window's ends matter here, so this tests what is said about the states beyond them."""
    chance = np.random.default_rng(1)
    room, price = Room(6.0, 0.8, trip=0.25), 0.4
    least = min(
        6 * least_delay(6, 1, 9, need, 0.25, 1.25, None, longest=60) + price * (9 - need)
        for need in np.arange(1.5, 4, 0.25)
    )

    for first, last in [(0, 8), (2, 10), (3, 14), (1, 30)]:
        iteration = Iteration(room, 9, solve(Instance(None, 9, 6, 1, patience=1.25)).rule)
        iteration._set_window(first, last)
        iteration.restart(solve(Instance(None, 9, 6, 1, patience=1.25)).rule)
        costs, window = grid.Costs.at(room, price), iteration._grid
        chain, _, inside = iteration._iterate(costs, 1.0, 1e-9, lambda: None, False)
        net = window.cost_rates(costs) - iteration._excess * window.spans(costs, 1.0)
        potentials = window.one_step(
            chain, inside, costs, net, np.broadcast_to(window.front, net.shape)
        )
        potentials[chain.row, chain.front] = inside
        for noise in (0, 1e-3, 1):
            noisy = potentials + noise * chance.normal(size=potentials.shape)
            assert (
                6 * price + min(window.least_excess(noisy, costs, iteration._excess, 1.0)) <= least
            )


def test_a_slack_need_gets_the_most_back_room_work_at_the_least_delay():
    instance = Instance(None, 6, 2.5, 1, 0, switch_time=0.5)
    result = solve(instance)
    assert (result.second_share, result.delay) == (
        0,
        pytest.approx(evaluate(replace(instance, switch_time=None)).wq),
    )
    assert solve(replace(instance, back_room_min=result.back_room + 1e-3)).delay > result.delay * (
        1 + 1e-5
    )


def test_no_time_and_ctrl_c_leave_a_rule_and_a_valid_bound():
    def interrupt(progress):
        if progress.step == "price 3":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(BINDING, observer=interrupt)
    for result in (caught.value.result, solve(BINDING, time_limit=1e-9)):
        assert result.status == "feasible"
        assert 0 < result.delay_lower_bound <= BINDING_DELAY <= result.delay
        assert_stands_alone(result)


def test_past_the_size_limit_there_is_a_valid_gap(monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 100)
    result = solve(BINDING)
    assert (result.status, "limit of 100 states" in result.message) == ("feasible", True)
    assert result.delay_lower_bound <= BINDING_DELAY <= result.delay


def test_an_infeasible_instance_names_the_largest_need():
    assert "can be met is just under 1.5" in solve(Instance(None, 4, 2.5, 1, 1.5)).message
    assert "can be met is 4" in solve(Instance(None, 4, 2.5, 1, 5, patience=1)).message
    with pytest.raises(InputError, match=r"^patience: is needed"):
        solve(Instance(9, 4, 2.5, 1, 1.5, switch_time=0))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--switch-time=-1m", "switch_time: must not be negative"),
        ("--switch-time 60", "switch_time: needs a number with a unit"),
        ("--patience 0s", "patience: must be greater than 0"),
        ("--patience 5m --model dual", "model: belongs to the paper's model"),
        ("--compare", "method: belongs to the paper's model"),
    ],
)
def test_a_bad_flag_gets_one_line(flags, cause, cli):
    _, err = cli(
        "solve --arrivals 9 --interval 30m --service-time 4m --workers 4 --back-room-min 1",
        flags,
        status=2,
    )
    assert (len(err.splitlines()), cause in err) == (1, True)
