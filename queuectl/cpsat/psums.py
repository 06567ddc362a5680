"""The `psums` model: tables over the gaps between switching points, and no variable for a state.

With r = i / rho and a gap of d below k_i, the states k_(i-1) .. k_i - 1 have the mass
p(k_i) * sum(r**m) for m = 1 .. d. They lie below the capacity by (S - k_i) + m, so they take
(S - k_i) * mass and p(k_i) * sum(m * r**m) off the S * mass that M would otherwise gain.
"""

import math

import numpy as np
from ortools.sat.python.cp_model import IntVar

from queuectl.cpsat.encoding import Encoding, Term
from queuectl.cpsat.envelope import Bounded, add_weight, log_ceiling, new_bounded
from queuectl.cpsat.scale import LOG_UNIT

_SEGMENTS = 48


def build_psums(encoding: Encoding) -> None:
    """log p(k_i) is linear in the gaps, and three envelopes for each worker give the sums."""
    problem, scale, model = encoding.problem, encoding.scale, encoding.model
    capacity = problem.instance.places
    terms: list[Term] = []
    discounts: list[Bounded] = []
    log = new_bounded(model, 0, 0)
    for workers in range(problem.instance.workers, 0, -1):
        problem.check()
        error = capacity - problem.low[workers] + 3
        gap, longer = _add_gap(encoding, workers)
        mass_table, moment_table = _log_sums(workers / float(scale.load), gap)
        log_mass = _add_logs(encoding, log, encoding.lookup(mass_table, longer), scale.limit, error)
        terms.append((add_weight(model, scale, log_mass, error, scale.limit, _SEGMENTS), capacity))

        limit = gap.most * (scale.limit + 1)
        log_moment = _add_logs(encoding, log, encoding.lookup(moment_table, longer), limit, error)
        discounts.append(add_weight(model, scale, log_moment, error, limit, _SEGMENTS))
        if workers < problem.instance.workers:
            limit = (capacity - problem.low[workers]) * (scale.limit + 1)
            log_depth = _add_logs(encoding, log_mass, _log_depth(encoding, workers), limit, error)
            discounts.append(add_weight(model, scale, log_depth, error, limit, _SEGMENTS))

        step = scale.log_step(workers)
        least, most = sorted((step * gap.least, step * gap.most))
        ceiling = log_ceiling(scale, scale.limit, capacity)
        next_log = new_bounded(model, log.least + least, min(log.most + most, ceiling))
        model.add(next_log.variable == log.variable + step * gap.variable)
        log = next_log
    encoding.add_goal(terms, discounts)


def _add_gap(encoding: Encoding, workers: int) -> tuple[Bounded, list[IntVar]]:
    """d = k_i - k_(i-1), and the literals for d exceeding each of its values but the last."""
    model, low, high = encoding.model, encoding.problem.low, encoding.problem.high
    gap = new_bounded(
        model, max(low[workers] - high[workers - 1], 1), high[workers] - low[workers - 1]
    )
    model.add(gap.variable == encoding.points[workers] - encoding.points[workers - 1])
    longer = [model.new_bool_var("") for _ in range(gap.least, gap.most)]
    for length, literal in enumerate(longer, gap.least):
        model.add(gap.variable > length).only_enforce_if(literal)
        model.add(gap.variable <= length).only_enforce_if(~literal)
    return gap, longer


def _log_sums(ratio: float, gap: Bounded) -> tuple[list[int], list[int]]:
    """The logs of sum(r**m) and sum(m * r**m) for each gap, by summation: r = 1 needs no case."""
    counts = np.arange(1, gap.most + 1)
    logs = counts * math.log(ratio)
    mass, moment = (
        np.rint(np.logaddexp.accumulate(terms)[gap.least - 1 :] * LOG_UNIT)
        .astype(np.int64)
        .tolist()
        for terms in (logs, logs + np.log(counts))
    )
    return mass, moment


def _log_depth(encoding: Encoding, workers: int) -> Bounded:
    """log(S - k_i)."""
    problem = encoding.problem
    values = range(problem.low[workers], problem.high[workers] + 1)
    table = [round(math.log(problem.instance.places - value) * LOG_UNIT) for value in values]
    return encoding.lookup(table[::-1], [encoding.below(workers, value) for value in values[:0:-1]])


def _add_logs(encoding: Encoding, left: Bounded, right: Bounded, limit: int, error: int) -> Bounded:
    """The logarithm of a product that is at most `limit`."""
    ceiling = log_ceiling(encoding.scale, limit, error)
    total = new_bounded(
        encoding.model, left.least + right.least, min(left.most + right.most, ceiling)
    )
    encoding.model.add(total.variable == left.variable + right.variable)
    return total
