"""`queuectl evaluate`."""

from collections.abc import Sequence
from typing import Any

import click
from rich.console import RenderableType

from queuectl.cli import options
from queuectl.cli.frame import Run, reading
from queuectl.cli.output import Destination
from queuectl.cli.views.answer import evaluation_tables
from queuectl.cli.views.each import EachRow
from queuectl.files.reading.request import Request
from queuectl.files.reading.rows import Row
from queuectl.files.writing.results import Survey
from queuectl.library.measuring import EvaluateQuestion
from queuectl.library.question import TargetsByUnit
from queuectl.queueing.evaluation import Evaluation
from queuectl.queueing.policy import Policy
from queuectl.queueing.rules.rule import Rule
from queuectl.search.settings import Settings


@click.command("evaluate")
@options.file_argument
@options.instance_options()
@options.given_options
@click.option("--dedicated", is_flag=True, help="Workers beyond the policy's stay in the back.")
@options.target_options("target_time", "shrinkage")
@options.output_options()
def command(
    paths: Sequence[str],
    request: Request,
    given: Policy | Rule | None,
    dedicated: bool,
    targets: dict[str, Any],
    destination: Destination,
) -> int:
    """Measure a given team, policy or rule, and show its queue lengths.

    With no policy or rule it measures the fastest, as an Erlang calculator does. Without a
    back-room need, that is taken as 0.

    \b
    Examples:
      queuectl evaluate --arrivals 100 --interval 30m --service-time 4m \\
          --workers 17 --target-time 20s
      queuectl evaluate instances/paper-example.json --policy "0 3 4 6"
    """
    question = EvaluateQuestion(
        given, Settings(dedicated=dedicated), TargetsByUnit(targets, request)
    )

    def tables(row: Row, evaluation: Evaluation) -> list[RenderableType]:
        scheduled = question.targets.stated.scheduled(row.instance.workers)
        extra = [] if scheduled is None else [("Scheduled", f"{scheduled:.2f}, with shrinkage")]
        return evaluation_tables(row, evaluation, *extra)

    with reading(paths, question.prepare(request), [destination.path]) as reader:
        run = Run(question, destination, lambda output, _: EachRow(output, tables), lone_fails=True)
        return run.answer(reader, Survey.of(reader), reader.time_columns)
