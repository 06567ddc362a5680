"""Random shift programmes, for setting CP-SAT against HiGHS."""

import math
import random
from fractions import Fraction

import numpy as np

from queuectl import Instance
from queuectl.backends.cpsat import solve_on_cpsat
from queuectl.backends.highs import solve_on_highs
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.forecast import Interval
from queuectl.model.shifts import Break, Shift, ShiftKind
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.fixed_teams import hours_on_duty, require_floors

_HOUR = 3600


def draw_programme(chance: random.Random) -> Programme:
    """A day of hours, with breaks that move, costs, limits, shrinkage and back-room work."""
    length, size = chance.randint(3, 14), chance.choice([4, 30, 300])
    intervals = [
        Interval("", _HOUR * hour, Fraction(_HOUR), Instance(None, 1, 0, 1))
        for hour in range(length)
    ]
    shifts = [_shift("all day", 0, length, [], Fraction(length), None)]
    for number in range(chance.randint(1, 12)):
        hours = chance.randint(1, length)
        starts = tuple(range(_HOUR, _HOUR * min(hours - 1, chance.randint(1, 4)), _HOUR))
        cost = Fraction(chance.randint(70, 130) * hours, 100)
        start, most = chance.randint(0, length - hours), chance.choice([None, size // 2])
        breaks = [Break(_HOUR, starts)] if starts else []
        shifts.append(_shift(str(number), start, hours, breaks, cost, most))
    floors = np.array([chance.randint(1, size) for _ in intervals])
    cover = Cover(intervals, shifts, chance.choice([Fraction(1), Fraction(7, 10)]))
    work = chance.randint(0, size * length // 2)
    built = cover.programme(floors.max(), work)
    require_floors(built, floors)
    built.programme.require(
        hours_on_duty(built, cover.hours, cover.days[0]), float(floors.sum() + work)
    )
    return built.programme


def _shift(
    name: str, start: int, hours: int, breaks: list[Break], cost: Fraction, most: int | None
) -> Shift:
    kind = ShiftKind(name, None, cost=cost, most=most)
    return Shift(kind, _HOUR * start, _HOUR * hours, tuple(breaks))


def disagreement(programme: Programme, seconds: float) -> str:
    """Both answers, if a solution is none, or either solver's bound is above a solution."""
    cpsat = solve_on_cpsat(programme, Clock(seconds))
    highs = solve_on_highs(programme, Clock(seconds))
    found = [each.values for each in (cpsat, highs) if each.values is not None]
    least = min(map(programme.cost, found), default=math.inf)
    if all(map(programme.admits, found)) and max(cpsat.bound, highs.bound) <= least + 1e-3:
        return ""
    return f"{programme}\n  CP-SAT: {cpsat}\n  HiGHS: {highs}"
