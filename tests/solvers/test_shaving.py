"""The paper's walk-through of shaving, on its example."""

import pytest

from queuectl import evaluate
from queuectl.solvers.paper.shaving.procedures import shave_gmax, shave_gmin, shave_wait
from tests.support import PAPER, new_search


@pytest.mark.parametrize(
    ("policy", "back_room"),
    [("0 4 5 6", 0.63171), ("0 1 5 6", 0.508992), ("0 1 2 6", 0.1116577), ("3 4 5 6", 0.648305)],
)
def test_the_back_room_values(policy, back_room):
    assert evaluate(PAPER, policy).back_room == pytest.approx(back_room, abs=5e-6)


def test_gmax_and_gmin_complete_a_policy():
    domains = new_search(PAPER).domains
    assert (domains.low, domains.high) == ([0, 1, 2, 6], [3, 4, 5, 6])
    assert domains.at_most(0, 0).high == [0, 4, 5, 6]
    assert domains.at_most(1, 1).high == [0, 1, 5, 6]
    assert domains.at_most(2, 2).high == [0, 1, 2, 6]
    assert domains.at_least(0, 2).low == [2, 3, 4, 6]


def test_the_gmax_case_raises_only_k2():
    search = new_search(PAPER)
    shave_gmax(search, 0)
    shave_gmax(search, 1)
    assert search.domains.low == [0, 1, 2, 6]
    shave_gmax(search, 2)
    # The paper removes k2 = 2 and goes on to k2 = 3, whose gMax policy is infeasible too.
    assert not evaluate(PAPER, "1 2 3 6").feasible
    assert (search.domains.low, search.domains.high) == ([0, 1, 4, 6], [3, 4, 5, 6])


def test_the_gmin_case_lowers_k0_to_one():
    search = new_search(PAPER)
    shave_gmin(search, 0)
    assert (search.domains.low, search.domains.high) == ([0, 1, 2, 6], [1, 4, 5, 6])
    assert search.incumbent.best.points == (2, 3, 4, 6)


def test_wait_shaving_removes_what_cannot_beat_the_incumbent():
    search = new_search(PAPER)
    search.attempt([0, 3, 4, 6])
    shave_wait(search)
    assert (search.domains.low, search.domains.high) == ([0, 1, 2, 6], [1, 2, 4, 6])
