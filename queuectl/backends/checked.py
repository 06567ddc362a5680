"""Solving a programme so that no one solver's word is taken for a solution or for a bound.

Both solvers have given false optima. So each solution is checked against the programme itself, and
a bound is believed in one of two ways. Either it follows from the relaxation's prices, which needs
no trust. Or HiGHS proves it without presolve, and CP-SAT, in about as much time, finds nothing
cheaper.
"""

import math
from collections.abc import Sequence

from queuectl.backends.loading import load
from queuectl.backends.programme import Programme, Solution
from queuectl.clock import Clock

_HIGHS_SHARE = 0.9
_SECOND_OPINION_SECONDS = 0.2, 2.0  # the least and the most
# HiGHS's bound is as exact as its tolerance for a row, relative to a cost of a million.
_BOUND_TOLERANCE = 1e-6


def solve_checked(
    programme: Programme, clock: Clock, start: Sequence[float] | None = None, gap: float = 0.0
) -> Solution:
    """The best solution that either solver finds, and a guarded bound."""
    from queuectl.backends import highs  # slow to import

    began, relaxation = clock.elapsed(), highs.Relaxation(programme)
    safe = -math.inf
    if relaxation.solve(clock):
        safe = _rounded_up(programme, highs.bound_from_prices(programme, relaxation.prices))
    first = highs.solve_on_highs(programme, clock, _HIGHS_SHARE * clock.remaining(), start, gap=gap)
    best = _if_valid(programme, first.values)
    cost = math.inf if best is None else programme.cost(best)
    claimed = min(_rounded_up(programme, first.bound), cost)
    if best is None and first.values is not None:
        claimed = min(claimed, programme.cost(first.values))
    clock.has_run_out |= not first.is_finished
    if claimed <= safe or not clock.remaining():
        return Solution(best, min(safe, cost), first.is_finished and claimed <= safe)
    least, most = _SECOND_OPINION_SECONDS
    seconds = min(max(clock.elapsed() - began, least), most)
    if (cheaper := _cheaper_than(programme, claimed, clock, seconds)) is not None:
        return Solution(cheaper, safe)
    return Solution(best, claimed, first.is_finished)


def find_solution(
    programme: Programme,
    clock: Clock,
    seconds: float,
    start: Sequence[float] | None = None,
    gap: float = 0.0,
) -> list[float] | None:
    """A good solution, quickly, where nothing is claimed of it."""
    from queuectl.backends import highs  # slow to import

    if not programme.costs:
        return _if_valid(programme, [])
    found = highs.solve_on_highs(programme, clock, seconds, start, for_bound=False, gap=gap)
    return _if_valid(programme, found.values)


def _cheaper_than(
    programme: Programme, bound: float, clock: Clock, seconds: float
) -> list[float] | None:
    load("queuectl.backends.cpsat", lambda: None)
    from queuectl.backends import cpsat

    below = bound - (1 if programme.has_whole_costs else _BOUND_TOLERANCE * max(abs(bound), 1))
    cheaper = programme.then_minimise(below, dict(enumerate(programme.costs)))
    values = _if_valid(programme, cpsat.solve_on_cpsat(cheaper, clock, seconds).values)
    return values if values is not None and programme.cost(values) < bound else None


def _if_valid(programme: Programme, values: list[float] | None) -> list[float] | None:
    return values if values is not None and programme.admits(values) else None


def _rounded_up(programme: Programme, bound: float) -> float:
    if not (math.isfinite(bound) and programme.has_whole_costs):
        return bound
    return math.ceil(bound - _BOUND_TOLERANCE * max(abs(bound) * _BOUND_TOLERANCE, 1))
