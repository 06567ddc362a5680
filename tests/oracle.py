"""The right answers by enumeration in rational arithmetic, from the paper's formulas alone."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from queuectl import Instance


class Exact(NamedTuple):
    policy: tuple
    wq: Fraction
    back_room: Fraction
    blocking: Fraction
    customers: Fraction


def exact(instance, policy):
    """Workers that the policy leaves out are in the back room."""
    rate, service = instance.arrival_rate, instance.service_rate
    weights, front = {policy[0]: Fraction(1)}, {policy[0]: 0}
    for workers in range(1, len(policy)):
        for state in range(policy[workers - 1] + 1, policy[workers] + 1):
            weights[state] = weights[state - 1] * rate / (workers * service)
            front[state] = workers
    total = sum(weights.values())
    customers = sum(state * weight for state, weight in weights.items()) / total
    serving = sum(front[state] * weight for state, weight in weights.items()) / total
    blocking = weights[policy[-1]] / total
    wq = customers / (rate * (1 - blocking)) - 1 / service
    return Exact(tuple(policy), wq, instance.workers - serving, blocking, customers)


@cache
def feasible_policies(instance, dedicated=False):
    capacity = instance.capacity
    counts = range(1, instance.workers + 1) if dedicated else [instance.workers]
    every = (
        exact(instance, (*points, capacity))
        for count in counts
        for points in combinations(range(capacity), count)
    )
    return [each for each in every if each.back_room >= instance.back_room_min]


def least_wait(instance, dedicated=False):
    return min((each.wq for each in feasible_policies(instance, dedicated)), default=None)


def random_instances(seed, count, largest=8):
    """Mostly binding needs, with whole loads, many-digit rates, exact ties and near misses."""
    chance = random.Random(seed)
    for _ in range(count):
        capacity = chance.randint(3, largest)
        workers = chance.randint(1, capacity - 1)
        service = chance.choice([Fraction(1), Fraction(3), Fraction("0.37"), Fraction("2.5e-4")])
        load = chance.choice(
            [
                Fraction(chance.randint(1, workers + 1)),
                Fraction(chance.randint(2, 15 * workers), 10),
                Fraction(str(chance.uniform(0.1, 2 * workers))),
            ]
        )
        free = Instance(capacity, workers, load * service, service, 0)
        some = (*sorted(chance.sample(range(capacity), workers)), capacity)
        tie = exact(free, some).back_room
        need = chance.choice(
            [
                round(tie, 2),
                round(tie, 4),
                round(tie, 25) + Fraction(1, 10**25),
                tie if tie.denominator < 10**100 else round(tie, 30),
            ]
        )
        yield Instance(capacity, workers, load * service, service, need)


def assert_optimal(instance, result, dedicated=False):
    best = least_wait(instance, dedicated)
    if best is None:
        assert result.status == "infeasible", instance
        return
    assert result.status == "optimal", instance
    found = exact(instance, result.policy)
    assert found.back_room >= instance.back_room_min, instance
    assert found.wq * (1 - Fraction(result.settings.gap)) <= best, instance
    assert abs(result.wq - found.wq) <= 1e-13 * found.wq
    assert result.wq_lower_bound <= best * (1 + 1e-13)
    assert result.gap <= result.settings.gap
