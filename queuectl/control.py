"""How a caller follows a search, and stops it.

A call's `Control` holds for its own thread until the call ends, so that every search in it finds
it, and calls in other threads do not.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Phase(StrEnum):
    """What a search is busy with."""

    LOADING = "loading"  # its compiled loops, which takes longer after an install
    POLICY = "policy"  # the least wait, for one queue
    SEPARATE_TEAMS = "separate teams"  # their cheapest shifts
    SHORTFALL = "shortfall"  # covering a roster's needs
    TARGETS = "targets"  # moving a roster's people until a forecast's targets hold
    COST = "cost"  # the cheapest shifts, or the cheapest roster


class Progress(NamedTuple):
    """How far a search has come.

    Attributes:
        phase: What it is busy with.
        cost: That of the best answer so far, which for a policy is its wait. Infinite with none.
        bound: No answer costs less. It is 0 until one is known.
    """

    phase: Phase
    cost: float = math.inf
    bound: float = 0.0


@dataclass(frozen=True)
class Control:
    """A caller's hold on its searches: a function for `progress`, and an event to `cancel`."""

    progress: Callable[[Progress], object] | None = None
    cancel: threading.Event | None = None

    @property
    def is_cancelled(self) -> bool:
        """Whether the caller has asked for the best answer now."""
        return self.cancel is not None and self.cancel.is_set()

    def report(self, phase: Phase, cost: float = math.inf, bound: float = 0.0) -> None:
        """Tell the caller how far a search has come."""
        if self.progress is not None:
            self.progress(Progress(phase, cost, bound))


NO_CONTROL = Control()
_current = ContextVar("control", default=NO_CONTROL)


def current_control() -> Control:
    """That of the call which this thread is in."""
    return _current.get()


@contextmanager
def controlled(control: Control) -> Iterator[None]:
    """The searches of this block are under a control."""
    token = _current.set(control)
    try:
        yield
    finally:
        _current.reset(token)
