"""Random shift models, for setting CP-SAT against HiGHS."""

import random
from fractions import Fraction

from queuectl import Instance
from queuectl.cpsat.problem import IntegerProgram
from queuectl.planning.day.model import Interval, Shift
from queuectl.planning.day.programme import Cover


def draw_program(chance: random.Random) -> IntegerProgram:
    """A day of hours, with breaks, costs, limits, shrinkage and uses that fall in steps."""
    length, size = chance.randint(3, 14), chance.choice([4, 30, 300])
    intervals = [
        Interval("", 3600 * hour, Fraction(3600), Instance(None, 1, 0, 1)) for hour in range(length)
    ]
    shifts = [Shift("all day", 0, 3600 * length)]
    for number in range(chance.randint(1, 12)):
        hours = chance.randint(1, length)
        breaks = ((3600, 7200),) * (hours > 2 and chance.random() < 0.5)
        cost = Fraction(chance.randint(70, 130) * hours, 100)
        start, most = 3600 * chance.randint(0, length - hours), chance.choice([None, size // 2])
        shifts.append(Shift(str(number), start, 3600 * hours, breaks, cost, most))
    fewest = [chance.randint(1, size) for _ in intervals]
    uses = [
        [
            (least + more, least * (0.9 - 0.03 * (more + chance.random())))
            for more in range(chance.randint(1, 3))
        ]
        for least in fewest
    ]
    cover = Cover(intervals, shifts, chance.choice([Fraction(1), Fraction(7, 10)]))
    work = chance.uniform(0, size * length / 2)
    return cover.program(cover.limits(fewest, work), fewest, uses, work, lenient=True)[0]
