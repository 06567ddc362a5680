"""The smallest teams whose fastest policy meets the targets, for many rooms at once."""

from typing import Any, NamedTuple

import numpy as np

from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS, Instance
from queuectl.queueing.rules.erlang import measure_teams
from queuectl.queueing.rules.figures import many_figures
from queuectl.queueing.rules.flow import Flow
from queuectl.queueing.rules.room import Floats, Room

# A load that rounding put just under a whole number is still too much for that many workers.
_HAIR = 1 + 1e-12


class Rooms(NamedTuple):
    """An entry for each room. `patience` and `places` are infinite where there is none."""

    load: Floats
    service_time: Floats
    patience: Floats
    places: Floats
    need: Floats

    @classmethod
    def of(cls, instance: Instance) -> "Rooms":
        """One room."""
        values = (
            instance.load,
            1 / instance.service_rate,
            instance.patience or np.inf,
            instance.capacity or np.inf,
            instance.back_room_min,
        )
        return cls(*(np.array([float(value)]) for value in values))

    def take(self, rows: Any) -> "Rooms":
        """Some of the rooms."""
        return Rooms(*(column[rows] for column in self))


def team_figures(rooms: Rooms, workers: Floats, target_time: float | None) -> dict[str, Floats]:
    """The measures by their column names, when each worker comes and goes with a customer."""
    impatience = rooms.service_time / rooms.patience
    target = (target_time or 0.0) / rooms.service_time
    teams = measure_teams(rooms.load, workers, impatience, rooms.places, target)
    flow: Any = (
        teams.waiting,
        teams.serving,
        teams.serving,
        rooms.load * teams.free,
        teams.blocking,
    )
    room: Any = (rooms.load, impatience, rooms.places, 0.0)
    refusal = np.where(impatience, rooms.patience / rooms.service_time, rooms.places)
    refusal[np.isinf(rooms.places)] = 0
    named = many_figures(Room(*room), Flow(*flow), workers, rooms.need, rooms.service_time, refusal)
    return named | {"service_level": teams.service_level}


def smallest_teams(rooms: Rooms, targets: ServiceTargets, *, may_refuse: bool = False) -> Floats:
    """The fewest workers, or more than the limit where none will do.

    One more worker improves every measure of the fastest policy, so bisection finds them. Without
    a patience the workers must exceed the load and the need, unless the room `may_refuse` people.
    With one, the need is only a floor.
    """
    load, need = rooms.load, rooms.need
    serves_all = np.isinf(rooms.patience) & (load > 0) & (not may_refuse)
    # Those who are answered in time, or at all, keep this many workers busy.
    lost = float(targets.max_abandonment if targets.max_abandonment is not None else 1)
    refused = np.isfinite(rooms.places) * float(
        1 if targets.max_blocking is None else targets.max_blocking
    )
    busy = load * np.maximum(float(targets.min_service_level or 0), 1 - lost - refused)
    least = np.where(
        serves_all, np.floor((load + need) * _HAIR) + 1, np.ceil((need + busy) / _HAIR)
    )
    too_few = np.minimum(np.maximum(least, load > 0), MAX_WORKERS + 1) - 1
    enough = np.where(load > 0, MAX_WORKERS + 1, too_few + 1)
    # Start near the square-root rule, and take doubling steps away from it until both ends move.
    trial, step = np.ceil(load + serves_all * np.sqrt(load) / 2), np.ceil(np.sqrt(load) / 4)
    while len(rows := np.flatnonzero(enough - too_few > 1)):
        low, high = too_few[rows], enough[rows]
        workers = np.where(
            (low < trial[rows]) & (trial[rows] < high), trial[rows], (low + high) // 2
        )
        workers = np.where(trial[rows] <= low, np.minimum(workers, low + step[rows]), workers)
        met = targets.met_by(team_figures(rooms.take(rows), workers, targets.time))
        enough[rows], too_few[rows] = np.where(met, workers, high), np.where(met, low, workers)
        trial[rows] = workers + np.where(met, -1, 1) * step[rows]
        step[rows] *= 2
    return enough
