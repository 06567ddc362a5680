"""Closing the gap in a small room: CP-SAT and monotone cuts, the paper's loop once more.

Find the cheapest shifts that no cut forbids, and measure the day. For a condition that fails, raise
every team as far as it still fails, and add the cut "one of these teams is larger still". That is
sound because more people never lengthen a wait. Where that is not so, for back-room work or with a
patience below the service time, a candidate that fails rules out only itself. In a large room each
cut would forbid too few of the plans that tie.
"""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from queuectl.backends.loading import load
from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.shifts.carried.bound import NecessaryRows
from queuectl.planning.shifts.carried.problem import TeamDay, TeamProblem
from queuectl.queueing.carried.day import UNLIMITED
from queuectl.queueing.carried.standby import MOST_STANDBY_SCANNED
from queuectl.solvers.bisection import first_true


def close_gap(problem: TeamProblem, relaxation: NecessaryRows) -> None:
    """Add cuts until the gap closes, they stall, or the time is up."""
    search, programme = problem.search, relaxation.programme.copy()
    load("queuectl.backends.cpsat", search.clock.check)
    with search.clock.share(problem.tuning.cutting_share):
        _add_cuts(problem, Cuts(problem, relaxation.floors, programme))
    # Only a bound that both solvers agree on is kept.
    values, bound = search.solve(programme)
    search.bound = max(search.bound, min(bound, search.counted_cost))
    if (candidate := problem.candidate(values)) is not None:
        problem.accept(candidate)


def _add_cuts(problem: TeamProblem, cuts: "Cuts") -> None:
    from queuectl.backends.cpsat import solve_on_cpsat

    search, least, rounds = problem.search, 0.0, 0
    while rounds < problem.tuning.most_rounds_at_one_cost:
        search.clock.check()
        programme = cuts.programme.copy()
        most = math.inf if search.best is None else search.best_in_units(programme) - 1
        programme.require(dict(enumerate(programme.costs)), least, most)
        values, bound, is_finished = solve_on_cpsat(programme, search.clock, for_bound=False)
        search.clock.has_run_out |= not is_finished
        candidate = problem.candidate(values)
        if candidate is None or (problem.accept(candidate) and is_finished):
            return
        least, rounds = max(least, bound), 0 if bound > least else rounds + 1
        if not cuts.cut_off(candidate.sizes):
            return


class Cuts:
    """The rows that rule out failing plans, added to a `programme` that has a day's teams."""

    def __init__(self, problem: TeamDay, floors: Counts, programme: Programme) -> None:
        self._problem, self._floors, self.programme = problem, floors, programme
        self._literals: dict[tuple[int, int], int] = {}
        self._exclusions = 0

    def _slacks(self, sizes: Counts) -> Floats:
        self._problem.clock.check()
        return self._problem.at_best(sizes, self._floors)

    def cut_off(self, sizes: Counts) -> bool:
        """Rule out teams that do not hold. False if that cannot be done for sure."""
        slacks = self._slacks(sizes)
        failing = [int(n) for n in np.argsort(slacks) if slacks[n] < 0][
            : self._problem.tuning.most_cuts_a_round
        ]
        for cut in {self._raised(sizes, condition) for condition in failing}:
            self._require_any(
                self._above(team, size) for team, size in enumerate(cut) if size < UNLIMITED
            )
        if failing:
            return True
        problem = self._problem
        chooses_standby = problem.goal.standby is None and problem.forecast.switch_time.any()
        is_unproved = chooses_standby and sizes.max() > MOST_STANDBY_SCANNED
        # After a day that is not known, a fuller room might take fewer trips.
        may_differ = problem.forecast.before == UNLIMITED and problem.forecast.switch_time.any()
        if (
            problem.duties and (is_unproved or may_differ)
        ) or self._exclusions == self._problem.tuning.most_exclusions:
            return False
        self._exclusions += 1
        larger = dict.fromkeys(
            (self._above(team, size) for team, size in enumerate(sizes.tolist())), 1
        )
        no_smaller = dict.fromkeys(
            (self._above(team, size - 1) for team, size in enumerate(sizes.tolist())), -1
        )
        self.programme.require(larger | no_smaller, 1 - len(sizes))
        return True

    def _raised(self, sizes: Counts, condition: int) -> tuple[int, ...]:
        """The largest teams that still fail a condition, raising those furthest from it first."""
        window = self._problem.conditions.all[condition].window
        teams = self._problem.teams
        raised = sizes.copy()

        def holds(changed: Iterable[int], size: int) -> bool:
            trial = raised.copy()
            trial[list(changed)] = size
            return bool(self._slacks(trial)[condition] >= 0)

        def distance(team: int) -> float:
            after = teams[team].start - window.stop + 1
            return after * len(teams) if after > 0 else window.start - teams[team].start

        order = sorted(range(len(teams)), key=distance, reverse=True)
        free = first_true(lambda count: holds(order[:count], UNLIMITED), 1, len(order) + 1) - 1
        raised[order[:free]] = UNLIMITED
        for team in order[free:]:
            is_free = not holds([team], UNLIMITED)
            raised[team] = (
                UNLIMITED
                if is_free
                else first_true(partial(holds, [team]), int(sizes[team]) + 1, UNLIMITED) - 1
            )
        return tuple(raised.tolist())

    def _above(self, team: int, size: int) -> int:
        """The variable that is 1 exactly when a team has more than `size` people."""
        if (team, size) not in self._literals:
            programme, people = self.programme, self._problem.variables[team]
            floor, most = min(int(self._floors[team]), size), max(programme.most[people], size)
            self._literals[team, size] = is_above = programme.variable(1)
            programme.require({people: 1, is_above: floor - size - 1}, floor)
            programme.require({people: 1, is_above: size - most}, most=size)
        return self._literals[team, size]

    def _require_any(self, literals: Iterable[int]) -> None:
        self.programme.require(dict.fromkeys(literals, 1), 1)
