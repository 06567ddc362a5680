"""Every way to staff a day, as a path that does at least as well as the plan really does.

There is a layer of arcs for each team. A node between two layers is a room, which sums up the past,
and an outlook, which sums up the future. An arc chooses a band of sizes, and has the gains of that
choice. One that fails a target by itself is left out.

Rooms that are nearly alike give way to one that is no fuller than any of them. An emptier room
stays emptier at the same head counts, and does better on every measure. So each plan that holds has
a path that holds, and a backlog is remembered for as long as it lasts.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import HOUR
from queuectl.planning.shifts.carried.memory.merging import highest_of, merged
from queuectl.planning.shifts.carried.memory.tables import Tables, TeamTable
from queuectl.planning.shifts.carried.problem import TeamProblem
from queuectl.queueing.carried.day import UNLIMITED

# The quadratures are good to far less than this, which is given away in each slack and duty.
ALLOWANCE = 1e-6
_MOST_NUMBERS = 12_000_000  # in all the rooms that one layer leads to, before they are merged


class Prices(NamedTuple):
    """The prices on a path: of a person in each team, and of a gain in each account."""

    people: Floats
    gains: Floats


@dataclass(frozen=True)
class Diagram:
    """The arcs, in order of their layers. The first node is 0, and the last is `nodes` - 1.

    Each arc is one of the *choices*, which are a `team` and a band from `least` to `most`. Its
    `gains` count in the `accounts` of its team. The number after the last account is a spare.
    """

    nodes: int
    tails: Counts
    heads: Counts
    choices: Counts
    gains: Floats
    team: Counts
    least: Counts
    most: Counts
    accounts: Counts

    def only(self, is_kept: Flags) -> "Diagram":
        """The same with only some of its arcs."""
        arcs = ("tails", "heads", "choices", "gains")
        return replace(self, **{name: getattr(self, name)[is_kept] for name in arcs})

    def cheapest(self, prices: Prices) -> tuple[Floats, Counts]:
        """The cheapest path through each arc.

        Returns their costs, and the arcs of the cheapest path through each choice that has one.
        """
        costs = prices.people[self.team] * self.least
        weights = prices.gains[self.accounts][self.team]
        arcs = self.tails, self.heads, self.choices, self.gains
        return _cheapest(*arcs, costs, weights, self.nodes, len(self.accounts))


@compiled
def _cheapest(
    tails: Counts,
    heads: Counts,
    choices: Counts,
    gains: Floats,
    costs: Floats,
    weights: Floats,
    nodes: int,
    layers: int,
) -> tuple[Floats, Counts]:
    through, ahead, behind = np.empty(len(tails)), np.full(nodes, np.inf), np.full(nodes, np.inf)
    entering, leaving = np.full(nodes, -1), np.full(nodes, -1)
    behind[0] = ahead[nodes - 1] = 0.0
    for arc in range(len(tails)):
        cost = costs[choices[arc]]
        for account in range(gains.shape[1]):
            cost -= weights[choices[arc], account] * gains[arc, account]
        through[arc] = cost
        if behind[tails[arc]] + cost < behind[heads[arc]]:
            behind[heads[arc]], entering[heads[arc]] = behind[tails[arc]] + cost, arc
    best, lowest = np.full(len(costs), -1), np.full(len(costs), np.inf)
    for arc in range(len(tails) - 1, -1, -1):
        rest = through[arc] + ahead[heads[arc]]
        if rest < ahead[tails[arc]]:
            ahead[tails[arc]], leaving[tails[arc]] = rest, arc
        through[arc] = behind[tails[arc]] + rest
        if through[arc] < lowest[choices[arc]]:
            lowest[choices[arc]], best[choices[arc]] = through[arc], arc
    paths, count = np.empty((len(costs), layers), np.int64), 0
    for arc in best:
        if arc < 0:
            continue
        layer, earlier = 0, arc
        while tails[earlier]:
            layer, earlier = layer + 1, entering[tails[earlier]]
        paths[count, layer] = arc
        for place in range(layer - 1, -1, -1):
            paths[count, place] = entering[tails[paths[count, place + 1]]]
        for place in range(layer + 1, layers):
            paths[count, place] = leaving[heads[paths[count, place - 1]]]
        count += 1
    return through, paths[:count]


class _Layer(NamedTuple):
    """A team's arcs, with its nodes counted from the first before it and the first after it."""

    tails: Counts
    heads: Counts
    bands: Counts
    gains: dict[int, Floats]
    nodes_after: int


def first_rise(problem: TeamProblem) -> int:
    """After the tables' accounts, each team has one for how many more people the next one has.

    They must all start work then. Without that, a mix of paths that rise and fall in turn would
    pass for steady head counts.
    """
    return len(problem.conditions.all) + len(problem.duties)


def diagram_of(
    problem: TeamProblem, tables: Tables, most_arcs: int, prices: Prices | None
) -> Diagram | None:
    """The diagram, finest for the paths that are cheap at the prices. None if it has no path."""
    builder, layers, bands = _Builder(problem, tables, prices), [], [t.bands for t in tables.teams]
    for number, following in enumerate([*tables.teams[1:], tables.teams[-1]]):
        problem.clock.check()
        rooms = min(
            most_arcs // (len(bands) * following.earlier.size),
            _MOST_NUMBERS * tables.states // following.onward.size,
        )
        if (layer := builder.layer(number, max(rooms, len(bands[number].least)))) is None:
            return None
        layers.append(layer)
    firsts = np.cumsum([0, 1, *(each.nodes_after for each in layers)])
    counts = [len(each.least) for each in bands]
    first_choices, ends = np.cumsum([0, *counts]), np.cumsum([0, *(len(e.tails) for e in layers)])
    spare = first_rise(problem) + len(layers)
    accounts = np.full((len(layers), max(len(each.gains) for each in layers)), spare)
    gains = np.zeros((ends[-1], accounts.shape[1]), np.float32)
    tails, heads, choices = np.zeros((3, ends[-1]), np.uint32)
    for number, layer in enumerate(layers):
        own = slice(ends[number], ends[number + 1])
        tails[own], heads[own] = layer.tails + firsts[number], layer.heads + firsts[number + 1]
        choices[own] = layer.bands + first_choices[number]
        for column, (account, gained) in enumerate(layer.gains.items()):
            accounts[number, column] = account
            gains[own, column] = np.nextafter(gained, np.float32(np.inf))
    team, (least, most) = np.repeat(np.arange(len(bands)), counts), np.hstack(bands)
    return Diagram(int(firsts[-1]), tails, heads, choices, gains, team, least, most, accounts)


class _Builder:
    """The pass from the first team to the last.

    It has reached some `_rooms`, each with a row for every queue. `_spent` is the least that a path
    to each of them and each outlook costs, at the prices.
    """

    def __init__(self, problem: TeamProblem, tables: Tables, prices: Prices | None) -> None:
        self._problem, self._tables, self._prices = problem, tables.teams, prices
        self._rooms, self._spent = tables.first_rooms[:, None], np.zeros((1, 1))

    def layer(self, number: int, most_rooms: int) -> _Layer | None:
        """Go on over a team. None if it has no arc."""
        table = self._tables[number]
        is_open, gains = self._arcs(number, table)
        bands, rooms, outlooks = is_open.nonzero()
        if not len(bands):
            return None
        tails = rooms * self._spent.shape[1] + table.earlier[bands, outlooks]
        if number == len(self._tables) - 1:
            return _Layer(tails, 0 * tails, bands, gains, 1)
        spent = np.full(is_open.shape, np.inf)
        spent[is_open] = self._spent.ravel()[tails]
        if self._prices is not None:
            earned = sum(self._prices.gains[account] * each for account, each in gains.items())
            spent[is_open] += self._prices.people[number] * table.bands.least[bands] - earned
        is_reached, following = (
            np.asarray(is_open.any(axis=2)),
            np.zeros(is_open.shape[:2], np.intp),
        )
        # Each room as its chances of at most each number, so that the highest is the emptiest.
        onward = table.onward.cumsum(axis=3).swapaxes(0, 1)
        reached = [self._rooms[:, own] @ each for own, each in zip(is_reached, onward, strict=True)]
        following[is_reached] = self._merge(np.hstack(reached), spent[is_reached], most_rooms)
        heads = following[bands, rooms] * is_open.shape[2] + outlooks
        tails, heads, bands = np.array([tails, heads, bands], np.uint32)
        return _Layer(tails, heads, bands, gains, self._spent.size)

    def _arcs(self, number: int, table: TeamTable) -> tuple[Flags, dict[int, Floats]]:
        """Whether each band, room and outlook is an arc, and the arcs' gains that teams share."""
        problem, conditions = self._problem, self._problem.conditions.all
        is_open = np.isfinite(self._spent)[:, table.earlier].swapaxes(0, 1).copy()
        shared = {}
        for account, (queue, values, most) in table.gains.items():
            gained = np.minimum(self._rooms[queue] @ values, most[:, None, None])
            if account < len(conditions):
                target, window, _ = conditions[account]
                if len(problem.teams_in(window)) == 1:
                    is_open &= gained >= -ALLOWANCE
                # A band stands for its most people, so one team could make up any cap it shares.
                elif target != "max_occupancy":
                    shared[account] = gained
                continue
            window, hours, _ = problem.duties[account - len(conditions)]
            shared[account] = gained
            if len(problem.teams_in(window)) == 1:
                on_duty = table.bands.most * problem.forecast.seconds[window].sum() / HOUR
                is_open &= gained + on_duty[:, None, None] >= hours - ALLOWANCE
        if problem.apart is None and table.earlier.shape[1] > 1:
            following = self._tables[number + 1]
            fewest = np.full(table.earlier.shape[1], UNLIMITED)
            np.minimum.at(fewest, following.earlier, following.bands.least[:, None])
            rise = np.maximum(fewest - table.bands.most[:, None, None], 0)
            shared[first_rise(problem) + number] = -rise
        return is_open, {
            account: np.broadcast_to(gained, is_open.shape)[is_open].astype(np.float32)
            for account, gained in shared.items()
        }

    def _merge(self, at_most: Floats, spent: Floats, most_rooms: int) -> Counts:
        """Keep few enough of some rooms. Returns the number of the one that stands for each."""
        mean, spread = _moments(at_most[0])
        leeway, queue = np.zeros(len(mean)), self._problem.surged
        if self._prices is not None and self._prices.people.any():
            order = mean.argsort()
            least = np.minimum.accumulate(spent[order])
            excess = (spent[order] - np.where(np.isfinite(least), least, 0)).min(axis=1)
            of_a_call = self._prices.people.sum() / (queue.service_rate @ queue.seconds)
            leeway[order] = self._problem.tuning.memory.leeway * excess / of_a_call
        features = np.column_stack((mean, self._problem.tuning.memory.spread_weight * spread))
        emptiest, groups = merged(at_most.swapaxes(0, 1), features, most_rooms, leeway)
        self._rooms = np.diff(emptiest, prepend=0).swapaxes(0, 1)
        self._spent = -highest_of(-spent, groups)
        return groups


def _moments(at_most: Floats) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of the number present."""
    weights = np.column_stack((np.ones(at_most.shape[1]), 2 * np.arange(at_most.shape[1]) + 1))
    mean, square = (weights.sum(axis=0) - at_most @ weights).T
    return mean, np.sqrt(np.maximum(square - mean**2, 0))
