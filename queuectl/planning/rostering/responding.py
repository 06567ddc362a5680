"""A roster's people, as they respond to prices on the shifts within their own rules."""

from collections.abc import Sequence

import numpy as np

from queuectl.model.arrays import Flags, Floats
from queuectl.model.shifts import Breaks
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.ordering import Searcher
from queuectl.planning.rostering.problem import Lines, crowds_of
from queuectl.planning.rostering.stage import TIE
from queuectl.planning.shifts.responses.search import Crowd


class NamedPeople:
    """The `People` of a roster. Where the pricing finds nothing better, they keep their line."""

    def __init__(self, searcher: Searcher, lines: Lines) -> None:
        self._alone, problem = searcher.alone, searcher.problem
        self._pricers, self._allowed = Pricers(self._alone), np.isfinite(self._alone.costs)
        self.lines = lines.copy()
        self.workdays: Sequence[Sequence[int]] = problem.workdays
        self.dear = max(float(problem.costs(searcher.scale)[:, : problem.off(0)].max()), 1.0)
        crowds = [Crowd(own, 1) for each in self._alone.rules.meetings for own in each.cliques]
        for shifts in crowds_of(problem.shifts):
            options = np.nonzero(np.isin(problem.members, shifts))[0].tolist()
            crowds.append(Crowd(options, problem.shifts[shifts[0]].kind.most or 0))
        self.crowds: Sequence[Crowd] = crowds
        for person in range(len(lines)):  # which gives each the line of any roster to keep
            self.respond(person, np.zeros(len(problem.option_days)))

    def in_turn(self, chance: np.random.Generator) -> list[int]:
        """Everyone."""
        return list(chance.permutation(len(self.lines)).tolist())

    def allowed(self, person: int) -> Flags:
        """The options that no hard rule bans."""
        return np.asarray(self._allowed[person])

    def breaks_before(self, person: int, shift: int) -> Breaks:
        """Those of the roster to keep."""
        return self._alone.problem.earlier_breaks(person, shift)

    def respond(self, person: int, prices: Floats) -> None:
        """Their cheapest line, with the price of any rules that it bends."""
        costs = self._alone.costs[person] + prices
        lines, penalties, _ = self._pricers[person].cheapest(costs)
        present = costs[self.lines[person]].sum()
        if self._alone.problem.has_prices:
            present += self._alone.rules.penalty(person, self.lines[person])
        if len(lines) and costs[lines[0]].sum() + penalties[0] < present - TIE:
            self.lines[person] = lines[0]
