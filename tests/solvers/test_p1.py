import pytest

from queuectl import solve
from tests.oracle import exact, random_instances
from tests.support import instance_of, reference


def p1_step_by_step(instance):
    """The paper's six steps, one move at a time."""
    workers = instance.workers
    k = list(range(instance.capacity - workers, instance.capacity + 1))

    def feasible():
        return exact(instance, k).back_room >= instance.back_room_min

    if not feasible():
        return None
    best, limit, lowering = exact(instance, k), workers, True
    while True:
        if lowering:
            eligible = [i for i in range(limit) if k[i] > (k[i - 1] + 1 if i else 0)]
        else:
            eligible = [i for i in range(limit) if k[i + 1] - k[i] > 1]
        if not eligible:
            if not lowering:
                return best.policy
            lowering = False
            continue
        k[eligible[0]] += -1 if lowering else 1
        if feasible():
            best, lowering = min(best, exact(instance, k), key=lambda each: each.wq), True
            if k[:-1] == list(range(workers)):
                return best.policy
        elif lowering:
            limit, lowering = eligible[0], False


def test_bisection_gives_the_policy_of_the_papers_steps():
    for instance in random_instances(seed=5, count=200, largest=16):
        assert solve(instance, method="p1").policy == p1_step_by_step(instance)


def test_the_suite():
    for row in reference("suite.csv"):
        result = solve(instance_of(row), method="p1")
        assert result.status == "feasible"
        assert result.wq == pytest.approx(float(row["p1_wq"]), rel=1e-12)
