"""The priced decision process on a window of queue lengths, and the bound over all policies.

Times are in mean service times. With a price on front-room time, every policy pays the price for
each customer whom it serves. Taking that out leaves costs that cannot be negative, so nothing
cancels: the price for each idle worker and each trip's lost time, and for each waiting customer 1
less the price of the work that giving up saves. The *excess* is their average, so that

    delay * arrival rate + price * use = price * load + excess.

An event that leaves the window starts an excursion. It lasts no longer than a real one can, costs
nothing and frees every worker, so the window can only lower the excess. docs/method.md has the
proof, whose conditions `Grid.least_excess` checks.
"""

from typing import NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.rules.chain import Chain
from queuectl.queueing.rules.room import Room

MOST_CELLS = 6_000_000
# A residual is a sum of a few products, each rounded a few times.
_ROUNDING = 8 * 2.0**-53


class Costs(NamedTuple):
    """The prices of an idle worker's and a waiting customer's time, a trip, and a full room."""

    idle: float
    waiting: float
    trip: float
    full: float

    @classmethod
    def at(cls, room: Room, price: float) -> "Costs":
        """The costs that a price on front-room time leaves."""
        full = room.load * (room.refusal - price) if room.places < np.inf else 0.0
        return cls(price, 1 - price * room.impatience, price * room.trip, full)


class Grid:
    """A room's states: a row for `first` to `last` customers, and a column for each team.

    More workers than `last` could only idle, so they share the last column.
    """

    def __init__(self, room: Room, workers: int, first: int, last: int) -> None:
        self.room, self.workers, self.first, self.last = room, workers, first, last
        self.most = min(workers, last)
        if (last - first + 1) * (self.most + 1) > MOST_CELLS:
            raise TooLargeError(
                f"the proof would need more than the limit of {MOST_CELLS:,} states"
            )
        self.is_cut = last < room.places
        self.present = present = np.arange(first, last + 1)[:, None]
        self.front = front = np.arange(self.most + 1)
        serving = np.minimum(present, front)
        self.serving = serving.astype(float)
        self.waiting = present - self.serving
        self.idle = front - self.serving
        self.giving_up = self.waiting * room.impatience
        self.rate = room.load + self.serving + self.giving_up

    def spans(self, costs: Costs, excess: float) -> Floats:
        """The time that each state stands for, excursions included. `excess` is an estimate."""
        room = self.room
        spans: Floats = np.ones_like(self.rate)
        below, above = self.excursions(costs, excess)
        spans[0] += below * (self.rate[0] - room.load)
        spans[-1] += above * room.load
        return spans

    def excursions(self, costs: Costs, excess: float) -> tuple[float, float]:
        """How long one below the window lasts, and one above it."""
        room = self.room
        below = 1 / (room.load - self.first) if self.first else 0.0
        serving = min(self.last + 1, self.workers)
        waiting = self.last + 1 - serving
        drift = serving + waiting * room.impatience - room.load
        # Where the queue beyond the window costs more than the average, it needs no allowance.
        unpaid = max(1 - costs.waiting * waiting / excess, 0.0) if excess > 0 else 1.0
        return below, unpaid / drift if self.is_cut and drift > 0 else 0.0

    def cost_rates(self, costs: Costs) -> Floats:
        """What each state costs for a unit of time, trips aside."""
        rates: Floats = costs.idle * self.idle + costs.waiting * self.waiting
        if not self.is_cut:
            rates[-1] += costs.full
        return rates

    def one_step(
        self, chain: Chain, inside: Floats, costs: Costs, net: Floats, front: Counts
    ) -> Floats:
        """Potentials for states outside the chain, which its rule leaves at their next event.

        `inside` has the chain's own, `net` is each cell's cost rate less the excess, and `front`
        has a row of head counts for each row of the grid.
        """
        room, rows = self.room, self.present - self.first
        serving = np.minimum(self.present, front)

        def value(row: Counts, still_serving: Counts) -> Floats:
            target, calls = chain.decide(row, front, still_serving)
            return inside[target] + costs.trip * calls

        up, down = np.minimum(rows + 1, rows[-1]), np.maximum(rows - 1, 0)
        after_cut = serving * (rows > 0)
        total = net[rows, front] + serving * value(down, after_cut - 1)
        total += room.load * value(up, serving * (up > rows) if self.is_cut else serving)
        if room.impatience:
            total += self.giving_up[rows, front] * value(down, after_cut)
        potentials: Floats = total / self.rate[rows, front]
        return potentials

    def least_excess(
        self, potentials: Floats, costs: Costs, excess: float, estimate: float
    ) -> tuple[float, float, float]:
        """The least Bellman residual over all choices: within the window, below it and above it.

        Whatever the potentials are, no policy of any kind has a lower excess than the least of
        the three. Rounding errors are taken off. `estimate` is the one that `spans` was given.
        """
        room = self.room
        fares = costs.trip * self.front
        calling = np.minimum.accumulate((potentials + fares)[:, ::-1], axis=1)[:, ::-1] - fares

        def best(least_kept: Counts) -> Floats:
            allowed = np.where(self.front >= least_kept, potentials, np.inf)
            least: Floats = np.minimum(calling, np.minimum.accumulate(allowed, axis=1))
            return least

        arrived, completed = best(self.present - 1), best(self.present)
        np.minimum(completed[:, 1:], potentials[:, :-1], out=completed[:, 1:])
        ends = np.minimum(calling[[0, -1]], np.minimum.accumulate(potentials[[0, -1]], axis=1))
        if not self.is_cut:
            ends[1] = calling[-1]
        inflow = room.load * np.concatenate((arrived[1:], ends[1:]))
        inflow[1:] += self.serving[1:] * completed[:-1] + self.giving_up[1:] * calling[:-1]
        inflow[0] += (self.rate[0] - room.load) * ends[0]
        rates = self.cost_rates(costs) - excess * (self.spans(costs, estimate) - 1)
        error = _ROUNDING * (self.rate * (np.abs(potentials) + fares[-1]) + np.abs(rates))
        within = float((rates + inflow - self.rate * potentials - 2 * error).min())

        def beyond(present: int, slope: float) -> float:
            """Out there the residual is linear in those who serve, so its ends will do."""
            residuals = [
                costs.waiting * (present - serving)
                + (serving + (present - serving) * room.impatience - room.load) * slope * excess
                for serving in (0, min(present, self.workers))
            ]
            return min(residuals) * (1 - _ROUNDING) if excess >= 0 else -np.inf

        below, above = self.excursions(costs, estimate)
        return (
            within,
            min(beyond(0, -below), beyond(self.first, -below)) if self.first else np.inf,
            beyond(self.last + 1, above) + min(costs.full, 0) if self.is_cut else np.inf,
        )
