"""Building a model and running CP-SAT on it."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from time import perf_counter

from queuectl.backends.cpsat import POLL_SECONDS, cp_model, new_solver, solve_model
from queuectl.solvers.paper.models.dual import build_dual
from queuectl.solvers.paper.models.encoding import Encoding
from queuectl.solvers.paper.models.if_then import build_if_then
from queuectl.solvers.paper.models.problem import Problem
from queuectl.solvers.paper.models.psums import build_psums

_BUILDERS = {"dual": build_dual, "if-then": build_if_then, "psums": build_psums}


@dataclass(frozen=True)
class CallOutcome:
    """One CP-SAT call. `exhausted` is a proof that the model has no solution."""

    exhausted: bool
    candidates: list[list[int]]
    branches: int
    conflicts: int


def build(problem: Problem, model: str, *, paper_order: bool = False) -> Encoding:
    """The named model, branching from the top index down or, as the paper does, from k_0 up."""
    encoding = Encoding(problem)
    _BUILDERS[model](encoding)
    points = encoding.points if paper_order else encoding.points[::-1]
    first = cp_model.CHOOSE_FIRST
    encoding.model.add_decision_strategy(points, first, cp_model.SELECT_MIN_VALUE)
    # With the policy fixed, each weight is halved towards its best end. Any other choice can
    # cross the slack of its rounding one unit at a time.
    for sign, value in ((1, cp_model.SELECT_LOWER_HALF), (-1, cp_model.SELECT_UPPER_HALF)):
        weights = [weight for weight, cost in encoding.costs if sign * cost > 0]
        encoding.model.add_decision_strategy(weights, first, value)
    return encoding


def run(encoding: Encoding, seconds: float, is_enough: Callable[[list[int]], bool]) -> CallOutcome:
    """Search for at most `seconds`. Each candidate goes to `is_enough`, which may end the call."""
    solver = new_solver(seconds)
    parameters = solver.parameters
    # These measured fastest on the suite.
    parameters.new_linear_propagation = False
    parameters.linearization_level = 0
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    # Left to itself, CP-SAT branches on the weights and can stall on the smallest instances.
    parameters.search_branching = cp_model.FIXED_SEARCH
    collector = _Collector(encoding.points, is_enough)

    status = solve_model(solver, encoding.model, collector, collector.has_stalled)
    exhausted = status == cp_model.INFEASIBLE
    return CallOutcome(exhausted, collector.candidates, solver.num_branches, solver.num_conflicts)


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(
        self, points: list[cp_model.IntVar], is_enough: Callable[[list[int]], bool]
    ) -> None:
        super().__init__()
        self.candidates: list[list[int]] = []
        self._points = points
        self._is_enough = is_enough
        self._start = perf_counter()
        self._patience_ends = inf

    def on_solution_callback(self) -> None:
        candidate = [self.value(point) for point in self._points]
        if candidate not in self.candidates[-1:]:
            self.candidates.append(candidate)
            now = perf_counter()
            self._patience_ends = now + max(now - self._start, POLL_SECONDS)
            if self._is_enough(candidate):
                self.stop_search()

    def has_stalled(self) -> bool:
        """Whether the last new policy is further back than it took to find.

        Only a later call can prove anything, and this one may be lost in the rounding slack of
        that policy's weights, which a cut ends at once.
        """
        return perf_counter() > self._patience_ends
