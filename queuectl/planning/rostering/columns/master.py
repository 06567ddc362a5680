"""The linear programme that mixes whole lines, solved exactly, and a dive from it to a roster.

A *team* is a set of people who are alike, so that any of them can work any of its lines.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.highs import Relaxation
from queuectl.clock import Clock
from queuectl.model.arrays import Floats
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.problem import Line, Lines
from queuectl.planning.rostering.stage import BestRoster, Demand
from queuectl.planning.rostering.tuning import ROSTER

_WHOLE = 1e-6  # a share this near a whole number is one
_WORTH_ADDING = 1e-4  # the least that a new line must save, in units of cost
_CLOSE_ENOUGH = 1e-4  # the bound's gap to the mix, where costs are not whole numbers


class Master:
    """It has a variable for each known line, with its `_owners` among the teams."""

    def __init__(self, best: BestRoster, pricers: Pricers) -> None:
        self._best, self._pricers, self._stage = best, pricers, best.stage
        self._teams, demand = self._stage.teams, self._stage.demand
        self._demand = demand.given(0 * demand.rows, self._stage.overflow_price)
        programme = self._demand.copy()
        for team in self._teams:
            programme.require({}, len(team), len(team))
        self._relaxation = Relaxation(programme)
        self._first_line, self._first_team = len(programme.costs), len(self._demand.rows)
        self._lines = np.zeros((0, self._stage.problem.days), np.intp)
        self._owners = np.zeros(0, np.intp)
        self._costs, self._shares, self._fixed = np.zeros((3, 0))
        lines, self._has_new_lines = best.lines, False
        self._add([(n, lines[member]) for n, team in enumerate(self._teams) for member in team])

    def find_bound(self, clock: Clock) -> bool:
        """Add lines until none would help. False if the time ran out first."""
        best, centre, highest, effort = self._best, np.zeros(0), -math.inf, 1
        while self._solve(clock):
            cost, prices = self._relaxation.cost, self._relaxation.prices
            tolerance = _WHOLE if self._demand.has_whole_costs else _CLOSE_ENOUGH * cost
            if best.is_closed or cost - max(best.bound, highest) <= tolerance:
                return True
            calmer = (
                (ROSTER.smoothing * centre + (1 - ROSTER.smoothing) * prices,)
                if len(centre)
                else ()
            )
            for trial in (*calmer, prices):
                bound, found = self._price(trial, effort, clock)
                if bound > highest:
                    highest, centre = bound, trial
                    best.raise_bound(bound)
                if found:
                    break
            if not found and effort == ROSTER.wide_effort:
                return bool(clock.remaining())
            effort = effort if found else ROSTER.wide_effort
            self._add(found)
        return False

    def dive(self, clock: Clock) -> Lines | None:
        """Round the people on each shift, as the demand likes best, and then find their lines.

        Lines that were rounded one by one would leave some row of the demand just short.
        """
        stage, lines = self._stage, None
        rows, places = np.unique(stage.demand.rows, return_inverse=True)
        supply = np.bincount(places, stage.problem.counts(self._lines, self._shares))
        fewest, most = np.floor(supply + _WHOLE), np.ceil(supply - _WHOLE)
        for _ in range(ROSTER.most_roundings):
            if (wanted := self._whole_supply(rows, fewest, most, clock)) is None:
                break
            lines = self._lines_for(Demand.of_counts(places, wanted, len(self._best.lines)), clock)
            found = np.bincount(places, stage.problem.counts(lines))
            if (found >= wanted).all():
                break
            # The people could not do that. So keep what they can, and let other shifts make it up.
            fewest, most = np.minimum(fewest, found), np.where(found < wanted, found, most + 1)
        return lines

    def _whole_supply(
        self, rows: np.ndarray, fewest: Floats, most: Floats, clock: Clock
    ) -> list[float] | None:
        demand, prices = self._stage.demand, self._relaxation.prices
        programme = demand.given(0 * demand.rows)
        people = list(map(programme.variable, most, prices[rows], fewest))
        programme.add_terms({int(row): {n: 1} for row, n in zip(rows, people, strict=True)})
        values = find_solution(programme, clock, ROSTER.rounding_seconds, gap=ROSTER.rounding_gap)
        return None if values is None else [values[n] for n in people]

    def _lines_for(self, demand: Demand, clock: Clock) -> Lines:
        start = BestRoster(replace(self._stage, demand=demand), self._best.lines, 0)
        inner, is_used = Master(start, self._pricers), self._shares > 0
        inner._add(list(zip(self._owners[is_used].tolist(), self._lines[is_used], strict=True)))
        inner.find_bound(clock)
        inner._fix_lines(clock)
        return inner._rounded()

    def _fix_lines(self, clock: Clock) -> None:
        """Fix the lines that the mix is surest of, mend the mix, and so on until it is a roster."""
        while len(partial := np.flatnonzero(np.abs(self._shares - self._shares.round()) > _WHOLE)):
            counts = np.floor(self._shares + _WHOLE)
            surest = partial[np.argsort(-(self._shares[partial] % 1))]
            surest = surest[np.sort(np.unique(self._owners[surest], return_index=True)[1])]
            counts[surest[: math.ceil(ROSTER.fixed_a_step * len(surest))]] += 1
            for number in np.flatnonzero(counts > self._fixed).tolist():
                self._relaxation.set_range(self._first_line + number, counts[number], math.inf)
            self._fixed = counts
            if not self._mend_mix(clock, self._relaxation.cost):
                return

    def _mend_mix(self, clock: Clock, enough: float) -> bool:
        """A few rounds of new lines, or until the cost is low `enough`. False if time ran out."""
        for _ in range(ROSTER.rounds_a_step):
            if not self._solve(clock):
                return False
            if self._relaxation.cost <= enough + _WORTH_ADDING:
                return True
            if not (found := self._price(self._relaxation.prices, 1, clock)[1]):
                return True
            self._add(found)
        return self._solve(clock)

    def _rows_of(self, owner: int, line: Line) -> list[int]:
        rows = self._stage.demand.rows
        return [*rows[line[line < len(rows)]].tolist(), self._first_team + owner]

    def _solve(self, clock: Clock) -> bool:
        if not self._relaxation.solve(clock, primal=self._has_new_lines):
            return False
        self._shares, self._has_new_lines = self._relaxation.values[self._first_line :], False
        return True

    def _savings(self, owners: np.ndarray | int, lines: Lines, costs: Floats) -> Floats:
        """What each line would save at the programme's own prices."""
        prices = self._relaxation.prices
        earned = self._stage.option_prices(prices)[lines].sum(axis=1)
        return np.asarray(prices[self._first_team + owners] + earned - costs)

    def _price(
        self, prices: Floats, effort: int, clock: Clock
    ) -> tuple[float, list[tuple[int, Line]]]:
        """The bound at some prices, if no line is fixed, and the lines found that would save."""
        fixed = np.bincount(self._owners, self._fixed, len(self._teams))
        owners = {team[0]: n for n, team in enumerate(self._teams) if fixed[n] < len(team)}
        sizes = {person: len(self._teams[owner]) for person, owner in owners.items()}
        bound, lines = self._pricers.at(self._stage, self._demand, prices, sizes, clock, effort)
        found = []
        for person, own in lines.items():
            savings = self._savings(owners[person], own, self._stage.costs[person][own].sum(axis=1))
            found += [
                (owners[person], line)
                for line in own[savings > _WORTH_ADDING][: ROSTER.lines_a_round]
            ]
        return bound, found

    def _add(self, owned: Sequence[tuple[int, Line]]) -> None:
        if not (distinct := {(owner, line.tobytes()): line for owner, line in owned}):
            return
        self._drop_dear_lines()
        owners, lines = np.array([key[0] for key in distinct]), np.array(list(distinct.values()))
        people = np.array([self._teams[owner][0] for owner in owners])
        costs = self._stage.costs[people[:, None], lines].sum(axis=1)
        entries = list(map(self._rows_of, owners.tolist(), lines))
        self._relaxation.add_variables(costs.tolist(), entries)
        self._lines, self._owners = np.vstack((self._lines, lines)), np.append(self._owners, owners)
        self._costs, self._has_new_lines = np.append(self._costs, costs), True
        self._shares = np.append(self._shares, np.zeros(len(lines)))
        self._fixed = np.append(self._fixed, np.zeros(len(lines)))

    def _drop_dear_lines(self) -> None:
        rows = self._first_team + len(self._teams)
        if len(self._lines) < ROSTER.most_lines_a_row * rows or not len(self._relaxation.prices):
            return
        savings = self._savings(self._owners, self._lines, self._costs)
        least = min(np.sort(savings)[-ROSTER.lines_kept_a_row * rows], -_WORTH_ADDING)
        is_kept = (savings > least) | (self._shares > 0)
        self._relaxation.remove_variables((self._first_line + np.flatnonzero(~is_kept)).tolist())
        self._lines, self._owners = self._lines[is_kept], self._owners[is_kept]
        self._costs, self._shares = self._costs[is_kept], self._shares[is_kept]
        self._fixed = self._fixed[is_kept]

    def _rounded(self) -> Lines:
        """Each team's members get its most used lines."""
        lines = self._best.lines.copy()
        for owner, team in enumerate(self._teams):
            own = np.flatnonzero(self._owners == owner)
            left = self._shares[own].copy()
            for member in team:
                lines[member] = self._lines[own[most := left.argmax()]]
                left[most] -= 1
        return lines
