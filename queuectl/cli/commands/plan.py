"""`queuectl plan`."""

from collections.abc import Callable
from functools import partial

from queuectl.cli.flags import command_of
from queuectl.cli.frame import Pool, Run, inputs
from queuectl.cli.output import Output, destinations_of, tell
from queuectl.cli.sinks import Sink
from queuectl.cli.views.days import EachDay, PlanDocument, PlanObjects
from queuectl.errors import import_extra
from queuectl.files.writing.results import detail_columns
from queuectl.model.plan import Plan
from queuectl.model.words import joined
from queuectl.options.planning import PlanOptions
from queuectl.options.writing import WritingPages
from queuectl.pipelines.base import Answers
from queuectl.pipelines.shared_days import plan_pipeline
from queuectl.reports.plan_words import overview_of
from queuectl.reports.terminal.plan import overview_tables, plan_tables


@command_of(
    "plan", "PATH...", PlanOptions, WritingPages, without=["arrival_rate", "service_rate", "name"]
)
def command(options: PlanOptions, writing: WritingPages) -> int:
    """Choose the cheapest shifts for each day, and say what cross-training saves.

    With no target, it covers a table of required people. With no --shifts, the forecast gives the
    workers. A forecast that has actual_arrivals is replayed on them. With --teams, the queues share
    their people call by call.

    \b
    Example:
      queuectl plan week.csv --shifts shifts.csv --service-level 80/20s \\
          --per day --surge 10% --back-room-hours 12 --output plan.html
    """
    destinations, plans = destinations_of(writing, options.period().first), list[Plan]()
    if options.shifts and options.workers:
        tell("note: --workers is ignored, since the shifts decide the head counts")

    def tell_of(answers: Answers[Plan]) -> None:
        """What a table would have shown, and a file could hide."""
        if plan := answers.value:
            plans.append(plan)
            failure = "" if plan.holds else plan.message
            for note in filter(None, (failure, plan.warning)):
                tell(f"note: {joined(plan.name, note, by=': ')}")

    with inputs(*destinations.paths) as files:
        pipeline = plan_pipeline(files, options)
    if options.check and not pipeline.goal.carry_over:
        import_extra("simpy", "simulate", "--check")
    details = detail_columns(pipeline.schema, pipeline.survey)
    document = partial(PlanDocument, times=pipeline.time_columns, details=details)
    sinks: dict[str, Callable[[Output], Sink]] = {
        "table": partial(EachDay, tables=plan_tables, overview=overview_tables),
        **{form: partial(PlanObjects, form=form) for form in ("json", "jsonl")},
        **{form: partial(document, form=form) for form in ("xlsx", "html")},
    }
    pool = Pool.of(options) if len(list(pipeline.work())) > 1 or options.scheduler else Pool()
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
