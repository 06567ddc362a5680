"""Measuring a given team, policy or rule: exactly, or in simulation."""

from dataclasses import replace

from queuectl.api.printing import Printer, targets_of
from queuectl.api.signatures import library_function, one_or_rows
from queuectl.api.tables import rows_of, with_fields
from queuectl.errors import InputError
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.model.rows import Rows
from queuectl.options.measuring import EvaluateOptions, SimulateOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.measuring import EvaluatePipeline, Followed, SimulatePipeline, carry_over_of
from queuectl.queueing import evaluation
from queuectl.queueing.evaluation import Evaluation
from queuectl.queueing.rules.figures import target_in
from queuectl.simulation import simulate as simulator
from queuectl.simulation.simulate import Simulation
from queuectl.solvers.solve import solve


@one_or_rows(Evaluation)
@library_function(EvaluateOptions)
def evaluate(options: EvaluateOptions) -> Evaluation | Rows:
    """Measure a policy, a `Rule`, or with neither, the head counts as they are.

    Returns:
        An `Evaluation` for an `Instance`, and otherwise rows. A bad one gets a warning.

    Raises:
        InputError: For a table or an argument that cannot be used.
    """
    if carry_over_of(options) or not isinstance(options.instance, Instance):
        with open_inputs() as inputs:
            return rows_of(EvaluatePipeline(inputs, options.instance, options), options, inputs)
    one, followed = with_fields(options.instance, options), Followed.of(options)
    count = followed.dedicated_in(one) if followed.given else int(followed.dedicated)
    time = options.targets_in(seconds=one.in_seconds).target_time
    found = evaluation.evaluate(one, followed.given, count, target_time=time)
    shown = EvaluateOptions(None, followed.given, followed.dedicated, **targets_of(options))
    return found.printed_by(Printer(EvaluatePipeline, shown, one))


@library_function(SimulateOptions)
def simulate(options: SimulateOptions) -> Simulation:
    """Simulate a policy, a `Rule` or a `Result`, by default the optimum, beside its exact measures.

    Returns:
        An estimate of each measure, with its confidence interval.

    Raises:
        InputError: For an argument that cannot be used, or without the `simulate` extra.
    """
    if not isinstance(options.instance, Instance):
        raise InputError("must be an Instance", field="instance")
    one, dedicated = with_fields(options.instance, options), int(options.dedicated or 0)
    experiment = options.given_experiment()
    if (time := target_in(one, options.target_time, "target_time")) is not None:
        experiment = replace(experiment, target_time=time)
    if (lag := target_in(one, options.lag, "lag")) is not None:
        experiment = replace(experiment, lag=lag)
    own = None if isinstance(options.policy, Result) else Followed.of(options).given
    chosen = options.policy if isinstance(options.policy, Result) else own
    chosen = chosen or solve(one.without(dedicated), options.search_settings(dedicated=None))
    found = simulator.simulate(one, chosen, experiment, dedicated)
    shown = SimulateOptions(None, own, dedicated=dedicated, lag=found.experiment.lag or None)
    return found.printed_by(Printer(SimulatePipeline, shown, one))
