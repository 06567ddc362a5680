"""The rounds of the simulated search, on trials that are written out."""

import math
from types import SimpleNamespace

import numpy as np

from queuectl.clock import Clock
from queuectl.planning.sharing.search import search_shared
from queuectl.planning.sharing.tuning import SharingTuning
from queuectl.planning.shifts.responses.search import Trial


class Scripted:
    """Each round falls just short at a cost of 100, and then holds by force at 150."""

    has_effects = False

    def __init__(self):
        self.cost, self.starts = 0, []

    def saved(self):
        return self.cost

    def restore(self, cost):
        self.cost = cost

    def round(self, clock, *, only_mends):
        self.starts.append(self.cost)
        for self.cost, slack, is_forced in ((100, -0.1, False), (150, 0.5, True)):
            yield Trial(np.zeros(0), np.array([slack]), is_forced)


def test_a_forced_trial_may_be_the_answer_but_no_round_starts_from_it():
    tuning, people = SharingTuning(most_idle_rounds=2), Scripted()
    days = SimpleNamespace(tuning=tuning, trust_less=lambda: None, check=lambda number: None)
    search_shared(days, people, lambda: people.cost, lambda: False, Clock(math.inf))
    assert people.starts == [0, 100, 100]
    assert people.cost == 150
