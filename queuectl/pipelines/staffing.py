"""The pipeline of `staff`. A run of rows that need no search is answered a column at a time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from queuectl.errors import InputError, TooLargeError
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.intervals.stretches import Stretch
from queuectl.files.writing.results import (
    SERVICE_COLUMNS,
    Schema,
    answer_cells,
    result_columns,
    setting_cells,
)
from queuectl.model.arrays import Counts
from queuectl.model.cells import Cells
from queuectl.model.fields import field_text
from queuectl.model.forecast import spans_of
from queuectl.model.input_rows import Row, RowBlock
from queuectl.model.result import Scope, Status
from queuectl.model.rows import Rows
from queuectl.model.settings import Method, Settings
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets
from queuectl.options.queues import StaffOptions
from queuectl.options.tables import AnyTable
from queuectl.pipelines.base import Answers, RowJob
from queuectl.pipelines.carrying import CarryingPipeline, SteadyCells
from queuectl.pipelines.inputs import Inputs
from queuectl.planning.staffing.columns import needs_no_search, staff_rooms
from queuectl.planning.staffing.teams import Rooms
from queuectl.planning.target_words import failure_of
from queuectl.running.executor import Ready, Task

if TYPE_CHECKING:
    from queuectl.planning.staffing.carried import DaysInTurn, StaffedDay

_ROWS_AT_ONCE = 20_000  # their arrays fit the processor's cache
_STAFFING = Purpose(
    unread=("workers",), has_default_need=True, allow_surplus=True, has_targets=True
)
_TARGETS_OF_VERSION_1 = ("max_wait", "max_blocking")
_OWN_CELLS = ("workers", "scheduled", "workers_lower_bound", "service_level_at_surge")


def require_target(targets: ServiceTargets) -> None:
    """Refuse to staff for nothing."""
    if not targets.are_set:
        raise InputError(
            "give a target, such as --service-level 80/20s, --max-wait, "
            "--max-blocking, --max-abandonment or --max-occupancy",
            field="service_level",
        )


def target_cells(targets: ServiceTargets) -> dict[str, str]:
    """The targets, as every row records them."""
    return {name: field_text(name, value) for name, value in targets.stated().items()}


def target_columns(targets: ServiceTargets) -> list[str]:
    """The columns that come first in a result which claims a head count."""
    own = [name for name in targets.stated() if name not in SERVICE_COLUMNS]
    return ["workers", *own, *([] if targets.shrinkage is None else ["scheduled"])]


class StaffPipeline(CarryingPipeline[Staffing]):
    """The fewest workers for each row."""

    steady_columns = ("workers_steady", "workers_lower_bound")

    def __init__(
        self, inputs: Inputs, table: AnyTable, options: StaffOptions, *, trace: bool = False
    ) -> None:
        self._has_trace = trace
        super().__init__(inputs, table, options, _STAFFING, options.search_settings())
        require_target(self.stated_targets)
        settings = self.runs[0]
        self._known_for_rules = setting_cells(settings, for_rules=True)
        self._known_for_policies = setting_cells(replace(settings, method=Method.BNB))

    def make_schema(self) -> Schema:
        targets = self.stated_targets
        outputs = target_columns(targets) + result_columns(
            self.survey, has_target=True, trace=self._has_trace
        )
        outputs += [] if targets.surge is None else ["service_level_at_surge"]
        outputs += ["workers_lower_bound", "proved_over", "workers_steady", "measured_in"]
        outputs += ["standby"] if self.stretches else []
        return Schema(self.survey, outputs, _TARGETS_OF_VERSION_1)

    def known(self, job: RowJob) -> Cells:
        own = self._known_for_rules if job.rows.has_rules[0] else self._known_for_policies
        return {**own, **target_cells(self._targets_of(job.rows)), **super().known(job)}

    def _targets_of(self, rows: RowBlock) -> ServiceTargets:
        """Those of rows that are all of one queue, as they were given."""
        stamp = rows.first.stamp if self.own_targets else None
        return self.own_targets.get(stamp.queue if stamp else "", self.targets)

    def task(self, row: Row, settings: Settings) -> Task[Staffing]:
        # The solvers are slow to import, and most forecasts have no row that needs them.
        from queuectl.planning.staffing.head_count import staff_instance

        return partial(staff_instance, row.instance, settings, self.targets_for(row))

    def cells(self, row: Row, value: Staffing) -> Cells:
        own = {name: getattr(value, name) for name in _OWN_CELLS}
        return answer_cells(value) | own | {"workers_steady": value.workers}

    def carried_cells(
        self, stretch: Stretch, days: "DaysInTurn", steady: SteadyCells
    ) -> Iterator[list[Cells | None]]:
        from queuectl.planning.staffing.carried import UNKNOWN  # slow to import

        def steady_counts(number: int) -> Counts:
            return np.array([UNKNOWN if k is None else k for k in steady(number, "workers")])

        in_turn, found = days.staffed(steady_counts), list["StaffedDay"]()

        def staffed(number: int) -> "StaffedDay":
            found.extend(islice(in_turn, max(number + 1 - len(found), 0)))
            return found[number]

        for number, figures in enumerate(days.measured(staffed)):
            (workers, standby, missed), rows = staffed(number), stretch.rows[number]
            has_guess = standby is not None and any(row.values.get("switch_time") for row in rows)
            names = ("workers", "status", "message", "seconds")
            alone = Rows({name: steady(number, name) for name in names}).cells()
            yield [
                self._carried_row(*own, has_guess=has_guess)
                for own in zip(alone, workers.tolist(), missed, figures, strict=True)
            ]

    def _carried_row(
        self, steady: Cells, workers: int, missed: Sequence[str], figures: Cells, *, has_guess: bool
    ) -> Cells | None:
        """A row with no steady count keeps that answer. `has_guess` is about the standby rule."""
        if steady["workers"] is None:
            return None
        if missed:
            message = f"after the rows before it, {failure_of(missed)}"
            scope = None if has_guess else Scope.ROWS_IN_TURN
            return {"status": Status.INFEASIBLE, "message": message, "proved_over": scope}
        cells = {**steady, **figures, "workers": workers}
        cells["scheduled"] = self.targets.scheduled(workers)
        if has_guess and workers != steady["workers"]:
            message = "another number on standby might leave the back room its need with fewer"
            return cells | {"status": Status.FEASIBLE, "message": message}
        if steady["status"] is not Status.OPTIMAL:
            return cells
        return cells | {"proved_over": Scope.ROWS_IN_TURN}

    def work(self, skip: int = 0) -> Iterator[tuple[RowJob, Task[Any] | Ready[Any]]]:
        for block in self.blocks:
            first, skip = min(skip, len(block)), max(skip - len(block), 0)
            # A lone row gets a whole result, for the table that explains it.
            is_direct = np.zeros(len(block), bool)
            if block.in_seconds and self.total > 1:
                is_direct = block.has_rules & needs_no_search(
                    _rooms(block), block.floats("switch_time", 0)
                )
            changes = (np.flatnonzero(np.diff(is_direct)) + 1).tolist()
            if self.own_targets:
                queues = spans_of(row.stamp and row.stamp.queue for row in block)
                changes += [span.start for span in queues]
            edges = {*changes, *range(first, len(block), _ROWS_AT_ONCE), len(block)}
            for start, stop in pairwise(sorted(edge for edge in edges if edge >= first)):
                part = block.part(start, stop)
                yield from (
                    self._at_once(part)
                    if is_direct[start]
                    else map(self.with_task, self.jobs([part]))
                )

    def _at_once(self, rows: RowBlock) -> Iterator[tuple[RowJob, Task[Any] | Ready[Any]]]:
        """Halving finds any row with no answer, which is searched alone for its message."""
        columns = None
        with suppress(TooLargeError):
            columns = staff_rooms(_rooms(rows), self._targets_of(rows))
        if columns is not None:
            yield RowJob(rows, self.runs[0]), Ready(columns)
        elif len(rows) == 1:
            yield self.with_task(RowJob(rows, self.runs[0]))
        else:
            yield from self._at_once(rows.part(0, len(rows) // 2))
            yield from self._at_once(rows.part(len(rows) // 2, len(rows)))

    def answers(self, job: RowJob, outcome: Any) -> Iterable[Answers[Staffing]]:
        if isinstance(outcome, dict):
            columns = outcome | {"workers_steady": outcome["workers"]}
            return [Answers(job.rows, self.whole(job, {}, columns), size=len(job.rows))]
        return super().answers(job, outcome)


def _rooms(rows: RowBlock) -> Rooms:
    service_time = rows.floats("service_time", 1)
    load = rows.floats("arrivals", 0) * service_time / rows.floats("interval", 1)
    limits = rows.floats("patience", np.inf), rows.floats("capacity", np.inf)
    return Rooms(load, service_time, *limits, rows.floats("back_room_min", 0))
