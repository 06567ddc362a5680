import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from queuectl import InputError, Instance, Policy
from queuectl.model.instance import PARAMETERS
from tests.support import PAPER

GOOD = dict(zip(PARAMETERS, (6, 3, 15, 3, 0.32), strict=True))


@pytest.mark.parametrize("need", [0.32, "0.32", "32e-2", Decimal("0.32"), np.float64(0.32)])
def test_a_decimal_is_kept_exactly(need):
    assert Instance(6.0, np.int64(3), 15, 3, need).back_room_min == Fraction(8, 25)


@pytest.mark.parametrize("field", PARAMETERS)
@pytest.mark.parametrize(
    "value", [-1, float("nan"), float("inf"), None, "", "abc", True, "1e999999999", "1" * 61, "1_0"]
)
def test_a_bad_value_names_its_field(field, value):
    if field == "capacity" and value in (None, ""):
        assert Instance(**GOOD | {field: value}).capacity is None
        return
    with pytest.raises(InputError, match=f"^{field}: "):
        Instance(**GOOD | {field: value})


@pytest.mark.parametrize(
    ("field", "value"),
    [("workers", 2.5), ("workers", 7), ("workers", 0), ("capacity", 100_001), ("service_rate", 0)],
)
def test_a_value_out_of_range_names_its_field(field, value):
    with pytest.raises(InputError, match=f"^{field}: "):
        Instance(**GOOD | {field: value})


@pytest.mark.parametrize("text", ["", "6", "0 3 3 6", "0 4 3 6", "-1 2 6", "0 1.5 6", "a b"])
def test_a_bad_policy_is_refused(text):
    with pytest.raises(InputError, match=r"^policy: "):
        Policy(text)


def test_values_survive_pickling():
    policy = Policy("(0, 3, 4, 6)")
    assert pickle.loads(pickle.dumps((PAPER, policy))) == (PAPER, (0, 3, 4, 6))
    assert list(policy.bands()) == [(0, 0, 0), (1, 3, 1), (4, 4, 2), (5, 6, 3)]
