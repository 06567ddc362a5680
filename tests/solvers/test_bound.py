import random

import numpy as np

from queuectl.solvers.paper.branching.bound import box_bound
from tests.oracle import feasible_policies, random_instances
from tests.support import instance_of, new_search, reference


def test_no_feasible_policy_in_a_box_is_below_its_bound():
    chance = random.Random(6)
    checked = 0
    for instance in random_instances(seed=6, count=200, largest=10):
        if not instance.mass_limit:
            continue
        search = new_search(instance)
        box = search.domains
        for _ in range(6):
            inside = [
                each.wq * instance.arrival_rate
                for each in feasible_policies(instance)
                if all(a <= k <= b for a, k, b in zip(box.low, each.policy, box.high, strict=True))
            ]
            if inside:
                checked += 1
                assert box_bound(search.weights, box) <= min(inside)
            index = chance.randrange(instance.workers)
            value = chance.randint(box.low[index], box.high[index])
            box = chance.choice([box.at_least, box.at_most])(index, value)
    assert checked > 500


def priced_bound(instance):
    """The Lagrangian bound on M / A - rho, over the prices 0 .. S."""
    load, capacity = float(instance.load), instance.capacity
    prices = np.arange(capacity + 1.0)
    least = np.full((instance.workers + 1, capacity + 1), np.inf)
    least[0] = 0
    ratios = np.arange(1, instance.workers + 1)[:, None] / load
    for state in range(1, capacity + 1):
        least[1:] = ratios * (state - 1 - prices + np.minimum(least[1:], least[:-1]))
    slack = capacity + least[-1]
    return max((prices + slack / float(instance.mass_limit))[slack >= 0]) - load


def test_the_bound_lies_between_the_priced_bound_and_the_optimum():
    for row in reference("suite.csv"):
        instance = instance_of(row)
        search = new_search(instance)
        bound = box_bound(search.weights, search.domains)
        best = float(row["best_wq"]) * float(instance.arrival_rate)
        assert priced_bound(instance) - 1e-9 <= bound <= best
