"""The questions of `evaluate` and `simulate`, which measure one policy or rule for each row."""

import math
from dataclasses import fields, replace
from functools import partial
from typing import NamedTuple

from queuectl.files.reading.request import NO_BACK_ROOM_NEED, Request
from queuectl.files.writing.results import RESULT_COLUMNS, SERVICE_COLUMNS, Schema, Survey
from queuectl.files.writing.writers import Cells
from queuectl.library.question import Job, Question, TargetsByUnit
from queuectl.queueing.durations import Duration, time_in
from queuectl.queueing.evaluation import Evaluation, evaluate
from queuectl.queueing.instance import Instance
from queuectl.queueing.policy import Policy
from queuectl.queueing.rules.rule import Rule
from queuectl.queueing.steady_state import Measures
from queuectl.running.executor import Outcome, Task
from queuectl.search.result import Result, Status
from queuectl.search.settings import Settings
from queuectl.search.solve import solve
from queuectl.simulation.experiment import Experiment
from queuectl.simulation.simulate import RULE_MEASURES, SIMULATED_ONLY, Simulation, simulate

_MEASURES = [field.name for field in fields(Measures)]
_ENDINGS = ("_simulated", "_low", "_high")
_PLAN = {name: name for name in vars(Experiment())} | {"customers": "customers_per_run"}
_RULE = ("call_at", "release_at")
SWAMPED = "the workers cannot keep up, so the queue grows without end"


class _Measuring(Question):
    def __init__(
        self, given: Policy | Rule | None, settings: Settings, targets: TargetsByUnit
    ) -> None:
        self.given, self.runs, self.targets = given, [settings], targets

    def dedicated(self, instance: Instance) -> int:
        """The workers that a given policy, or the capacity, leaves in the back room for good."""
        if isinstance(self.given, Rule) or not self.runs[0].dedicated:
            return 0
        serving = (
            instance.capacity or instance.workers if self.given is None else self.given.workers
        )
        return max(instance.workers - serving, 0)

    def _has_rules(self, survey: Survey) -> bool:
        self.targets.check(survey)
        return survey.has_rules or isinstance(self.given, Rule)


def _policy_cells(instance: Instance, evaluation: Evaluation) -> dict[str, object]:
    serving = evaluation.policy or evaluation.rule
    cells: dict[str, object] = {"dedicated": instance.workers - (serving.workers if serving else 0)}
    return vars(evaluation) | cells | (vars(evaluation.rule) if evaluation.rule else {})


class EvaluateQuestion(_Measuring):
    """The measures of the given policy or rule, or else of the fastest."""

    def prepare(self, request: Request) -> Request:
        surplus = self.runs[0].dedicated or isinstance(self.given, Rule)
        return replace(request, defaults=NO_BACK_ROOM_NEED, allow_surplus=surplus)

    def schema(self, survey: Survey) -> Schema:
        has_rules = self._has_rules(survey)
        outputs = ["policy", "dedicated", *_MEASURES, "feasible", "distribution", "message"]
        outputs += SERVICE_COLUMNS * (has_rules or bool(self.targets.given) or self.given is None)
        outputs += ["scheduled"] * (self.targets.stated.shrinkage is not None)
        outputs += ["delay", "trips_per_hour", "trip_rate", *_RULE] * has_rules
        return Schema(survey, outputs, RESULT_COLUMNS)

    def task(self, job: Job) -> Task:
        instance, target = job.row.instance, self.targets.of(job.row).target_time
        return partial(evaluate, instance, self.given, self.dedicated(instance), target_time=target)

    def answer(self, job: Job, outcome: Outcome) -> Cells:
        instance = job.row.instance
        return _policy_cells(instance, outcome) | {
            "scheduled": self.targets.stated.scheduled(instance.workers),
            "message": SWAMPED if math.isinf(outcome.customers) else None,
        }


class Simulated(NamedTuple):
    """A simulation, or none with the reason as the `note`."""

    simulation: Simulation | None
    note: str = ""


class SimulateQuestion(_Measuring):
    """A simulation of the given policy or rule, or else of the optimum."""

    def __init__(
        self,
        given: Policy | Rule | None,
        settings: Settings,
        targets: TargetsByUnit,
        experiment: Experiment,
        lag: Duration | None,
    ) -> None:
        super().__init__(given, settings, targets)
        self._experiment, self._lag = experiment, lag

    def prepare(self, request: Request) -> Request:
        defaults = {} if self.given is None else NO_BACK_ROOM_NEED
        return replace(super().prepare(request), defaults=defaults)

    def schema(self, survey: Survey) -> Schema:
        def estimates(*names: str) -> list[str]:
            return [name + ending for name in names for ending in _ENDINGS]

        time_in("lag", self._lag or "0", None, in_seconds=survey.in_seconds)
        plan = [column for column in _PLAN.values() if column != "lag"]
        outputs = ["policy", "dedicated", *_MEASURES, *estimates(*_MEASURES, *SIMULATED_ONLY)]
        outputs += ["switches_per_hour", *plan, "message"]
        if self._has_rules(survey) or self._lag is not None:
            outputs += [
                "lag",
                *RULE_MEASURES,
                "trips_per_hour",
                *estimates(*RULE_MEASURES, "trips_per_hour"),
            ]
            outputs += [*_RULE, *(f"second_{name}" for name in (*_RULE, "share"))]
        return Schema(survey, outputs, RESULT_COLUMNS)

    def task(self, job: Job) -> Task:
        instance = job.row.instance
        lag = time_in("lag", self._lag or "0", None, in_seconds=instance.in_seconds)
        experiment = replace(
            self._experiment, target_time=self.targets.of(job.row).time, lag=float(lag)
        )
        dedicated = 0 if self.given is None else self.dedicated(instance)
        return partial(_simulate_row, instance, self.given, job.settings, experiment, dedicated)

    def answer(self, job: Job, outcome: Outcome) -> Cells:
        simulation = outcome.simulation
        if simulation is None:
            return {"message": outcome.note}
        cells = _policy_cells(job.row.instance, simulation.analytic)
        estimates = dict(simulation.estimates)
        if job.row.in_seconds:
            estimates["trips_per_hour"] = [3600 * value for value in estimates["trip_rate"]]
            cells["switches_per_hour"] = 3600 * estimates["switch_rate"].mean
        for name, estimate in estimates.items():
            cells |= {name + end: value for end, value in zip(_ENDINGS, estimate, strict=True)}
        if simulation.second_rule is not None:
            cells |= {
                f"second_{name}": value for name, value in vars(simulation.second_rule).items()
            }
        cells["second_share"] = simulation.second_share
        return cells | {
            column: getattr(simulation.experiment, name) for name, column in _PLAN.items()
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
    return Simulated(simulate(instance, chosen, experiment, dedicated=dedicated), note)
