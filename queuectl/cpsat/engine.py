"""Running CP-SAT safely: without the features that have given false proofs, and interruptibly."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

POLL_SECONDS = 0.05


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
) -> Any:
    """The solver's status. The search ends early on Ctrl-C, or once it `has_stalled`."""
    # Python runs signal handlers in the main thread only, so that one must not be in the solver.
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(solver.solve, model, callback)
        try:
            while not call.done() and not has_stalled():
                wait([call], POLL_SECONDS)
        finally:
            while not call.done():
                solver.stop_search()
                wait([call], POLL_SECONDS)
    status = call.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    return status
