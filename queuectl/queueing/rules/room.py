"""A front room in floating point, with the mean service time as the unit of time."""

import math
from typing import NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Floats
from queuectl.model.instance import LONGEST_QUEUE, Instance

# States that are this much rarer than the likeliest one count for nothing.
NEGLIGIBLE = 1e-18


class Room(NamedTuple):
    """A front room, with its rates in units of the mean service time.

    Arrivals come at rate `load`, and each waiting customer gives up at rate `impatience`.

    `trip` is the back-room time that a call to the front loses. `places` may be infinite.
    """

    load: float
    impatience: float = 0.0
    places: float = math.inf
    trip: float = 0.0

    @classmethod
    def of(cls, instance: Instance) -> "Room":
        """The instance, less its workers and its need."""
        rate = instance.service_rate
        return cls(
            float(instance.load),
            0.0 if instance.patience is None else float(1 / (instance.patience * rate)),
            math.inf if instance.capacity is None else float(instance.capacity),
            float((instance.switch_time or 0) * rate),
        )

    @property
    def refusal(self) -> float:
        """K: the wait that a customer who is turned away counts as."""
        if self.places == math.inf:
            return 0.0
        return 1 / self.impatience if self.impatience else self.places

    def is_swamped(self, team: int) -> bool:
        """Whether the queue of a team would grow without end."""
        return not self.impatience and self.places == math.inf and 0 < self.load >= team

    def log_weights(self, team: int, first: int = 0) -> Floats:
        """The states' log weights from `first` up, while nobody waits for a worker to be called.

        The first is 0. They end at the capacity, or where the rest is negligible.
        """
        if not self.load:
            return np.zeros(1)
        size = int(max(self.load - first, 0) + 12 * math.sqrt(self.load)) + 64
        while size <= 4 * LONGEST_QUEUE:
            present = np.arange(first + 1, min(first + size, self.places) + 1)
            serving = np.minimum(present, team)
            leaving = np.maximum(serving + (present - serving) * self.impatience, 1e-300)
            logs = np.concatenate(([0.0], np.log(self.load / leaving).cumsum()))
            last = int(np.flatnonzero(logs >= logs.max() + math.log(NEGLIGIBLE))[-1])
            if last < len(present) or first + size >= self.places:
                return logs[: last + 2]
            size *= 4
        raise queue_too_long()

    def shares(self, team: int) -> Floats:
        """The share of time with 0, 1, 2, ... present, when the team serves without delay."""
        logs = self.log_weights(team)
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        return np.asarray(weights)


def queue_too_long() -> TooLargeError:
    """The error for a team that barely keeps up, or customers who barely ever give up."""
    return TooLargeError(
        f"the queue could pass the limit of {LONGEST_QUEUE:,} customers; give a "
        "capacity, a shorter patience or more workers",
        field="capacity",
    )
