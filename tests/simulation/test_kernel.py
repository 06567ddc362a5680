"""The compiled simulator of calls, apart from any plan."""

import numpy as np
import pytest

from queuectl.model.teams import Team
from queuectl.simulation.calls.centre import Rates, centre_of, simulate
from queuectl.simulation.calls.kernel import ANSWERED


@pytest.mark.parametrize("people", [1, 2, 3, 4, 7, 8, 15, 16, 31, 32, 63, 64])
def test_spare_seats_change_nothing(people):
    """The largest set of head counts decides how many seats there are, and how deep their tree."""
    ones = np.ones((3, 1))
    rates = Rates(ones / [[200], [300], [240]], ones / 300, np.inf * ones)
    centre = centre_of(np.full(3, 3600.0), rates, {"": 20}, [Team("", (("",),))])
    calls = np.full((5, 3, 1), 14 * people)
    alone, beside = (
        simulate(centre, calls, np.multiply.outer(sets, ones).astype(int), np.random.default_rng(1))
        for sets in ([people], [people, 1000])
    )
    assert 0 < alone.counts[..., ANSWERED].sum() < calls.sum()
    assert alone.counts[0] == pytest.approx(beside.counts[0])
    assert alone.serving[0] == pytest.approx(beside.serving[0])
