"""`queuectl staff`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import click

from queuectl.cli import options
from queuectl.cli.exits import INTERNAL
from queuectl.cli.inputs import Inputs, Survey
from queuectl.cli.output import Destination, tell
from queuectl.cli.recorder import Job, jobs_for, listing_columns, recording, result_columns
from queuectl.cli.times import time_for
from queuectl.cli.views.answer import answer
from queuectl.cli.views.listing import Listing
from queuectl.cli.views.text import heading
from queuectl.errors import InputError
from queuectl.files.reading.fields import field_text
from queuectl.files.reading.instances import Row
from queuectl.files.reading.numerals import Numerals
from queuectl.planning.staff import Staffing, read_targets, staff
from queuectl.queueing.numbers import exact
from queuectl.running.batch import run_batch
from queuectl.running.executor import InlineExecutor, Outcome
from queuectl.search.result import Status
from queuectl.search.settings import Method, Settings


@click.command("staff")
@options.file_argument
@options.instance_options(without="workers")
@click.option("--workers", hidden=True)
@click.option("--max-wait", metavar="TIME", help="The longest average wait: 20s, or a bare number.")
@click.option("--max-blocking", metavar="SHARE", help="The most turned away: 0.05, or 5%.")
@options.limit_options
@options.output_options
def command(
    paths: Sequence[str],
    inputs: Inputs,
    workers: str | None,
    max_wait: str | None,
    max_blocking: str | None,
    settings: Settings,
    destination: Destination,
) -> int:
    """Find the fewest workers that meet the need and the targets.

    Give either target, or both. A workers column is replaced by the answer.

    \b
    Example:
      queuectl staff instances/forecast.csv --column arrivals=Calls --interval 5m \\
          --service-time 4m --capacity 360 --back-room-min 30 \\
          --max-wait 20s --max-blocking 2%
    """
    if workers is not None:
        tell("note: --workers is ignored, since the head count is the answer")
    if max_wait is None and max_blocking is None:
        raise InputError("max_wait: give --max-wait, --max-blocking or both")
    blocking = _share(max_blocking, inputs.decimal_mark)
    runs = [replace(settings, method=Method.BNB)]
    inputs = replace(inputs, flags={**inputs.flags, "workers": "1"})

    def wait_for(row: Row) -> Fraction | None:
        return time_for(row, "max_wait", max_wait, inputs.decimal_mark)

    with inputs.read(paths, [destination.path]) as reader:

        def rows() -> Iterator[Row]:
            for row in reader:
                targets = {"max_wait": wait_for(row), "max_blocking": blocking}
                given = {
                    k: field_text(k, value) for k, value in targets.items() if value is not None
                }
                yield replace(row, columns=row.columns | {"workers": None} | given)

        def find(row: Row) -> partial[Staffing]:
            return partial(staff, max_wait=wait_for(row), max_blocking=blocking)

        survey = Survey.of(rows())
        if survey.count == 1:
            survey.require_valid()
        with destination.open() as output:
            if survey.count == 1 and destination.form == "table":
                [row] = rows()
                assert row.instance is not None
                staffing = find(row)(row.instance, runs[0])
                found = ("Workers", str(staffing.workers))
                output.show(heading(row, hide="workers"), "", *answer(row, staffing, found))
                return INTERNAL if staffing.status is Status.ERROR else 0

            def listing() -> Listing:
                _, counts = listing_columns(runs)
                return Listing(output, survey.widest_label, [], ["workers", *counts])

            columns = result_columns(survey, destination)
            with recording(output, destination.form, columns, listing) as recorder:

                def emit(job: Job, outcome: Outcome) -> None:
                    if isinstance(outcome, Staffing):
                        job[0].columns["workers"] = outcome.workers
                    recorder.record(job, outcome)

                jobs = (job for row in rows() for job in jobs_for([row], runs, find(row)))
                run_batch(jobs, InlineExecutor(), emit)
    return recorder.status


def _share(text: str | None, decimal_mark: str | None) -> Fraction | None:
    if text is None:
        return None
    number = Numerals(decimal_mark).plain("max_blocking", text.strip().removesuffix("%"))
    share = exact("max_blocking", number) / (100 if text.strip().endswith("%") else 1)
    return read_targets(None, share).max_blocking
