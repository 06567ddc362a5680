"""A centre as the kernel takes it, and its days under some head counts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.teams import Routing, Team
from queuectl.simulation.calls import kernel
from queuectl.simulation.calls.drawing import draw_calls
from queuectl.simulation.calls.kernel import Centre, Sums

_CALLS_AT_ONCE = 30_000  # their arrays fit the processor's cache


class Rates(NamedTuple):
    """For each interval and queue. After the last interval, its rates hold until all are gone."""

    service_rate: Floats
    impatience: Floats
    places: Floats


def centre_of(
    seconds: Floats,
    rates: Rates,
    target_times: dict[str, float],
    teams: Sequence[Team],
    routing: Routing = Routing.LONGEST_IDLE,
    standby: int = 0,
) -> Centre:
    """`target_times` has each queue, in order. A team's skills for any others are left out."""
    numbers = {queue: number for number, queue in enumerate(target_times)}
    skills = [
        (number, numbers[queue], rank, len(team.queues))
        for number, team in enumerate(teams)
        for rank, equals in enumerate(team.priorities)
        for queue in equals
        if queue in numbers
    ]
    owners, queues, ranks, sizes = np.array(skills, np.uint32).T.copy()
    routes = np.lexsort((owners, sizes, ranks, queues)).astype(np.uint32)
    service_rate, impatience, places = (np.vstack((each, each[-1:]), dtype=float) for each in rates)
    return Centre(
        np.append(seconds.cumsum(), kernel.FOREVER),
        1 / service_rate,
        impatience,
        places,
        np.array(list(target_times.values()), float),
        owners,
        queues,
        ranks,
        owners.searchsorted(np.arange(len(teams) + 1)).astype(np.uint32),
        routes,
        queues[routes].searchsorted(np.arange(len(numbers) + 1)).astype(np.uint32),
        routing is Routing.LONGEST_IDLE,
        bool(impatience.any()),
        standby,
    )


def simulate(centre: Centre, counts: Counts, on_duty: Counts, chance: np.random.Generator) -> Sums:
    """The sums over some days, whose `counts` of calls are by day, interval and queue.

    `on_duty` has several sets of head counts by interval and team, which all get the same calls.
    The sums have an entry for each set, and a further interval for all that is after the close.
    """
    counts = np.pad(counts, ((0, 0), (0, 1), (0, 0)))
    sets = np.array([np.vstack((each, _after_close(centre, each))) for each in on_duty])
    shape, most = sets.shape[:2], int(sets.sum(axis=2).max())
    sums = Sums(
        np.zeros((*shape, counts.shape[2], kernel.WAITING + 1)),
        np.zeros((*shape, len(centre.teams))),
        np.zeros(shape),
    )
    step = _CALLS_AT_ONCE // (counts[0].sum() + 1) + 1
    for first in range(0, len(counts), step):
        calls = draw_calls(
            counts[first : first + step], centre.ends, chance, has_patience=centre.has_patience
        )
        state = kernel.state_for(centre, calls, most)
        for people, *own in zip(sets, *sums, strict=True):
            kernel.play(centre, calls, people, state, Sums(*own))
    return sums


def _after_close(centre: Centre, on_duty: Counts) -> Counts:
    """The last people stay. Where a queue has none, patient callers get the last that it had."""
    last = on_duty[-1].copy()
    has_people = np.bincount(centre.queues, last[centre.teams], len(centre.target_times)) > 0
    for queue in np.flatnonzero(~has_people & (centre.impatience[-1] == 0)):
        teams = centre.teams[centre.queues == queue]
        if len(staffed := np.flatnonzero(on_duty[:, teams].any(axis=1))):
            last[teams] = np.maximum(last[teams], on_duty[staffed[-1], teams])
    return np.asarray(last)
