"""What adds up over each interval of a day, whether it was worked out or simulated."""

from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.durations import HOUR


class Totals(NamedTuple):
    """An entry for each interval. The first five are counts, and the others are in seconds.

    `answered` in time is of the calls that came in the interval. Waiting and giving up are those of
    the interval in which they happen, and after the close of the last.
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
