"""A weight and a logarithm for each state, as the `dual` and `if-then` models have them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from queuectl.backends.cpsat import LiteralT
from queuectl.solvers.paper.models.encoding import Encoding, Term
from queuectl.solvers.paper.models.envelope import Bounded, add_weight, log_ceiling, new_bounded

# The balance rows are nearly exact, so a coarse envelope will do, unless the top weights are
# too small for them to resolve.
_COARSE_SEGMENTS = 1
_FINE_SEGMENTS = 24
_RESOLVED_UNIT = 1 << 20


class Step(NamedTuple):
    """The move from `state` to the one below, with `fewest` to `most` workers in front."""

    state: int
    fewest: int
    most: int
    log: Bounded
    weight: Bounded | None  # None at the capacity, where the weight is the constant 1
    next_log: Bounded
    next_weight: Bounded


def steps(encoding: Encoding) -> Iterator[Step]:
    """Make the variables from the top down, for the caller to link. Then add the goal."""
    problem, scale, model = encoding.problem, encoding.scale, encoding.model
    capacity = problem.instance.places
    segments = _COARSE_SEGMENTS if scale.unit >= _RESOLVED_UNIT else _FINE_SEGMENTS
    log, weight = new_bounded(model, 0, 0), None
    terms: list[Term] = []
    for state in range(capacity, problem.low[0], -1):
        problem.check()
        fewest, most = bisect_left(problem.high, state), bisect_left(problem.low, state)
        error = capacity - state + 1
        next_log = new_bounded(
            model,
            log.least + scale.log_step(fewest),
            min(log.most + scale.log_step(most), log_ceiling(scale, scale.limit, error)),
        )
        next_weight = add_weight(model, scale, next_log, error, scale.limit, segments)
        if weight is None:
            # All N workers serve a full room, so this weight is known to the last unit.
            model.add(next_weight.variable == min(most * scale.unit // scale.load, scale.limit + 1))
        step = Step(state, fewest, most, log, weight, next_log, next_weight)
        balance_at_least(encoding, step, fewest, [])
        balance_at_most(encoding, step, most, [])
        yield step
        terms.append((next_weight, state - 1))
        log, weight = next_log, next_weight
    encoding.add_goal(terms)


def balance_at_least(
    encoding: Encoding, step: Step, workers: int, when: Sequence[LiteralT]
) -> None:
    """The balance equation as a lower limit, `when` at least `workers` are in front."""
    least, _, divisor = encoding.scale.ratio(workers)
    if step.weight is not None and divisor and least:
        encoding.model.add(
            divisor * (step.next_weight.variable + 1) > least * step.weight.variable
        ).only_enforce_if(when)


def balance_at_most(encoding: Encoding, step: Step, workers: int, when: Sequence[LiteralT]) -> None:
    """The balance equation as an upper limit, `when` at most `workers` are in front."""
    _, most, divisor = encoding.scale.ratio(workers)
    if step.weight is not None and divisor:
        encoding.model.add(
            divisor * step.next_weight.variable <= most * (step.weight.variable + 1)
        ).only_enforce_if(when)
