"""From what one more and one fewer of each team did, to what any other head counts would do.

Each further person shrinks a queue's loss in an interval, such as the calls that it misses, by
about the same factor, whatever the other teams do. So a team's effect is kept as that factor's
logarithm: its *rate*. Rates change little from one round to the next, and so can be averaged.
"""

from collections.abc import Iterator

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.planning.sharing.opening import Opening
from queuectl.planning.sharing.tuning import SharingTuning
from queuectl.planning.shifts.responses.measure import Effect

_LEAST_LOSS = 0.1  # of the largest that was seen; in a small sample, there may be none
_TINY = 1e-12


class Slopes:
    """Those of one opening, for each team and each part of its conditions."""

    def __init__(self, opening: Opening, tuning: SharingTuning) -> None:
        self._opening, self._tuning = opening, tuning
        self._is_of_a_queue = opening.part_queues < opening.calls.shape[1]
        self._rates = self._sizes = np.zeros(0)

    def take_in(self, on_duty: Counts, losses: Floats) -> None:
        """`losses` are at the head counts, then with one more of each team, then with one fewer."""
        teams, is_of_a_queue = on_duty.shape[1], self._is_of_a_queue
        eased = np.maximum(losses + _LEAST_LOSS * losses.max(axis=0), _TINY)
        scaled = np.where(is_of_a_queue, np.log(eased), losses)
        up = scaled[0] - scaled[1 : teams + 1]
        down = np.where(
            on_duty.T[:, self._opening.part_intervals], scaled[teams + 1 :] - scaled[0], up
        )
        rates, memory = np.array([down, up]), self._tuning.memory
        self._rates = (1 - memory) * rates + memory * (self._rates if len(self._rates) else rates)
        self._sizes = np.where(is_of_a_queue, eased[0], 1)

    def _matters(self, slopes: Floats) -> Flags:
        """A team's effect on a far queue is mostly chance."""
        queues = self._opening.part_queues
        of_queues = np.abs(slopes @ np.eye(queues.max() + 1)[queues])
        is_near = of_queues >= self._tuning.least_effect * of_queues.max(axis=0)
        return np.asarray(is_near[:, queues] & (self._opening.part_conditions >= 0))

    def effects(self, reach: int, distrust: float) -> Iterator[tuple[int, Effect]]:
        """Each team's, numbered within the opening. One fewer loses no less than one more gains."""
        opening, (down, up) = self._opening, self._rates * self._sizes
        middles, bends = (down + up) / 2, self._tuning.bend_share * np.maximum(down - up, 0) / 2
        steps, matters = np.arange(-reach, reach) + 0.5, self._matters(middles)
        trust = np.exp(-distrust * steps)
        for interval in range(len(opening.span)):
            here = np.flatnonzero(opening.part_intervals == interval)
            for team, own in enumerate(matters):
                parts = here[own[here]]
                slopes = middles[team, parts, None] - np.sign(steps) * bends[team, parts, None]
                slopes *= np.where((slopes > 0) & self._is_of_a_queue[parts, None], trust, 1)
                conditions = opening.part_conditions[parts]
                losses = np.where(self._is_of_a_queue[parts], parts + 1, 0)
                yield team, Effect(interval, conditions, slopes, losses, self._sizes[parts])
