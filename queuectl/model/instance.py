"""The facility to be planned."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from queuectl.errors import InputError
from queuectl.model.durations import SECONDS, Duration, time_in, unit_seconds
from queuectl.model.numbers import Number, exact, positive, whole
from queuectl.model.reprs import short_repr

MAX_CAPACITY = 100_000
MAX_WORKERS = 10_000
# Why a rate cannot stand beside durations.
MIXED_UNITS = (
    "has no unit of time, so it cannot be mixed with fields that have; give arrivals, interval and "
    "service_time, or arrival_rate and service_rate"
)
LONGEST_QUEUE = 2_000_000
PARAMETERS = ("capacity", "workers", "arrival_rate", "service_rate", "back_room_min")
DURATIONS = ("interval", "service_time", "patience", "switch_time")


class _NotGiven(int):
    """A head count that was left out. It counts as 0, and survives `dataclasses.replace`."""


NOT_GIVEN = _NotGiven()


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A front room with Poisson arrivals and exponential service, and a back room.

    Give either two rates that share one unit of time, in which waits then come out, or
    `arrivals`, `interval` and `service_time`, with durations such as "30m" or a `timedelta`. All
    times are then kept in seconds. `time_unit` names the unit of bare durations and rates.

    `capacity` counts every customer present, those in service too; None is an unlimited room.
    `back_room_min` is the least average number of workers in the back room. `patience` is the
    mean time after which a waiting customer gives up, and `switch_time` the back-room work that
    one trip to the front and back loses. `workers` may be left out for `staff`. Numbers are kept
    exactly: 0.32 means 32/100.

    In the paper's model more workers than capacity is an error, since a policy brings every
    worker to the front in the end. `allow_surplus` lifts that check, for dedicated workers.
    """

    capacity: int | None
    workers: int
    arrival_rate: Fraction
    service_rate: Fraction
    back_room_min: Fraction
    name: str
    allow_surplus: bool
    patience: Fraction | None = None
    switch_time: Fraction | None = None
    time_unit: str | None = None
    # What `arrivals` were counted over. It changes no answer, and lets `arrivals` be varied.
    interval: Fraction | None = field(default=None, compare=False)

    def __init__(
        self,
        capacity: Number | None = None,
        workers: Number = NOT_GIVEN,
        arrival_rate: Number | None = None,
        service_rate: Number | None = None,
        back_room_min: Number = 0,
        name: str = "",
        *,
        allow_surplus: bool = False,
        patience: Duration | None = None,
        switch_time: Duration | None = None,
        arrivals: Number | None = None,
        interval: Duration | None = None,
        service_time: Duration | None = None,
        time_unit: str | None = None,
    ) -> None:
        unit = unit_seconds(time_unit)
        # `dataclasses.replace` passes the rates, with the interval and the unit that were kept.
        counted = not (arrivals is None and service_time is None and (interval is None or unit))
        in_seconds = counted or unit is not None

        def length(name: str, value: Duration | None) -> Fraction:
            return time_in(name, "" if value is None else value, unit, in_seconds=in_seconds)

        span = None if interval is None else positive("interval", length("interval", interval))
        if not counted:
            arriving = exact("arrival_rate", arrival_rate)
            serving = positive("service_rate", service_rate)
            if unit is not None and unit != 1:
                arriving, serving = arriving / unit, serving / unit
        elif arrival_rate is None and service_rate is None:
            if span is None:
                raise InputError("is missing", field="interval")
            arriving = exact("arrivals", arrivals) / span
            serving = 1 / positive("service_time", length("service_time", service_time))
        else:
            rate = "service_rate" if arrival_rate is None else "arrival_rate"
            raise InputError(MIXED_UNITS, field=rate)
        if not isinstance(workers, _NotGiven):
            workers = whole("workers", workers, 1 if arriving else 0, MAX_WORKERS)
        vars(self).update(
            capacity=None
            if capacity in (None, "")
            else whole("capacity", capacity, 1, MAX_CAPACITY),
            workers=workers,
            arrival_rate=arriving,
            service_rate=serving,
            back_room_min=exact("back_room_min", back_room_min),
            name=name,
            allow_surplus=allow_surplus,
            patience=None
            if patience in (None, "")
            else positive("patience", length("patience", patience)),
            switch_time=None if switch_time in (None, "") else length("switch_time", switch_time),
            time_unit=SECONDS if in_seconds else None,
            interval=span,
        )
        if not allow_surplus:
            self.require_no_surplus()

    def __repr__(self) -> str:
        return short_repr(self, "name", *PARAMETERS, "patience", "switch_time", "time_unit")

    def require_no_surplus(self) -> None:
        """Refuse an instance of the paper's model in which some worker could never be needed."""
        if not self.has_rules and self.workers > self.places:
            raise InputError(
                f"{self.workers} is more than the capacity of {self.capacity}; "
                "raise the capacity, or let some stay in the back room with --dedicated",
                field="workers",
            )

    def require_workers(self) -> None:
        """Refuse an instance whose head count was left out."""
        if isinstance(self.workers, _NotGiven):
            raise InputError("is missing", field="workers")

    @property
    def has_rules(self) -> bool:
        """Whether its answer is a call/release rule, and not one of the paper's policies."""
        return (
            self.capacity is None
            or self.patience is not None
            or self.switch_time is not None
            or not (self.workers or isinstance(self.workers, _NotGiven))
        )

    @property
    def in_seconds(self) -> bool:
        """Whether its times have a unit."""
        return self.time_unit is not None

    @property
    def places(self) -> int:
        """S: the capacity, for the paper's model, which must have one."""
        if self.capacity is None:
            raise InputError("is missing, and the paper's policies need one", field="capacity")
        return self.capacity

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
            patience=self.patience,
            switch_time=self.switch_time,
            time_unit=self.time_unit,
        )
