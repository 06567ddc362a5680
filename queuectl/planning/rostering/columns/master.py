"""The linear programme that mixes whole lines, solved exactly, and a dive from it to a roster.

A *team* is a set of people who are alike, so that any of them can work any of its lines.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.highs import Relaxation
from queuectl.clock import Clock
from queuectl.model.arrays import Flags, Floats
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.problem import Line, Lines
from queuectl.planning.rostering.stage import BestRoster, Demand

_WHOLE = 1e-6  # a share this near a whole number is one
_WORTH_ADDING = 1e-4  # the least that a new line must save, in units of cost
_CLOSE_ENOUGH = 1e-4  # the bound's gap to the mix, where costs are not whole numbers


class Column(NamedTuple):
    """A line, with the number of the team that it is for, and its whole cost."""

    owner: int
    line: Line
    cost: float


class Master:
    """The programme, with a variable for each known line. By default its teams are the stage's."""

    def __init__(
        self, best: BestRoster, pricers: Pricers, teams: Sequence[Sequence[int]] = ()
    ) -> None:
        self._best, self._pricers, self._stage = best, pricers, best.stage
        self._tuning = best.stage.tuning
        self._teams, demand = teams or self._stage.teams, self._stage.demand
        self._demand = demand.given(0 * demand.rows, self._stage.overflow_price)
        programme = self._demand.copy()
        for team in self._teams:
            programme.require({}, len(team), len(team))
        self._relaxation = Relaxation(programme)
        self._first_line, self._first_team = len(programme.costs), len(self._demand.rows)
        self._lines = np.zeros((0, self._stage.problem.days), np.intp)
        self._owners = np.zeros(0, np.intp)
        self._costs, self._shares, self._fixed = np.zeros((3, 0))
        lines, self._has_new_lines, self.is_solved = best.lines, False, False
        costs, members = self._stage.line_costs(lines), enumerate(self._teams)
        self._add([Column(n, lines[each], costs[each]) for n, team in members for each in team])

    def find_bound(self, clock: Clock) -> bool:
        """Add lines until none would help. False if the time ran out first."""
        for bound in self.bounds(clock):
            self._best.raise_bound(bound)
            if self._best.is_closed or self.is_near(self._best.bound):
                break
        return self.is_solved and bool(clock.remaining())

    def bounds(self, clock: Clock) -> Iterator[float]:
        """Add lines until none would help, and after each round give the best bound so far."""
        centre, highest, effort = np.zeros(0), -math.inf, 1
        while self._solve(clock):
            yield highest
            prices, smoothing = self._relaxation.prices, self._tuning.smoothing
            calmer = [smoothing * centre + (1 - smoothing) * prices] if len(centre) else []
            for trial in (*calmer, prices):
                bound, found = self._price(trial, effort, clock)
                if bound > highest:
                    highest, centre = bound, trial
                if found:
                    break
            if not found and effort == self._tuning.wide_effort:
                break
            effort = effort if found else self._tuning.wide_effort
            self._add(found)
        yield highest

    def is_near(self, bound: float) -> bool:
        """Whether more lines could not raise a bound, since it has reached the mix's cost."""
        cost = self._relaxation.cost
        return cost - bound <= (_WHOLE if self._demand.has_whole_costs else _CLOSE_ENOUGH * cost)

    def restrict(self, costs: Floats) -> bool:
        """From now on allow only the options that have finite `costs`, in teams of one.

        False if that leaves someone for whom no line is found.
        """
        changed = np.flatnonzero((costs != self._stage.costs).any(axis=1)).tolist()
        was_allowed, self._stage = self._allowed(), replace(self._stage, costs=costs)
        for number in np.flatnonzero(was_allowed != (is_allowed := self._allowed())).tolist():
            most = math.inf if is_allowed[number] else 0
            self._relaxation.set_range(self._first_line + number, 0, most)
        found = []
        for person in changed:
            lines, penalties, _ = self._pricers[person].cheapest(
                costs[person], self._tuning.wide_effort
            )
            if len(lines):
                found.append(Column(person, lines[0], costs[person, lines[0]].sum() + penalties[0]))
        self._add(found)
        self._has_new_lines = False  # the dual simplex suits new ranges
        return len(found) == len(changed)

    def _allowed(self) -> Flags:
        own = self._stage.costs[self._owners[:, None], self._lines]
        return np.asarray(np.isfinite(own).all(axis=1))

    def option_shares(self) -> Floats:
        """For each team and option, how much of it the mix takes."""
        shares = np.zeros((len(self._teams), self._stage.costs.shape[1]))
        np.add.at(shares, (self._owners[:, None], self._lines), self._shares[:, None])
        return shares

    def dive(self, clock: Clock) -> Lines | None:
        """Round the people on each shift, as the demand likes best, and then find their lines.

        Lines that were rounded one by one would leave some row of the demand just short.
        """
        stage, lines = self._stage, None
        rows, places = np.unique(stage.demand.rows, return_inverse=True)
        supply = np.bincount(places, stage.problem.counts(self._lines, self._shares))
        fewest, most = np.floor(supply + _WHOLE), np.ceil(supply - _WHOLE)
        for _ in range(self._tuning.most_roundings):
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
        values = find_solution(
            programme, clock, self._tuning.rounding_seconds, gap=self._tuning.rounding_gap
        )
        return None if values is None else [values[n] for n in people]

    def _lines_for(self, demand: Demand, clock: Clock) -> Lines:
        start = BestRoster(replace(self._stage, demand=demand), self._best.lines, 0)
        inner, is_used = Master(start, self._pricers), self._shares > 0
        used = self._owners[is_used].tolist(), self._lines[is_used], self._costs[is_used]
        inner._add(list(map(Column, *used)))
        inner.find_bound(clock)
        inner._fix_lines(clock)
        return inner.rounded()

    def _fix_lines(self, clock: Clock) -> None:
        """Fix the lines that the mix is surest of, mend the mix, and so on until it is a roster."""
        while len(partial := np.flatnonzero(np.abs(self._shares - self._shares.round()) > _WHOLE)):
            counts = np.floor(self._shares + _WHOLE)
            surest = partial[np.argsort(-(self._shares[partial] % 1))]
            surest = surest[np.sort(np.unique(self._owners[surest], return_index=True)[1])]
            counts[surest[: math.ceil(self._tuning.fixed_a_step * len(surest))]] += 1
            for number in np.flatnonzero(counts > self._fixed).tolist():
                self._relaxation.set_range(self._first_line + number, counts[number], math.inf)
            self._fixed = counts
            if not self._mend_mix(clock, self._relaxation.cost):
                return

    def _mend_mix(self, clock: Clock, enough: float) -> bool:
        """A few rounds of new lines, or until the cost is low `enough`. False if time ran out."""
        for _ in range(self._tuning.rounds_a_step):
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
        self.is_solved = self._relaxation.solve(clock, primal=self._has_new_lines)
        if not self.is_solved:
            return False
        self._shares, self._has_new_lines = self._relaxation.values[self._first_line :], False
        return True

    def _savings(self, owners: np.ndarray | int, lines: Lines, costs: Floats) -> Floats:
        """What each line would save at the programme's own prices."""
        prices = self._relaxation.prices
        earned = self._stage.option_prices(prices)[lines].sum(axis=1)
        return np.asarray(prices[self._first_team + owners] + earned - costs)

    def _price(self, prices: Floats, effort: int, clock: Clock) -> tuple[float, list[Column]]:
        """The bound at some prices, if no line is fixed, and the lines found that would save."""
        fixed = np.bincount(self._owners, self._fixed, len(self._teams))
        owners = {team[0]: n for n, team in enumerate(self._teams) if fixed[n] < len(team)}
        sizes = {person: len(self._teams[owner]) for person, owner in owners.items()}
        bound, lines = self._pricers.at(self._stage, self._demand, prices, sizes, clock, effort)
        found = []
        for person, (own, penalties, _) in lines.items():
            costs = self._stage.costs[person][own].sum(axis=1) + penalties
            saving = np.flatnonzero(self._savings(owners[person], own, costs) > _WORTH_ADDING)
            found += [
                Column(owners[person], own[n], costs[n])
                for n in saving[: self._tuning.lines_a_round]
            ]
        return bound, found

    def _add(self, columns: Sequence[Column]) -> None:
        if not (distinct := {(each.owner, each.line.tobytes()): each for each in columns[::-1]}):
            return
        self._drop_dear_lines()
        owners, lines, costs = map(np.array, zip(*distinct.values(), strict=True))
        entries = list(map(self._rows_of, owners.tolist(), lines))
        self._relaxation.add_variables(costs.tolist(), entries)
        self._lines, self._owners = np.vstack((self._lines, lines)), np.append(self._owners, owners)
        self._costs, self._has_new_lines = np.append(self._costs, costs), True
        self._shares = np.append(self._shares, np.zeros(len(lines)))
        self._fixed = np.append(self._fixed, np.zeros(len(lines)))

    def _drop_dear_lines(self) -> None:
        rows = self._first_team + len(self._teams)
        if len(self._lines) < self._tuning.most_lines_a_row * rows or not len(
            self._relaxation.prices
        ):
            return
        savings = self._savings(self._owners, self._lines, self._costs)
        least = min(np.sort(savings)[-self._tuning.lines_kept_a_row * rows], -_WORTH_ADDING)
        is_kept = (savings > least) | (self._shares > 0)
        self._relaxation.remove_variables((self._first_line + np.flatnonzero(~is_kept)).tolist())
        self._lines, self._owners = self._lines[is_kept], self._owners[is_kept]
        self._costs, self._shares = self._costs[is_kept], self._shares[is_kept]
        self._fixed = self._fixed[is_kept]

    def rounded(self) -> Lines:
        """The roster in which each team's members get its most used lines."""
        lines = self._best.lines.copy()
        for owner, team in enumerate(self._teams):
            own = np.flatnonzero(self._owners == owner)
            left = self._shares[own].copy()
            for member in team:
                lines[member] = self._lines[own[most := left.argmax()]]
                left[most] -= 1
        return lines
