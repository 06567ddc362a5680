"""One queue's carried-over day in the simulator, with the days that it may lie between."""

import numpy as np

from queuectl.model.arrays import Counts
from queuectl.model.teams import Team
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.kernel import IMPATIENCE, PLACES, SECONDS, SERVICE_RATE, WORKERS
from queuectl.queueing.carried.totals import Totals
from queuectl.simulation.calls.centre import Rates, centre_of, simulate


def simulate_carried(
    queue: CarriedQueue,
    workers: Counts,
    standby: int,
    target: float,
    chance: np.random.Generator,
    calls: Counts | None = None,
) -> Totals:
    """One day. With `calls`, exactly that many come, at random times within each interval."""
    if calls is None:
        calls = chance.poisson(queue.calls)
    own, present = queue.table(workers), queue.start.sum(axis=0)
    # Those who are left from the day before come in an interval that takes no time.
    before = own[:1].copy()
    before[:, [SECONDS, WORKERS, PLACES]] = 0, min(queue.before, len(present)), np.inf
    table = np.vstack((before, own, own[:0] if queue.beyond is None else queue.beyond))
    counts = np.zeros(len(table), np.intp)
    counts[: len(own) + 1] = chance.choice(len(present), p=present / present.sum()), *calls
    rates = Rates(*(table[:, [column]] for column in (SERVICE_RATE, IMPATIENCE, PLACES)))
    centre = centre_of(
        table[:, SECONDS], rates, {"": target}, [Team("", (("",),))], standby=standby
    )
    on_duty = np.minimum(table[:, WORKERS], counts.sum() + standby).astype(np.intp)
    sums = simulate(centre, counts.reshape(1, -1, 1), on_duty.reshape(1, -1, 1), chance)
    day = slice(1, len(own) + 1)
    answered, blocked, abandoned, trips, waiting = sums.counts[0, day, 0].T
    serving, idle = sums.serving[0, day, 0], sums.idle[0, day]
    in_the_room = serving + waiting
    if queue.beyond is None:
        _, _, later_abandoned, _, later_waiting = sums.counts[0, -1, 0]
        abandoned[-1] += later_abandoned
        waiting[-1] += later_waiting
    counted = calls.astype(float), answered, blocked, abandoned, trips
    return Totals(*counted, waiting, serving, idle, in_the_room)
