"""What `staff` returns."""

from dataclasses import dataclass, replace

from queuectl.errors import InputError
from queuectl.planning.targets import ServiceTargets
from queuectl.search.result import Result, Status


@dataclass(frozen=True)
class Staffing(Result):
    """A result whose head count is the answer. `workers` is None when there is none.

    `optimal` means that no fewer workers will do, and that the policy is the best for this many.
    `infeasible` means that no head count will do. `scheduled` adds the shrinkage to `workers`.
    """

    workers: int | None = None
    scheduled: float | None = None

    @classmethod
    def of(
        cls, result: Result, targets: ServiceTargets, undecided: int | None = None
    ) -> "Staffing":
        """The answer, unless `undecided` is a smaller head count that was not ruled out."""
        workers = result.instance.workers
        found = cls(**vars(result), workers=workers, scheduled=targets.scheduled(workers))
        if undecided is None:
            return found
        message = f"the time limit left open whether as few as {undecided} workers would do"
        return replace(found, status=Status.FEASIBLE, proved_by=None, message=message)


def meets(result: Result, targets: ServiceTargets) -> bool:
    """Whether a result that has an answer meets every target."""
    if targets.min_service_level is not None and result.service_level is None:
        raise InputError(result.message)
    return bool(targets.met_by(vars(result)))
