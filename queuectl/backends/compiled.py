"""Compiling a kernel with Numba. It is compiled on first use, and kept on disk for the next run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. Infinity keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
}


def compiled(function: Kernel) -> Kernel:
    """The function as machine code. It must use only numbers and arrays."""
    try:
        return cast(Kernel, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written, so each run compiles it again
        return cast(Kernel, numba.njit(**_OPTIONS)(function))
