import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from queuectl import InputError, Instance, evaluate, solve, staff, sweep
from queuectl.clock import Clock
from queuectl.solvers.paper.branching.exact_fill import policies_that_fill
from tests.oracle import assert_optimal, exact, feasible_policies, random_instances
from tests.support import PAPER


def fewest_by_enumeration(instance, max_wait, max_blocking, dedicated):
    for workers in range(1, instance.capacity + 1 + 12 * dedicated):
        candidate = replace(instance, workers=workers, allow_surplus=True)
        waits = [
            each.wq
            for each in feasible_policies(candidate, dedicated)
            if (max_wait is None or each.wq <= max_wait)
            and (max_blocking is None or each.blocking <= max_blocking)
        ]
        if waits:
            return workers, min(waits)
    return None, None


@pytest.mark.parametrize("dedicated", [False, True])
def test_staff_agrees_with_enumeration(dedicated):
    chance = random.Random(8)
    answered = 0
    for instance in random_instances(seed=8, count=80, largest=7):
        some = chance.choice(feasible_policies(replace(instance, back_room_min=0)))

        def near(value):
            tie = value if value.denominator < 10**90 else None
            return chance.choice([None, tie, tie, round(value, 2), round(value / 2, 3)])

        max_wait, max_blocking = near(some.wq), near(some.blocking)
        found = staff(instance, max_wait=max_wait, max_blocking=max_blocking, dedicated=dedicated)
        workers, wait = fewest_by_enumeration(instance, max_wait, max_blocking, dedicated)
        assert found.workers == workers, (instance, max_wait, max_blocking)
        assert found.status == ("optimal" if workers else "infeasible")
        if workers:
            answered += 1
            assert found.wq == pytest.approx(wait, rel=1e-9)
    assert answered > 40


def test_blocking_is_a_constraint_that_the_least_wait_policy_may_miss():
    for instance in random_instances(seed=9, count=400, largest=10):
        policies = feasible_policies(instance)
        if policies and instance.load.denominator < 100:
            target = min(each.blocking for each in policies)
            if solve(instance).blocking > target * (1 + 1e-6):
                found = staff(instance, max_blocking=target)
                assert found.workers <= instance.workers
                assert exact(found.instance, found.policy).blocking <= target
                return
    pytest.fail("no instance had a least-wait policy that blocks more than it must")


def test_exact_fills_are_those_that_enumeration_finds():
    for load in (Fraction(1), Fraction(2), Fraction(6), Fraction(3, 2), Fraction(37, 10)):
        free = Instance(8, 4, load, 1, 0)
        every = [exact(free, (*points, 8)) for points in combinations(range(8), 4)]
        for need in {each.back_room for each in every}:
            found = policies_that_fill(replace(free, back_room_min=need), Clock(60))
            assert sorted(map(tuple, found)) == [e.policy for e in every if e.back_room == need]


def test_targets_that_leave_no_slack_are_settled():
    # 296 workers would leave 266 in front, which is exactly 95% of the load of 280.
    instance = Instance(360, 1, 280, 1, 30)
    found = staff(instance, max_blocking=0.05, dedicated=True)
    assert (found.status, found.workers) == ("optimal", 297)
    check = evaluate(found.instance, found.policy, found.dedicated)
    assert check.feasible
    assert check.blocking <= 0.05


def test_with_no_time_the_head_count_works_but_is_not_called_the_fewest():
    found = staff(Instance(360, 1, 280, 1, 30), max_blocking=0.05, time_limit=1e-9)
    assert (found.status, found.workers) == ("feasible", 310)
    assert "as few as 296" in found.message


def test_no_arrivals_need_only_the_back_room():
    assert staff(Instance(6, 1, 0, 1, 2.5), max_wait=0, max_blocking=0).workers == 3


def test_sweep_agrees_with_enumeration():
    found = sweep(PAPER, {"back_room_min": ["0.1", 0.4, 0.7], "workers": [2, 3]})
    assert [(float(r.instance.back_room_min), r.instance.workers) for r in found] == [
        (need, workers) for need in (0.1, 0.4, 0.7) for workers in (2, 3)
    ]
    for result in found:
        assert_optimal(result.instance, result)
    with pytest.raises(InputError, match="vary"):
        sweep(PAPER, {"colour": [1]})
