"""`staff` with a planner's targets, against a scan of every head count."""

import random
from dataclasses import replace

import pytest

from queuectl import InputError, Instance, solve, staff

MEASURES = {
    "max_wait": "wq",
    "max_blocking": "blocking",
    "max_abandonment": "abandonment",
    "max_occupancy": "occupancy",
}


def fewest_by_scan(instance, targets):
    for workers in range(1, 30):
        try:
            result = solve(replace(instance, workers=workers), target_time=0.1)
        except InputError:
            continue
        level = targets.get("service_level", (0,))[0]
        limits = [
            (getattr(result, MEASURES[name]), most)
            for name, most in targets.items()
            if name in MEASURES
        ]
        if (
            result.status == "optimal"
            and result.service_level >= level
            and all(value <= most for value, most in limits)
        ):
            return workers
    return None


@pytest.mark.parametrize("name", ["service_level", *MEASURES])
def test_staff_agrees_with_a_scan(name):
    chance = random.Random(name)
    for _ in range(12):
        capacity = chance.choice([None, 14])
        patience, switch_time = chance.choice([None, 0.5, 2]), chance.choice([None, 0, 0.25])
        if (
            name in ("max_wait", "max_blocking")
            and capacity
            and (patience, switch_time) == (None, None)
        ):
            continue  # there the paper's search has these two as constraints
        load, need = round(chance.uniform(0.5, 5), 2), chance.choice([0, 0.7, 2, 3.4])
        instance = Instance(capacity, 1, load, 1, need, patience=patience, switch_time=switch_time)
        targets = {
            name: {"service_level": (0.8, 0.1), "max_occupancy": 0.83}.get(
                name, chance.choice([0.02, 0.11])
            )
        }
        found = staff(instance, **targets)
        assert found.workers == fewest_by_scan(instance, targets), (instance, targets)
        assert found.status == ("optimal" if found.workers else "infeasible")


@pytest.mark.parametrize(("capacity", "need", "workers"), [(None, 0, 0), (None, 2.5, 3), (9, 0, 0)])
def test_no_calls_need_no_workers_beyond_the_back_room(capacity, need, workers):
    found = staff(Instance(capacity, 1, 0, 1, need), service_level=(0.8, 1), shrinkage="25%")
    assert (found.workers, found.scheduled, found.service_level) == (workers, workers / 0.75, 1)


@pytest.mark.parametrize("targets", [{"service_level": "100/20s"}, {"max_wait": 0}])
def test_a_perfect_target_is_not_met_by_rounding(targets):
    instance = Instance(arrivals=100, interval="30m", service_time="4m")
    assert staff(instance, **targets).status == "infeasible"


def test_an_occupancy_that_ties_is_met():
    assert (
        staff(Instance(arrivals=51, interval="30m", service_time="5m"), max_occupancy="85%").workers
        == 10
    )


def test_thousands_of_workers():
    found = staff(Instance(6000, 1, 3000, 1, 400), max_wait=0.9)
    assert found.status == "optimal"
    fewer = solve(replace(found.instance, workers=found.workers - 1))
    assert fewer.status == "infeasible" or fewer.wq > 0.9


@pytest.mark.parametrize("level", ["80", "180/20s", "1/20s", "80/-2s", "a/b"])
def test_a_bad_service_level_is_refused(level):
    with pytest.raises(InputError, match=r"^service_level: "):
        staff(Instance(arrivals=1, interval="1m", service_time="1m"), service_level=level)
