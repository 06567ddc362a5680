"""From a flow, in mean service times, to the figures that users read, in their own unit."""

from typing import Any

import numpy as np

from queuectl.model.durations import Duration, time_in, unit_seconds
from queuectl.model.instance import Instance
from queuectl.model.rule import Rule
from queuectl.queueing.rules.flow import Flow
from queuectl.queueing.rules.room import Room
from queuectl.queueing.rules.service_level import service_level


def occupancy(serving: float, spare: float, load: float) -> float:
    """The served load over the workers whom the back room can spare. With none, they are full."""
    return serving / spare if spare > 0 else float(load > 0)


def many_figures(
    room: Any, flow: Any, workers: Any, need: Any, service_time: Any, refusal: Any
) -> dict[str, Any]:
    """The measures by their column names. Each argument holds numbers, or arrays of them."""
    with np.errstate(all="ignore"):
        offered = np.where(room.load > 0, room.load, np.inf)
        wait = service_time * flow.waiting / offered
        return {
            "wq": np.where(wait > 0, wait / np.maximum(1 - flow.blocking, 0), 0.0),
            "back_room": workers - flow.front - room.trip * flow.trips,
            "front_room": flow.front,
            "customers": flow.waiting + flow.serving,
            "blocking": flow.blocking,
            "abandonment": np.where(room.impatience, room.impatience * flow.waiting / offered, 0),
            "occupancy": np.where(
                workers > need, np.divide(flow.serving, workers - need), room.load > 0
            ),
            "delay": wait + service_time * refusal * flow.blocking,
            "trip_rate": flow.trips / service_time,
        }


def figures(instance: Instance, flow: Flow) -> dict[str, Any]:
    """The measures of one instance under a flow."""
    room = Room.of(instance)
    sizes = instance.workers, float(instance.back_room_min), float(1 / instance.service_rate)
    named = {k: float(v) for k, v in many_figures(room, flow, *sizes, room.refusal).items()}
    return named | {"trips_per_hour": 3600 * named["trip_rate"] if instance.in_seconds else None}


def target_in(
    instance: Instance, time: Duration | None, field: str = "target_time"
) -> float | None:
    """A target in the instance's unit of time. A bare number is in that unit already."""
    if time is None:
        return None
    unit = unit_seconds(instance.time_unit)
    return float(time_in(field, time, unit, in_seconds=instance.in_seconds))


def service_level_of(instance: Instance, rule: Rule, target: float) -> float:
    """The share of the calls offered that a rule answers within `target`."""
    return service_level(Room.of(instance), rule, target * float(instance.service_rate))
