"""A simulated interval's columns: means, confidence intervals, and what it misses."""

import math
from collections.abc import Mapping

from queuectl.model.targets import ServiceTargets
from queuectl.simulation.confidence import Estimate

SIMULATED = (
    "wq",
    "service_level",
    "abandonment",
    "blocking",
    "occupancy",
    "back_room",
    "trips_per_hour",
)
_ENDINGS = ("simulated", "low", "high")
CHECK_COLUMNS = (
    *(f"{name}_{end}" for name in SIMULATED for end in _ENDINGS),
    "missed",
    "missed_surely",
    "replications",
)


def estimate_cells(estimates: Mapping[str, Estimate], targets: ServiceTargets) -> dict[str, object]:
    """A measure that nobody was there for has none."""
    cells: dict[str, object] = {}
    for name in SIMULATED:
        mean, low, high = estimates[name]
        if name == "service_level":
            mean, low, high = (
                (math.nan,) * 3 if targets.time is None else (mean, low, min(high, 1.0))
            )
        for ending, value in zip(_ENDINGS, (mean, low, high), strict=True):
            cells[f"{name}_{ending}"] = None if math.isnan(value) else value
    return cells


def missed_cells(estimates: Mapping[str, Estimate], targets: ServiceTargets) -> dict[str, object]:
    """The targets that the means miss, and those that the whole confidence intervals miss."""
    means = {name: each.mean for name, each in estimates.items()}
    best = {name: each.low for name, each in estimates.items()}
    best["service_level"] = estimates["service_level"].high
    nobody_came = math.isnan(means["service_level"])
    return {
        column: ""
        if nobody_came
        else " ".join(k for k, is_met in targets.verdicts(figures).items() if not is_met)
        for column, figures in (("missed", means), ("missed_surely", best))
    }
