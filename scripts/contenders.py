"""Running one solver on some instances, in a process of its own so that its memory is its own."""

import resource
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from time import perf_counter
from typing import Any

from common import Case

from queuectl import Status, evaluate, solve

BASELINE = "SCIP baseline"
CONTENDERS: dict[str, dict[str, Any]] = {
    "default": {},
    "bnb": {"method": "bnb"},
    "cp": {"method": "cp"},
    "paper's techniques": {"shaving": "alternating-search"},
}
# SCIP works to a feasibility tolerance of this size, so its waits are judged no more finely.
_BASELINE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Score:
    """`wrong` counts proofs of a policy that is infeasible, or worse than the best on record."""

    instances: int = 0
    proved: int = 0
    wrong: int = 0
    seconds: float = 0.0
    slowest: float = 0.0
    megabytes: float = 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.instances + other.instances,
            self.proved + other.proved,
            self.wrong + other.wrong,
            self.seconds + other.seconds,
            max(self.slowest, other.slowest),
            max(self.megabytes, other.megabytes),
        )


def megabytes(usage: resource.struct_rusage) -> float:
    """Peak resident memory. macOS counts it in bytes, and Linux in kilobytes."""
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def race(name: str, cases: Sequence[Case], time_limit: float, gap: float) -> Score:
    """Solve the cases one after another. Loading OR-Tools, where it is needed, counts as time."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_run, name, cases, time_limit, gap).result()


def _run(name: str, cases: Sequence[Case], time_limit: float, gap: float) -> Score:
    if name == BASELINE:
        from baseline import solve_milp
    score = Score()
    for instance, best_wq in cases:
        start = perf_counter()
        policy: Sequence[int] | None
        if name == BASELINE:
            proved, policy = solve_milp(instance, time_limit, gap)
        else:
            result = solve(instance, time_limit=time_limit, gap=gap, **CONTENDERS[name])
            proved, policy = result.status is Status.OPTIMAL, result.policy
        seconds = perf_counter() - start
        wrong = False
        if proved and policy is not None:
            found = evaluate(instance, policy)
            tolerance = _BASELINE_TOLERANCE if name == BASELINE else gap
            wrong = not found.feasible or found.wq * (1 - tolerance) > (best_wq or found.wq)
        score += Score(1, proved, wrong, seconds, seconds)
    return score + Score(megabytes=megabytes(resource.getrusage(resource.RUSAGE_SELF)))
