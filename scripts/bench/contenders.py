"""Running one solver on some instances, in a process of its own so that its memory is its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from common import Case

from bench.measuring import apart, peak_megabytes
from queuectl import Status, evaluate, solve

BASELINE = "SCIP baseline"
CONTENDERS: dict[str, dict[str, Any]] = {
    "default": {},
    "bnb": {"method": "bnb"},
    "cp": {"method": "cp"},
    "paper's techniques": {"shaving": "alternating-search"},
    "psums": {"method": "cp", "model": "psums", "shaving": "alternating-search"},
}
_SETTINGS = CONTENDERS | {"dedicated": {"dedicated": True}}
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
    by_cpsat: int = 0
    recheck: float = 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.instances + other.instances,
            self.proved + other.proved,
            self.wrong + other.wrong,
            self.seconds + other.seconds,
            max(self.slowest, other.slowest),
            max(self.megabytes, other.megabytes),
            self.by_cpsat + other.by_cpsat,
            self.recheck + other.recheck,
        )


def race(name: str, cases: Sequence[Case], time_limit: float, gap: float) -> Score:
    """Solve the cases one after another. Loading OR-Tools, where it is needed, counts as time."""
    return apart(_run, name, cases, time_limit, gap)


def _run(name: str, cases: Sequence[Case], time_limit: float, gap: float) -> Score:
    if name == BASELINE:
        from bench.baseline import solve_milp
    score = Score()
    for instance, best_wq in cases:
        start = perf_counter()
        policy: Sequence[int] | None
        by_cpsat, recheck, dedicated = False, 0.0, 0
        if name == BASELINE:
            proved, policy = solve_milp(instance, time_limit, gap)
        else:
            result = solve(instance, time_limit=time_limit, gap=gap, **_SETTINGS[name])
            proved, policy = result.status is Status.OPTIMAL, result.policy
            by_cpsat, recheck = result.proved_by == "cp-sat", result.statistics.recheck_seconds
            dedicated = result.dedicated or 0
        seconds = perf_counter() - start - recheck
        wrong = False
        if proved and policy is not None:
            found = evaluate(instance, policy, dedicated)
            tolerance = _BASELINE_TOLERANCE if name == BASELINE else gap
            wrong = not found.feasible or found.wq * (1 - tolerance) > (best_wq or found.wq)
        score += Score(1, proved, wrong, seconds, seconds, 0, by_cpsat, recheck)
    return score + Score(megabytes=peak_megabytes())
