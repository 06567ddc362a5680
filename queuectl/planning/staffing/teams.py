"""The smallest teams whose fastest policy meets the targets, for many rooms at once."""

from typing import Any, NamedTuple

import numpy as np

from queuectl.model.arrays import Floats
from queuectl.model.instance import MAX_WORKERS, Instance
from queuectl.model.targets import ServiceTargets
from queuectl.queueing.rules.erlang import free_weight, measure_teams
from queuectl.queueing.rules.figures import many_figures
from queuectl.queueing.rules.flow import Flow
from queuectl.queueing.rules.room import Room

# A load that rounding put just under a whole number is still too much for that many workers.
_HAIR = 1 + 1e-12
# Counting up decides only where a measure is this far from its target, and goes this many steps.
_CLEAR_MARGIN = 1e-9
_MOST_STEPS = 400


class Rooms(NamedTuple):
    """An entry for each room. `patience` and `places` are infinite where there is none."""

    load: Floats
    service_time: Floats
    patience: Floats
    places: Floats
    need: Floats

    @classmethod
    def of(cls, *instances: Instance) -> "Rooms":
        """A room for each instance."""
        rows = [
            (
                each.load,
                1 / each.service_rate,
                each.patience or np.inf,
                each.capacity or np.inf,
                each.back_room_min,
            )
            for each in instances
        ]
        return cls(*np.array(rows, float).T)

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
    rows = np.flatnonzero(serves_all & np.isinf(rooms.places) & (enough - too_few > 1))
    too_few[rows], enough[rows] = _count_up(rooms.take(rows), too_few[rows] + 1, targets)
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


@np.errstate(over="ignore")  # an infinite weight rightly gives no waiting
def _count_up(rooms: Rooms, workers: Floats, targets: ServiceTargets) -> tuple[Floats, Floats]:
    """Where every caller waits to be served: head counts that are too few, and that are enough.

    One more worker costs a step of Erlang's recursion, where measuring a team costs a long sum. So
    this settles nearly every room, and leaves only the close calls to bisection.
    """
    load, service_time, _, _, need = rooms
    if targets.max_occupancy:
        workers = np.maximum(workers, np.floor(load / float(targets.max_occupancy) + need) - 1)
    too_few, enough = np.minimum(workers - 1, MAX_WORKERS), np.full(len(load), MAX_WORKERS + 1.0)
    rows = np.flatnonzero(workers <= MAX_WORKERS)
    load, service_time, need, workers = load[rows], service_time[rows], need[rows], workers[rows]
    free = free_weight(load, workers)
    for _ in range(_MOST_STEPS):
        slack = workers - load
        waits = workers / (free * slack + workers)
        # The worst of each measure's share of what its target allows.
        strain = np.zeros(len(rows))
        with np.errstate(all="ignore"):
            if targets.min_service_level is not None:
                strain = (
                    waits
                    * np.exp(-slack / service_time * (targets.time or 0))
                    / float(1 - targets.min_service_level)
                )
            if targets.max_wait is not None:
                strain = np.maximum(strain, waits * service_time / slack / float(targets.max_wait))
            if targets.max_occupancy is not None:
                strain = np.maximum(strain, load / (workers - need) / float(targets.max_occupancy))
            free = (1 + free) * (workers + 1) / load
        holds = strain < 1 - _CLEAR_MARGIN
        misses = (strain > 1 + _CLEAR_MARGIN) & (workers < MAX_WORKERS)
        enough[rows[holds]] = workers[holds]
        if not len(going := np.flatnonzero(misses)):
            break
        rows, state = rows[going], (load, service_time, need, free, workers)
        load, service_time, need, free, workers = (each[going] for each in state)
        too_few[rows], workers = workers, workers + 1
    return too_few, enough


def least_for_any_policy(rooms: Rooms, targets: ServiceTargets, fastest: Floats) -> Floats:
    """A head count below which no policy meets the targets. `fastest` is `smallest_teams`.

    None serves better than the fastest. But where callers can be lost, a slower one is less busy,
    and one that turns callers away may do with fewer people than the load.
    """
    may_lose = np.isfinite(rooms.places) & np.isinf(rooms.patience)
    if targets.max_occupancy is not None:
        may_lose |= np.isfinite(rooms.patience)
    if not may_lose.any():
        return fastest
    least = fastest.copy()
    least[may_lose] = smallest_teams(
        rooms.take(may_lose), targets.without_occupancy(), may_refuse=True
    )
    return np.minimum(least, fastest)
