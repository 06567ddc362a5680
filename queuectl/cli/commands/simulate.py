"""`queuectl simulate`."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.inputs import Inputs
from queuectl.cli.output import Destination, tell
from queuectl.cli.per_instance import Answer, answer_each, dedicated_under
from queuectl.cli.times import time_for
from queuectl.cli.views.simulation import simulation_tables
from queuectl.errors import import_extra
from queuectl.files.reading.instances import Row
from queuectl.files.writing.writers import Cells
from queuectl.queueing.policy import Policy
from queuectl.queueing.steady_state import Measures
from queuectl.search.result import Status
from queuectl.search.settings import Settings
from queuectl.search.solve import solve
from queuectl.simulation.simulate import (
    SERVICE_LAWS,
    SIMULATED_ONLY,
    Experiment,
    Simulation,
    simulate,
)

_DEFAULTS = Experiment()
_ENDINGS = ("_simulated", "_low", "_high")
_PLAN = {name: name for name in vars(_DEFAULTS)} | {"customers": "customers_per_run"}
_ANALYTIC = [field.name for field in fields(Measures)]
_COLUMNS = (
    "policy",
    "dedicated",
    *_ANALYTIC,
    *(name + ending for name in (*_ANALYTIC, *SIMULATED_ONLY) for ending in _ENDINGS),
    "switches_per_hour",
    *_PLAN.values(),
)


@click.command("simulate", context_settings={"show_default": True})
@options.file_argument
@options.instance_options()
@click.option("--policy", metavar="POINTS", help="k_0 to k_N.  [default: the optimal policy]")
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
@click.option("--confidence", default=_DEFAULTS.confidence, help="The level of the intervals.")
@options.limit_options
@options.output_options
def command(
    paths: Sequence[str],
    inputs: Inputs,
    policy: str | None,
    target_time: str | None,
    settings: Settings,
    destination: Destination,
    **plan: Any,
) -> int:
    """Check a policy in a discrete-event simulation.

    No service is interrupted: a worker falls due in the back room only when a customer leaves,
    and the worker who served that customer is the one who goes.

    \b
    Example:
      queuectl simulate instances/paper-example.json --service lognormal --cv 0.5
    """
    import_extra("simpy", "simulate", "simulate")
    experiment = Experiment(**plan)
    given = None if policy is None else Policy(policy)

    def simulate_row(row: Row) -> Answer:
        assert row.instance is not None
        target = time_for(row, "target_time", target_time, inputs.decimal_mark)
        if not row.instance.arrival_rate:
            return _nothing("there are no arrivals")
        points = given
        if points is None:
            result = solve(row.instance, settings)
            if result.policy is None:
                return _nothing(result.message)
            if result.status is not Status.OPTIMAL:
                tell(f"note: {row.located('the policy is the best found, but not proved optimal')}")
            points = result.policy
        in_back = dedicated_under(row.instance, points, allowed=settings.dedicated)
        timed = replace(experiment, target_time=None if target is None else float(target))
        simulation = simulate(row.instance, points, timed, dedicated=in_back)
        return _cells(row, simulation, in_back), simulation_tables(row, simulation, in_back)

    defaults = {} if given is None else {"back_room_min": "0"}
    outputs = [destination.path]
    with inputs.read(paths, outputs, allow_surplus=settings.dedicated, defaults=defaults) as rows:
        return answer_each(rows, destination, _COLUMNS, simulate_row)


def _nothing(reason: str) -> Answer:
    """For a row that is ordinary in a forecast, but has nothing to run."""
    message = f"nothing to simulate: {reason}"
    return {"message": message}, [message]


def _cells(row: Row, simulation: Simulation, dedicated: int) -> Cells:
    cells: dict[str, object] = {"policy": simulation.analytic.policy, "dedicated": dedicated}
    for name, estimate in simulation.estimates.items():
        cells[name] = getattr(simulation.analytic, name, None)
        cells |= {name + end: value for end, value in zip(_ENDINGS, estimate, strict=True)}
    hourly = 3600 * simulation.estimates["switch_rate"].mean
    cells["switches_per_hour"] = hourly if row.in_seconds else None
    return cells | {column: getattr(simulation.experiment, name) for name, column in _PLAN.items()}
