"""Choosing how many of each shift, as an integer programme that two solvers must agree on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuectl.cpsat.loading import load
from queuectl.cpsat.problem import IntegerProgram, Solution
from queuectl.planning.day.model import Interval, Shift
from queuectl.search.clock import Clock

# Workers count in millionths in the row for back-room hours.
_FINE = 10**6
_LARGEST_COST = 10**9
# Hours that are short by less than this count as done, so that an exact tie survives rounding.
TIE_HOURS = 1e-8

# An interval's front room takes `use` workers while its head count is at most `workers`. The
# counts rise and the uses fall, and the last use holds for every head count beyond.
Uses = Sequence[tuple[int, float]]


class Roster(NamedTuple):
    """How many work each shift, if that was found, and a cost that no roster beats."""

    counts: list[int] | None
    bound: float


@dataclass(frozen=True)
class Cover:
    """Which shifts cover which intervals. `present` is the share of people who are on duty."""

    intervals: Sequence[Interval]
    shifts: Sequence[Shift]
    present: Fraction

    @cached_property
    def covering(self) -> list[list[int]]:
        """For each interval, the shifts that are at work in it."""
        starts = (interval.start or 0 for interval in self.intervals)
        return [
            [n for n, shift in enumerate(self.shifts) if shift.covers(start)] for start in starts
        ]

    def scheduled(self, counts: Sequence[int]) -> list[int]:
        """The people at work in each interval."""
        return [sum(counts[n] for n in shifts) for shifts in self.covering]

    def on_duty(self, counts: Sequence[int]) -> list[int]:
        """Those of them whom shrinkage leaves, as whole people."""
        return [math.floor(people * self.present) for people in self.scheduled(counts)]

    def cost(self, counts: Sequence[int]) -> Fraction:
        """Of a roster."""
        return sum(
            (shift.cost * count for shift, count in zip(self.shifts, counts, strict=True)),
            Fraction(0),
        )

    def limits(self, fewest: Sequence[int], hours: float) -> list[int]:
        """The most of each shift that could help: enough to do all the work of its own time."""
        limits = []
        for number, shift in enumerate(self.shifts):
            own = [t for t, shifts in enumerate(self.covering) if number in shifts]
            span = sum(self.intervals[t].hours for t in own)
            enough = (
                math.ceil((max(fewest[t] for t in own) + math.ceil(hours / span)) / self.present)
                if own
                else 0
            )
            limits.append(enough if shift.most is None else min(enough, shift.most))
        return limits

    def cheapest(
        self,
        most: Sequence[int],
        fewest: Sequence[int],
        uses: Sequence[Uses],
        hours: float,
        clock: Clock,
        *,
        lenient: bool,
    ) -> Roster:
        """A roster with `fewest` on duty that does the hours. `lenient` rounds in its favour."""
        program, unit = self.program(most, fewest, uses, hours, lenient=lenient)
        values, bound = solve_twice(program, clock)
        return Roster(None if values is None else values[: len(self.shifts)], bound * float(unit))

    def program(
        self,
        most: Sequence[int],
        fewest: Sequence[int],
        uses: Sequence[Uses],
        hours: float,
        *,
        lenient: bool,
    ) -> tuple[IntegerProgram, Fraction]:
        """The model, whose first variables count the shifts up to `most`, and its unit of cost."""
        program = IntegerProgram()
        costs = [shift.cost for shift in self.shifts]
        unit = Fraction(
            math.gcd(*(c.numerator for c in costs)) or 1, math.lcm(*(c.denominator for c in costs))
        )
        unit = max(unit, max(costs) / _LARGEST_COST)
        for cost, limit in zip(costs, most, strict=True):
            program.variable(limit, math.floor(cost / unit))
        rounded = math.floor if lenient else math.ceil
        present, scheduled = self.present.limit_denominator(_FINE).as_integer_ratio()
        # Intervals that the same shifts cover have the same head count, which is one variable.
        on_duty: dict[tuple[int, ...], int] = {}
        work: dict[int, int] = {}
        owed = 3600 * _FINE * (Fraction(hours) - Fraction(TIE_HOURS))
        for interval, shifts, least, steps in zip(
            self.intervals, self.covering, fewest, uses, strict=True
        ):
            if (key := tuple(shifts)) not in on_duty:
                on_duty[key] = program.variable(sum(program.most[n] for n in shifts))
                program.require({**dict.fromkeys(shifts, present), on_duty[key]: -scheduled}, 0)
            workers, seconds = on_duty[key], math.ceil(interval.seconds)
            program.require({workers: 1}, least)
            work[workers] = work.get(workers, 0) + seconds * _FINE
            taken = [rounded(use * _FINE) for _, use in steps]
            owed += seconds * taken[-1]
            for (count, _), use, following in zip(steps, taken, taken[1:], strict=False):
                if use > following and count >= least:
                    is_short = program.variable(1)
                    program.require({workers: 1, is_short: count + 1 - least}, count + 1)
                    work[is_short] = -seconds * (use - following)
        if hours:
            program.require(work, math.ceil(owed))
        return program, unit


def solve_twice(program: IntegerProgram, clock: Clock) -> Solution:
    """On CP-SAT, and then on HiGHS, whose bound is the one used: CP-SAT has given false optima."""
    load("queuectl.cpsat.shifts", lambda: None)
    from queuectl.cpsat.shifts import solve_program

    answers = [solve_program(program, max(min(clock.remaining() / 4, 5), 0.2))]
    answers.append(solve_on_highs(program, max(clock.remaining() / 2, 0.2)))
    valid = [values for values, _ in answers if values is not None and program.admits(values)]
    best = min(valid, key=program.cost, default=None)
    # A better solution from either solver refutes the other's bound.
    return Solution(best, min(answers[1].bound, math.inf if best is None else program.cost(best)))


def solve_on_highs(program: IntegerProgram, seconds: float) -> Solution:
    """The second opinion."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

    matrix = np.zeros((len(program.rows), len(program.most)))
    floors = np.array([floor for _, floor in program.rows], float)
    for row, (terms, _) in zip(matrix, program.rows, strict=True):
        row[list(terms)] = list(terms.values())
    scales = np.maximum(np.abs(matrix).max(axis=1) / 1e3, 1)
    answer = milp(
        program.costs,
        integrality=1,
        bounds=Bounds(0, program.most),
        constraints=LinearConstraint(matrix / scales[:, None], floors / scales),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if answer.x is None:
        return Solution(None, math.inf if answer.status == 2 else 0)
    bound = answer.mip_dual_bound
    return Solution(
        [round(value) for value in answer.x], math.ceil(bound - 1e-6 * max(abs(bound) / 1e6, 1))
    )
