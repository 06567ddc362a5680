"""What a solve returns."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from queuectl.model.instance import Instance
from queuectl.model.policy import Policy
from queuectl.model.printed import Printed
from queuectl.model.reprs import short_repr
from queuectl.model.rule import Rule
from queuectl.model.settings import RULE_METHOD, Method, Settings


class Status(StrEnum):
    """What is known of an answer. Only `optimal` and `infeasible` are proved."""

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
    PRICES = "prices"


class Scope(StrEnum):
    """What an `optimal` or `infeasible` is proved over. docs/method.md defines each."""

    ALL_POLICIES = "all policies"
    PAPER_POLICIES = "the paper's policies"
    LEAST_DELAY_RULES = "least-delay rules"
    LEAST_WAIT_POLICIES = "least-wait policies"
    STANDBY_RULES = "standby rules"
    ROWS_IN_TURN = "each row in turn, from its steady count up"
    ALL_ROSTERS = "all rosters"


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
    recheck_seconds: float = 0.0


@dataclass(frozen=True, repr=False)
class Result(Printed):
    """The answer to one instance. Measures are None when there is no policy.

    `policy` covers the workers who switch, and `dedicated` more stay in the back room. No
    feasible policy waits less than `wq_lower_bound`; `gap` is (wq - wq_lower_bound) / wq.
    `proved_over` says which policies an `optimal` or `infeasible` covers.

    With a patience, a switching time or no capacity, the answer is `rule` instead, with
    `second_rule` for `second_share` of the time, and the gap is that of `delay`. To set beside
    it, `delay_main_alone` and `service_level_main_alone` do without the second rule, and
    `delay_fixed_split` without any switching. `price` is what a worker in front was worth, in
    waiting customers, in the proof.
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
    target_time: float | None = None
    service_level: float | None = None
    abandonment: float | None = None
    occupancy: float | None = None
    delay: float | None = None
    delay_lower_bound: float | None = None
    rule: Rule | None = None
    second_rule: Rule | None = None
    second_share: float | None = None
    trips_per_hour: float | None = None
    trip_rate: float | None = None
    delay_main_alone: float | None = None
    delay_fixed_split: float | None = None
    price: float | None = None
    certificate: dict[str, Any] | None = None
    proved_over: Scope | None = field(default=None, kw_only=True)
    service_level_main_alone: float | None = field(default=None, kw_only=True)
    is_interrupted: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        return short_repr(
            self, "status", "proved_over", "policy", "call_at", "release_at", "wq", "service_level"
        )

    def interrupted(self) -> "Result":
        """The same answer, marked as that of a search which was told to stop."""
        return replace(self, message=INTERRUPTED, is_interrupted=True)

    @property
    def call_at(self) -> tuple[int, ...] | None:
        """The customers present at which each worker of the main rule is called."""
        return self.rule.call_at if self.rule else None

    @property
    def release_at(self) -> tuple[int, ...] | None:
        """The customers present at which each of them is released."""
        return self.rule.release_at if self.rule else None

    @property
    def second_call_at(self) -> tuple[int, ...] | None:
        """As `call_at`, for the second rule."""
        return self.second_rule.call_at if self.second_rule else None

    @property
    def second_release_at(self) -> tuple[int, ...] | None:
        """As `release_at`, for the second rule."""
        return self.second_rule.release_at if self.second_rule else None

    @property
    def method(self) -> Method | str:
        """The method that was asked for, or "policy-iteration" for a rule."""
        return RULE_METHOD if self.instance.has_rules else self.settings.method

    @property
    def cpsat_calls(self) -> int:
        """How often CP-SAT was started."""
        return self.statistics.cpsat_calls


INTERRUPTED = "interrupted before the search ended"
OUT_OF_TIME = "the time limit ended the search"
GAP_LEFT_OPEN = "the bound could not be brought within the gap"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best answer known at that moment."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result
