"""`queuectl simulate`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.frame import Run, reading
from queuectl.cli.output import Destination, tell
from queuectl.cli.views.each import EachRow
from queuectl.cli.views.simulation import simulation_tables
from queuectl.errors import import_extra
from queuectl.files.reading.request import Request
from queuectl.files.writing.results import Survey
from queuectl.files.writing.writers import Cells
from queuectl.library.measuring import Simulated, SimulateQuestion
from queuectl.library.question import Job, TargetsByUnit
from queuectl.queueing.policy import Policy
from queuectl.queueing.rules.rule import Rule
from queuectl.running.executor import Outcome
from queuectl.search.settings import Settings
from queuectl.simulation.experiment import SERVICE_LAWS, Experiment

_DEFAULTS = Experiment()


@click.command("simulate", context_settings={"show_default": True})
@options.file_argument
@options.instance_options()
@options.given_options
@click.option("--seed", default=_DEFAULTS.seed, help="The same seed repeats a run.")
@click.option("--replications", default=_DEFAULTS.replications, help="Independent runs.")
@click.option(
    "--customers",
    type=int,
    help="Arrivals counted in each run.  [default: 20,000, or 100 times the capacity]",
)
@click.option("--warm-up", type=int, help="Arrivals before those.  [default: a fifth as many]")
@click.option(
    "--service", type=click.Choice(SERVICE_LAWS), default=_DEFAULTS.service, help="Service times."
)
@click.option("--cv", default=_DEFAULTS.cv, help="The lognormal's deviation over its mean.")
@click.option(
    "--target-time",
    metavar="TIME",
    help="Report the share who wait no longer.  [default: the mean service time]",
)
@click.option("--lag", metavar="TIME", help="A called worker reaches the front this much later.")
@click.option("--confidence", default=_DEFAULTS.confidence, help="The level of the intervals.")
@options.limit_options()
@options.output_options()
def command(
    paths: Sequence[str],
    request: Request,
    given: Policy | Rule | None,
    lag: str | None,
    target_time: str | None,
    settings: Settings,
    destination: Destination,
    **plan: Any,
) -> int:
    """Check a policy or a rule, by default the optimal one, in a discrete-event simulation.

    No service is interrupted: only a worker who is free goes back.

    \b
    Example:
      queuectl simulate instances/paper-example.json --service lognormal --cv 0.5
    """
    import_extra("simpy", "simulate", "simulate")
    targets = TargetsByUnit({"target_time": target_time}, request)
    question = SimulateQuestion(given, settings, targets, Experiment(**plan), lag)
    with reading(paths, question.prepare(request), [destination.path]) as reader:
        run = Run(
            question,
            destination,
            lambda output, _: EachRow(output, simulation_tables),
            watch=_warn,
            lone_fails=True,
        )
        return run.answer(reader, Survey.of(reader), reader.time_columns)


def _warn(job: Job, outcome: Outcome, cells: Cells) -> None:
    if isinstance(outcome, Simulated) and outcome.simulation and outcome.note:
        tell(f"note: {job.row.located(outcome.note)}")
