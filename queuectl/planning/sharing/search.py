"""Searching a simulated measure. A search leans on its own days, so others check its answer."""

import math
from collections.abc import Callable

from queuectl.clock import Clock
from queuectl.control import Phase
from queuectl.planning.sharing.measure import Sample, SharedDays
from queuectl.planning.shifts.responses.search import Responses, Trial

_CHECK_SECONDS = 600.0  # even after the time limit


def search_shared(
    days: SharedDays,
    responses: Responses,
    cost: Callable[[], float],
    is_done: Callable[[], bool],
    clock: Clock,
    *,
    only_mends: bool = False,
) -> Sample:
    """Leave the people on the best lines that were found, and return days that it never saw.

    `cost` and `is_done` are about the lines that they are on.
    """
    best, tuning = _Best(responses, cost, clock), days.tuning
    # Effects that are measured with far too many people promise savings that no round can keep.
    unforced = _Best(responses, cost, clock)
    with clock.phase(tuning.rounds_share):
        if only_mends:  # nobody is to be moved for the chance in a small sample
            days.sample = days.check(1)
            days.excuse(responses.on_duty, clock)
        idle = 0
        while idle < tuning.most_idle_rounds:
            idle, has_held = idle + 1, False
            for trial in responses.round(clock, only_mends=only_mends):
                if best.offer(trial):
                    idle = 0
                if not trial.is_forced:
                    unforced.offer(trial)
                    has_held |= bool((trial.slacks >= 0).all())
            if not has_held:  # the step was too long, and one from there would be worse still
                (unforced if unforced.is_found else best).restore()
                days.trust_less()
            if best.holds and (only_mends or is_done()):
                break
    best.restore()
    number = 1 if responses.has_effects else 2
    # A larger sample corrects the search's own. If the next one then fails, it corrects again.
    while number < tuning.most_checks and clock.remaining() and responses.has_effects:
        days.sample, number = days.check(number), number + 1
        best = _Best(responses, cost, clock)
        with clock.phase(1):
            for trial in responses.corrected(clock):
                if best.offer(trial) and best.holds:
                    break
        best.restore()
        with clock.extended(_CHECK_SECONDS), clock.phase(1):
            if (days.mean_slacks(responses.on_duty, days.check(number), clock) >= 0).all():
                break
    return days.check(number)


class _Best:
    """The cheapest trial that holds, or else the one that misses least."""

    def __init__(self, responses: Responses, cost: Callable[[], float], clock: Clock) -> None:
        self._responses, self._cost, self._clock = responses, cost, clock
        self._saved, self._rank = responses.saved(), (math.inf, math.inf)

    @property
    def is_found(self) -> bool:
        return math.isfinite(self._rank[0])

    @property
    def holds(self) -> bool:
        return not self._rank[0]

    def offer(self, trial: Trial) -> bool:
        rank = -float(trial.slacks.clip(max=0).sum()), self._cost()
        is_better = rank < self._rank
        if is_better:
            self._saved, self._rank = self._responses.saved(), rank
        self._clock.control.report(Phase.TARGETS)
        return is_better

    def restore(self) -> None:
        self._responses.restore(self._saved)
