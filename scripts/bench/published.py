"""ContactCenters' example SimpleMSK (Buist and L'Ecuyer), with the results that they print."""

import csv
from pathlib import Path

import numpy as np

from queuectl.model.arrays import Flags, Floats
from queuectl.model.teams import Routing, Team
from queuectl.simulation.calls.centre import Rates, centre_of, simulate
from queuectl.simulation.calls.kernel import ANSWERED

# The calls a day that are answered within 20 s, as 95% intervals, for each period and queue.
INTERVALS = np.array(
    [
        [(164.3, 176.0), (254.6, 271.3), (250.2, 269.4)],
        [(594.2, 604.5), (506.3, 517.0), (607.6, 619.9)],
        [(13.8, 17.2), (31.3, 38.1), (22.1, 27.6)],
    ]
)
_BUSYNESS_SHAPE = 28.7  # of the gamma factor on each day's calls


def answered_in_time(folder: Path, days: int) -> Floats:
    """Our means of the same. `folder` has the example's forecast and head counts."""
    rows, on_duty = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for name in ("forecast.csv", "on-duty.csv")
    )
    calls, service, patience = (
        np.array([float(row[name].rstrip("s")) for row in rows]).reshape(3, 3).T
        for name in ("arrivals", "service_time", "patience")
    )
    teams = [Team("first", (("A", "B"),)), Team("second", (("B", "C"),))]
    rates, times = (
        Rates(1 / service, 1 / patience, np.full((3, 3), np.inf)),
        dict.fromkeys("ABC", 20.0),
    )
    centre = centre_of(np.full(3, 7200.0), rates, times, teams, Routing.FEWEST_SKILLS)
    chance = np.random.default_rng(0)
    counts = chance.poisson(
        calls * chance.gamma(_BUSYNESS_SHAPE, 1 / _BUSYNESS_SHAPE, (days, 1, 1))
    )
    people = np.array([int(row["workers"]) for row in on_duty]).reshape(1, 3, 2)
    return simulate(centre, counts, people, chance).counts[0, :3, :, ANSWERED] / days


def is_inside(means: Floats) -> Flags:
    """Which of them lie in the published intervals."""
    return (INTERVALS[..., 0] <= means) & (means <= INTERVALS[..., 1])
