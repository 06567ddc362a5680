import random
from fractions import Fraction

import pytest

from queuectl import InputError, Instance, evaluate
from queuectl.model.policy import fastest
from queuectl.queueing.paper.exact import compare_costs, compare_mass, queue_ratio
from queuectl.queueing.paper.weights import Runs, Weights
from tests.oracle import exact, random_instances
from tests.support import PAPER, instance_of, reference


@pytest.mark.parametrize("row", reference("mmck.csv"))
def test_published_mmck_figures(row):
    instance = instance_of(row)
    found = vars(evaluate(instance, fastest(instance)))
    found = found | {"wq+1/mu": found["wq"] + 1 / float(instance.service_rate)}
    assert abs(found[row["quantity"]] - float(row["published"])) <= float(row["tolerance"])


def test_measures_and_feasibility_match_rational_arithmetic():
    chance = random.Random(1)
    for instance in random_instances(seed=1, count=200, largest=30):
        places = range(instance.capacity)
        policy = (*sorted(chance.sample(places, instance.workers)), instance.capacity)
        found, right = evaluate(instance, policy), exact(instance, policy)
        for name in ("wq", "back_room", "blocking", "customers"):
            assert getattr(found, name) == pytest.approx(getattr(right, name), rel=1e-13, abs=0)
        assert found.feasible == (right.back_room >= instance.back_room_min)
        assert sum(found.distribution) == pytest.approx(1)
        assert queue_ratio(instance.load, policy) == right.wq * instance.arrival_rate


def test_an_exact_tie_is_feasible_and_a_hair_more_is_not():
    assert evaluate(Instance(3, 2, 9, 2, "0.416"), "1 2 3").feasible
    assert not evaluate(Instance(3, 2, 9, 2, "0.416" + "0" * 50 + "1"), "1 2 3").feasible


def test_a_mass_that_only_approaches_the_limit_is_below_it():
    # 1/2 + 1/4 + ... falls short of 1 by 2**-5000.
    assert compare_mass(Fraction(2), (0, 5000), Fraction(1)) == -1


@pytest.mark.parametrize("bits_at_once", [16, 100_000])
def test_waits_are_compared_exactly_however_the_products_are_split(bits_at_once, monkeypatch):
    monkeypatch.setattr("queuectl.queueing.paper.exact._BITS_AT_ONCE", bits_at_once)
    chance = random.Random(2)
    for instance in random_instances(seed=2, count=40, largest=30):
        one, other = (
            (*sorted(chance.sample(range(instance.capacity), instance.workers)), instance.capacity)
            for _ in range(2)
        )
        wait, other_wait = exact(instance, one).wq, exact(instance, other).wq
        assert compare_costs(instance.load, one, other) == (wait > other_wait) - (wait < other_wait)
        assert compare_costs(instance.load, one, wait * instance.arrival_rate) == 0


@pytest.mark.parametrize("row", reference("large.csv")[::3], ids=lambda row: row["name"])
def test_float_sums_stay_within_their_margin(row):
    instance, policy = instance_of(row), [int(k) for k in row["best_policy"].split()]
    weights = Weights(instance, Runs(instance))
    mass, queue = weights.sums(policy)
    assert compare_mass(instance.load, policy, Fraction(mass * (1 + weights.margin))) == -1
    assert compare_mass(instance.load, policy, Fraction(mass * (1 - weights.margin))) == 1
    assert weights.least_cost(mass, queue) <= queue_ratio(instance.load, policy)
    assert evaluate(instance, policy).wq == pytest.approx(float(row["best_wq"]), rel=1e-13)


@pytest.mark.parametrize("policy", ["0 3 6", "0 3 4 7"])
def test_a_policy_for_another_instance_is_refused(policy):
    with pytest.raises(InputError, match=r"^policy: "):
        evaluate(PAPER, policy)
