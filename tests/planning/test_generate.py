import pytest

from queuectl import InputError, generate, solve
from queuectl.model.policy import fastest, slowest


def test_instances_follow_the_recipe():
    instances = list(generate([10, 50], 20, seed=1))
    assert [each.capacity for each in instances] == [10] * 20 + [50] * 20
    for instance in instances:
        assert 2 <= instance.workers <= 38
        assert 5 <= instance.arrival_rate <= 99
        assert list(solve(instance).policy) not in (fastest(instance), slowest(instance))


def test_a_seed_repeats_each_capacity():
    assert list(generate([10, 20], 3, seed=1))[3:] == list(generate([20], 3, seed=1))
    assert list(generate([20], 3, seed=1)) != list(generate([20], 3, seed=2))


@pytest.mark.parametrize(
    "spans", [{"workers": (10, 20)}, {"arrival_rate": (1, 2), "service_rate": (40, 49)}]
)
def test_ranges_without_an_instance_are_refused(spans):
    with pytest.raises(InputError, match="admit no instance"):
        list(generate([10], **spans))
