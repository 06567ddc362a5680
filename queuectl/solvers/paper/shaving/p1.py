"""Heuristic P1 of Berman, Wang and Sapna (2005), as Terekhov and Beck state it.

P1 moves one switching point by one at a time: down until the policy is infeasible, then up
until it is feasible again. Each of these stretches is monotone, so bisection finds the policy
at which it turns without visiting the ones between.
"""

from functools import partial

from queuectl.solvers.bisection import last_true
from queuectl.solvers.paper.domains import Domains, descend
from queuectl.solvers.paper.state import Search


def run_p1(search: Search, *, to_the_end: bool = True) -> None:
    """Run P1 on a search whose slowest policy is feasible and whose fastest is not.

    Without `to_the_end`, stop once the rest of the run cannot improve the wait by the gap.
    """

    def feasible(points: list[int]) -> bool:
        search.clock.check()
        return search.attempt(points)

    def still_infeasible(points: list[int], movable: int, steps: int) -> bool:
        return not feasible(_raised(points, movable, steps))

    points = search.domains.high
    movable = len(points) - 1  # the paper's J
    while True:
        # Steps 3 and 4: lower the first type 1 component, and keep the best policy.
        movable, points = descend(Domains([*range(movable), *points[movable:]], points), feasible)
        points[movable] -= 1
        if not to_the_end and search.too_slow(points):
            return
        # Step 5: raise the first type 2 component.
        most_steps = movable * (points[movable] - movable)
        steps = last_true(partial(still_infeasible, points, movable), 0, most_steps)
        if steps == most_steps:
            return
        points = _raised(points, movable, steps + 1)


def _raised(points: list[int], movable: int, steps: int) -> list[int]:
    """The policy after `steps` turns of step 5, from one that starts 0, 1, ..., movable - 1.

    The first type 2 component is the top of that block, then the one below it, and so on: the
    block moves up by one every `movable` steps.
    """
    shift, ahead = divmod(steps, movable)
    split = shift + movable - ahead
    return [*range(shift, split), *range(split + 1, split + 1 + ahead), *points[movable:]]
