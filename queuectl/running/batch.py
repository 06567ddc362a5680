"""Many tasks at once, with their outcomes in input order."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import TypeVar

from queuectl.control import current_control
from queuectl.running.executor import (
    CutShort,
    Executor,
    Failure,
    InlineExecutor,
    Pending,
    Ready,
    Task,
    Value,
)

# How far the work may run ahead of a slow task. It is what keeps the memory flat.
_WINDOW = 2048
_POLL_SECONDS = 0.005

Key = TypeVar("Key")


def run_batch(
    jobs: Iterable[tuple[Key, Task[Value] | Ready[Value]]],
    executor: Executor,
    emit: Callable[[Key, Value | Failure], object],
) -> None:
    """Pass each job's outcome to `emit` as soon as those before it have gone.

    On Ctrl-C, the best answers of the running tasks follow, as far as they leave no hole in the
    order. Then `KeyboardInterrupt` goes on its way. A caller who cancels has the same effect.
    """
    window: deque[tuple[Key, Pending[Value]]] = deque()
    emitting, cancel = False, current_control().cancel

    def emit_first() -> None:
        nonlocal emitting
        key, pending = window[0]
        while cancel is not None and not pending.done():
            if cancel.wait(_POLL_SECONDS):
                raise KeyboardInterrupt
        outcome = pending.result()
        emitting = True
        window.popleft()
        emit(key, outcome.best if isinstance(outcome, CutShort) else outcome)
        emitting = False
        if isinstance(outcome, CutShort):
            raise KeyboardInterrupt

    try:
        for number, (key, job) in enumerate(jobs):
            if number and cancel is not None and cancel.is_set():
                raise KeyboardInterrupt
            window.append((key, job if isinstance(job, Ready) else executor.submit(job)))
            while window and (len(window) >= _WINDOW or window[0][1].done()):
                emit_first()
        while window:
            emit_first()
    except KeyboardInterrupt:
        executor.stop()
        # After a write that was cut short, it is not known where the output stands.
        for key, pending in () if emitting else window:
            outcome = pending.result()
            if isinstance(outcome, Failure):
                break
            emit(key, outcome.best if isinstance(outcome, CutShort) else outcome)
        raise


def executor_for(jobs: int | None, scheduler: str | None = None) -> Executor:
    """Worker processes or a cluster. With neither, the work is done in this process."""
    if scheduler:
        from queuectl.running.cluster import ClusterExecutor

        return ClusterExecutor(scheduler)
    return InlineExecutor() if jobs is None else _WorkersOnDemand(jobs)


class _WorkersOnDemand(Executor):
    """Worker processes, whose modules are slow to import. A forecast often has no task for them."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: Executor | None = None

    def submit(self, task: Task[Value]) -> Pending[Value]:
        if self._workers is None:
            from queuectl.running.processes import ProcessExecutor

            self._workers = ProcessExecutor(self._jobs)
        return self._workers.submit(task)

    def stop(self) -> None:
        if self._workers is not None:
            self._workers.stop()
