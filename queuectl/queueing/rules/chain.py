"""The Markov chain on (customers present, workers in front) under two staircases.

Only the states that a decision can leave the room in are kept. Ordered by the customers present,
they form a banded matrix, which LAPACK factors in time linear in the length of the queue.
"""

from typing import NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.rules.room import Room

MOST_BAND_BYTES = 1 << 30


class Move(NamedTuple):
    """One kind of event: its rate in each state, where it leads, and how many it calls."""

    rate: Floats
    target: Counts
    calls: Counts


class Chain:
    """The states with `first`, `first` + 1, ... customers, one count for each entry of `lo`.

    After an event the new w is max(lo, min(w, hi), those still serving). An event that would
    leave the range keeps the count, and frees everyone unless the room really ends there.
    """

    def __init__(self, room: Room, first: int, lo: Counts, hi: Counts, most: int) -> None:
        self.room, self.first, self.lo, self.hi = room, first, lo, hi
        self.last = first + len(lo) - 1
        counts = np.arange(first, self.last + 1)
        self.top = np.maximum(hi, np.minimum(counts, most))
        widths = self.top - lo + 1
        ends = widths.cumsum()
        if 8 * int(ends[-1]) * (3 * int(widths.max()) + 24) > MOST_BAND_BYTES:
            raise TooLargeError(
                f"a rule's {int(ends[-1]):,} states would take more than the limit of "
                f"{MOST_BAND_BYTES >> 30} GiB",
                field="workers",
            )
        self._origins = ends - widths - lo
        self.row = row = np.repeat(np.arange(len(lo)), widths)
        self.states = np.arange(len(row))
        self.present = row + first
        self.front = self.states - self._origins[row]
        self.serving = serving = np.minimum(self.present, self.front)
        self.waiting = self.present - serving

        up, down = np.minimum(row + 1, len(lo) - 1), np.maximum(row - 1, 0)
        before_cut = serving if self.last == room.places else serving * (up > row)
        after_cut = serving * (row > 0)
        self.moves = [
            self._move(np.full(len(row), room.load), up, before_cut),
            self._move(serving.astype(float), down, after_cut - 1),
        ]
        if room.impatience:
            self.moves.append(
                self._move(self.waiting.astype(float) * room.impatience, down, after_cut)
            )
        self.trips: Floats = np.add.reduce([move.rate * move.calls for move in self.moves])

    def index(self, present: int, front: int) -> int:
        """The state that the rule makes of any pair."""
        row = min(max(present - self.first, 0), len(self.lo) - 1)
        return int(self._origins[row] + max(self.lo[row], min(front, self.hi[row])))

    def decide(self, row: Counts, front: Counts, still_serving: Counts) -> tuple[Counts, Counts]:
        """The state that an event leads to, and the workers that it calls."""
        chosen = np.maximum(
            np.minimum(front, self.hi[row]), np.maximum(self.lo[row], still_serving)
        )
        return self._origins[row] + chosen, np.maximum(chosen - front, 0)

    def _move(self, rate: Floats, row: Counts, still_serving: Counts) -> Move:
        return Move(rate, *self.decide(row, self.front, still_serving))


class Balance:
    """The factored equations of a chain, pinned at a likely state, and its stationary `shares`.

    `leak` is a tiny discount rate, which keeps a chain with several closed classes solvable.
    """

    def __init__(self, chain: Chain, guess: int, leak: float = 0.0) -> None:
        from scipy.linalg.lapack import dgbtrf, dgbtrs  # slow to import

        self._solver = dgbtrs
        offsets = [move.target - chain.states for move in chain.moves]
        self._below = below = max(int(offset.max(initial=0)) for offset in offsets)
        self._above = above = max(-int(offset.min(initial=0)) for offset in offsets)
        size, depth = len(chain.states), 2 * below + above + 1
        diagonal = chain.states * depth + (below + above)
        self.pin = guess
        # Pinned at a rare state, the equations lose precision but still point to a likely one.
        for _ in range(4):
            # Stored transposed, its columns are diagonally dominant, so no pivot is ever moved.
            band = np.zeros(size * depth)
            leaving = np.full(size, leak)
            for move, offset in zip(chain.moves, offsets, strict=True):
                rate = move.rate * (offset != 0)
                band[diagonal + offset] -= rate
                leaving += rate
            leaving[self.pin] += chain.room.load + 1
            band[diagonal] = leaving
            matrix = band.reshape(size, depth).T
            self._factors, self._pivots, _ = dgbtrf(matrix, below, above, overwrite_ab=True)
            pivots = self._factors[below + above]
            pivots[pivots == 0] = 1e-200
            unit = np.zeros(size)
            unit[self.pin] = 1
            weights = np.fmin(np.abs(self._solve(unit, transposed=False)), 1e300)
            self.likeliest = int(weights.argmax())
            if weights[self.pin] > 1e-3 * weights[self.likeliest]:
                break
            pin, self.pin = self.pin, self.likeliest
        else:
            self.pin = pin
        self.shares: Floats = weights / weights.sum()

    def potentials(self, costs: Floats, times: Floats) -> tuple[float, Floats]:
        """The average cost g, and the h that solves costs - g * times + (generator) h = 0."""
        until_pin = self._solve(np.array([costs, times]).T, transposed=True)
        gain = until_pin[self.pin, 0] / until_pin[self.pin, 1]
        return float(gain), until_pin[:, 0] - gain * until_pin[:, 1]

    def _solve(self, right: Floats, *, transposed: bool) -> Floats:
        solution: Floats = self._solver(
            self._factors, self._below, self._above, right, self._pivots, trans=int(transposed)
        )[0]
        return solution
