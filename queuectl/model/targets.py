"""What a planner asks of the service: "80% in 20 seconds", and its like."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np

from queuectl.errors import InputError, quoted
from queuectl.model.durations import Duration, is_bare, time_in
from queuectl.model.numbers import Number, exact, share

ServiceLevel = str | tuple[Number, Duration]

MAX_SURGE = 10
# Round inputs often meet a target exactly, and rounding must not turn that into a miss.
_TIE = 1 + 1e-12
# Each limit, with the measure that it limits.
_LIMITS = {
    "max_wait": "wq",
    "max_blocking": "blocking",
    "max_abandonment": "abandonment",
    "max_occupancy": "occupancy",
}


@dataclass(frozen=True)
class ServiceTargets:
    """The targets, with times in an instance's own unit. One that is None sets no limit."""

    min_service_level: Fraction | None = None
    target_time: Fraction | None = None
    max_wait: Fraction | None = None
    max_blocking: Fraction | None = None
    max_abandonment: Fraction | None = None
    max_occupancy: Fraction | None = None
    shrinkage: Fraction | None = None
    surge: Fraction | None = None  # the targets hold with this many more calls

    @classmethod
    def read(
        cls,
        *,
        in_seconds: bool,
        service_level: ServiceLevel | None = None,
        target_time: Duration | None = None,
        max_wait: Duration | None = None,
        surge: Number | None = None,
        **shares: Number | None,
    ) -> "ServiceTargets":
        """Check a user's targets. A bare time is in seconds, or else in the unit of the rates."""

        def time(field: str, value: Duration | None) -> Fraction | None:
            unit = Fraction(1) if in_seconds else None
            return None if value is None else time_in(field, value, unit, in_seconds=in_seconds)

        level, within = None, time("target_time", target_time)
        if service_level is not None:
            level, stated = _level_and_time(service_level)
            if within not in (None, time("service_level", stated)):
                raise InputError("differs from the time in the service level", field="target_time")
            within = time("service_level", stated)
        given = {name: share(name, value) for name, value in shares.items() if value is not None}
        if given.get("shrinkage") == 1:
            raise InputError("must be below 100%", field="shrinkage")
        return cls(level, within, time("max_wait", max_wait), **given, surge=_surge(surge))

    @property
    def are_set(self) -> bool:
        """Whether any of them limits the service."""
        return any(getattr(self, name) is not None for name in ("min_service_level", *_LIMITS))

    @property
    def time(self) -> float | None:
        """The time of the service level."""
        return None if self.target_time is None else float(self.target_time)

    def stated(self) -> dict[str, Fraction]:
        """Those that were given, by their column names."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in values if value is not None}

    @property
    def surge_factor(self) -> Fraction:
        """The calls for which the targets must hold, over those of the forecast."""
        return 1 + (self.surge or Fraction(0))

    def without_occupancy(self) -> "ServiceTargets":
        """The targets that a slower policy can only make harder to meet."""
        return replace(self, max_occupancy=None)

    def verdicts(self, measures: Mapping[str, Any]) -> dict[str, Any]:
        """Whether each target is met, for measures that are numbers or arrays."""
        met = {
            name: measures[measure] <= float(limit) * _TIE
            for name, measure in _LIMITS.items()
            if (limit := getattr(self, name)) is not None
        }
        if self.min_service_level is not None:
            met["service_level"] = measures["service_level"] >= float(self.min_service_level)
        return met

    def met_by(self, measures: Mapping[str, Any]) -> Any:
        """Whether all of them are."""
        return np.logical_and.reduce(list(self.verdicts(measures).values()))

    def scheduled(self, workers: Any) -> Any:
        """The people to schedule so that `workers` are on duty. None without a shrinkage."""
        if self.shrinkage is None or workers is None:
            return None
        present = 1 - self.shrinkage
        return workers * float(present.denominator) / float(present.numerator)


QUEUE_TARGETS = ("service_level", *_LIMITS)  # of which each queue may have its own
TARGET_NAMES = ("service_level", "target_time", *_LIMITS, "shrinkage", "surge")


def any_of(*targets: ServiceTargets) -> ServiceTargets:
    """Each target that any of them has, which says what columns a result needs."""
    return ServiceTargets(
        **{k: value for each in targets[::-1] for k, value in each.stated().items()}
    )


def has_bare_time(given: Mapping[str, Any]) -> str | None:
    """The first of these targets whose time has no unit."""
    times = {name: given.get(name) for name in ("max_wait", "target_time")}
    if given.get("service_level") is not None:
        times["service_level"] = _level_and_time(given["service_level"])[1]
    return next((name for name, time in times.items() if time is not None and is_bare(time)), None)


def _surge(value: Number | None) -> Fraction | None:
    """Unlike a share, it may pass 100% if it is written so."""
    if value is None or not str(value).strip().endswith("%"):
        return None if value is None else share("surge", value)
    surge = exact("surge", str(value).strip()[:-1]) / 100
    if surge > MAX_SURGE:
        raise InputError(f"{quoted(value)} is above the limit of {MAX_SURGE:.0%}", field="surge")
    return surge


def _level_and_time(value: ServiceLevel) -> tuple[Fraction, Duration]:
    parts = value.split("/") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(
            f"needs a share and a time, as in 80/20s, got {quoted(value)}", field="service_level"
        )
    level, time = parts
    text = str(level).strip()
    if not text.endswith("%") and exact("service_level", text) >= 1:
        if exact("service_level", text) == 1:
            raise InputError(
                f"{quoted(text)} is ambiguous; write 1% or 100%", field="service_level"
            )
        text += "%"
    return share("service_level", text), time
