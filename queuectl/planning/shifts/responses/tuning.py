"""The tuning of best responses. No value here bears on what is true.

Prices are in the cost of a dear shift, and slacks in the effect of one.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ResponseTuning:
    """How stiff the conditions are, and how long each step goes on."""

    most_ways: int = 12  # of placing one option's breaks, which are drawn from all of them
    first_sweeps: int = 30  # over all the people, while the multipliers settle
    sweeps: int = 12  # the same, in each later round
    settling_share: float = 0.4  # the most of the time left that those may take
    stiffness: tuple[float, float] = (0.1, 0.5)  # at the start of those sweeps, and at their end
    multiplier_step: float = 0.7
    most_multiplier: float = 8.0
    # A condition that fails gets this weight, which grows with each sweep that leaves it so.
    first_weight: float = 1.0
    weight_growth: float = 3.0
    mending_sweeps: int = 10
    most_corrections: int = 6  # of the slacks by a real measure, in one round
    first_margin: float = 0.15  # of a condition that fails after a correction
    # Rewards for keeping a shift: in later rounds, and while saving on a trial that holds.
    damping: float = 0.0
    saving_reward: float = 0.0
