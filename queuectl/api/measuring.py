"""Measuring a given team, policy or rule: exactly, or in simulation."""

from collections.abc import Iterable
from dataclasses import fields, replace
from functools import partial
from typing import Any, Unpack, overload

from queuectl.api.printing import evaluated_cells, simulated_cells
from queuectl.api.signatures import library_function
from queuectl.api.tables import rows_from, with_keywords
from queuectl.model.durations import Duration
from queuectl.model.instance import Instance
from queuectl.model.numbers import Number
from queuectl.model.result import Result
from queuectl.model.rows import Rows
from queuectl.model.rule import Rule
from queuectl.model.settings import Settings
from queuectl.pipelines.days import CarryOverPipeline
from queuectl.pipelines.inputs import Table, open_inputs
from queuectl.pipelines.keywords import (
    RuleKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
    TargetsByUnit,
    read_options,
)
from queuectl.pipelines.measuring import EvaluatePipeline, Followed, carried_goal
from queuectl.queueing import evaluation
from queuectl.queueing.evaluation import Evaluation, given_policy
from queuectl.queueing.rules.figures import target_in
from queuectl.simulation import simulate as simulator
from queuectl.simulation.experiment import Experiment
from queuectl.simulation.simulate import Simulation
from queuectl.solvers.solve import solve

GivenPolicy = str | Iterable[int] | Rule | None


class EvaluateKeywords(TableKeywords, RuleKeywords, TargetKeywords, RunningKeywords, total=False):
    carry_over: bool | None
    standby: int | None


class SimulateKeywords(RuleKeywords, total=False):
    seed: int | None
    replications: int | None
    customers: int | None
    warm_up: int | None
    service: str | None
    cv: Number | None
    confidence: float | None
    target_time: Duration | None
    lag: Duration | None


@overload
def evaluate(
    instance: Instance,
    policy: GivenPolicy = None,
    dedicated: int = 0,
    **keywords: Unpack[EvaluateKeywords],
) -> Evaluation: ...
@overload
def evaluate(
    instance: Table | None,
    policy: GivenPolicy = None,
    dedicated: int = 0,
    **keywords: Unpack[EvaluateKeywords],
) -> Rows: ...
@library_function
def evaluate(
    instance: Instance | Table | None,
    policy: GivenPolicy = None,
    dedicated: int | bool = 0,
    **keywords: Unpack[EvaluateKeywords],
) -> Evaluation | Rows:
    """Measure a policy, a rule, or with neither the fastest, as an Erlang calculator does.

    `dedicated` workers stay in the back and are not in the policy; True is all whom it leaves over.
    With `target_time`, such as "20s", there is a service level. With `carry_over`, a table's rows
    are the intervals of days whose queue carries over, and at most `standby` people idle in front.
    """
    options = read_options(keywords)
    followed = Followed(
        given_policy(policy, keywords.get("call_at"), keywords.get("release_at")), dedicated
    )
    goal, targets = carried_goal(keywords, options, followed), TargetsByUnit(keywords, options)
    if isinstance(instance, Instance) and goal is None:
        one = with_keywords(instance, keywords, options)
        target = targets.for_unit(in_seconds=one.in_seconds).target_time
        count = followed.dedicated_in(one) if followed.given else int(dedicated)
        found = evaluation.evaluate(one, followed.given, count, target_time=target)
        return found.printed_by(partial(evaluated_cells, one, followed, targets.given))
    with open_inputs() as inputs:
        if goal is not None:
            return rows_from(
                CarryOverPipeline(
                    inputs.reader(instance, CarryOverPipeline.reading(options)), goal
                ),
                inputs,
                keywords,
            )
        reader = inputs.reader(instance, followed.reading(options))
        return rows_from(EvaluatePipeline(reader, followed, targets), inputs, keywords)


@library_function
def simulate(
    instance: Instance,
    policy: GivenPolicy | Result = None,
    experiment: Experiment | None = None,
    *,
    dedicated: int = 0,
    **keywords: Unpack[SimulateKeywords],
) -> Simulation:
    """Simulate a policy with `dedicated` workers in the back, a rule, a result, or the optimum.

    Keywords change single parts of the `Experiment`: `simulate(instance, seed=3, service="fixed")`.
    """
    given: dict[str, Any] = dict(keywords)
    for name in ("target_time", "lag"):
        given[name] = target_in(instance, given.get(name), name)
    changes = {
        each.name: given[each.name]
        for each in fields(Experiment)
        if given.get(each.name) is not None
    }
    chosen = (
        policy
        if isinstance(policy, Result)
        else given_policy(policy, given.get("call_at"), given.get("release_at"))
    )
    experiment = replace(experiment or Experiment(), **changes)
    found = simulator.simulate(
        instance, chosen or solve(instance.without(dedicated), Settings()), experiment, dedicated
    )
    followed = Followed(None if isinstance(chosen, Result) else chosen, dedicated)
    return found.printed_by(partial(simulated_cells, instance, followed))
