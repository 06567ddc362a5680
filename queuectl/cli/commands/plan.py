"""`queuectl plan`."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from queuectl.cli import options
from queuectl.cli.frame import Complaints, Pool, reading
from queuectl.cli.output import Destination, Output, tell
from queuectl.cli.sinks import row_sink
from queuectl.cli.views.plan import plan_tables
from queuectl.errors import import_extra
from queuectl.files.reading.days import ForecastDay
from queuectl.files.reading.request import Request
from queuectl.files.reading.shifts import read_shifts
from queuectl.files.writing.plans import Plan, PlannedDay
from queuectl.files.writing.results import Survey
from queuectl.library.planning import Check, PlanQuestion
from queuectl.library.question import TargetsByUnit
from queuectl.running.executor import Failure, Outcome
from queuectl.search.result import Status
from queuectl.search.settings import Settings


@click.command("plan")
@options.paths_argument
@click.option(
    "--back-room-hours", required=True, metavar="HOURS", help="The work to get done on each day."
)
@click.option(
    "--shifts",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Choose from these: name, start, end, and optionally break, cost and max.",
)
@options.target_options()
@options.instance_options()
@click.option("--check", is_flag=True, help="Simulate the day, with its queue carried over.")
@click.option(
    "--replications",
    type=click.IntRange(2, 10_000),
    metavar="COUNT",
    help="Days to simulate.  [default: 10 to 400, by its size]",
)
@click.option("--seed", default=0, show_default=True, help="The same seed repeats a check.")
@options.limit_options(without="dedicated")
@options.output_options(pages=True)
@options.pool_options(without="resume")
def command(
    paths: Sequence[str],
    back_room_hours: str,
    shifts: str | None,
    targets: dict[str, Any],
    request: Request,
    check: bool,
    replications: int | None,
    seed: int,
    settings: Settings,
    destination: Destination,
    pool: Pool,
) -> int:
    """Plan each day of a forecast: its shifts, and when its back-room work gets done.

    With --shifts, it chooses the cheapest. Without, the forecast gives the workers, and the hours
    go where customers notice them least.

    \b
    Example:
      queuectl plan instances/day-forecast.csv --shifts instances/day-shifts.csv \\
          --back-room-hours 24 --service-time 4m --patience 5m --switch-time 1m \\
          --max-wait 30s --check --output plan.html
    """
    if check:
        import_extra("simpy", "simulate", "--check")
    chosen = None
    if shifts is not None:
        with reading([shifts], Request(), [destination.path]) as reader:
            chosen = read_shifts(reader.sources[0], request, reader.warn)
        if "workers" in request.flags:
            tell("note: --workers is ignored, since the shifts decide the head counts")
    how = Check(seed, replications) if check else None
    question = PlanQuestion(
        back_room_hours, request, chosen, TargetsByUnit(targets, request), settings, how
    )
    with reading(paths, question.request, [destination.path]) as reader:
        rows = list(reader)
    survey = Survey.of(rows)
    schema, days = question.schema(survey), question.days(rows)
    complaints = Complaints(survey)
    with ExitStack() as stack:
        run = stack.enter_context(
            (pool if len(days) > 1 or pool.scheduler else Pool()).running(len(days))
        )
        output = stack.enter_context(destination.open())
        write = stack.enter_context(_sink(output, destination, schema.columns, reader.time_columns))

        def emit(day: ForecastDay, outcome: Outcome) -> int:
            planned = question.described(schema, day, outcome)
            plan = planned.plan
            if plan.status is Status.ERROR:
                complaints.add(
                    plan.message, internal=not isinstance(outcome, Failure) or outcome.internal
                )
            elif plan.status is Status.INFEASIBLE and destination.form != "table":
                tell(f"note: {plan.name}{': ' * bool(plan.name)}{plan.message}")
            write(planned)
            return 1

        run(output, question.work(days), emit)
    return complaints.status


@contextmanager
def _sink(
    output: Output, destination: Destination, columns: Sequence[str], times: Collection[str]
) -> Iterator[Callable[[PlannedDay], object]]:
    """Yields the function that writes a day. The output is whole when the block ends."""
    days: list[PlannedDay] = []

    def show(day: PlannedDay) -> None:
        output.show(*[""] * bool(days), *plan_tables(day))
        days[:] = [day]

    if destination.form == "table":
        yield show
    elif destination.form == "csv":
        with row_sink(output, destination, columns) as sink:
            yield lambda day: list(map(sink.add, day.plan.intervals))
    elif destination.is_json:
        with row_sink(output, destination, list(vars(Plan("", Status.ERROR)))) as sink:
            yield lambda day: sink.add(vars(day.plan))
    else:
        try:
            yield days.append
        finally:
            output.write_bytes(_document(days, destination.form, times))


def _document(days: Sequence[PlannedDay], form: str, times: Collection[str]) -> bytes:
    # Each library is slow to import.
    if form == "xlsx":
        from queuectl.files.writing.plan_book import plan_workbook

        return plan_workbook(days, times)
    from queuectl.files.writing.plan_page import plan_page

    return plan_page(days).encode()
