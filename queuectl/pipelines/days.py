"""The pipeline of `plan`, whose jobs are whole days."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from queuectl.errors import InputError
from queuectl.files.formats.sources import Source
from queuectl.files.reading.intervals.dating import dated_days
from queuectl.files.reading.intervals.days import DayRows, days_of, require_times
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import DAYS, HEAD_COUNTS, Purpose
from queuectl.files.reading.lists.site import Given, Site
from queuectl.files.reading.reader import Reader
from queuectl.files.writing.results import (
    REPLAY_COLUMNS,
    RESULT_COLUMNS,
    RULE_COLUMNS,
    SERVICE_COLUMNS,
    Schema,
    Survey,
    answer_cells,
    setting_cells,
)
from queuectl.model.durations import clock_text
from queuectl.model.fields import field_text
from queuectl.model.forecast import Day, Interval
from queuectl.model.input_rows import Fault, Row, RowBlock
from queuectl.model.plan import ChosenShift, Plan, PlannedInterval, PlanParams, PlanProblem
from queuectl.model.result import Status
from queuectl.model.roster import Period
from queuectl.model.rows import Rows
from queuectl.model.shifts import ShiftKind
from queuectl.model.targets import any_of
from queuectl.model.words import joined
from queuectl.options.planning import PlanOptions
from queuectl.pipelines.base import Answers, Pipeline
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.staffing import target_cells, target_columns
from queuectl.pipelines.targets import has_targets, own_targets
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.day import plan_days
from queuectl.planning.shifts.estimates import CHECK_COLUMNS
from queuectl.planning.shifts.expanding import shifts_on
from queuectl.running.executor import Failure, Ready, Task

_CARRIED_COLUMNS = (
    "wq",
    "back_room",
    "front_room",
    "customers",
    "blocking",
    *SERVICE_COLUMNS,
    "trips_per_hour",
)
# What a row's own rules would claim, where only the day as a whole was optimised.
_NOT_OF_A_ROW = dict.fromkeys(("wq_lower_bound", "delay_lower_bound"))
_OF_THE_INTERVAL = ("workers", "scheduled", "back_room_hours", "front_team")
_OF_THE_DAY = (
    *("status", "message", "gap", "seconds", "proved_over"),
    *("standby", "headroom", "actual_met", "actual_met_separate"),
)


class PlanPipeline(Pipeline[list[DayRows], Plan]):
    """A plan for each day and queue. A job is a day, or days that share a queue or night shifts."""

    unit = "days"

    def __init__(self, inputs: Inputs, options: PlanOptions) -> None:
        goal, settings, shifts = options.goal(), options.search_settings(), options.shifts
        if goal.is_of_a_real_day and not goal.carry_over:
            cause = "--no-carry-over cannot go with --per, --floor, --standby or --surge"
            raise InputError(cause, field="carry_over")
        source = None if shifts is None else inputs.source(shifts, "shifts")
        sources = inputs.sources(options.forecast)
        opened = Reader(options.read_options(), inputs.note)
        purpose = self._purpose(options, sources)
        reader = InstanceReader(opened, sources, purpose, options.columns)
        blocks = list(reader)
        goal = replace(goal, own_targets=own_targets(options, reader, blocks))
        self.survey, self.time_columns = Survey.of(blocks), reader.time_columns
        self._reader = opened
        rows, period = [row for block in blocks for row in block], options.period()
        if any(period):
            self.day_rows, _ = dated_days(rows, reader.sheets(0)[0].table, period)
        else:
            self.day_rows = days_of(rows)
        self.total = len(self.day_rows)
        self._days: dict[int, Day] = {}
        self._check_days(lambda each: self._days.update({id(each): each.day()}))
        if options.carry_over is None and not goal.is_of_a_real_day:
            goal = replace(goal, carry_over=_has_rows_in_turn(self.days))
        self.goal = goal
        trials = bool(options.check), options.seed or 0, options.replications
        self._params = PlanParams(settings.for_rules(), *trials)
        self._kinds: Sequence[ShiftKind] | None = None
        if source is not None:
            self._check_days(require_times)
            given = {"shifts": Given([source], options.shift_columns, "--shift-column")}
            site = Site(reader.reader, given, reader.purpose, Period())
            self._kinds = site.shifts_for(self.days).kinds
            self._check_days(lambda each: shifts_on(self._days[id(each)], self._kinds or ()))
        self._known = setting_cells(settings, for_rules=True)
        self.schema = Schema(self.survey, self._outputs(is_covering=reader.purpose is HEAD_COUNTS))

    def _purpose(self, options: PlanOptions, sources: Sequence[Source]) -> Purpose:
        """With shifts and no target, the input has the people required."""
        for name in ("on_duty", "routing"):
            if getattr(options, name) is not None:
                raise InputError("goes with --teams", field=name)
        if options.shifts is not None and not has_targets(options, sources):
            return HEAD_COUNTS
        unread = () if options.shifts is None else ("workers",)
        return replace(DAYS, extras=("actual_arrivals", "back_room_hours"), unread=unread)

    def _outputs(self, *, is_covering: bool) -> list[str]:
        outputs = target_columns(any_of(self.goal.targets, *self.goal.own_targets.values()))
        of_the_day = ["status", "gap", "seconds", "message"]
        if is_covering:
            return [
                *outputs,
                *of_the_day,
                "front_room",
                "back_room",
                "back_room_hours",
                "proved_over",
            ]
        if self.goal.carry_over:
            outputs += [*of_the_day, *_CARRIED_COLUMNS, "service_level_at_surge", "back_room_hours"]
            outputs += ["standby", "front_team", "headroom"]
        else:
            outputs += [
                *RESULT_COLUMNS,
                *SERVICE_COLUMNS,
                "back_room_hours",
                *RULE_COLUMNS,
                "service_level_main_alone",
            ]
        outputs += CHECK_COLUMNS if self._params.check else ()
        outputs += REPLAY_COLUMNS if "actual_arrivals" in self.survey.columns else ()
        return [*outputs, "proved_over"]

    def _check_days(self, check: Callable[[DayRows], object]) -> None:
        """A fault spoils its own day. One that leaves no day is raised."""
        for each in self.day_rows:
            try:
                if not each.error:
                    check(each)
            except InputError as error:
                each.error = error
        if all(errors := [each.error for each in self.day_rows]) and errors[0]:
            raise errors[0]

    @property
    def days(self) -> list[Day]:
        """Those that have no fault."""
        return [self._days[id(each)] for each in self.day_rows if not each.error]

    def _runs_on(self, day: Day) -> bool:
        """Whether a day bears on one that follows it without a pause."""
        return self.goal.carry_over or (self._kinds is not None and day.date is not None)

    def _task(self, days: Sequence[Day]) -> Task[list[Plan]]:
        problem = PlanProblem(days, self._kinds, self.goal.for_queue(days[0].queue))
        return partial(plan_days, problem, self._params, CarriedTuning())

    def work(self, skip: int = 0) -> Iterator[tuple[list[DayRows], Task[Any] | Ready[Any]]]:
        runs: list[list[DayRows]] = []
        latest: dict[tuple[str, str], list[DayRows]] = {}
        for each in self.day_rows:
            day = None if each.error else self._days[id(each)]
            day = day if day and self._runs_on(day) else None
            run = latest.get((each.rows[0].source, day.queue)) if day else None
            if day and run and day.follows(self._days[id(run[-1])]):
                run.append(each)
                continue
            runs.append([each])
            if day:
                latest[each.rows[0].source, day.queue] = runs[-1]
        for run in runs:
            yield (
                run,
                Ready(Failure.of(run[0].error))
                if run[0].error
                else self._task([self._days[id(each)] for each in run]),
            )

    def answers(self, job: list[DayRows], outcome: Any) -> Iterable[Answers[Plan]]:
        is_failure = isinstance(outcome, Failure)
        plans = (
            [Plan(each.name, Status.ERROR, outcome.message) for each in job]
            if is_failure
            else outcome
        )
        for each, plan in zip(job, plans, strict=False):
            faults = []
            if plan.status is Status.ERROR:
                faults = [
                    Fault(
                        each.error or InputError(joined(each.name, plan.message, by=": ")),
                        is_internal=not is_failure or outcome.internal,
                    )
                ]
            rows = [self._row_of(each, period.interval) for period in plan.periods]
            cells = [self._cells(plan, period) for period in plan.periods]
            if not rows:
                rows = each.rows
                cells = [
                    {
                        "status": plan.status,
                        "message": row.fault.message if row.fault else plan.message,
                    }
                    for row in rows
                ]
            block = RowBlock.of(rows)
            columns = self.schema.joined(block, Rows.of(list(self.schema.outputs), cells).columns)
            plan = replace(plan, intervals=Rows(columns), shifts=list(map(_shift_row, plan.chosen)))
            yield Answers(block, columns, plan, faults)

    def _cells(self, plan: Plan, period: PlannedInterval) -> dict[str, Any]:
        """A row's status and gap are its day's, since only the day is optimised."""
        cells = (answer_cells(period.result) if period.result else {}) | _NOT_OF_A_ROW
        cells |= period.figures
        cells |= {name: getattr(period, name) for name in _OF_THE_INTERVAL}
        targets = plan.goal.for_queue(period.interval.role).targets
        cells |= {"target_time": targets.time} | self._known | target_cells(targets)
        cells |= {name: getattr(plan, name) for name in _OF_THE_DAY}
        if plan.status is not Status.OPTIMAL:
            cells["proved_by"] = None
        return cells | ({"message": f"partial plan: {period.failure}"} if period.failure else {})

    def _source_of(self, day: DayRows, interval: Interval) -> Row:
        return day.rows[interval.row]

    def _row_of(self, day: DayRows, interval: Interval) -> Row:
        """The forecast's row, or for an interval that was cut from it, that piece of it."""
        row = self._source_of(day, interval)
        share = interval.seconds / row.values["interval"]
        if share == 1 or row.stamp is None or row.stamp.moment is None:
            return row
        time = joined(row.stamp.moment.day, interval.label)
        columns = row.columns | {name: time for name in self.time_columns if name in row.columns}
        for name in {"arrivals", "actual_arrivals", "interval"} & row.values.keys():
            columns[name] = field_text(name, row.values[name] * share)
        columns["name"] = row.stamp._replace(when=joined(row.stamp.day, interval.label)).label
        return replace(row, columns=columns)


def _has_rows_in_turn(days: Sequence[Day]) -> bool:
    has_several = any(len(day.intervals) > 1 for day in days)
    return has_several or any(later.follows(day) for day, later in pairwise(days))


def _shift_row(chosen: ChosenShift) -> dict[str, Any]:
    shift = chosen.shift
    return {
        "name": shift.kind.name,
        "count": chosen.count,
        "start": clock_text(shift.start),
        "end": clock_text(shift.end),
        "break": shift.breaks_text(chosen.breaks),
        "paid_hours": float(shift.paid_hours),
        "cost": float(shift.cost),
        "count_separate": chosen.count_separate,
        "date": chosen.date and chosen.date.isoformat(),
    } | ({"team": shift.role} if shift.role else {})
