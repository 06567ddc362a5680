"""A roster from a mix of lines that slowly hardens.

In each round, every person in turn prices a new line and improves their mix. At first that solves
the linear programme, roughly. Then a reward for the options that a person already takes grows
until everyone has one line. No choice is ever fixed, so an early one can still be undone.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Floats
from queuectl.planning.rostering.columns import mix_kernel
from queuectl.planning.rostering.columns.mix_kernel import Market, Mix
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.stage import BestRoster

_SOFT = 0.99  # a person is undecided while no line has this weight


class MixAnnealer:
    """The mix and the prices, which each cooling takes over from the one before."""

    def __init__(self, best: BestRoster, pricers: Pricers, chance: np.random.Generator) -> None:
        self._best, self._pricers, self._chance = best, pricers, chance
        self._stage, lines = best.stage, best.lines
        self._tuning = best.stage.tuning
        people, days = lines.shape
        weights, costs = (
            np.zeros((people, self._tuning.places)),
            np.full((people, self._tuning.places), np.inf),
        )
        weights[:, 0], costs[:, 0] = 1, self._stage.line_costs(lines)
        share = np.zeros(self._stage.costs.shape)
        np.put_along_axis(share, lines, 1, axis=1)
        known = np.repeat(lines[:, None], self._tuning.places, axis=1).astype(np.uint32)
        self._mix = Mix(known, costs, weights, np.where(weights, 0, np.inf), share)
        demand = self._stage.demand
        self._programme = demand.given(0 * demand.rows, self._stage.overflow_price)
        spare = len(self._programme.rows)
        option_rows = np.append(demand.rows, np.full(days, spare)).astype(np.uint32)
        self._market, self._scales = _market_of(self._programme, option_rows, lines)

    def load_kernels(self) -> None:
        """Compile them now, so that this counts against no time limit."""
        self._round(1.0, 0.0, Clock(math.inf), people=[0])

    def cool(self, rounds: int, clock: Clock) -> None:
        """Melt the mix and harden it, in these rounds or else in the time that is left."""
        stiffness = self._stage.dearest * np.exp(
            self._chance.uniform(*np.log(self._tuning.stiffness))
        )
        seconds, count, done = self._tuning.cooling_share * clock.remaining(), 0, 0.0
        end, offered = clock.elapsed() + seconds, set[bytes]()
        while done < 1 and clock.remaining():
            was_molten, count = done < self._tuning.melting_share, count + 1
            done = min(max(count / rounds, 1 - (end - clock.elapsed()) / seconds), 1)
            cooled = (done - self._tuning.melting_share) / (1 - self._tuning.melting_share)
            if was_molten and cooled >= 0:
                self._raise_bound(clock)
            habit = (
                0.0
                if cooled < 0
                else self._tuning.first_habit
                * (self._tuning.last_habit / self._tuning.first_habit) ** cooled
            )
            self._round(stiffness, habit * stiffness, clock)
            self._offer_if_hard(offered)
        for _ in range(self._tuning.last_rounds):
            stiffness *= self._tuning.last_growth
            if clock.remaining():
                self._round(stiffness, self._tuning.last_habit * stiffness, clock)
                self._offer_if_hard(offered)
        if not (offered or self._best.is_closed):
            self._best.offer(self._rounded())

    def _offer_if_hard(self, offered: set[bytes]) -> None:
        is_hard = self._mix.weights.max(axis=1).min() >= _SOFT
        if is_hard and (lines := self._rounded()).tobytes() not in offered:
            offered.add(lines.tobytes())
            self._best.offer(lines)

    def _round(
        self, stiffness: float, habit: float, clock: Clock, people: Sequence[int] = ()
    ) -> None:
        mix, market = self._mix, self._market
        mix_kernel.sweep(mix, market, stiffness, habit, self._tuning.sweeps_a_round)
        for person in people or self._chance.permutation(len(mix.costs)).tolist():
            if not clock.remaining():
                return
            own = self._stage.costs[person]
            priced = own - market.prices[market.option_rows] - habit * mix.share[person]
            lines, penalties, _ = self._pricers[person].cheapest(priced)
            for line, penalty in zip(lines[: self._tuning.lines_a_round], penalties, strict=False):
                mix_kernel.add_line(mix, market, person, line, own[line].sum() + penalty, stiffness)
            mix_kernel.improve_mix(mix, market, person, stiffness, habit)

    def _rounded(self) -> Lines:
        heaviest = self._mix.weights.argmax(axis=1)
        return np.asarray(self._mix.lines[np.arange(len(heaviest)), heaviest], np.intp)

    def _raise_bound(self, clock: Clock) -> None:
        prices = self._market.multipliers[:-1] * self._scales
        teams = {team[0]: len(team) for team in self._stage.teams}
        self._best.raise_bound(
            self._pricers.at(self._stage, self._programme, prices, teams, clock).bound
        )


def _market_of(
    programme: Programme, option_rows: np.ndarray, lines: Lines
) -> tuple[Market, Floats]:
    """The market, with each row scaled so that no coefficient is above 1, and those scales."""
    scales = np.array([1 / max([1, *map(abs, row.terms.values())]) for row in programme.rows])
    columns: list[list[tuple[int, float]]] = [[] for _ in programme.costs]
    for number, row in enumerate(programme.rows):
        for variable, coefficient in row.terms.items():
            columns[variable].append((number, coefficient * scales[number]))
    size = len(scales) + 1
    market = Market(
        option_rows,
        least=scales * [row.least for row in programme.rows],
        most=scales * [row.most for row in programme.rows],
        activity=np.bincount(option_rows[lines].ravel(), minlength=size).astype(float),
        multipliers=np.zeros(size),
        prices=np.zeros(size),
        entries=np.array(list(accumulate(map(len, columns), initial=0)), np.intp),
        rows=np.array([row for column in columns for row, _ in column], np.intp),
        coefficients=np.array([each for column in columns for _, each in column], float),
        values=np.zeros(len(columns)),
        costs=np.array(programme.costs, float),
        highest=np.array(programme.most, float),
    )
    return market, scales
