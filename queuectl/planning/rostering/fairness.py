"""Among rosters that cost the same, sharing weekends and refused requests evenly.

CP-SAT plans a few people again, at no more cost, for the least sum of the squares of each one's
weekends and refusals. The few are those with the most and the fewest, and some others.
"""

from collections import Counter

import numpy as np

from queuectl.backends.cpsat import solve_on_cpsat
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.programme import RosterProgramme
from queuectl.planning.rostering.stage import BestRoster

_AT_ONCE = 6  # people
_MOST_FAILURES = 8  # in a row
_ONE_SOLVE_SECONDS = 0.5


def share_evenly(best: BestRoster, clock: Clock) -> None:
    """Give the incumbent fairer lines, where there are some."""
    problem, chance, failures = best.stage.problem, np.random.default_rng(0), 0
    is_whole = len(problem.people) <= _AT_ONCE
    while failures < _MOST_FAILURES and clock.remaining():
        loads = _loads(problem, best.lines)
        uneven = loads[np.ptp(loads, axis=1) > 1]
        if not (len(uneven) or (is_whole and loads.any())):
            return
        shuffled = chance.permutation(len(problem.people))
        load = chance.choice(uneven if len(uneven) else loads)[shuffled]
        ends = shuffled[load.argmax()], shuffled[load.argmin()]
        people = list(dict.fromkeys(map(int, (*ends, *shuffled))))[:_AT_ONCE]
        lines = _fairest(best, people, clock, clock.remaining() if is_whole else _ONE_SOLVE_SECONDS)
        if lines is not None and (_loads(problem, lines) ** 2).sum() < (loads**2).sum():
            best.offer(lines)
        failures = 0 if best.lines is lines else failures + 1
        if is_whole:
            return


def _loads(problem: NumberedProblem, lines: Lines) -> Counts:
    """A row of each person's weekends, and one of their refused requests."""
    works = lines < len(problem.shifts)
    loads = np.zeros((2, len(lines)), np.intp)
    for days in problem.weekends:
        loads[0] += works[:, days].any(axis=1)
    for number, person in enumerate(problem.people):
        for request in problem.requests_by_name[person.name]:
            loads[1, number] += lines[number, problem.day(request.date)] in problem.refusing(
                request
            )
    return loads


def _fairest(best: BestRoster, people: list[int], clock: Clock, seconds: float) -> Lines | None:
    stage, problem = best.stage, best.stage.problem
    built = RosterProgramme(stage, best.lines, {n: np.isfinite(stage.costs[n]) for n in people})
    start = built.values_of(best.values)
    programme = built.programme.then_minimise(built.programme.cost(start), {})
    for number in people:
        requests = problem.requests_by_name[problem.people[number].name]
        refusals = Counter(
            variable
            for request in requests
            for variable in built.variables[number][problem.refusing(request)].tolist()
            if variable >= 0
        )
        _add_square(programme, Counter(built.weekends[number]), len(problem.weekends))
        _add_square(programme, refusals, len(requests))
    values = solve_on_cpsat(programme, clock, seconds, start, for_bound=False).values
    return None if values is None else built.lines_in(values)


def _add_square(programme: Programme, terms: Counter[int], most: int) -> None:
    """A square is the sum of the first odd numbers."""
    steps = [programme.variable(1, 2 * step + 1) for step in range(most)]
    programme.require({**terms, **dict.fromkeys(steps, -1)}, most=0)
