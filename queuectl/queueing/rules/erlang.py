"""Teams that serve without delay (Erlang B, C and A), for many rooms at once.

Times are in mean service times. Weights are relative to the state in which the team is just busy.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.instance import LONGEST_QUEUE
from queuectl.queueing.rules.room import queue_too_long

_CELLS_AT_ONCE = 1 << 16
_MANY_ROOMS = 1000  # from which a loop over the terms of a sum beats a table of them
# A weight that has fallen by this logarithm is negligible, even in a sum of millions.
_FALL = 50.0
# What cannot be 0 is never passed off as 0, so that a target of 0 is not met by underflow.
_TINY = 1e-300


class Teams(NamedTuple):
    """Long-run averages, an entry for each room. `free` is the share of time with a free worker."""

    waiting: Floats
    serving: Floats
    blocking: Floats
    free: Floats
    service_level: Floats


def measure_teams(
    load: Floats, team: Floats, impatience: Floats, places: Floats, target: Floats
) -> Teams:
    """Measure each room. A team that cannot keep up has an infinite queue.

    The service level is the share of the calls offered that are answered within `target`.
    """
    team = np.minimum(team, places)
    figures = np.zeros((5, len(load)))
    idle = load == 0
    figures[3:, idle] = 1
    endless = (impatience == 0) & np.isinf(places)
    with np.errstate(all="ignore"):
        if len(rows := np.flatnonzero(endless & ~idle)):
            figures[:, rows] = _erlang_c(load[rows], team[rows], target[rows])
        if len(rows := np.flatnonzero(~endless & ~idle)):
            columns = (load, team, impatience, places, target)
            figures[:, rows] = _summed(*(column[rows] for column in columns))
    figures[0] = np.maximum(figures[0], _TINY * (~idle & (team < places)))
    figures[2] = np.maximum(figures[2], _TINY * (~idle & np.isfinite(places)))
    figures[4] = np.minimum(figures[4], np.where(idle, 1.0, np.nextafter(1.0, 0.0)))
    return Teams(*figures)


def _by_length(lengths: Floats) -> Iterator[tuple[Counts, Floats]]:
    """Groups of rows with sums of about equal length, each with 0, 1, ... up to its longest."""
    order = np.argsort(-lengths)
    start = 0
    while start < len(order):
        longest = int(lengths[order[start]]) + 1
        if longest > LONGEST_QUEUE:
            raise queue_too_long()
        rows = order[start : start + max(_CELLS_AT_ONCE // longest, 1)]
        yield rows, np.arange(float(longest))
        start += len(rows)


@np.errstate(over="ignore")
def free_weight(load: Floats, team: Floats) -> Floats:
    """The weight of the states with a free worker: 1 / Erlang B - 1.

    It is a + ab + abc + ..., for the ratios of team, team - 1 and so on to the load.
    """
    weights = np.zeros(len(load))
    lengths = np.minimum(team, np.ceil(np.maximum(team - load, 0) + 9 * np.sqrt(load) + 8))
    if len(load) < _MANY_ROOMS:
        for rows, steps in _by_length(lengths):
            # Not quite 0 past the empty room, since a weight that has overflowed would give NaN.
            ratios = np.maximum((team[rows, None] - steps) / load[rows, None], _TINY)
            weights[rows] = np.multiply.accumulate(ratios, axis=1).sum(axis=1)
    else:
        # From the innermost term out, a term at a time for all the rooms that have it.
        order = np.argsort(-lengths)
        lengths, shares, sums = lengths[order], 1 / load[order], weights.copy()
        busy = team[order] - lengths
        for count in (-lengths).searchsorted(np.arange(-lengths[0], 0), "right").tolist():
            own, workers = sums[:count], busy[:count]
            workers += 1
            own += 1
            own *= workers
            own *= shares[:count]
        weights[order] = sums
    return np.minimum(weights * (team > 0), 1 / _TINY)


def _erlang_c(load: Floats, team: Floats, target: Floats) -> Teams:
    slack = np.maximum(team - load, 0)
    below = free_weight(load, team) * slack
    waits = np.where(slack > 0, team / (below + team), 1.0)
    return Teams(
        waits * load / slack,
        np.minimum(load, team),
        np.zeros(len(load)),
        1 - waits,
        1 - waits * np.exp(-slack * target),
    )


def _summed(
    load: Floats, team: Floats, impatience: Floats, places: Floats, target: Floats
) -> Teams:
    """Sum the queue's states one by one, as a patience or a capacity needs."""
    crest = np.where(load > team, (load - team) / impatience, 0)
    bell = crest + np.sqrt(2 * _FALL * load / impatience) + _FALL
    geometric = np.where(load < team, _FALL / np.log(team / load) + 2, np.inf)
    lengths = np.minimum(places - team, np.ceil(np.minimum(bell, geometric)))
    log_below = np.log(free_weight(load, team))
    figures = np.empty((5, len(load)))
    for rows, queue in _by_length(lengths):
        rate, servers, giving_up, time, most = (
            column[rows, None] for column in (load, team, impatience, target, places - team)
        )
        # The rate of departures with one more customer waiting.
        leaving = np.maximum(servers + (queue + 1) * giving_up, _TINY)
        logs = np.where(queue <= most, _running_sum(np.log(rate / leaving)), -np.inf)
        top = np.maximum(logs.max(axis=1), log_below[rows])
        weights, below = np.exp(logs - top[:, None]), np.exp(log_below[rows] - top)
        total = below + weights.sum(axis=1)

        # Whoever finds k waiting is served with chance team / leaving, and then after k + 1
        # departures. Their count by the target time is negative binomial, or else Poisson.
        reach = np.where(giving_up > 0, -np.expm1(-giving_up * time) / giving_up, time)
        counts = _running_sum(np.log(leaving * reach / (queue + 1))) - leaving[:, :1] * time
        in_time = np.maximum(1 - np.exp(counts).cumsum(axis=1), 0) * servers / leaving
        answered = below + (weights * in_time * (queue < most)).sum(axis=1)
        serving = load[rows] * below + team[rows] * weights[:, 1:].sum(axis=1)
        sums = (weights @ queue, serving, (weights * (queue == most)).sum(axis=1), below, answered)
        figures[:, rows] = np.array(sums) / total
    return Teams(*figures)


def _running_sum(terms: Floats) -> Floats:
    """The sum of the terms before each one, along the rows."""
    sums = np.zeros_like(terms)
    np.cumsum(terms[:, :-1], axis=1, out=sums[:, 1:])
    return sums
