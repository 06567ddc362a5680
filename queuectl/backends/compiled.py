"""Compiling a kernel with Numba. It is compiled on first use, and kept on disk for the next run."""

# mypy: allow-untyped-calls

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from queuectl.clock import Clock

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. Infinity keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
}


class _Cache(caching.FunctionCache):
    """Numba's store of machine code, where a damaged or unwritable file only costs a compile.

    The code has its module's constants built in. Numba notices a change to that module's file, but
    not to a constant from another, so their values are part of the key here.
    """

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a file that was cut short can fail to unpickle in any way
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, code: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, code)

    def _index_key(self, signature: object, codegen: object) -> object:
        names = self._py_func.__globals__.items()
        constants = tuple((k, value) for k, value in names if isinstance(value, int | float))
        return super()._index_key(signature, codegen), constants


def compiled(function: Kernel) -> Kernel:
    """The function as machine code. It must use only numbers and arrays."""
    kernel = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written, so each run compiles it again
        kernel._cache = _Cache(function)
    return cast(Kernel, kernel)


def inner(function: Kernel) -> Kernel:
    """The same, for a function that only other kernels may call. It is quicker to compile."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


def inlined(function: Kernel) -> Kernel:
    """The same, for a step of a tight loop. It costs no call, and may make no array."""
    return numba.extending.register_jitable(**_OPTIONS, forceinline=True, _nrt=False)(function)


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
