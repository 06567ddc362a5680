"""The order of the search for a carried-over day's shifts.

First comes the bound from each team alone. If its own best plan comes near the targets, the queue
forgets quickly: steps find plans, and in a small room cuts close the gap. If not, or if a gap is
left, the rounds of `memory` take over, wherever their tables can be afforded.
"""

import math

from queuectl.model.arrays import Counts
from queuectl.planning.shifts.carried import steps
from queuectl.planning.shifts.carried.bound import relax
from queuectl.planning.shifts.carried.cuts import close_gap
from queuectl.planning.shifts.carried.memory.rounds import Rounds, are_affordable
from queuectl.planning.shifts.carried.problem import TeamProblem


def find_cheapest(problem: TeamProblem, floors: Counts, guess: Counts) -> steps.Region:
    """Improve the search's plan and its bound. Returns where further steps may go."""
    search, clock = problem.search, problem.clock
    relaxation = start = None
    with clock.share(problem.tuning.bound_share):
        if (relaxation := relax(problem, floors, problem.base)) is None:
            search.bound = math.inf
            return steps.Region(floors)
        floors = relaxation.floors
        values, search.bound = search.solve(relaxation.programme)
        start = problem.candidate(values)
    if search.is_closed or (start is not None and problem.accept(start) and search.is_closed):
        return steps.Region(floors)
    guess = start.sizes if start else guess
    lasts = (
        start is not None and problem.at_best(guess, guess).min(initial=0) < -problem.tuning.far_off
    )
    guess = steps.lagging_sizes(problem, floors) if lasts else guess
    fall = math.inf if relaxation else problem.tuning.fall_without_floors
    region = steps.Region(floors, problem.tuning.first_roots if lasts else math.inf, fall)
    has_rounds = relaxation is not None and are_affordable(problem)
    is_for_annealing = lasts and has_rounds and problem.is_small
    with clock.share(problem.tuning.share_before_rounds if has_rounds else 1):
        if not is_for_annealing:
            with clock.share(problem.tuning.steps_share if relaxation and not lasts else 1):
                steps.find_cheaper(problem, guess, region)
        if relaxation and problem.is_small and not (lasts or search.is_closed):
            with clock.share(
                problem.tuning.cuts_share,
                problem.tuning.first_cuts_seconds if has_rounds else math.inf,
            ):
                close_gap(problem, relaxation)
    if relaxation and has_rounds and not search.is_closed:
        best = None if is_for_annealing else problem.best_sizes()
        _take_rounds(problem, Rounds(problem, relaxation, guess if best is None else best))
    return region


def _take_rounds(problem: TeamProblem, rounds: Rounds) -> None:
    clock, problem.clock.has_run_out = problem.clock, False
    with clock.share(problem.tuning.rounds_share):
        rounds.run()
    if problem.is_small and not problem.search.is_closed:
        with clock.share(problem.tuning.cuts_share):
            close_gap(problem, rounds.relaxation)
