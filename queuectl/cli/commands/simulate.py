"""`queuectl simulate`."""

from functools import partial

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Run, inputs
from queuectl.cli.output import destinations_of, tell
from queuectl.cli.views.each_row import EachRow
from queuectl.errors import import_extra
from queuectl.options.measuring import SimulateOptions
from queuectl.options.writing import WritingRows
from queuectl.pipelines.base import Answers
from queuectl.pipelines.measuring import SimulatePipeline
from queuectl.reports.terminal.simulation import simulation_tables
from queuectl.simulation.simulate import Simulated


@command_of("simulate", "[FILE]", SimulateOptions, WritingRows)
def command(options: SimulateOptions, writing: WritingRows) -> int:
    """Try a policy or a rule, by default the optimal one, in a simulation.

    No service is interrupted: only a worker who is free goes back.

    \b
    Example:
      queuectl simulate paper-example.json --service lognormal --cv 0.5
    """
    import_extra("simpy", "simulate", "simulate")
    destinations = destinations_of(writing)
    sinks = {"table": partial(EachRow, tables=simulation_tables)}
    with inputs(*destinations.paths) as files:
        pipeline = SimulatePipeline(files, options.instance, options)
        return Run(pipeline, destinations, sinks, watch=_warn, lone_fails=True).answer()


def _warn(answers: Answers[Simulated]) -> None:
    if answers.value and answers.value.simulation and answers.value.note:
        tell(f"note: {answers.rows.row(0).located(answers.value.note)}")
