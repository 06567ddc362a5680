"""Drawing the calls of some days, in order of time and with no sorting."""

from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Floats, Indices


class Calls(NamedTuple):
    """An entry for each call. Those of a day's interval start at its own of the `firsts`.

    `work` and `patience` are in multiples of their means.
    """

    firsts: Indices
    times: Floats
    queues: Indices
    work: Floats
    patience: Floats


def draw_calls(
    counts: Counts, ends: Floats, chance: np.random.Generator, *, has_patience: bool
) -> Calls:
    """Just so many for each day, interval and queue, at random times within their intervals."""
    firsts = np.append(0, counts.sum(axis=2).cumsum())
    size = int(firsts[-1])
    work = chance.standard_exponential(size)
    patience = chance.standard_exponential(size) if has_patience else work
    gaps = chance.standard_exponential(size)
    calls = Calls(firsts.astype(np.uint32), gaps, np.empty(size, np.uint32), work, patience)
    last_gaps = chance.standard_exponential(len(firsts))
    _place(calls, counts, ends, last_gaps, chance.random(size if counts.shape[2] > 1 else 0))
    return calls


@compiled
def _place(
    calls: Calls, counts: Counts, ends: Floats, last_gaps: Floats, shuffling: Floats
) -> None:
    """Stretch exponential gaps to fill each interval, and shuffle its calls among the queues."""
    for day in range(len(counts)):
        for interval in range(counts.shape[1]):
            number = day * counts.shape[1] + interval
            first, last = calls.firsts[number], calls.firsts[number + 1]
            times, queues = calls.times[first:last], calls.queues[first:last]
            time = ends[interval - 1] if interval else 0.0
            stretch = (ends[interval] - time) / (times.sum() + last_gaps[number])
            for call in range(len(times)):
                time += stretch * times[call]
                times[call] = time
            done = 0
            for queue, count in enumerate(counts[day, interval]):
                queues[done : done + count] = queue
                done += count
            for call in range(1, len(queues) if len(shuffling) else 0):
                other = int(shuffling[first + call] * (call + 1))
                queues[call], queues[other] = queues[other], queues[call]
