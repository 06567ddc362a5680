"""The options of the commands that measure a given policy or rule."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, replace
from functools import partial

from queuectl.model.durations import Duration
from queuectl.model.numbers import Number, exact
from queuectl.model.result import Result
from queuectl.model.rule import Rule, Thresholds
from queuectl.options.declaring import (
    KEYWORD_ONLY,
    Options,
    command_options,
    group,
    option,
)
from queuectl.options.goals import Measured, Standby
from queuectl.options.queues import Instances
from queuectl.options.searching import Limits, Running
from queuectl.simulation.experiment import SERVICE_LAWS, Experiment

GivenPolicy = str | Iterable[int] | Rule | Result | None
_followed = partial(option, "The policy or rule to measure")
_trial = partial(option, "The experiment")


@group
class Following(Options):
    """The policy or rule to measure."""

    policy: GivenPolicy = _followed("POINTS", 'The paper\'s k_0 to k_N, as in "0 3 4 6".')
    call_at: Thresholds | None = _followed(
        "COUNTS", 'The customers present at which each worker is called, as in "0 0 7".'
    )
    release_at: Thresholds | None = _followed(
        "COUNTS", 'And at which each is released when free, as in "-1 -1 3".'
    )
    dedicated: bool | int | None = _followed(
        None, "Workers beyond the policy's stay in the back. A program may give their number."
    )


@command_options
class EvaluateOptions(Following, Standby, Running, Instances):
    """The options of `evaluate`."""

    policy: GivenPolicy = None
    dedicated: bool | int | None = None


@command_options
class SimulateOptions(Following, Measured, Limits, Instances):
    """The options of `simulate`."""

    policy: GivenPolicy = None
    experiment: Experiment | None = _trial(
        None, "How to run it, as one value, which keywords override.", KEYWORD_ONLY
    )
    _: KW_ONLY
    seed: int | None = _trial("SEED", f"The same seed repeats a run.  [default: {Experiment.seed}]")
    replications: int | None = _trial(
        "COUNT", f"Independent runs.  [default: {Experiment.replications}]"
    )
    customers: int | None = _trial(
        "COUNT", "Arrivals counted in each run.  [default: 20,000, or 100 times the capacity]"
    )
    warm_up: int | None = _trial("COUNT", "Arrivals before those.  [default: a fifth as many]")
    service: str | None = _trial(
        None, f"Service times.  [default: {Experiment.service}]", choices=SERVICE_LAWS
    )
    cv: Number | None = _trial(
        "NUMBER", f"The lognormal's deviation over its mean.  [default: {Experiment.cv}]"
    )
    lag: Duration | None = _trial("TIME", "A called worker reaches the front this much later.")
    confidence: float | None = _trial(
        "SHARE", f"The level of the intervals.  [default: {Experiment.confidence}]"
    )

    def given_experiment(self) -> Experiment:
        """The `experiment`, changed by the options, less the times that need a row's unit."""
        names = vars(Experiment()).keys() - {"target_time", "lag"}
        changes = {name: value for name in names if (value := getattr(self, name)) is not None}
        changes |= {} if self.cv is None else {"cv": float(exact("cv", self.cv))}
        return replace(self.experiment or Experiment(), **changes)
