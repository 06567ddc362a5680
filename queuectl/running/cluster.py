"""Running tasks on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pkgutil import resolve_name
from typing import Any

from queuectl import __version__
from queuectl.errors import InputError, import_extra, quoted
from queuectl.running.executor import (
    POLL_SECONDS,
    Executor,
    Failure,
    Outcome,
    Pending,
    Task,
    attempt,
)

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 1


class ClusterExecutor(Executor):
    """A client of a running scheduler. Dask gives a lost worker's tasks to the others."""

    def __init__(self, address: str) -> None:
        self._distributed = import_extra("distributed", "cluster", "--scheduler")
        # The client logs tracebacks for faults that reach the user as one line anyway.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings(action="ignore"):  # a table of versions that differ
                self._client = self._distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach {quoted(address)}: {error}", field="scheduler"
            ) from None
        except Exception as error:
            raise InputError(
                f"cannot talk to {quoted(address)} "
                f"({type(error).__name__}); it must run "
                f"the same Python, and distributed {self._distributed.__version__}",
                field="scheduler",
            ) from None
        self._order = count()
        self._stopped = False
        try:
            self._require_same_versions()
        except BaseException:
            self.stop()
            raise

    def _require_same_versions(self) -> None:
        """Check the versions of the workers that are there now. Each task checks its own again."""
        try:
            versions = self._client.get_versions()
            machines = {"the scheduler": versions["scheduler"], **versions["workers"]}
            for machine, found in machines.items():
                for package in ("dask", "distributed"):
                    ours, theirs = (
                        each["packages"][package] for each in (versions["client"], found)
                    )
                    _require_same(machine, package, theirs, ours)
            # Workers that lack queuectl could not unpickle one of its functions.
            found = self._client.run(resolve_name, "queuectl:__version__", on_error="return")
            for worker, version in found.items():
                _require_same(
                    worker, "queuectl", version if isinstance(version, str) else "none", __version__
                )
        except InputError:
            raise
        except Exception as error:
            raise _lost(error) from None

    def submit(self, task: Task[Any]) -> Pending[Any]:
        # Earlier rows go first, since later ones cannot be written before them.
        start = partial(self._start, task, priority=-next(self._order))
        return _Remote(self, start(), start)

    def _start(self, task: Task[Any], priority: int) -> Any:
        try:
            return self._client.submit(
                _attempt_as, __version__, task, pure=False, priority=priority
            )
        except Exception as error:
            raise _lost(error) from None

    def stop(self) -> None:
        if not self._stopped:
            self._stopped = True
            with suppress(OSError):
                self._client.close(timeout=_CLOSE_SECONDS)

    def fetch(self, future: Any, restart: Callable[[], Any] | None = None) -> Outcome[Any]:
        """A task's outcome. A fault of the cluster ends the batch, so that it can be resumed."""
        if self._stopped:
            return Failure("not fetched")
        try:
            # On Windows, Ctrl-C cannot break into a wait that has no time-out.
            while not future.done():
                with suppress(TimeoutError):
                    future.result(POLL_SECONDS)
            outcome: Outcome[Any] = future.result()
        except InputError:
            raise
        except self._distributed.KilledWorker:
            # Dask blames every task that a dying worker held, so each gets a try on its own.
            if restart is not None:
                return self.fetch(restart())
            return Failure("the worker process died on this instance, each time", internal=True)
        except Exception as error:
            raise _lost(error) from None
        return outcome


@dataclass(frozen=True)
class _Remote:
    executor: ClusterExecutor
    future: Any
    restart: Callable[[], Any]

    def done(self) -> bool:
        return bool(self.future.done())

    def result(self) -> Outcome[Any]:
        return self.executor.fetch(self.future, self.restart)


def _attempt_as(version: str, task: Task[Any]) -> Outcome[Any]:
    _require_same("a worker", "queuectl", __version__, version)
    return attempt(task)


def _require_same(machine: str, package: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        raise InputError(
            f"{machine} has {package} version {theirs}, but this machine has {ours}; "
            "install the same on all of them",
            field="scheduler",
        )


def _lost(error: Exception) -> InputError:
    return InputError(
        f"the cluster failed ({type(error).__name__}); check that it runs and that its "
        "workers have this version of queuectl, then continue with --resume",
        field="scheduler",
    )
