"""The question of `plan`, whose jobs are whole days."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from queuectl.errors import InputError
from queuectl.files.reading.days import ForecastDay, days_of
from queuectl.files.reading.fields import field_text, read_field
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import NO_BACK_ROOM_NEED, Request
from queuectl.files.reading.rows import Row
from queuectl.files.reading.shifts import read_shifts, require_on_grid
from queuectl.files.writing.plans import Plan, PlannedDay, describe
from queuectl.files.writing.results import (
    RESULT_COLUMNS,
    RULE_COLUMNS,
    SERVICE_COLUMNS,
    Schema,
    Survey,
    setting_cells,
)
from queuectl.library.calls import targets_in
from queuectl.library.question import TargetsByUnit
from queuectl.library.tables import Rows, Table, opened, request_of
from queuectl.planning.day.check import checked
from queuectl.planning.day.model import DayPlan, Interval, Shift
from queuectl.planning.day.plan import plan_day
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.durations import Duration, duration_text, has_unit, seconds
from queuectl.running.batch import executor_for, run_batch
from queuectl.running.executor import Failure, Outcome, Ready, Task
from queuectl.search.result import Status
from queuectl.search.settings import Settings

_MOST_HOURS = 1_000_000
_SIMULATED = (
    "wq",
    "service_level",
    "abandonment",
    "blocking",
    "occupancy",
    "back_room",
    "trips_per_hour",
)


class Check(NamedTuple):
    """How to simulate each plan. With no `replications`, the day's size decides."""

    seed: int = 0
    replications: int | None = None


class PlanQuestion:
    """A plan for each day and queue of a forecast."""

    def __init__(
        self,
        hours: Duration,
        request: Request,
        shifts: Sequence[Shift] | None,
        targets: TargetsByUnit,
        settings: Settings,
        check: Check | None,
    ) -> None:
        text, plain = duration_text(hours), Numerals(request.decimal_mark).plain
        name = "back_room_hours"
        self._hours = float(
            seconds(name, text, plain, Fraction(3600)) / 3600
            if has_unit(text)
            else read_field(name, text, plain)
        )
        if self._hours > _MOST_HOURS:
            raise InputError(f"{name}: is above the limit of {_MOST_HOURS:,}")
        self._shifts, self._targets, self._settings, self._check = (
            shifts,
            targets.stated,
            settings,
            check,
        )
        if shifts is not None and not self._targets.are_set:
            raise InputError(
                "service_level: choosing shifts needs a target, such as --service-level "
                "80/20s or --max-wait 30s"
            )
        stated = {name: field_text(name, value) for name, value in self._targets.stated().items()}
        self._known = setting_cells(settings, for_rules=True) | stated
        self.request = replace(
            request,
            defaults=NO_BACK_ROOM_NEED,
            ignored=("workers",) * (shifts is not None),
            allow_surplus=True,
            may_be_empty=True,
        )

    def schema(self, survey: Survey) -> Schema:
        """The columns of an interval."""
        first = [name for name in self._targets.stated() if name not in SERVICE_COLUMNS]
        first += ["scheduled"] * (self._targets.shrinkage is not None)
        outputs = [
            "workers",
            *first,
            *RESULT_COLUMNS,
            *SERVICE_COLUMNS,
            "back_room_hours",
            *RULE_COLUMNS,
        ]
        if self._check is not None:
            outputs += [
                f"{name}_{end}" for name in _SIMULATED for end in ("simulated", "low", "high")
            ]
            outputs += ["missed", "missed_surely", "replications"]
        return Schema(survey, outputs)

    def days(self, rows: Iterable[Row]) -> list[ForecastDay]:
        """The jobs. A fault that every day has is raised."""
        days = days_of(rows)
        for day in days:
            if day.error or self._shifts is None:
                continue
            intervals = day.intervals()
            try:
                if any(each.start is None for each in intervals):
                    raise InputError(
                        day.rows[0].located(
                            "time: is missing; shifts need a column with each interval's start"
                        )
                    )
                require_on_grid(self._shifts, intervals)
            except InputError as error:
                day.error = str(error)
        if all(day.error for day in days):
            raise InputError(days[0].error)
        return days

    def work(self, days: Iterable[ForecastDay]) -> Iterator[tuple[ForecastDay, Task | Ready]]:
        """Each day with its task."""
        shared = self._hours, self._shifts, self._targets, self._settings, self._check
        for day in days:
            yield (
                day,
                Ready(Failure(day.error))
                if day.error
                else partial(_plan, day.intervals(), *shared),
            )

    def described(self, schema: Schema, day: ForecastDay, outcome: Outcome) -> PlannedDay:
        """For any outcome."""
        solved = DayPlan(Status.ERROR, outcome.message) if isinstance(outcome, Failure) else outcome
        return describe(
            day, solved, self._shifts or (), self._hours, self._targets, schema, self._known
        )


def _plan(
    intervals: Sequence[Interval],
    hours: float,
    shifts: Sequence[Shift] | None,
    targets: ServiceTargets,
    settings: Settings,
    check: Check | None,
) -> DayPlan:
    solved = plan_day(intervals, hours, shifts, targets, settings)
    return solved if check is None else checked(solved, intervals, targets, *check)


def plan(
    forecast: Table,
    back_room_hours: Duration,
    shifts: Table = None,
    settings: Settings | None = None,
    *,
    check: bool = False,
    seed: int = 0,
    replications: int | None = None,
    **options: Any,
) -> list[Plan]:
    """A plan for each day and queue of a forecast, which gets `back_room_hours` done in each.

    With `shifts`, it has the cheapest number of each. Without, the forecast gives the workers,
    and it has the least delay. Both are tables, and the other keywords are as for `staff`.
    `check` simulates each day. A plan's `intervals` are flat rows.
    """
    request, jobs = request_of(options), options.pop("jobs", None)
    scheduler, targets = options.pop("scheduler", None), TargetsByUnit(targets_in(options), request)
    notes: list[str] = []
    chosen = None
    if shifts is not None:
        with opened(shifts, Request(), notes) as reader:
            chosen = read_shifts(reader.sources[0], request, reader.warn)
    settings = replace(settings or Settings(), **options).for_rules()
    question = PlanQuestion(
        back_room_hours,
        request,
        chosen,
        targets,
        settings,
        Check(seed, replications) if check else None,
    )
    with opened(forecast, question.request, notes) as reader:
        rows = list(reader)
    schema = question.schema(Survey.of(rows))
    plans: list[Plan] = []

    def keep(day: ForecastDay, outcome: Outcome) -> None:
        found = question.described(schema, day, outcome).plan
        plans.append(replace(found, intervals=Rows.of(schema.columns, found.intervals, notes)))

    with executor_for(jobs, scheduler) as executor:
        run_batch(question.work(question.days(rows)), executor, keep)
    return plans
