"""The prices of best responses."""

import numpy as np

from queuectl.planning.shifts.responses import kernel
from queuectl.planning.shifts.responses.measure import Effect, Effects


def best_way(slack, rewards):
    """Of one option's two, of which only the first works the interval that the condition is in."""
    nobody = np.zeros(2, np.intp)
    effects = Effects.of(nobody, np.array([slack]), [Effect(0, np.array([0]), np.ones((1, 8)))])
    ways = kernel.Ways(nobody, np.arange(3), np.arange(2))
    state = kernel.State(
        at_work=nobody.copy(),
        on_duty_of=np.arange(3),
        slacks=effects.slacks,
        gains=np.zeros(1),
        factors=np.ones(1),
        exponents=np.zeros(1),
        multipliers=np.zeros(1),
        weights=np.ones(1),
    )
    kernel.take_in(effects, state)
    best = np.full(1, -1)
    kernel.price(effects, state, ways, 1e-9, np.array(rewards), np.zeros(1), best)
    return best[0]


def test_a_break_moves_only_to_mend():
    """One that moved for nothing would undo the last correction, which then never ends."""
    assert best_way(slack=1.0, rewards=[0, 1e-9]) == 1
    assert best_way(slack=-1.0, rewards=[0, 1e-9]) == 0
