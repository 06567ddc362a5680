"""The least time that any rule takes from the back room: serving, idling in front, and trips.

Whatever the rule, at least min(X, n) of n workers are in front, where X is the customers that
unlimited workers would have; call the others in front spare. Give the i-th spare one a worth d(i),
falling from at most a trip to 0. An arrival uses a spare worker up or takes a trip, and a departure
makes one. So idling, trips and the worth that is lost come at a rate of at least

    min over i of  i + arrival rate * d(i) - departure rate * d(i + 1),  where d(0) is a trip.

Over an interval, the worth lost is at most all that there is. X is a Poisson count, so the mean of
that rate is easy to find. Any d gives a valid bound, and a good one makes the rate the same for
every i when arrivals and departures balance.
"""

import math

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.carried.day import CarriedQueue

_PIECES = 64  # of each interval, in which the distribution of X is taken to stay the same
_GIVEN_AWAY = 0.01  # of the idling and the trips, which more than covers that
_TRIED_LEVELS = (0.6, 0.8, 0.9, 1.0)  # for the even rate, as shares of the highest
_SPREAD = 12  # standard deviations of X that are counted


class LeastFront:
    """The least that each interval takes from the back room, under a cap on occupancy."""

    def __init__(self, queue: CarriedQueue, max_occupancy: float) -> None:
        self._cap, self._with_trips = max_occupancy, least_front_seconds(queue)
        # A whole row loses the larger of two times, so its pieces cannot each count their own.
        for row in queue.rows if max_occupancy < 1 else ():
            if len(row) > 1:
                self._with_trips[row.start : row.stop] = [np.zeros(1)] * len(row)

    def seconds(self, number: int, workers: int | Counts, serving: float | Floats) -> Floats:
        """The bound of an interval with at least these workers, and these seconds of service."""
        with_trips = self._with_trips[number].take(workers, mode="clip")
        return np.asarray(np.maximum(serving / self._cap, with_trips))


def least_front_seconds(queue: CarriedQueue) -> list[Floats]:
    """For each interval, a bound for each head count from 0. The last holds for all larger ones.

    It is 0 where unlimited workers would not have the emptiest room, or the room can fill.
    """
    if np.isfinite(queue.places).any() or (queue.impatience > queue.service_rate).any():
        return [np.zeros(1) for _ in range(len(queue))]
    bounds, mean = [], 0.0
    for seconds, arrivals, service, trip in zip(
        queue.seconds, queue.arrival_rate, queue.service_rate, queue.switch_time, strict=True
    ):
        load, decay = arrivals / service, math.exp(-service * seconds)
        # The mean of X goes an equal part of its way in each piece of the interval.
        left = np.linspace(1, decay, _PIECES + 1)
        lengths = np.diff(np.append(-np.log(left[:-1]) / service, seconds))
        edges, mean = load + (mean - load) * left, load + (mean - load) * decay
        if not (arrivals and trip):
            bounds.append(np.zeros(1))
            continue
        means = np.maximum(load - np.diff(edges) / (service * lengths), 0)
        highest = _time_at(np.maximum(edges[:-1], edges[1:]), lengths, edges.max())
        # All that unlimited workers serve, less no less than they serve beyond each head count.
        serving = means @ lengths - np.append(highest[:0:-1].cumsum().cumsum()[::-1], 0)
        overhead = _overhead(_time_at(means, lengths, edges.max()), arrivals, service, trip)
        bounds.append(np.maximum.accumulate(serving + (1 - _GIVEN_AWAY) * overhead))
    return bounds


def _time_at(means: Floats, lengths: Floats, highest: float) -> Floats:
    """The seconds at each count, where it is Poisson with one mean in each piece."""
    counts = np.arange(int(highest + _SPREAD * (math.sqrt(highest) + 1)))
    factorials = np.log(np.maximum(counts, 1)).cumsum()
    logs = np.outer(np.log(np.maximum(means, 1e-300)), counts) - means[:, None] - factorials
    return np.asarray(lengths @ np.exp(logs))


def _overhead(time_at: Floats, arrivals: float, service: float, trip: float) -> Floats:
    """The seconds of idling and trips, for each head count."""
    overhead = np.zeros(len(time_at))
    for share in _TRIED_LEVELS:
        level = share * min(math.sqrt(2 * arrivals * trip), arrivals * trip)
        spare = np.arange(math.ceil(level) + 1)
        worth = np.maximum(trip - np.append(0, np.maximum(level - spare, 0).cumsum()) / arrivals, 0)
        worth[-2:] = 0
        at_limit = spare - np.outer(service * np.arange(len(time_at)), worth[1:])
        # With X at the head count, an arrival changes nothing. Above it, nor does a departure.
        below = np.append(
            0, (time_at * (at_limit + arrivals * worth[:-1]).min(axis=1))[:-1].cumsum()
        )
        overhead = np.maximum(overhead, below + time_at * at_limit.min(axis=1) - worth[1:].sum())
    return overhead
