"""Switching policies."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, Self

from queuectl.errors import InputError
from queuectl.model.instance import MAX_CAPACITY, Instance
from queuectl.model.numbers import Number, whole


class Band(NamedTuple):
    """A range of customers present, `first` to `last`, with its `front` workers."""

    first: int
    last: int
    front: int


class Policy(tuple[int, ...]):
    """The switching points k_0 < ... < k_N = capacity, as a tuple.

    i workers serve while more than k_(i-1) and at most k_i customers are present.
    Build one from integers or from text: `Policy("0 3 4 6")`.
    """

    __slots__ = ()

    def __new__(cls, points: str | Iterable[Number]) -> Self:
        if isinstance(points, str):
            points = re.findall(r"[^\s,;()\[\]]+", points)
        values = [
            point
            if type(point) is int and 0 <= point <= MAX_CAPACITY
            else whole("policy", point, 0, MAX_CAPACITY)
            for point in points
        ]
        if len(values) < 2:
            raise InputError("needs at least two switching points, as in '0 3 4 6'", field="policy")
        for before, after in pairwise(values):
            if before >= after:
                raise InputError(f"must increase, but {after} follows {before}", field="policy")
        return super().__new__(cls, values)

    def __str__(self) -> str:
        return " ".join(map(str, self))

    @property
    def workers(self) -> int:
        """How many workers switch between the rooms."""
        return len(self) - 1

    def bands(self) -> Iterator[Band]:
        """The policy as instructions, from the empty room to the full one."""
        for front, (before, last) in enumerate(pairwise((-1, *self))):
            yield Band(before + 1, last, front)

    def require_fit(self, instance: Instance, dedicated: int = 0) -> None:
        """Refuse a policy that was made for another head count or capacity."""
        switching = instance.workers - dedicated
        if dedicated < 0 or self.workers != switching:
            raise InputError(
                f"{switching} switching workers need {switching + 1} points, got {len(self)}",
                field="policy",
            )
        if self[-1] != instance.places:
            raise InputError(
                f"must end at the capacity, {instance.places}, but ends at {self[-1]}",
                field="policy",
            )


def fastest(instance: Instance) -> list[int]:
    """The policy with the least wait and the least back-room time: nobody waits needlessly."""
    return [*range(instance.workers), instance.places]


def slowest(instance: Instance) -> list[int]:
    """The policy with the most wait and the most back-room time."""
    return list(range(instance.places - instance.workers, instance.places + 1))
