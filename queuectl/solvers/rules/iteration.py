"""Policy iteration at one price, on a window that grows until its ends are negligible."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.rule import Rule
from queuectl.queueing.rules.chain import Balance, Chain
from queuectl.queueing.rules.room import Room
from queuectl.solvers.rules.grid import Costs, Grid

# The share of time that either end of the window may hold.
_END_SHARE = 1e-12
_LEAK = 1e-14
_MOST_ITERATIONS = 200
_HASTY_ITERATIONS = 30
# How far beside the band the next iteration looks.
_BESIDE = np.arange(1, 7)
# A sketch ends when an iteration gains less than this share of the excess.
_SKETCH_GAIN = 1e-3


class Priced(NamedTuple):
    """The best rule at a price. No policy has a lower `cost + price * use` than `bound`.

    `potentials` has a row for each count of customers in the window. Above the window they fall
    by `allowance` for each further customer.
    """

    rule: Rule
    bound: float
    potentials: Floats
    allowance: float


class Iteration:
    """Solves one room at price after price, each time from the last one's staircases.

    With `whole`, the window starts at the empty room, and ends at the capacity if there is one.
    """

    def __init__(self, room: Room, workers: int, start: Rule, *, whole: bool = False) -> None:
        self.room, self.workers = room, workers
        self._spread = int(math.sqrt(room.load)) + 2
        likely = np.flatnonzero(room.shares(workers) > _END_SHARE / 30)
        poisson = np.flatnonzero(Room(room.load).shares(1 << 30) > _END_SHARE / 100)
        first = 0 if whole else int(min(likely[0], poisson[0]))
        last = max(int(likely[-1]) + self._spread, workers * whole)
        if whole and room.places < math.inf:
            last = int(room.places)
        self._set_window(first, last)
        self.restart(start)
        self._excess = 0.0

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self.room, self.workers, *self._window)

    def rest(self) -> None:
        """Give back the grid's memory until the next price."""
        vars(self).pop("_grid", None)

    def restart(self, rule: Rule) -> None:
        """Go on from this rule."""
        lo, hi = rule.staircases(self._grid.present[:, 0])
        self._lo, self._hi = np.minimum(lo, self._grid.most), np.minimum(hi, self._grid.most)
        self._likeliest = (int(self.room.load), int(self.room.load))

    def solve(self, price: float, tolerance: float, check: Callable[[], None]) -> Priced:
        """Find the best rule at a price, with a bound within `tolerance` of its priced cost."""
        costs = Costs.at(self.room, price)
        for retries_left in range(2, -1, -1):
            chain, inside, estimate = self._settle(costs, tolerance, check, rough=False)
            grid = self._grid
            net = grid.cost_rates(costs) - self._excess * grid.spans(costs, estimate)
            everywhere = np.broadcast_to(grid.front, net.shape)
            potentials = grid.one_step(chain, inside, costs, net, everywhere)
            potentials[chain.row, chain.front] = inside
            within, below, above = grid.least_excess(potentials, costs, self._excess, estimate)
            wanted = self._excess - tolerance
            if min(below, above) >= wanted or not retries_left:
                break
            if estimate >= self._excess:
                self._widen(below < wanted, above < wanted)
        bound = price * self.room.load + min(within, below, above)
        return Priced(
            self._rule(), bound, potentials, self._excess * grid.excursions(costs, estimate)[1]
        )

    def sketch(self, price: float, check: Callable[[], None]) -> Rule:
        """A rule that is nearly the best at a price, in fewer iterations and without a bound."""
        self._settle(Costs.at(self.room, price), 1e-6 * self._excess, check, rough=True)
        return self._rule()

    def _settle(
        self, costs: Costs, tolerance: float, check: Callable[[], None], *, rough: bool
    ) -> tuple[Chain, Floats, float]:
        while True:
            estimate = 2 * self._excess
            chain, shares, inside = self._iterate(costs, estimate, tolerance, check, rough)
            rows = np.bincount(chain.row, shares)
            most = _END_SHARE * (1e4 if rough else 1)
            lower = self._grid.first > 0 and bool(rows[0] > most)
            higher = self._grid.is_cut and bool(rows[-1] > most)
            if not (lower or higher):
                return chain, inside, estimate
            self._widen(lower, higher)

    def _iterate(
        self,
        costs: Costs,
        estimate: float,
        tolerance: float,
        check: Callable[[], None],
        rough: bool,
    ) -> tuple[Chain, Floats, Floats]:
        grid = self._grid
        rates, spans = grid.cost_rates(costs), grid.spans(costs, estimate)
        net, potentials = rates.copy(), np.empty_like(rates)
        fares = costs.trip * grid.front
        rows = np.arange(len(rates))
        fastest_rate = float(grid.rate[-1].max())
        tie = tolerance / fastest_rate / 4
        before, hasty = math.inf, True
        seen: set[bytes] = set()
        streaks = np.zeros(len(fares), np.intp)
        for count in range(_MOST_ITERATIONS):
            check()
            chain = Chain(self.room, grid.first, self._lo, self._hi, grid.most)
            balance = Balance(chain, chain.index(*self._likeliest), _LEAK * fastest_rate)
            likeliest = balance.likeliest
            self._likeliest = int(chain.present[likeliest]), int(chain.front[likeliest])
            cells = chain.row * len(fares) + chain.front
            self._excess, inside = balance.potentials(
                rates.ravel()[cells] + costs.trip * chain.trips, spans.ravel()[cells]
            )
            beside = np.hstack((chain.lo[:, None] - _BESIDE, chain.top[:, None] + _BESIDE))
            beside = np.minimum(np.maximum(beside, 0), grid.most)
            near = rows[:, None], beside
            net[near] = rates[near] - self._excess * spans[near]
            potentials.fill(np.inf)
            potentials[near] = grid.one_step(chain, inside, costs, net, beside)
            potentials.ravel()[cells] = inside
            lo = _improved(potentials + fares, rows, self._lo, tie)
            hi = np.maximum(_improved(potentials, rows, self._hi, tie), lo)
            if (lo == self._lo).all() and (hi == self._hi).all():
                break
            # A repeat ends the overshooting, and a second one, from rounding, ends the iteration.
            step = lo.tobytes() + hi.tobytes()
            if step in seen and not hasty:
                break
            if hasty and (step in seen or count == _HASTY_ITERATIONS):
                hasty, seen = False, set()
            seen.add(step)
            if hasty:
                _hasten(lo, self._lo, streaks)
            self._lo, self._hi = lo, hi
            if rough and abs(before - self._excess) < _SKETCH_GAIN * self._excess:
                break
            before = self._excess
        return chain, balance.shares, inside

    def _set_window(self, first: int, last: int) -> None:
        self._window = max(first, 0), int(min(last, self.room.places))
        self.rest()

    def _widen(self, lower: bool, higher: bool) -> None:
        first, last = self._window
        reach = max(int(last - self.room.load) // 2, 2 * self._spread)
        self._set_window(first - 2 * self._spread * lower, last + reach * higher)
        added = (first - self._window[0], self._window[1] - last)
        self._lo, self._hi = np.pad(self._lo, added, "edge"), np.pad(self._hi, added, "edge")

    def _rule(self) -> Rule:
        """The staircases, made to rise, as thresholds."""
        first = self._grid.first
        lo = np.maximum.accumulate(self._lo)
        hi = np.maximum(np.maximum.accumulate(self._hi), lo)
        workers = np.arange(1, lo[-1] + 1)
        calls, releases = lo.searchsorted(workers) + first, hi.searchsorted(workers) + first - 1
        always = workers <= hi[0]
        calls[always], releases[always] = 0, -1
        return Rule(tuple(calls.tolist()), tuple(releases.tolist()))


def _improved(values: Floats, rows: Counts, old: Counts, tie: float) -> Counts:
    """The best column of each row. The old one stays on a tie, or the iteration would cycle."""
    best = values.argmin(axis=1)
    return np.where(values[rows, best] < values[rows, old] - tie, best, old)


def _hasten(lo: Counts, old: Counts, streaks: Counts) -> None:
    """Move on the calls that keep moving later. `streaks` counts their moves, for each worker.

    Looking one event ahead puts a call off by only one customer at a time, while a call that is
    too late comes back at once. So it pays to overshoot.
    """
    rows = np.flatnonzero(lo < old)
    workers = lo[rows]
    moves = streaks[workers] + 1
    streaks.fill(0)
    streaks[workers] = moves
    for row, front, count in zip(
        *(each[moves > 1].tolist() for each in (rows, workers, moves)), strict=True
    ):
        later = lo[row : row + (1 << min(count - 1, 20))]
        np.minimum(later, front, out=later)
