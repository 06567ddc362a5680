"""The pipelines of `evaluate` and `simulate`, which measure one policy or rule for each row."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from queuectl.errors import InputError
from queuectl.files.reading.intervals.purpose import DAYS, Purpose
from queuectl.files.reading.intervals.stretches import Stretch
from queuectl.files.writing.results import RESULT_COLUMNS, SERVICE_COLUMNS, Schema
from queuectl.model.cells import Cells
from queuectl.model.durations import HOUR, time_in
from queuectl.model.input_rows import Row
from queuectl.model.instance import Instance
from queuectl.model.policy import Policy
from queuectl.model.result import Result, Status
from queuectl.model.rule import Rule
from queuectl.model.settings import Settings
from queuectl.model.targets import ServiceTargets
from queuectl.options.measuring import EvaluateOptions, Following, SimulateOptions
from queuectl.options.tables import AnyTable
from queuectl.pipelines.base import Answers, RowJob, RowPipeline
from queuectl.pipelines.carrying import CarryingPipeline, SteadyCells
from queuectl.pipelines.inputs import Inputs
from queuectl.queueing.evaluation import Evaluation, evaluate, given_policy
from queuectl.queueing.paper.steady_state import Measures
from queuectl.running.executor import Ready, Task
from queuectl.simulation.experiment import Experiment
from queuectl.simulation.simulate import (
    RULE_MEASURES,
    SIMULATED_ONLY,
    Simulated,
    simulate,
)
from queuectl.solvers.solve import solve

if TYPE_CHECKING:
    from queuectl.planning.staffing.carried import DaysInTurn

_MEASURES = [field.name for field in fields(Measures)]
_ENDINGS = ("_simulated", "_low", "_high")
_EXPERIMENT_COLUMNS = {name: name for name in vars(Experiment())} | {
    "customers": "customers_per_run"
}
_RULE = ("call_at", "release_at")
SWAMPED = "the workers cannot keep up, so the queue grows without end"


@dataclass(frozen=True)
class Followed:
    """The policy or rule to measure, if one is given, and who stays in the back room for good.

    `dedicated` is their number, or True for all whom the policy or the capacity leaves over.
    """

    given: Policy | Rule | None = None
    dedicated: int | bool = False

    @classmethod
    def of(cls, options: Following) -> "Followed":
        """What the options ask for."""
        if isinstance(options.policy, Result):
            raise InputError("is a result, which only simulate takes", field="policy")
        chosen = given_policy(options.policy, options.call_at, options.release_at)
        return cls(chosen, options.dedicated or False)

    def purpose(self, *, needs_a_need: bool = False) -> Purpose:
        """How the input must be read. The search for a policy needs a back-room need."""
        surplus = bool(self.dedicated) or isinstance(self.given, Rule)
        return Purpose(has_default_need=not needs_a_need, allow_surplus=surplus)

    def dedicated_in(self, instance: Instance) -> int:
        """Their number, for one instance."""
        if self.dedicated is not True:
            return int(self.dedicated)
        serving = (
            instance.capacity or instance.workers if self.given is None else self.given.workers
        )
        return max(instance.workers - serving, 0)


def carry_over_of(options: EvaluateOptions) -> bool | None:
    """Whether `evaluate` carries the queue over, or None if the rows' times are to say."""
    if options.surge is not None:
        raise InputError("is for staff, plan and roster", field="surge")
    is_asked, has_policy = options.carry_over, Followed.of(options) != Followed()
    if is_asked and has_policy:
        cause = "has its own rule, so it takes no policy; give --standby"
        raise InputError(cause, field="carry_over")
    if options.standby is None:
        return False if has_policy else is_asked
    if has_policy or is_asked is False:
        cause = "is the rule of a carried-over day, so it takes no policy and no --no-carry-over"
        raise InputError(cause, field="standby")
    return True


def _policy_cells(instance: Instance, evaluation: Evaluation) -> dict[str, object]:
    serving = evaluation.policy or evaluation.rule
    cells: dict[str, object] = {"dedicated": instance.workers - (serving.workers if serving else 0)}
    return vars(evaluation) | cells | (vars(evaluation.rule) if evaluation.rule else {})


class EvaluatePipeline(CarryingPipeline[Evaluation]):
    """The measures of the given policy or rule, or else of the fastest."""

    def __init__(self, inputs: Inputs, table: AnyTable, options: EvaluateOptions) -> None:
        self._followed = Followed.of(options)
        options = replace(options, carry_over=carry_over_of(options))
        purpose = self._followed.purpose() if options.carry_over is False else DAYS
        super().__init__(inputs, table, options, purpose, Settings())
        if self.own_targets:
            raise InputError("takes no target for one queue; staff, plan and roster do")
        self.goal = replace(self.goal, targets=ServiceTargets(target_time=self.targets.target_time))

    def make_schema(self) -> Schema:
        given = self._followed.given
        has_rules = self.survey.has_rules or isinstance(given, Rule)
        outputs = ["policy", "dedicated", *_MEASURES, "feasible", "distribution", "message"]
        if has_rules or self.targets.stated() or given is None:
            outputs += SERVICE_COLUMNS
        if self.targets.shrinkage is not None:
            outputs.append("scheduled")
        if has_rules:
            outputs += ["delay", "trips_per_hour", "trip_rate", *_RULE]
        if self.stretches:
            outputs += ["trips_per_hour", "back_room_hours", "standby"]
        return Schema(self.survey, [*outputs, "measured_in"], RESULT_COLUMNS)

    def with_task(self, job: RowJob) -> tuple[RowJob, Task[Any] | Ready[Any]]:
        return (job, Ready(None)) if self.is_carried(job.rows.first) else super().with_task(job)

    def answers(self, job: RowJob, outcome: Any) -> Iterable[Answers[Evaluation]]:
        if outcome is None:
            return [Answers(job.rows, self.whole(job, {}))]
        return super().answers(job, outcome)

    def carried_cells(
        self, stretch: Stretch, days: "DaysInTurn", steady: SteadyCells
    ) -> Iterator[list[Cells | None]]:
        from queuectl.planning.staffing.carried import StaffedDay  # slow to import

        counts = [[int(row.values["workers"]) for row in rows] for rows in stretch.rows]
        measured = days.measured(lambda number: StaffedDay(np.array(counts[number])))
        for rows, figures in zip(stretch.rows, measured, strict=True):
            yield [self._carried_row(*pair) for pair in zip(rows, figures, strict=True)]

    def _carried_row(self, row: Row, figures: dict[str, Any]) -> Cells:
        need = row.values["back_room_min"]
        return figures | {
            "feasible": not need or figures["back_room"] >= need,
            "scheduled": self.targets.scheduled(int(row.values["workers"])),
        }

    def task(self, row: Row, settings: Settings) -> Task[Evaluation]:
        instance, followed, target = row.instance, self._followed, self.targets_for(row).target_time
        if followed == Followed():
            instance.require_no_surplus()
        return partial(
            evaluate, instance, followed.given, followed.dedicated_in(instance), target_time=target
        )

    def cells(self, row: Row, value: Evaluation) -> Cells:
        return _policy_cells(row.instance, value) | {
            "scheduled": self.targets.scheduled(row.instance.workers),
            "message": SWAMPED if math.isinf(value.customers) else None,
        }


class SimulatePipeline(RowPipeline[Simulated]):
    """A simulation of the given policy or rule, or else of the optimum."""

    def __init__(self, inputs: Inputs, table: AnyTable, options: SimulateOptions) -> None:
        self._followed, self._experiment = Followed.of(options), options.given_experiment()
        self._lag = options.lag
        # A number of dedicated workers goes with a given policy, and is no setting of a search.
        settings = options.search_settings(dedicated=self._followed.dedicated is True)
        purpose = self._followed.purpose(needs_a_need=self._followed.given is None)
        super().__init__(inputs, table, options, purpose, [settings])

    def make_schema(self) -> Schema:
        def estimates(*names: str) -> list[str]:
            return [name + ending for name in names for ending in _ENDINGS]

        time_in("lag", self._lag or "0", None, in_seconds=self.survey.in_seconds)
        experiment = [column for column in _EXPERIMENT_COLUMNS.values() if column != "lag"]
        outputs = ["policy", "dedicated", *_MEASURES, *estimates(*_MEASURES, *SIMULATED_ONLY)]
        outputs += ["switches_per_hour", *experiment, "message"]
        if self.survey.has_rules or isinstance(self._followed.given, Rule) or self._lag is not None:
            measures = (*RULE_MEASURES, "trips_per_hour")
            outputs += ["lag", *measures, *estimates(*measures)]
            outputs += [*_RULE, *(f"second_{name}" for name in (*_RULE, "share"))]
        return Schema(self.survey, outputs, RESULT_COLUMNS)

    def task(self, row: Row, settings: Settings) -> Task[Simulated]:
        instance, given = row.instance, self._followed.given
        lag = time_in("lag", self._lag or "0", None, in_seconds=instance.in_seconds)
        experiment = replace(
            self._experiment, target_time=self.targets_for(row).time, lag=float(lag)
        )
        dedicated = 0 if given is None else self._followed.dedicated_in(instance)
        return partial(_simulate_row, instance, given, settings, experiment, dedicated)

    def cells(self, row: Row, value: Simulated) -> Cells:
        simulation = value.simulation
        if simulation is None:
            return {"message": value.note}
        cells = _policy_cells(row.instance, simulation.analytic)
        estimates: dict[str, Iterable[float]] = dict(simulation.estimates)
        if row.in_seconds:
            estimates["trips_per_hour"] = [HOUR * each for each in estimates["trip_rate"]]
            cells["switches_per_hour"] = HOUR * simulation.estimates["switch_rate"].mean
        for name, estimate in estimates.items():
            cells |= {name + end: each for end, each in zip(_ENDINGS, estimate, strict=True)}
        if simulation.second_rule is not None:
            cells |= {f"second_{k}": each for k, each in vars(simulation.second_rule).items()}
        cells["second_share"] = simulation.second_share
        return cells | {
            column: getattr(simulation.experiment, k) for k, column in _EXPERIMENT_COLUMNS.items()
        }


def _simulate_row(
    instance: Instance,
    given: Policy | Rule | None,
    settings: Settings,
    experiment: Experiment,
    dedicated: int,
) -> Simulated:
    # A row that has nothing to run is ordinary in a forecast.
    if not instance.arrival_rate:
        return Simulated(None, "nothing to simulate: there are no arrivals")
    chosen: Policy | Rule | Result = solve(instance, settings) if given is None else given
    note = ""
    if isinstance(chosen, Result):
        if chosen.policy is None and not (chosen.rule and chosen.front_room):
            return Simulated(None, f"nothing to simulate: {chosen.message or 'nobody serves'}")
        if chosen.status is not Status.OPTIMAL:
            note = "the policy is the best found, but not proved optimal"
    return Simulated(simulate(instance, chosen, experiment, dedicated), note)
