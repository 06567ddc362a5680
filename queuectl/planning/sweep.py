"""Solving over a grid of parameter values."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, TypeVar

from queuectl.errors import InputError, quoted
from queuectl.queueing.durations import Duration, time_in
from queuectl.queueing.instance import PARAMETERS, Instance
from queuectl.queueing.numbers import positive
from queuectl.search.result import Result
from queuectl.search.settings import Settings
from queuectl.search.solve import solve

MAX_POINTS = 100_000
_VARIED = (*PARAMETERS, "service_time", "patience", "switch_time")

Value = TypeVar("Value")


def steps(start: Fraction, stop: Fraction, step: Fraction) -> list[Fraction]:
    """From `start` to `stop`, up or down. The arithmetic is exact, so the end is not missed."""
    if step <= 0:
        raise InputError("vary: the step must be greater than 0")
    count = abs(stop - start) // step + 1
    _require_few(count)
    return [start + n * (step if stop >= start else -step) for n in range(count)]


def grid(vary: Mapping[str, Iterable[Value]]) -> Iterator[dict[str, Value]]:
    """Every combination of the values. The last parameter changes fastest."""
    axes = [list(values) for values in vary.values()]
    _require_few(math.prod(map(len, axes)))
    return (dict(zip(vary, point, strict=True)) for point in product(*axes))


def sweep(
    instance: Instance,
    vary: Mapping[str, Iterable[Duration]],
    settings: Settings | None = None,
    *,
    target_time: Duration | None = None,
    **changes: Any,
) -> list[Result]:
    """Solve `instance` at each point, as in `sweep(instance, {"workers": range(3, 6)})`.

    Each result's `instance` holds the inputs of its point.
    """
    for name in vary:
        if name not in _VARIED:
            raise InputError(f"vary: {quoted(name)} is not one of {', '.join(_VARIED)}")
    settings = replace(settings or Settings(), **changes)
    points: Iterable[dict[str, Any]] = grid(vary)
    instances = [_changed(instance, point, settings) for point in points]
    return [solve(point, settings, target_time=target_time) for point in instances]


def _changed(instance: Instance, point: dict[str, Any], settings: Settings) -> Instance:
    for name in point.keys() & {"patience", "switch_time", "service_time"}:
        if point[name] is not None:
            point[name] = time_in(name, point[name], None, in_seconds=instance.in_seconds)
    if "service_time" in point:
        point["service_rate"] = 1 / positive("service_time", point.pop("service_time"))
    return replace(instance, **point, allow_surplus=settings.dedicated)


def _require_few(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"vary: gives more than the limit of {MAX_POINTS:,} points")
