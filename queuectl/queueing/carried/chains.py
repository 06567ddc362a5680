"""One interval at several head counts at once, for many rooms at once.

A *room* is the chance of each number present. Whatever an interval adds up is linear in the room at
its start, so one vector gives that measure for every room.

Only the first `size` numbers are kept, and an arrival at the last is lost without being counted.
That leaves the room no fuller than it would be, so every measure errs on the hopeful side.
"""

import math

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.kernel import evolve

_FEW_EVENTS = 16  # expected in the time whose matrix is found step by step


class Chains:
    """A chain for each band of head counts, which does as well as any from `least` to `most`.

    Arrays have an axis for the chains, any for their rows, and last one for the number present.
    """

    def __init__(
        self, queue: CarriedQueue, number: int, least: Counts, most: Counts, size: int
    ) -> None:
        self._seconds, self._arrivals = float(queue.seconds[number]), queue.arrival_rate[number]
        self._impatience, service = queue.impatience[number], queue.service_rate[number]
        present, self._least, self._most = np.arange(size), least[:, None], most[:, None]
        self._present, self._has_room = present, present < queue.places[number]
        serving = np.minimum(present, self._least if self._impatience > service else self._most)
        self._down = serving * service + (present - serving) * self._impatience
        self._up = self._arrivals * (self._has_room & (present < size - 1)) + 0 * self._down

    def onward(self, rooms: Floats) -> Floats:
        """The rooms at the interval's end."""
        leaving = -self._up - self._down
        rates = np.roll(self._up, 1, axis=1), leaving, np.roll(self._down, -1, axis=1)
        return _evolved(rates, self._seconds, rooms)

    def expected(self, seconds: float, values: Floats, each_second: Floats | None = None) -> Floats:
        """From each number present: the mean of some values this much later, plus a running sum."""
        rates = self._down, -self._up - self._down, self._up
        return _evolved(rates, seconds, values, each_second)

    def measures(self) -> Floats:
        """From each number present: the seconds of waiting and serving, and the calls blocked."""
        waiting = np.maximum(self._present - self._most, 0)
        serving = np.minimum(self._present, self._least)
        blocked = self._arrivals * ~self._has_room + 0 * waiting
        rates = np.stack((waiting, serving, blocked), axis=1)
        return self.expected(self._seconds, 0 * rates, rates)

    def answered(self, seconds: float, later: Floats) -> Floats:
        """For each number ahead, the chance that a caller is answered within these seconds.

        `later` is that chance for one who still waits at their end.
        """
        waits = self._present >= self._most
        shape = len(waits), *[1] * (later.ndim - 2), -1
        down = self._down * waits
        rates = down, -down - self._impatience * waits, 0 * down
        return _evolved(rates, seconds, np.where(waits.reshape(shape), later, 1.0))

    def admitted(self, answered: Floats) -> Floats:
        """The calls a second that are answered, from that chance for a caller who gets in."""
        return np.asarray(self._arrivals * self._has_room * answered)


def _evolved(
    rates: tuple[Floats, Floats, Floats],
    seconds: float,
    values: Floats,
    source: Floats | None = None,
) -> Floats:
    """Where there are more rows than states, it is quicker to find the whole matrix."""
    diagonals = np.stack(rates, axis=1)
    chains, _, size = diagonals.shape
    shape = np.broadcast_shapes(values.shape, () if source is None else source.shape)
    shape = chains, *shape[1:]

    def rows(array: Floats) -> Floats:
        return np.array(np.broadcast_to(array, shape), float, order="C").reshape(chains, -1, size)

    own = rows(values)
    if seconds <= 0:
        return own.reshape(shape)
    if source is None and own.shape[1] >= size:
        # The matrix of a short time is squared until it is that of the whole.
        halvings = max(math.ceil(math.log2(1e-9 - diagonals.min() * seconds / _FEW_EVENTS)), 0)
        units = np.tile(np.eye(size), (chains, 1, 1))
        matrices = evolve(units, 0 * units, diagonals, seconds / 2**halvings)
        for _ in range(halvings):
            matrices = matrices @ matrices
        return np.asarray(own.reshape(chains, -1, size) @ matrices).reshape(shape)
    added = np.zeros(own.shape) if source is None else rows(source)
    return evolve(own, added, diagonals, seconds).reshape(shape)
