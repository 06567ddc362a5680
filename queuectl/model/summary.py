"""The paper's measures of performance, for configurations run on the same instances."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# (column, value) for the method first, then for each other setting.
Configuration = tuple[tuple[str, str], ...]

UNLIMITED = 10**9  # the capacity that sorts a room without one last
_TIE = 1e-9


class MethodRun(NamedTuple):
    """One configuration's result on one instance that has a policy."""

    configuration: Configuration
    capacity: int
    wq: float
    proved: bool
    seconds: float
    gap_limit: float


@dataclass
class _Totals:
    """Counts and sums over some runs of one configuration."""

    instances: int = 0
    best_found: int = 0
    optimum_known: int = 0
    optimum_found: int = 0
    optimum_proved: int = 0
    seconds: float = 0.0
    relative_error: float = 0.0


class Summary:
    """Takes the runs an instance at a time, so that its size does not grow with the batch."""

    def __init__(self) -> None:
        self._tallies: dict[tuple[int | None, Configuration], _Totals] = defaultdict(_Totals)

    def add(self, runs: Sequence[MethodRun]) -> None:
        """Count the runs on one instance. The least wait among them is the best known."""
        if not runs:
            return
        best = min(run.wq for run in runs)
        known = any(run.proved for run in runs)
        for run in runs:
            found = run.wq * (1 - max(run.gap_limit, _TIE)) <= best
            for capacity in (None, run.capacity):
                tally = self._tallies[capacity, run.configuration]
                tally.instances += 1
                tally.best_found += found
                tally.optimum_known += known
                tally.optimum_found += known and found
                tally.optimum_proved += run.proved
                tally.seconds += run.seconds
                tally.relative_error += (run.wq - best) / best if best else 0.0

    def rows(self) -> Iterator[dict[str, object]]:
        """A row for each configuration, overall and then for each capacity."""
        settings = {setting for _, configuration in self._tallies for setting in configuration}
        names = [name for name, _ in settings]
        for capacity, configuration in sorted(self._tallies, key=lambda key: key[0] or 0):
            tally = self._tallies[capacity, configuration]
            (_, method), *others = configuration
            telling = [_label(name, value) for name, value in others if names.count(name) > 1]
            yield {
                "capacity": {None: "all", UNLIMITED: "unlimited"}.get(capacity, capacity),
                "method": " ".join([method, *telling]),
                "instances": tally.instances,
                "best_found": tally.best_found,
                "optimum_known": tally.optimum_known,
                "optimum_found": tally.optimum_found,
                "optimum_proved": tally.optimum_proved,
                "mean_seconds": tally.seconds / tally.instances,
                "mean_relative_error": tally.relative_error / tally.instances,
            }


def _label(name: str, value: str) -> str:
    if value in ("true", "false"):
        return name if value == "true" else f"no-{name}"
    return value if name in ("model", "shaving", "search_order") else f"{name}={value}"
