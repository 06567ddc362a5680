"""What a model is asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from queuectl.model.instance import Instance


@dataclass(frozen=True)
class Problem:
    """Find a feasible policy with low <= k <= high whose W_q * lambda is below `cutoff`.

    `check` is called often while a model is built, and may raise to abandon it.
    """

    instance: Instance
    low: Sequence[int]
    high: Sequence[int]
    cutoff: float
    check: Callable[[], None] = lambda: None


class Cut(NamedTuple):
    """A clause: some k_i must be below `below[i]` or above `above[i]`."""

    below: dict[int, int]
    above: dict[int, int]
