"""`not_with`: people who may not be on duty at the same time. It is the one rule between people.

Each such person has copies of the shifts to themselves, so the rule is one on counts of options.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from queuectl.model.shifts import Shift
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules.forms import StatedRule


class Meeting(NamedTuple):
    """A day each of two people. They meet if two options of any of the `cliques` are taken."""

    rule: StatedRule
    cliques: list[list[int]]


def meetings_of(problem: NumberedProblem) -> Iterator[Meeting]:
    """Every two days on which people who must stay apart could meet."""
    own = defaultdict[tuple[str, int], list[int]](list)
    for option, (first, *_) in enumerate(problem.workdays if problem.asked.apart else ()):
        own[problem.shifts[first].group.person, problem.shifts[first].day].append(option)
    for (one, other), place in problem.asked.apart.items():
        rule = StatedRule("not_with", "", f"not_with of {one} and {other}", place)
        for day, later in product(range(problem.days), (-1, 0, 1)):
            if cliques := _cliques(problem, own[one, day], own[other, day + later]):
                yield Meeting(rule, cliques)


def _cliques(problem: NumberedProblem, ones: list[int], others: list[int]) -> list[list[int]]:
    """The options that are on duty at each moment at which some start."""
    shifts = (shift for option in (*ones, *others) for shift in problem.shifts_of(option))
    found = set()
    for moment in {moment for shift in shifts for moment in _starts(shift)}:
        first, second = (
            [n for n in options if any(_is_on(shift, moment) for shift in problem.shifts_of(n))]
            for options in (ones, others)
        )
        if first and second:
            found.add((*first, *second))
    return list(map(list, sorted(found)))


def _starts(shift: Shift) -> list[int | tuple[int, str]]:
    """A shift with no times meets only its own kind."""
    if shift.kind.starts is None:
        return [(shift.day, shift.kind.name)]
    return [part.first for part in shift.parts]


def _is_on(shift: Shift, moment: int | tuple[int, str]) -> bool:
    if isinstance(moment, tuple) or shift.kind.starts is None:
        return moment in _starts(shift)
    return shift.overlaps(moment, moment + 1)
