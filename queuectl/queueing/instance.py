"""The facility to be planned."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from queuectl.errors import InputError
from queuectl.queueing.numbers import Number, exact, positive, whole

MAX_CAPACITY = 100_000
MAX_WORKERS = 10_000
PARAMETERS = ("capacity", "workers", "arrival_rate", "service_rate", "back_room_min")


@dataclass(frozen=True, init=False)
class Instance:
    """A front room with Poisson arrivals and exponential service, and a back room.

    `capacity` counts every customer present, those in service too. The two rates share one
    unit of time, and waits come out in that unit. `back_room_min` is the least average number
    of workers in the back room. Numbers are kept exactly: 0.32 means 32/100.

    More workers than capacity is an error, since a policy brings every worker to the front in
    the end. `allow_surplus` lifts that check, for solves with dedicated back-room workers.
    """

    capacity: int
    workers: int
    arrival_rate: Fraction
    service_rate: Fraction
    back_room_min: Fraction
    name: str
    allow_surplus: bool

    def __init__(
        self,
        capacity: Number,
        workers: Number,
        arrival_rate: Number,
        service_rate: Number,
        back_room_min: Number,
        name: str = "",
        *,
        allow_surplus: bool = False,
    ) -> None:
        vars(self).update(
            capacity=whole("capacity", capacity, 1, MAX_CAPACITY),
            workers=whole("workers", workers, 1, MAX_WORKERS),
            arrival_rate=exact("arrival_rate", arrival_rate),
            service_rate=positive("service_rate", service_rate),
            back_room_min=exact("back_room_min", back_room_min),
            name=name,
            allow_surplus=allow_surplus,
        )
        if not allow_surplus:
            self.require_no_surplus()

    def require_no_surplus(self) -> None:
        """Refuse an instance in which some worker could never have a customer."""
        if self.workers > self.capacity:
            raise InputError(
                f"workers: {self.workers} is more than the capacity of {self.capacity}; "
                "raise the capacity, or let some stay in the back room with --dedicated"
            )

    @cached_property
    def load(self) -> Fraction:
        """rho: the workers that it would take to serve every arrival."""
        return self.arrival_rate / self.service_rate

    @cached_property
    def spare(self) -> Fraction:
        """c: the most workers that may be in front on average."""
        return self.workers - self.back_room_min

    @cached_property
    def mass_limit(self) -> Fraction | None:
        """A_max: a policy is feasible when its mass is at most this. None when all are."""
        if self.load <= self.spare or not self.back_room_min:
            return None
        return self.spare / (self.load - self.spare) if self.spare > 0 else Fraction(0)

    def without(self, dedicated: int) -> "Instance":
        """The instance left to the switching workers when `dedicated` never leave the back."""
        if dedicated == 0:
            return self
        return Instance(
            self.capacity,
            self.workers - dedicated,
            self.arrival_rate,
            self.service_rate,
            max(self.back_room_min - dedicated, Fraction(0)),
            self.name,
        )
