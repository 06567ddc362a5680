"""CP-SAT on a roster: the whole of a small one, or a few people and days of any."""

import math
from collections.abc import Iterable

import numpy as np

from queuectl.backends.checked import solve_checked
from queuectl.backends.cpsat import solve_on_cpsat
from queuectl.backends.programme import Programme, Solution
from queuectl.clock import Clock, side_clock
from queuectl.planning.rostering.problem import Line, Lines
from queuectl.planning.rostering.programme import RosterProgramme
from queuectl.planning.rostering.stage import BestRoster, Stage


def any_line(alone: Stage, number: int) -> Line | None:
    """A line that keeps someone's hard rules, or None if there is none."""
    built = RosterProgramme(alone, alone.problem.idle, {number: np.isfinite(alone.costs[number])})
    built.programme.costs = [0] * len(built.programme.costs)
    with side_clock() as clock:
        values = solve_on_cpsat(built.programme, clock).values
    return None if values is None else built.lines_in(values)[number]


def planned_again(stage: Stage, lines: Lines, people: Iterable[int], clock: Clock) -> Lines:
    """A roster in which some people are planned again, while the others keep their lines."""
    built = RosterProgramme(stage, lines, {n: np.isfinite(stage.costs[n]) for n in people})
    values = solve_on_cpsat(
        built.programme, clock, stage.tuning.repair_seconds, for_bound=False
    ).values
    return lines if values is None else built.lines_in(values)


def solve_whole(best: BestRoster, clock: Clock) -> None:
    """Seek a roster and a bound at once.

    Weeks that no rule ties together are solved in turn, since their proofs would multiply.
    """
    built, tuning = RosterProgramme.whole(best.stage, best.lines), best.stage.tuning
    start = built.values_of(best.values)
    values = np.pad(start, (0, len(built.programme.costs) - len(start)))
    parts = [(list(range(len(values))), built.programme)]
    if best.stage.problem.days > 7:
        parts = list(built.programme.parts(tuning.smallest_part))
    bound, has_found = 0.0, False
    for number, (variables, part) in enumerate(parts):
        hint = [start[n] for n in variables if n < len(start)] if best.values else None
        with clock.share(min(tuning.part_shares / (len(parts) - number), 1)):
            solution = _solved(part, clock, hint)
        bound += max(solution.bound, 0)
        if solution.values is not None:
            values[variables], has_found = solution.values, True
    if has_found:
        best.offer(built.lines_in(values.tolist()))
    best.raise_bound(bound)


def _solved(programme: Programme, clock: Clock, start: list[float] | None) -> Solution:
    """A forecast's rows have fractions, which suit HiGHS."""
    if all(programme.is_whole):
        return solve_on_cpsat(programme, clock, start=start)
    return solve_checked(programme, clock, start)


class Repairer:
    """Plans some people again on some days in a row, and learns how much CP-SAT can take."""

    def __init__(self, best: BestRoster, chance: np.random.Generator) -> None:
        self._best, self._chance = best, chance
        self._share = min(best.stage.tuning.first_choices / best.stage.choices, 1)

    def repair(self, clock: Clock) -> bool:
        """Whether it found a better roster."""
        best, chance, stage = self._best, self._chance, self._best.stage
        lines, values = best.roster()
        people, days = lines.shape
        length = max(math.ceil(days * self._share ** chance.random()), min(days, 2))
        count = min(max(round(self._share * people * days / length), 2), people)
        first = chance.integers(days - length + 1)
        is_free = np.isin(stage.problem.option_days, range(first, first + length))
        choices = {}
        for person in chance.choice(people, count, replace=False).tolist():
            choices[person] = np.isfinite(stage.costs[person]) & is_free
            choices[person][lines[person]] = True
        built = RosterProgramme(stage, lines, choices)
        start = built.values_of(values) if values else None
        found, _, is_finished = solve_on_cpsat(
            built.programme, clock, stage.tuning.repair_seconds, start, for_bound=False
        )
        growth = stage.tuning.part_growth
        self._share = min(self._share * (growth if is_finished else 1 / growth), 1)
        return found is not None and best.offer(built.lines_in(found))
