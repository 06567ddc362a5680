"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from queuectl.queueing.instance import Instance
from queuectl.queueing.policy import Policy
from queuectl.search.settings import Method, Settings


class Status(StrEnum):
    """`optimal` and `infeasible` are proved; `feasible` is not proved to be the best."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    ERROR = "error"


class Proof(StrEnum):
    """The step that closed the search."""

    TRIVIAL = "trivial"
    SHAVING = "shaving"
    CP_SAT = "cp-sat"
    BNB = "bnb"


class Improvement(NamedTuple):
    """A better policy was found `seconds` after the start."""

    seconds: float
    wq: float


@dataclass
class Statistics:
    """The effort that a solve took."""

    cpsat_calls: int = 0
    cpsat_branches: int = 0
    cpsat_conflicts: int = 0
    shaving_probes: int = 0
    bnb_nodes: int = 0


@dataclass(frozen=True)
class Result:
    """The answer to one instance. Measures are None when there is no policy.

    `policy` covers the workers who switch, and `dedicated` more stay in the back room. No
    feasible policy waits less than `wq_lower_bound`; `gap` is (wq - wq_lower_bound) / wq.
    """

    instance: Instance
    settings: Settings
    status: Status
    policy: Policy | None = None
    dedicated: int | None = None
    wq: float | None = None
    back_room: float | None = None
    front_room: float | None = None
    customers: float | None = None
    blocking: float | None = None
    wq_lower_bound: float | None = None
    gap: float | None = None
    proved_by: Proof | None = None
    seconds: float = 0.0
    message: str = ""
    trace: tuple[Improvement, ...] = ()
    statistics: Statistics = field(default_factory=Statistics)

    @property
    def method(self) -> Method:
        """The method that was asked for."""
        return self.settings.method

    @property
    def cpsat_calls(self) -> int:
        """How often CP-SAT was started."""
        return self.statistics.cpsat_calls


INTERRUPTED = "interrupted before the search ended"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best answer known at that moment."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
