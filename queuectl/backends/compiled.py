"""Compiling a kernel with Numba. It is compiled on first use, and kept on disk for the next run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from queuectl.clock import Clock

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. Infinity keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
}


def compiled(function: Kernel) -> Kernel:
    """The function as machine code. It must use only numbers and arrays."""
    try:
        return cast(Kernel, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written, so each run compiles it again
        return cast(Kernel, numba.njit(**_OPTIONS)(function))


def inner(function: Kernel) -> Kernel:
    """The same, for a function that only other kernels may call. It is quicker to compile."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


class _CompileTimer(event.Listener):
    """Takes the time that this thread spends in the compiler off a clock."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._thread, self._starts = clock, threading.get_ident(), list[float]()

    def on_start(self, event: object) -> None:
        if threading.get_ident() == self._thread:
            self._starts.append(self._clock.elapsed())

    def on_end(self, event: object) -> None:
        if threading.get_ident() == self._thread and self._starts:
            self._clock.leave_out(self._clock.elapsed() - self._starts.pop())


@contextmanager
def compiling_aside(clock: Clock) -> Iterator[None]:
    """In this block, compiling a kernel or loading it counts against no time limit."""
    with event.install_listener("numba:compiler_lock", _CompileTimer(clock)):
        yield
