"""The interface between a batch and whatever runs its solves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, Self

from queuectl.errors import InputError
from queuectl.search.result import Interrupted

POLL_SECONDS = 0.1

# Must pickle, to reach another process: a `functools.partial` of `solve`, for instance.
Task = Callable[[], Any]


@dataclass(frozen=True)
class Failure:
    """Why a task has no result. `internal` tells our fault from bad input."""

    message: str
    internal: bool = False


# What a task returned, or a `Failure`.
Outcome = Any


@dataclass(slots=True)
class Ready:
    """An outcome that is already known, and needs no executor."""

    outcome: Outcome

    def done(self) -> bool:
        """Always."""
        return True

    def result(self) -> Outcome:
        """The outcome."""
        return self.outcome


class Pending(Protocol):
    """A submitted task."""

    def done(self) -> bool:
        """Whether `result` would return at once."""

    def result(self) -> Outcome:
        """Wait for the outcome."""


class Executor(ABC):
    """Runs tasks. Use it in a `with` block, which leaves no process behind."""

    @abstractmethod
    def submit(self, task: Task) -> Pending:
        """Start a task, or queue it."""

    def stop(self) -> None:  # noqa: B027 (an executor with nothing to stop need not override it)
        """Drop the queued tasks and end the running ones, with their best answers if it can."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()


class InlineExecutor(Executor):
    """Runs each task in this process, as it is submitted."""

    def submit(self, task: Task) -> Pending:
        return Ready(attempt(task))


def attempt(task: Task) -> Outcome:
    """Run a task so that its failure is its own. After Ctrl-C, its best answer is the outcome."""
    try:
        return task()
    except Interrupted as interrupt:
        return interrupt.result
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"internal failure: {type(error).__name__}: {error}", internal=True)
