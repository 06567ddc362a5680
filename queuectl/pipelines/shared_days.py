"""The pipeline of `plan --teams`, in which a date has one plan for all its queues."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from queuectl.errors import InputError
from queuectl.files.formats.sources import Source
from queuectl.files.reading.intervals.days import DayRows, require_times
from queuectl.files.reading.intervals.purpose import DAYS, Purpose
from queuectl.files.reading.lists.site import Given, open_alone
from queuectl.files.reading.lists.teams import read_on_duty, read_teams
from queuectl.model.forecast import Day, Interval
from queuectl.model.goal import DayGoal
from queuectl.model.input_rows import Row
from queuectl.model.plan import Plan
from queuectl.model.targets import any_of
from queuectl.model.teams import HeadCounts
from queuectl.model.words import joined
from queuectl.options.goals import RealDay
from queuectl.options.planning import PlanOptions
from queuectl.pipelines.base import Answers
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.staffing import require_target, target_columns
from queuectl.running.executor import Failure, Ready, Task

_COLUMNS = (
    *("status", "seconds", "message", "wq", "blocking", "target_time", "service_level"),
    *("service_level_low", "service_level_high", "abandonment", "service_level_at_surge"),
    "proved_over",
)


def plan_pipeline(inputs: Inputs, options: PlanOptions) -> PlanPipeline:
    """The one that the options ask for."""
    return (PlanPipeline if options.teams is None else SharedPlanPipeline)(inputs, options)


def require_shareable(options: RealDay, goal: DayGoal, flag: str) -> None:
    """Refuse what cannot work where queues share people, as that `flag` has them do."""
    refusals = {
        "carry_over": (
            options.carry_over is False,
            "a simulated day always carries its queue over",
        ),
        "pool": (options.pool, "that makes one queue of them all"),
        "standby": (options.standby is not None, "whoever is idle is in the back room"),
        "max_occupancy": (
            any(
                each.max_occupancy != goal.targets.max_occupancy
                for each in goal.own_targets.values()
            ),
            "no queue has an occupancy of its own, so give one for everyone",
        ),
    }
    for name, (is_given, cause) in refusals.items():
        if is_given:
            raise InputError(f"cannot go with {flag}: {cause}", field=name)


class SharedPlanPipeline(PlanPipeline):
    """A job is the queues of one date, or of dates that follow one another without a pause."""

    def __init__(self, inputs: Inputs, options: PlanOptions) -> None:
        require_shareable(options, options.goal(), "--teams")
        if (options.shifts is None) == (options.on_duty is None):
            raise InputError(
                "takes either --shifts to choose, or --on-duty to measure", field="teams"
            )
        super().__init__(inputs, options)
        require_shareable(options, self.goal, "--teams")
        if options.shifts is not None:
            require_target(any_of(self.goal.targets, *self.goal.own_targets.values()))
        self.goal, self._options = replace(self.goal, carry_over=True), options
        self._check_days(require_times)
        queues = list(dict.fromkeys(_stamp_of(each)[-1] for each in self.day_rows))
        if not all(queues):
            raise InputError("is missing; --teams needs each row's queue", field="queue")
        assert options.teams is not None
        given = Given(
            [inputs.source(options.teams, "teams")], options.team_columns, "--team-column"
        )
        self._teams = read_teams(open_alone(self._reader, "teams", given), queues)
        self._on_duty: Sequence[HeadCounts] = ()
        if options.on_duty is not None:
            source = inputs.source(options.on_duty, "on_duty")
            given = Given([source], options.on_duty_columns, "--on-duty-column")
            self._on_duty = read_on_duty(open_alone(self._reader, "on_duty", given), self._teams)
        self._queues: dict[int, list[DayRows]] = {}
        self._dates = list(self._joined_by_date())
        self.total = len(self._dates)

    def _purpose(self, options: PlanOptions, sources: Sequence[Source]) -> Purpose:
        return replace(DAYS, extras=("back_room_hours",), unread=("workers",))

    def _outputs(self, *, is_covering: bool) -> list[str]:
        return [
            *target_columns(any_of(self.goal.targets, *self.goal.own_targets.values())),
            *_COLUMNS,
        ]

    def _joined_by_date(self) -> Iterator[DayRows]:
        """All of a date's rows as one day. Its queues may lie in several files or sheets."""
        dates: dict[object, list[DayRows]] = {}
        for each in self.day_rows:
            dates.setdefault(each.date or _stamp_of(each)[1], []).append(each)
        for queues in dates.values():
            rows, names = [row for each in queues for row in each.rows], set[str]()
            error = next((each.error for each in queues if each.error), None)
            for each in queues:
                if (name := _stamp_of(each)[-1]) in names:
                    error = error or each.rows[0].error("queue", f"{name} has this day twice")
                names.add(name)
            whole = DayRows(joined(_stamp_of(queues[0])[1]), rows, error)
            self._queues[id(whole)] = queues
            yield whole

    def _days_of(self, date: DayRows) -> list[Day]:
        return [] if date.error else [self._days[id(each)] for each in self._queues[id(date)]]

    def work(self, skip: int = 0) -> Iterator[tuple[list[DayRows], Task[Any] | Ready[Any]]]:
        from queuectl.planning.sharing.plan import SharedProblem, plan_shared  # slow to import
        from queuectl.planning.sharing.tuning import SharingTuning

        runs: list[list[DayRows]] = []
        for date in self._dates:
            before = self._days_of(runs[-1][-1]) if runs and date.date else []
            if any(day.follows(last) for day in self._days_of(date) for last in before):
                runs[-1].append(date)
            else:
                runs.append([date])
        for run in runs:
            if run[0].error:
                yield run, Ready(Failure.of(run[0].error))
                continue
            days = [day for date in run for day in self._days_of(date)]
            sharing = self._options.sharing(days, self._teams)
            problem = SharedProblem(sharing, self.goal, self._kinds, self._on_duty)
            yield run, partial(plan_shared, problem, self._params, SharingTuning())

    def answers(self, job: list[DayRows], outcome: Any) -> Iterator[Answers[Plan]]:
        if not isinstance(outcome, Failure):
            outcome = [replace(p, name=each.name) for p, each in zip(outcome, job, strict=True)]
        yield from super().answers(job, outcome)

    def _source_of(self, day: DayRows, interval: Interval) -> Row:
        own = next(each for each in self._queues[id(day)] if _stamp_of(each)[-1] == interval.role)
        return own.rows[interval.row]


def _stamp_of(day: DayRows) -> tuple[str, ...]:
    """Its sheet, its date or other label, and its queue."""
    stamp = day.rows[0].stamp
    return stamp.group if stamp else ("", "", "")
