"""Sharing out work whose time goes in compiled kernels, which let other threads run."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")
THREADS = 2


def on_threads(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """The answer for each item, in order. After an error or Ctrl-C, no further one is begun."""
    pool = ThreadPoolExecutor(THREADS)
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)
