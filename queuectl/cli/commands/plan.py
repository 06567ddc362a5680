"""`queuectl plan`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Output, tell
from queuectl.cli.sinks import Sink
from queuectl.cli.views.days import EachDay, PlanDocument, PlanObjects
from queuectl.errors import import_extra
from queuectl.files.writing.results import detail_columns
from queuectl.model.plan import Plan
from queuectl.model.words import joined
from queuectl.pipelines.base import Answers
from queuectl.pipelines.days import PlanPipeline
from queuectl.reports.plan_words import overview_of
from queuectl.reports.terminal.plan import overview_tables, plan_tables

_TRYING = "Trying the plan"


@click.command("plan", cls=TopicCommand)
@flags.paths_argument("PATH...")
@flags.shared(
    "shifts back_room_hours shift_columns",
    flags.TARGETS,
    "carry_over",
    flags.DAY,
    flags.CALLS,
    "workers back_room_min",
    flags.ROOM,
    unlisted=f"{flags.RATES} name",
    back_room_min=flags.NO_NEED_BY_DEFAULT,
    workers={"help": "Workers in both rooms together, where there are no --shifts."},
)
@flags.own(_TRYING, "--check", is_flag=True, help="Simulate the day, with its queue carried over.")
@flags.own(
    _TRYING,
    "--replications",
    type=click.IntRange(2, 10_000),
    metavar="COUNT",
    help="Days to simulate.  [default: 10 to 400, by its size]",
)
@flags.own(
    _TRYING,
    "--seed",
    default=0,
    show_default=True,
    help="The same seed repeats a check or a replay.",
)
@flags.shared(
    flags.LIMITS,
    flags.READING,
    flags.OUTPUT,
    flags.RUNNING,
    time_limit={"help": "For each day.  [default: 60]"},
    gap={"help": "How close to the least cost counts as optimal.  [default: 1e-6]"},
    form=flags.PAGE_FORMATS,
    output=flags.PAGE_FILE,
)
def command(paths: Sequence[str], **given: Any) -> int:
    """Choose the cheapest shifts for each day, and say what cross-training saves.

    With no target, it covers a table of required people. With no --shifts, the forecast gives the
    workers. A forecast that has actual_arrivals is replayed on them.

    \b
    Example:
      queuectl plan week.csv --shifts shifts.csv --service-level 80/20s \\
          --per day --surge 10% --back-room-hours 12 --output plan.html
    """
    destinations, plans = flags.destinations_of(given, pages=True), list[Plan]()
    if given["shifts"] and given["workers"]:
        tell("note: --workers is ignored, since the shifts decide the head counts")

    def tell_of(answers: Answers[Plan]) -> None:
        """What a table would have shown, and a file could hide."""
        if plan := answers.value:
            plans.append(plan)
            failure = "" if plan.holds else plan.message
            for note in filter(None, (failure, plan.warning)):
                tell(f"note: {joined(plan.name, note, by=': ')}")

    with inputs(*destinations.paths) as files:
        pipeline = PlanPipeline(files, paths, given)
    if given["check"] and not pipeline.goal.carry_over:
        import_extra("simpy", "simulate", "--check")
    details = detail_columns(pipeline.schema, pipeline.survey)
    document = partial(PlanDocument, times=pipeline.time_columns, details=details)
    sinks: dict[str, Callable[[Output], Sink]] = {
        "table": partial(EachDay, tables=plan_tables, overview=overview_tables),
        **{form: partial(PlanObjects, form=form) for form in ("json", "jsonl")},
        **{form: partial(document, form=form) for form in ("xlsx", "html")},
    }
    pool = flags.pool_of(given) if len(list(pipeline.work())) > 1 or given["scheduler"] else Pool()
    watch = None if destinations.has("table") else tell_of
    status = Run(pipeline, destinations, sinks, pool, watch).answer()
    if len(plans) > 1:
        overview = overview_of(plans)
        pairs = (
            joined(f"{label}: {blended} blended", separate and f"{separate} separate", by=", ")
            + "."
            for label, blended, separate in overview.lines
        )
        tell(f"note: {joined(overview.summary, *pairs)}")
    return status
