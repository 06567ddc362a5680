"""The interface between a search for head counts and a way to measure them.

A *condition* is one target of one queue in one window, or some back-room work. Its *slack* is
negative where it fails. Head counts have an entry for each interval of a `Cover`.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats

_LEAST_REACH, _MOST_REACH = 4, 64


class Effect(NamedTuple):
    """What one interval's people do to some conditions.

    Each has a row of `slopes`: the gain from each further person, from the reach below the present
    head count to as far above it.

    Several teams may act on one of the `losses`, which are numbered from 1: such as the calls that
    one queue misses in one interval. A gain then shrinks that by a factor, from one of the `sizes`.
    With a loss of 0, the gains simply add up.
    """

    interval: int
    conditions: Counts
    slopes: Floats
    losses: Counts | int = 0
    sizes: Floats | float = 1.0


class Effects(NamedTuple):
    """The `slacks` at some head counts, and what others would change.

    An interval's entries of the last four run from its own of the `firsts` to the next one's.
    The middle of each row of `changes` is the head count `on_duty`.
    """

    on_duty: Counts
    slacks: Floats
    firsts: Counts
    conditions: Counts
    changes: Floats
    losses: Counts
    sizes: Floats

    @classmethod
    def of(cls, on_duty: Counts, slacks: Floats, effects: Iterable[Effect]) -> "Effects":
        """Each effect's slopes must have the `reach_of` these head counts."""
        reach = reach_of(on_duty)
        own = [Effect(0, np.zeros(0, np.intp), np.zeros((0, 2 * reach))), *effects]
        intervals, conditions, losses, sizes = (
            np.concatenate([np.broadcast_to(getattr(e, name), len(e.conditions)) for e in own])
            for name in ("interval", "conditions", "losses", "sizes")
        )
        slopes, order = np.vstack([e.slopes for e in own]), np.argsort(intervals, kind="stable")
        order = order[slopes[order].any(axis=1)]
        changes = np.pad(slopes[order].cumsum(axis=1), ((0, 0), (1, 0)))
        changes -= changes[:, [reach]]
        firsts = intervals[order].searchsorted(np.arange(len(on_duty) + 1))
        return cls(on_duty, slacks, firsts, conditions[order], changes, losses[order], sizes[order])


def reach_of(on_duty: Counts) -> int:
    """How far from these head counts their effects are tabulated."""
    return int(np.clip(2 * np.sqrt(on_duty.max()), _LEAST_REACH, _MOST_REACH))


class Measure(Protocol):
    """A way to measure head counts. A long measure raises `OutOfTimeError` by its clock."""

    def first_counts(self, clock: Clock) -> Counts:
        """Head counts near those that the conditions take."""

    def slacks(self, on_duty: Counts, clock: Clock) -> Floats:
        """Each condition's."""

    def effects(self, on_duty: Counts, clock: Clock) -> Effects:
        """The slacks, and what other head counts nearby would do to them."""
