"""`queuectl simulate`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import tell
from queuectl.cli.sinks import EachRow
from queuectl.errors import import_extra
from queuectl.pipelines.base import Answers
from queuectl.pipelines.measuring import SimulatePipeline
from queuectl.reports.terminal.simulation import simulation_tables
from queuectl.simulation.experiment import SERVICE_LAWS, Experiment
from queuectl.simulation.simulate import Simulated

_flag = partial(flags.own, "The experiment", show_default=True)


@click.command("simulate", cls=TopicCommand)
@flags.paths_argument("[FILE]")
@flags.shared(flags.FIELDS, flags.GIVEN)
@_flag("--seed", default=Experiment.seed, help="The same seed repeats a run.")
@_flag("--replications", default=Experiment.replications, help="Independent runs.")
@_flag(
    "--customers",
    type=int,
    help="Arrivals counted in each run.  [default: 20,000, or 100 times the capacity]",
)
@_flag("--warm-up", type=int, help="Arrivals before those.  [default: a fifth as many]")
@_flag(
    "--service", type=click.Choice(SERVICE_LAWS), default=Experiment.service, help="Service times."
)
@_flag("--cv", default=Experiment.cv, help="The lognormal's deviation over its mean.")
@_flag(
    "--target-time",
    metavar="TIME",
    help="Report the share who wait no longer.  [default: the mean service time]",
)
@_flag("--lag", metavar="TIME", help="A called worker reaches the front this much later.")
@_flag("--confidence", default=Experiment.confidence, help="The level of the intervals.")
@flags.shared("dedicated", flags.LIMITS, flags.READING, flags.OUTPUT)
def command(paths: Sequence[str], **given: Any) -> int:
    """Try a policy or a rule, by default the optimal one, in a simulation.

    No service is interrupted: only a worker who is free goes back.

    \b
    Example:
      queuectl simulate paper-example.json --service lognormal --cv 0.5
    """
    import_extra("simpy", "simulate", "simulate")
    destinations, sinks = (
        flags.destinations_of(given),
        {"table": partial(EachRow, tables=simulation_tables)},
    )
    with inputs(*destinations.paths) as files:
        pipeline = SimulatePipeline(files, paths or None, given)
        return Run(pipeline, destinations, sinks, watch=_warn, lone_fails=True).answer()


def _warn(answers: Answers[Simulated]) -> None:
    if answers.value and answers.value.simulation and answers.value.note:
        tell(f"note: {answers.rows.row(0).located(answers.value.note)}")
