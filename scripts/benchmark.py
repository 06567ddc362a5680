"""Speed and memory, measured in one run and held against the project's targets."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# Every contender gets one core. NumPy reads this when it loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import click
from bench.forecasts import at_noon, forecast_speed, histories, list_speed
from bench.long_services import long_services
from bench.measuring import Options
from bench.paper import deadline, large, proofs, short_limits, startup, streaming, suite
from bench.real_days import carried_day, carried_plans, kinds_of_shift, replay
from bench.rosters import bank_week, largest_roster, pharmacy, roster_deadline, rosters
from bench.rules import days, forecast, rules, sizes
from bench.skills import centre, shared_days, simulator, simulator_speed
from bench.staffing import call_log, carried_staffing, staffing
from bench.wards import wards
from common import INSTANCES, markdown

_ALL = (
    startup,
    streaming,
    staffing,
    carried_staffing,
    call_log,
    rules,
    sizes,
    forecast,
    days,
    kinds_of_shift,
    carried_day,
    carried_plans,
    long_services,
    histories,
    at_noon,
    forecast_speed,
    list_speed,
    replay,
    rosters,
    wards,
    pharmacy,
    largest_roster,
    bank_week,
    roster_deadline,
    simulator,
    simulator_speed,
    shared_days,
    centre,
    proofs,
    large,
    deadline,
    short_limits,
    suite,
)
_ALONE = {
    "days": [long_services],
    "wards": [wards],
    "histories": [histories],
    "skills": [simulator, simulator_speed, shared_days, centre],
}
_SECTIONS = {each.__name__: each for each in _ALL}


@click.command()
@click.option(
    "--only", multiple=True, type=click.Choice(list(_SECTIONS)), help="Run just this section."
)
@click.option("--every", type=click.IntRange(1), default=1, help="Take every nth instance.")
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds for each solve.")
@click.option(
    "--calls",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    default=INSTANCES / "forecast.csv",
    help="A day of five-minute counts from 07:00 to 21:05, in place of the made-up one.",
)
@click.option(
    "--history",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Months of five-minute counts at a bank, for the replay and the week's roster.",
)
@click.option(
    "--rosters",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The public roster instances; docs/performance.md has their layout.",
)
@click.option(
    "--days",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Days from real counts; docs/performance.md has their layout. Alone, it runs just those.",
)
@click.option(
    "--wards",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Nurse rostering instances, laid out in the same way. Alone, it runs just those.",
)
@click.option(
    "--histories",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Years of real hourly counts, laid out in the same way. Alone, it runs just those.",
)
@click.option(
    "--skills",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Centres whose queues share people, laid out in the same way. Alone, it runs just those.",
)
@click.option(
    "--beside",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Another checkout, in which the pharmacy's month is timed too.",
)
def main(only: Sequence[str], **given: Any) -> None:
    """Measure queuectl against other solvers, and against its targets. Exits 1 on a miss.

    The full run takes about two hours, much of it the other solvers'.

    \b
    Example:
      scripts/benchmark --only suite --every 10
    """
    if not (only or given["history"] or given["rosters"]):
        only = [each.__name__ for flag, own in _ALONE.items() if given[flag] for each in own]
    verdicts = []
    for name in only or _SECTIONS:
        for target, reached, met in _SECTIONS[name](Options(**given)):
            click.echo(f"{target}: {reached}", err=True)  # a run that is stopped loses nothing
            verdicts.append((target, reached, met))
    rows = [(target, reached, "met" if met else "MISSED") for target, reached, met in verdicts]
    click.echo(markdown(["Target", "Reached", "Verdict"], rows))
    sys.exit(not all(met for _, _, met in verdicts))


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
