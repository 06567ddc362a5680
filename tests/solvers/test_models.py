import math
from fractions import Fraction

import pytest

from queuectl import Instance, Model, solve
from queuectl.model.policy import fastest, slowest
from queuectl.solvers.paper.models import solver
from queuectl.solvers.paper.models.problem import Problem
from tests.oracle import assert_optimal, exact, feasible_policies, random_instances
from tests.support import PAPER, instance_of, reference

EXTREMES = [
    Instance(7, 6, "0.0701", 1, "5.92990000000015"),  # weights up to 5e11
    Instance(6, 3, "1e6", 1, "1.5e-6"),  # weights down to 1e-35
    Instance(6, 2, "1." + "23456789" * 7, 1, "0.9"),  # rates that fit no row
    Instance(3, 2, 9, 2, "0.416"),  # an exact tie
]


def accepts(instance, model, policy, cost):
    cutoff = math.nextafter(float(cost), math.inf)
    encoding = solver.build(Problem(instance, fastest(instance), slowest(instance), cutoff), model)
    for point, value in zip(encoding.points, policy, strict=True):
        encoding.model.add(point == value)
    outcome = solver.run(encoding, 60, lambda candidate: True)
    assert outcome.exhausted or outcome.candidates == [list(policy)]
    return not outcome.exhausted


@pytest.mark.parametrize("model", Model)
def test_every_feasible_policy_is_accepted_at_its_own_cost(model):
    checked = 0
    for instance in [PAPER, *EXTREMES, *random_instances(seed=7, count=25, largest=7)]:
        for each in feasible_policies(instance) if instance.mass_limit else []:
            assert accepts(instance, model, each.policy, each.wq * instance.arrival_rate)
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("model", Model)
def test_optima_of_the_suite_are_accepted(model):
    for row in reference("suite.csv")[29::45]:
        instance, policy = instance_of(row), [int(k) for k in row["best_policy"].split()]
        assert accepts(instance, model, policy, exact(instance, policy).wq * instance.arrival_rate)


@pytest.mark.parametrize("model", Model)
def test_the_model_itself_rejects_infeasible_and_slow_policies(model):
    assert not accepts(PAPER, model, (0, 1, 4, 6), 100)
    cost = exact(PAPER, (0, 4, 5, 6)).wq * PAPER.arrival_rate
    assert not accepts(PAPER, model, (0, 4, 5, 6), cost * Fraction(98, 100))


@pytest.mark.parametrize(
    "instance",
    [Instance(10, 5, 67, 21, 2), Instance(3, 2, 1, 1, 1.1), Instance(5, 2, 1, 1, 1.07)],
)
def test_instances_that_cpsats_default_inferences_get_wrong(instance):
    assert_optimal(instance, solve(instance, method="cp", model="psums", shaving="none"))


@pytest.mark.parametrize("model", Model)
def test_an_optimum_that_fills_the_need_within_the_models_rounding(model):
    instance = Instance(9, 4, "10.944112655417679", 3, "1.271537192274434381126388480906")
    assert_optimal(instance, solve(instance, method="cp", model=model, shaving="none"))


@pytest.mark.parametrize("model", Model)
def test_a_box_of_far_too_heavy_policies_is_infeasible_and_not_invalid(model):
    instance = Instance(30, 8, "0.0381", 1, "7.97")
    corner = fastest(instance)
    encoding = solver.build(Problem(instance, corner, corner, 1000), model)
    assert solver.run(encoding, 60, lambda candidate: True).exhausted
