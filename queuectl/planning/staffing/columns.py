"""Head counts for many rooms at once, where the fastest policy is the answer."""

import math
from functools import lru_cache, partial
from itertools import accumulate
from time import perf_counter

import numpy as np

from queuectl.model.arrays import Flags, Floats
from queuectl.model.cells import Spaced
from queuectl.model.durations import HOUR
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.result import Proof, Scope, Statistics, Status
from queuectl.model.rows import Column, Mapped, Repeated
from queuectl.model.targets import ServiceTargets
from queuectl.planning.staffing.teams import (
    Rooms,
    least_for_any_policy,
    smallest_teams,
    team_figures,
)

_NUMBERS = tuple(range(MAX_WORKERS + 2))
_NUMBERS_TEXT = " ".join(map(str, _NUMBERS))
_TEXT_STARTS = list(accumulate((len(str(number)) + 1 for number in _NUMBERS), initial=0))


def needs_no_search(rooms: Rooms, switch_time: Floats) -> Flags:
    """Where workers may come and go for each call, and the fastest policy meets the need."""
    serves_all = np.isinf(rooms.patience) & np.isinf(rooms.places)
    flags: Flags = (switch_time == 0) & ((rooms.need == 0) | serves_all)
    return flags


def staff_rooms(rooms: Rooms, targets: ServiceTargets) -> dict[str, Column] | None:
    """The columns of the answers. None if a room has none, since it needs a message of its own."""
    start, size = perf_counter(), len(rooms.load)
    surged = rooms._replace(load=rooms.load * float(targets.surge_factor))
    workers = smallest_teams(surged, targets)
    if workers.max() > MAX_WORKERS:
        return None
    figures = team_figures(rooms, workers, targets.time)
    figures["trips_per_hour"] = HOUR * figures["trip_rate"]
    figures["back_room"] = np.maximum(figures["back_room"], rooms.need)
    if targets.surge is not None:
        figures["service_level_at_surge"] = team_figures(surged, workers, targets.time)[
            "service_level"
        ]
    figures["service_level_main_alone"] = figures["service_level"]
    columns: dict[str, Column] = {
        k: v for k, v in figures.items() if targets.time is not None or "service_level" not in k
    }
    # Equal columns share one array, which is then written only once.
    delay = columns["delay_lower_bound"] = columns["delay_main_alone"] = figures["delay"]
    is_unlimited = np.isinf(rooms.places)
    if is_unlimited.all():
        columns["wq"] = delay
    columns["wq_lower_bound"] = _where_known(
        delay if is_unlimited.all() else np.where(is_unlimited, delay, np.nan)
    )
    fixed = (
        team_figures(rooms, np.floor(workers - rooms.need), None)["delay"]
        if rooms.need.any()
        else delay
    )
    columns["delay_fixed_split"] = _where_known(fixed)
    if targets.shrinkage is not None:
        columns["scheduled"] = targets.scheduled(workers)
    counts, teams = workers.astype(int), np.minimum(workers, rooms.places).astype(int)
    least = least_for_any_policy(surged, targets, workers)
    scopes = (Scope.LEAST_DELAY_RULES, Scope.ALL_POLICIES)
    columns |= {
        "workers": counts,
        "workers_lower_bound": counts if least is workers else least.astype(int),
        "proved_over": Mapped(scopes.__getitem__, least == workers),
        "dedicated": counts - teams,
        "call_at": Mapped(partial(_counting_from, 1), teams),
        "release_at": Mapped(partial(_counting_from, 0), teams),
    }
    same = vars(Statistics()) | {
        "status": Status.OPTIMAL,
        "proved_by": Proof.TRIVIAL,
        "message": "",
    }
    same |= {"gap": 0.0, "second_share": 0.0, "seconds": round((perf_counter() - start) / size, 9)}
    return columns | {name: Repeated(value, size) for name, value in same.items()}


def _where_known(values: Floats) -> Column:
    if np.isfinite(values).all():
        return values
    return Mapped(lambda value: value if math.isfinite(value) else None, values)


@lru_cache(maxsize=4096)
def _counting_from(first: int, count: int) -> Spaced:
    numbers = Spaced(_NUMBERS[first : first + count])
    numbers.text = _NUMBERS_TEXT[_TEXT_STARTS[first] : _TEXT_STARTS[first + count]].rstrip()
    return numbers
