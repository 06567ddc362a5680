"""Judging one head count, and saying what is proved of the one that was found."""

from dataclasses import replace

from queuectl.errors import InputError
from queuectl.model.result import Result, Scope, Status
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets


def meets(result: Result, targets: ServiceTargets) -> bool:
    """Whether a result that has an answer meets every target."""
    if targets.min_service_level is not None and result.service_level is None:
        raise InputError(result.message)
    return bool(targets.met_by(vars(result)))


def staffing_of(
    result: Result, targets: ServiceTargets, least: int, scope: Scope, doubt: str = ""
) -> Staffing:
    """The answer, where no policy does with fewer than `least` workers.

    Within the `scope`, none does with fewer than the result's, unless there is a `doubt`.
    """
    workers = result.instance.workers
    found = Staffing(
        **vars(result),
        workers=workers,
        scheduled=targets.scheduled(workers),
        workers_lower_bound=least,
    )
    if doubt:
        return replace(
            found, status=Status.FEASIBLE, proved_by=None, proved_over=None, message=doubt
        )
    return replace(found, proved_over=scope) if least < workers and found.proved_over else found


def time_doubt(undecided: int | None) -> str:
    """The words for a smaller head count that the time limit left open."""
    return (
        ""
        if undecided is None
        else f"the time limit left open whether as few as {undecided} workers would do"
    )
