"""The question of `staff`. Rows that need no search are answered many at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from queuectl.errors import InputError, TooLargeError
from queuectl.files.reading.fields import field_text
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import (
    SERVICE_COLUMNS,
    STATISTICS,
    Schema,
    Survey,
    answer_cells,
    result_columns,
    setting_cells,
)
from queuectl.files.writing.writers import Cells, Spaced
from queuectl.library.question import Job, Question, TargetsByUnit
from queuectl.planning.fixed_teams import Rooms, smallest_teams, team_figures
from queuectl.planning.staff import staff_instance
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS
from queuectl.running.executor import Outcome, Ready, Task
from queuectl.search.result import Proof, Status
from queuectl.search.settings import Method, Settings

_ROWS_AT_ONCE = 4096
_NUMBERS = tuple(range(MAX_WORKERS + 2))
_TARGETS_OF_VERSION_1 = ("max_wait", "max_blocking")


class StaffQuestion(Question):
    """The fewest workers for each row."""

    def __init__(self, settings: Settings, targets: TargetsByUnit, *, trace: bool = False) -> None:
        if not targets.stated.are_set:
            raise InputError(
                "service_level: give a target, such as --service-level 80/20s, --max-wait, "
                "--max-blocking, --max-abandonment or --max-occupancy"
            )
        self.runs, self.targets, self._trace = [settings], targets, trace
        stated = {name: field_text(name, value) for name, value in targets.stated.stated().items()}
        self._stated = stated
        self._known = {
            True: setting_cells(settings, for_rules=True) | stated,
            False: setting_cells(replace(settings, method=Method.BNB)) | stated,
        }

    def prepare(self, request: Request) -> Request:
        defaults = {"back_room_min": "0"}
        return replace(request, defaults=defaults, ignored=("workers",), allow_surplus=True)

    def schema(self, survey: Survey) -> Schema:
        self.targets.check(survey)
        first = [name for name in self._stated if name not in SERVICE_COLUMNS]
        first += ["scheduled"] * ("shrinkage" in self._stated)
        outputs = result_columns(survey, has_target=True, trace=self._trace)
        return Schema(survey, ["workers", *first, *outputs], _TARGETS_OF_VERSION_1)

    def known(self, job: Job) -> Cells:
        return self._known[job.row.has_rules]

    def task(self, job: Job) -> Task:
        return partial(staff_instance, job.row.instance, job.settings, self.targets.of(job.row))

    def answer(self, job: Job, outcome: Outcome) -> Cells:
        if isinstance(outcome, dict):
            return outcome
        found = {"workers": outcome.workers, "scheduled": outcome.scheduled}
        return {**answer_cells(outcome), **found, **self.known(job)}

    def work(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Task | Ready]]:
        jobs = iter(jobs)
        while chunk := list(islice(jobs, _ROWS_AT_ONCE)):
            direct = [n for n, job in enumerate(chunk) if needs_no_search(job.row)]
            # A lone row gets a whole result, for the table that explains it.
            rows = [chunk[n].row.values for n in direct] if len(chunk) > 1 else []
            answers = dict(zip(direct, self._at_once(rows), strict=False))
            for n, job in enumerate(chunk):
                answer = answers.get(n)
                yield job, self.guarded_task(job) if answer is None else Ready(answer)

    def _at_once(self, rows: Sequence[Mapping[str, Fraction]]) -> Iterator[dict[str, Any] | None]:
        def column(name: str, default: float) -> Any:
            values = (row.get(name) for row in rows)
            return np.array([default if v is None else v.numerator / v.denominator for v in values])

        if not rows:
            return
        service_time = column("service_time", 1.0)
        load = column("arrivals", 0.0) * service_time / column("interval", 1.0)
        rooms = Rooms(
            load,
            service_time,
            column("patience", np.inf),
            column("capacity", np.inf),
            column("back_room_min", 0.0),
        )
        try:
            columns = staff_at_once(rooms, self.targets.stated)
        except TooLargeError:
            return  # one by one, only the row at fault fails
        for values in zip(*columns.values(), strict=True):
            answer = dict(zip(columns, values, strict=True))
            yield answer if answer["workers"] <= MAX_WORKERS else None


def needs_no_search(row: Row) -> bool:
    """Whether the fastest policy is the answer, with workers who come and go for each call."""
    values = row.values
    if not (row.has_rules and "arrivals" in values) or values.get("switch_time"):
        return False
    return not values["back_room_min"] or not ("patience" in values or "capacity" in values)


def staff_at_once(rooms: Rooms, targets: ServiceTargets) -> dict[str, list[Any]]:
    """The answers' columns for rooms in seconds that need no search."""
    start = perf_counter()
    workers = smallest_teams(rooms, targets)
    named = team_figures(rooms, workers, targets.time)
    if targets.time is None:
        del named["service_level"]
    named["trips_per_hour"] = 3600 * named["trip_rate"]
    named["back_room"] = np.maximum(named["back_room"], rooms.need)
    columns: dict[str, list[Any]] = {name: values.tolist() for name, values in named.items()}
    counts, teams = (
        each.astype(int).tolist() for each in (workers, np.minimum(workers, rooms.places))
    )
    delays, size = columns["delay"], len(counts)
    fixed = delays
    if rooms.need.any():
        split = team_figures(rooms, np.floor(workers - rooms.need), None)["delay"]
        fixed = np.where(np.isfinite(split), split, None).tolist()  # type: ignore[call-overload]
    same = {
        "status": Status.OPTIMAL,
        "proved_by": Proof.TRIVIAL,
        "gap": 0.0,
        "second_share": 0.0,
        "message": "",
        **dict.fromkeys(("cpsat_calls", *STATISTICS), 0),
        "seconds": round((perf_counter() - start) / size, 9),
    }
    if targets.shrinkage is not None:
        columns["scheduled"] = targets.scheduled(workers).tolist()
    return (
        columns
        | {name: [value] * size for name, value in same.items()}
        | {
            "workers": counts,
            "dedicated": [count - team for count, team in zip(counts, teams, strict=True)],
            "call_at": [_from(1, team) for team in teams],
            "release_at": [_from(0, team) for team in teams],
            "delay_lower_bound": delays,
            "wq_lower_bound": np.where(np.isinf(rooms.places), named["delay"], None).tolist(),  # type: ignore[call-overload]
            "delay_main_alone": delays,
            "delay_fixed_split": fixed,
        }
    )


@lru_cache(maxsize=4096)
def _from(first: int, count: int) -> Spaced:
    return Spaced(_NUMBERS[first : first + count])
