"""The question of `staff`. Rows that need no search are answered many at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import groupby, islice
from operator import truediv
from time import perf_counter
from typing import Any

import numpy as np

from queuectl.errors import InputError, TooLargeError
from queuectl.files.reading.fields import field_text
from queuectl.files.reading.request import NO_BACK_ROOM_NEED, Request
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
from queuectl.library.question import Block, Job, Question, TargetsByUnit
from queuectl.planning.fixed_teams import Rooms, smallest_teams, team_figures
from queuectl.planning.staff import staff_instance
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import MAX_WORKERS
from queuectl.queueing.rules.room import Floats
from queuectl.running.executor import Outcome, Ready, Task
from queuectl.search.result import Proof, Status
from queuectl.search.settings import Method, Settings

_ROWS_AT_ONCE = 4096
_NUMBERS = tuple(range(MAX_WORKERS + 2))
_NUMBER_TEXTS = list(map(str, _NUMBERS))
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
        return replace(
            request, defaults=NO_BACK_ROOM_NEED, ignored=("workers",), allow_surplus=True
        )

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
        found = {"workers": outcome.workers, "scheduled": outcome.scheduled}
        return {**answer_cells(outcome), **found, **self.known(job)}

    def work(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Task | Ready]]:
        for is_direct, run in groupby(jobs, lambda job: needs_no_search(job.row)):
            while chunk := list(islice(run, _ROWS_AT_ONCE if is_direct else 1)):
                # A lone row gets a whole result, for the table that explains it.
                if len(chunk) > 1 and (answers := self._at_once([job.row.values for job in chunk])):
                    yield chunk[0], Ready(Block(chunk, answers))
                else:
                    yield from super().work(chunk)

    def _at_once(self, rows: Sequence[Mapping[str, Fraction]]) -> dict[str, list[Any]] | None:
        def column(name: str, default: float) -> Floats:
            values = [row.get(name) for row in rows]
            if all(value is values[0] for value in values):
                return np.full(len(rows), float(default if values[0] is None else values[0]))
            return np.array(
                [default if v is None else truediv(*v.as_integer_ratio()) for v in values]
            )

        defaults = {
            "arrivals": 0,
            "interval": 1,
            "service_time": 1,
            "patience": np.inf,
            "capacity": np.inf,
            "back_room_min": 0,
        }
        return staff_at_once(
            {name: column(name, value) for name, value in defaults.items()}, self.targets.stated
        )


def needs_no_search(row: Row) -> bool:
    """Whether the fastest policy is the answer, with workers who come and go for each call."""
    values = row.values
    if not (row.has_rules and "arrivals" in values) or values.get("switch_time"):
        return False
    return not values["back_room_min"] or not ("patience" in values or "capacity" in values)


def staff_at_once(
    fields: Mapping[str, Floats], targets: ServiceTargets
) -> dict[str, list[Any]] | None:
    """The answers' columns for rows in seconds that need no search.

    None if one of them has no answer, since only one at a time do they get their own messages.
    """
    start, service_time = perf_counter(), fields["service_time"]
    endless = np.full(len(service_time), np.inf)
    load = fields["arrivals"] * service_time / fields["interval"]
    rooms = Rooms(
        load,
        service_time,
        fields.get("patience", endless),
        fields.get("capacity", endless),
        fields["back_room_min"],
    )
    try:
        workers = smallest_teams(rooms, targets)
    except TooLargeError:
        return None
    if workers.max() > MAX_WORKERS:
        return None
    named = team_figures(rooms, workers, targets.time)
    if targets.time is None:
        del named["service_level"]
    named["trips_per_hour"] = 3600 * named["trip_rate"]
    named["back_room"] = np.maximum(named["back_room"], rooms.need)
    columns: dict[str, list[Any]] = {name: values.tolist() for name, values in named.items()}
    counts, teams = (
        each.astype(int).tolist() for each in (workers, np.minimum(workers, rooms.places))
    )
    # One list for equal columns is also written only once.
    if not np.isfinite(rooms.places).any():
        columns["wq"] = columns["wq_lower_bound"] = columns["delay"]
    else:
        columns["wq_lower_bound"] = np.where(np.isinf(rooms.places), named["delay"], None).tolist()  # type: ignore[call-overload]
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
            "delay_main_alone": delays,
            "delay_fixed_split": fixed,
        }
    )


@lru_cache(maxsize=4096)
def _from(first: int, count: int) -> Spaced:
    numbers = Spaced(_NUMBERS[first : first + count])
    numbers.text = " ".join(_NUMBER_TEXTS[first : first + count])
    return numbers
