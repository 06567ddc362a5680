"""The interface between a batch and whatever runs its solves."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeAlias, TypeVar

from queuectl.errors import InputError
from queuectl.model.result import Interrupted

POLL_SECONDS = 0.1

Value = TypeVar("Value")
Value_co = TypeVar("Value_co", covariant=True)

# Must pickle, to reach another process: a `functools.partial` of `solve`, for instance.
Task = Callable[[], Value]


def usable_cores() -> int:
    """The cores that this process may run on."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Failure:
    """Why a task has no result. `internal` tells our fault from bad input, which has an `error`."""

    message: str
    internal: bool = False
    error: InputError | None = None

    @classmethod
    def of(cls, error: InputError) -> "Failure":
        """The failure that bad input is."""
        return cls(str(error), error=error)

    def as_error(self) -> InputError:
        """The same, to be given a place."""
        return self.error or InputError(self.message)


@dataclass(frozen=True)
class CutShort(Generic[Value_co]):
    """The best answer that a task had when Ctrl-C stopped it."""

    best: Value_co


Outcome: TypeAlias = Value | Failure | CutShort[Value]


@dataclass(slots=True)
class Ready(Generic[Value]):
    """An outcome that is already known, and needs no executor."""

    outcome: Outcome[Value]

    def done(self) -> bool:
        """Always."""
        return True

    def result(self) -> Outcome[Value]:
        """The outcome."""
        return self.outcome


class Pending(Protocol[Value_co]):
    """A submitted task."""

    def done(self) -> bool:
        """Whether `result` would return at once."""

    def result(self) -> Outcome[Value_co]:
        """Wait for the outcome."""


class Executor(ABC):
    """Runs tasks. Use it in a `with` block, which leaves no process behind."""

    @abstractmethod
    def submit(self, task: Task[Value]) -> Pending[Value]:
        """Start a task, or queue it."""

    def stop(self) -> None:  # noqa: B027 (an executor with nothing to stop need not override it)
        """Drop the queued tasks and end the running ones, with their best answers if it can."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()


class InlineExecutor(Executor):
    """Runs each task in this process, as it is submitted."""

    def submit(self, task: Task[Value]) -> Pending[Value]:
        return Ready(attempt(task))


def attempt(task: Task[Value]) -> Outcome[Value]:
    """Run a task so that its failure is its own. After Ctrl-C, its best answer is the outcome."""
    try:
        return task()
    except Interrupted as interrupt:
        return CutShort(interrupt.result)
    except InputError as error:
        return Failure.of(error)
    except Exception as error:
        return Failure(f"internal failure: {type(error).__name__}: {error}", internal=True)
