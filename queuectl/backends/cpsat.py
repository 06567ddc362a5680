"""Running CP-SAT safely: without the features that have given false proofs, and interruptibly."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model as cp_model
from ortools.sat.python.cp_model import CpModel as CpModel
from ortools.sat.python.cp_model import IntVar as IntVar
from ortools.sat.python.cp_model import LinearExpr as LinearExpr
from ortools.sat.python.cp_model import LiteralT as LiteralT

from queuectl.backends.programme import Programme, Solution
from queuectl.clock import Clock

POLL_SECONDS = 0.05
# CP-SAT has only integers. A continuous variable counts in these parts, and a row that has
# fractions is scaled until its largest coefficient is this large.
_PARTS = 1 << 12
_LARGEST_COEFFICIENT = 1 << 28


def new_solver(seconds: float) -> cp_model.CpSolver:
    """A solver with the parameters that every model needs."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    # One worker with a fixed seed is repeatable, and leaves the other cores to a batch.
    parameters.num_workers = 1
    parameters.random_seed = 0
    # Presolve can certify a wrong optimum with large coefficients (google/or-tools issue 5293).
    parameters.cp_model_presolve = False
    # So can this inference, which needs implied bounds: on 9.15 it cuts off true optima of `psums`.
    parameters.auto_detect_greater_than_at_least_one_of = False
    parameters.use_implied_bounds = False
    # Its own handler would end the search like a time limit, and not put Python's back.
    parameters.catch_sigint_signal = False
    return solver


def solve_model(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    has_stalled: Callable[[], bool] = lambda: False,
    clock: Clock | None = None,
) -> Any:
    """The solver's status. The search ends early once it `has_stalled`, or on Ctrl-C.

    With a `clock`, Ctrl-C is noted there and not raised, so that the caller gets the best answer.
    """
    # Python runs signal handlers in the main thread only, so that one must not be in the solver.
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(solver.solve, model, callback)
        try:
            while not (call.done() or has_stalled() or (clock and clock.is_interrupted)):
                wait([call], POLL_SECONDS)
        except KeyboardInterrupt:
            if clock is None:
                raise
            clock.is_interrupted = True
        finally:
            while not call.done():
                solver.stop_search()
                wait([call], POLL_SECONDS)
    status = call.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    return status


def solve_on_cpsat(
    programme: Programme,
    clock: Clock,
    seconds: float = math.inf,
    start: Sequence[float] | None = None,
    *,
    for_bound: bool = True,
    threads: int = 1,
) -> Solution:
    """Search until the proof, the time limit or Ctrl-C. Rows with fractions are rounded outward.

    Without `for_bound` it uses presolve, so only its solution may be believed, once checked.
    """
    model, variables, scales = _model_of(programme)
    for variable, scale, value in zip(variables, scales, start or (), strict=False):
        model.add_hint(variable, round(value * scale))
    solver = new_solver(min(seconds, clock.remaining()))
    # These programmes are nearly linear ones, so here the relaxation does the work.
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = not for_bound
    solver.parameters.num_workers = threads
    if threads == 1 and for_bound:
        solver.parameters.search_branching = cp_model.LP_SEARCH
    status = solve_model(solver, model, clock=clock)
    if status == cp_model.INFEASIBLE:
        return Solution(None, math.inf, is_finished=True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Solution(None, -math.inf)
    found = solver.response_proto.solution
    values = [found[n] / scale for n, scale in enumerate(scales)]
    return Solution(values, solver.best_objective_bound, is_finished=status == cp_model.OPTIMAL)


def _model_of(programme: Programme) -> tuple[CpModel, list[IntVar], list[int]]:
    model = CpModel()
    scales = [1 if is_whole else _PARTS for is_whole in programme.is_whole]
    variables = [
        model.new_int_var(math.floor(least * scale), math.ceil(most * scale), "")
        for least, most, scale in zip(programme.least, programme.most, scales, strict=True)
    ]
    for row in programme.rows:
        terms = {n: value / scales[n] for n, value in row.terms.items()}
        factor, slack = 1.0, 0.0
        if not all(value.is_integer() for value in terms.values()):
            factor = _LARGEST_COEFFICIENT / max(map(abs, terms.values()))
            # Each coefficient may be off by a half, and each continuous variable by one part.
            slack = sum(
                max(-programme.least[n], programme.most[n]) * scales[n] / 2
                + (0 if programme.is_whole[n] else abs(value) * factor)
                for n, value in terms.items()
            )
        total = LinearExpr.weighted_sum(
            [variables[n] for n in terms], [round(value * factor) for value in terms.values()]
        )
        model.add_linear_constraint(
            total,
            math.ceil(row.least * factor - slack) if row.least > -math.inf else cp_model.INT_MIN,
            math.floor(row.most * factor + slack) if row.most < math.inf else cp_model.INT_MAX,
        )
    costs = [cost / scale for cost, scale in zip(programme.costs, scales, strict=True)]
    priced = [n for n, cost in enumerate(costs) if cost]
    weights = [int(costs[n]) if costs[n].is_integer() else costs[n] for n in priced]
    model.minimize(LinearExpr.weighted_sum([variables[n] for n in priced], weights))
    return model, variables, scales
