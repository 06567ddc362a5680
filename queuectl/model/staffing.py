"""What `staff` returns."""

from dataclasses import dataclass, field

from queuectl.model.reprs import short_repr
from queuectl.model.result import Result


@dataclass(frozen=True, repr=False)
class Staffing(Result):
    """A result whose head count is the answer. `workers` is None when there is none.

    `optimal` means that no fewer workers will do with what `proved_over` names, and that the policy
    is the best for this many. Whatever the status, no policy of the model does with fewer than
    `workers_lower_bound`. `infeasible` means that no head count will do. `scheduled` adds the
    shrinkage to `workers`.
    """

    workers: int | None = None
    scheduled: float | None = None
    workers_lower_bound: int | None = field(default=None, kw_only=True)
    service_level_at_surge: float | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return short_repr(
            self, "status", "proved_over", "workers", "scheduled", "wq", "service_level"
        )
