"""Measuring a given team, policy or rule: exactly, or in simulation."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack, overload

from queuectl.api.printing import Printer
from queuectl.api.signatures import library_function
from queuectl.api.tables import rows_from, with_keywords
from queuectl.model.durations import Duration
from queuectl.model.instance import Instance
from queuectl.model.numbers import Number
from queuectl.model.result import Result
from queuectl.model.rows import Rows
from queuectl.model.rule import Rule
from queuectl.model.settings import Settings
from queuectl.pipelines.inputs import Table
from queuectl.pipelines.keywords import (
    CarryOverKeywords,
    RuleKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
)
from queuectl.pipelines.measuring import (
    EvaluatePipeline,
    Followed,
    SimulatePipeline,
    carry_over_of,
    experiment_of,
)
from queuectl.queueing import evaluation
from queuectl.queueing.evaluation import Evaluation
from queuectl.queueing.rules.figures import target_in
from queuectl.simulation import simulate as simulator
from queuectl.simulation.experiment import Experiment
from queuectl.simulation.simulate import Simulation
from queuectl.solvers.solve import solve

GivenPolicy = str | Iterable[int] | Rule | None


class EvaluateKeywords(
    TableKeywords, RuleKeywords, TargetKeywords, CarryOverKeywords, RunningKeywords, total=False
):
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
    """Measure a policy, a rule, or with neither, the head counts as they are.

    Args:
        instance: One queue, or a table of them. With None, the keywords are the one row.
        policy: The paper's switching points, or a `Rule`.
        dedicated: The workers who stay in the back room. True is all whom the policy leaves over.
        standby: Where the queue carries over, the most who stay idle in front.

    Returns:
        An `Evaluation` for an `Instance`, and otherwise rows. A bad one gets a warning.

    Raises:
        InputError: For a table or an argument that cannot be used.
    """
    given = {**keywords, "policy": policy, "dedicated": dedicated}
    if carry_over_of(given) or not isinstance(instance, Instance):
        return rows_from(EvaluatePipeline, instance, given)
    (one, targets), followed = with_keywords(instance, given), Followed.of(given)
    count = followed.dedicated_in(one) if followed.given else int(dedicated)
    found = evaluation.evaluate(one, followed.given, count, target_time=targets.target_time)
    shown = {**given, "policy": followed.given, "dedicated": dedicated}
    return found.printed_by(Printer(EvaluatePipeline, shown, one))


@library_function
def simulate(
    instance: Instance,
    policy: GivenPolicy | Result = None,
    experiment: Experiment | None = None,
    *,
    dedicated: int = 0,
    **keywords: Unpack[SimulateKeywords],
) -> Simulation:
    """Simulate a policy or a rule, and set the estimates beside the exact measures.

    Args:
        instance: The queue and its workers.
        policy: The paper's switching points, a `Rule` or a `Result`. By default it is the optimum.
        experiment: How to run it.
        dedicated: The workers who stay in the back room.
        seed, replications, customers, warm_up, service, cv, confidence, target_time, lag: Each
            changes that part of the `Experiment`.

    Returns:
        An estimate of each measure, with its confidence interval.

    Raises:
        InputError: For an argument that cannot be used, or without the `simulate` extra.
    """
    given: dict[str, Any] = {**keywords, "experiment": experiment}
    times = {name: target_in(instance, given.get(name), name) for name in ("target_time", "lag")}
    changes: dict[str, Any] = {name: time for name, time in times.items() if time is not None}
    experiment = replace(experiment_of(given), **changes)
    own = None if isinstance(policy, Result) else Followed.of({**given, "policy": policy}).given
    chosen = policy if isinstance(policy, Result) else own
    found = simulator.simulate(
        instance, chosen or solve(instance.without(dedicated), Settings()), experiment, dedicated
    )
    shown = {"policy": own, "dedicated": dedicated, "lag": found.experiment.lag or None}
    return found.printed_by(Printer(SimulatePipeline, shown, instance))
