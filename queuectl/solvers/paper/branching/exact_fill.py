"""The policies whose back-room time equals the need exactly.

Round inputs can make the back-room need and a blocking target leave no slack at all. Countless
policies then miss by less than any rounding error, but divisibility rules them out at once.
"""

from collections.abc import Iterator
from fractions import Fraction

from queuectl.clock import Clock
from queuectl.model.instance import Instance
from queuectl.queueing.paper.weights import Runs
from queuectl.solvers.paper.branching.bound import Path, unwind

_SLACK = 1 + 1e-9


def policies_that_fill(instance: Instance, clock: Clock) -> Iterator[list[int]]:
    """Every policy whose mass is the limit, found by walking down with the mass still owed."""
    assert instance.mass_limit
    load, runs = instance.load, Runs(instance)
    # The mass below a state with w workers when one of them leaves at every step.
    least = [0.0]
    for workers in range(1, instance.workers + 1):
        least.append(float(workers / load) * (1 + least[-1]))

    def most(state: int, workers: int) -> float:
        growth, mass, _, _ = runs[workers * runs.stride + state - workers + 1]
        return mass + growth * least[workers - 1] if workers > 1 else mass

    stack: list[tuple[int, int, Fraction, Path]] = [
        (instance.places, instance.workers, instance.mass_limit, (instance.places, None))
    ]
    while stack:
        clock.check()
        state, workers, owed, path = stack.pop()
        if workers == 0:
            if owed == 0:
                yield unwind(path)
            continue
        # Any mass is an integer over a power of the load's numerator.
        if (
            workers <= state
            and pow(load.numerator, state, owed.denominator) == 0
            and least[workers] / _SLACK <= owed <= most(state, workers) * _SLACK
        ):
            owed = owed * load / workers - 1
            stack.append((state - 1, workers, owed, path))
            stack.append((state - 1, workers - 1, owed, (state - 1, path)))
