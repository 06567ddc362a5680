"""What adds up over each interval of a day, whether it was worked out or simulated."""

from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.durations import HOUR


class Totals(NamedTuple):
    """An entry for each interval. The first five are counts, and the others are in seconds.

    `answered` in time is of the calls that came in the interval. Waiting and giving up are charged
    to the interval in which they happen, and after the close to the last.
    """

    calls: Floats
    answered: Floats
    blocked: Floats
    abandoned: Floats
    trips: Floats
    waiting: Floats
    serving: Floats
    idle: Floats
    present: Floats


def back_room_seconds(
    totals: Totals, on_duty: Floats, switch_time: Floats, max_occupancy: float = 1.0
) -> Floats:
    """`on_duty` is in seconds.

    The idle time that a cap on occupancy asks for is no back-room work.
    """
    in_front = totals.serving + totals.idle + switch_time * totals.trips
    seconds: Floats = on_duty - np.maximum(in_front, totals.serving / max(max_occupancy, 1e-300))
    return seconds


def ratios(
    totals: Totals, seconds: Floats, spare: Floats, back_room: Floats
) -> dict[str, tuple[Floats, Floats]]:
    """Each measure by its column name, as a numerator and a denominator that both add up.

    `spare` is the people whom the back room's own need leaves, and `back_room` is in seconds.
    """
    return {
        "wq": (totals.waiting, totals.calls - totals.blocked),
        "service_level": (totals.answered, totals.calls),
        "abandonment": (totals.abandoned, totals.calls),
        "blocking": (totals.blocked, totals.calls),
        "occupancy": (totals.serving, np.maximum(spare, 0) * seconds),
        "back_room": (back_room, seconds),
        "front_room": (totals.serving + totals.idle, seconds),
        "customers": (totals.present, seconds),
        "trips_per_hour": (HOUR * totals.trips, seconds),
    }
