"""`queuectl verify`."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack

import click

from queuectl.cli import options
from queuectl.cli.exits import REFUTED
from queuectl.cli.output import Destination, one_line
from queuectl.cli.sinks import row_sink
from queuectl.files.formats.sources import find_sources, refuse_overwrite
from queuectl.library.verifying import VERDICT_COLUMNS, verdicts
from queuectl.proof import checker


@click.command("verify")
@click.argument(
    "paths", metavar="RESULTS...", nargs=-1, required=True, type=click.Path(readable=False)
)
@options.output_options()
def command(paths: Sequence[str], destination: Destination) -> int:
    """Check saved results in exact arithmetic, with a checker that shares no code with the solver.

    Each is verified, refuted, or unchecked with the reason. One without a certificate gets one
    made first. The exit status is 4 if any is refuted.

    \b
    Example:
      queuectl batch instances/suite.csv --certificate --output results.json
      queuectl verify results.json
    """
    counts: Counter[str] = Counter()
    with ExitStack() as stack:
        sources = find_sources(paths, stack)
        refuse_overwrite(destination.path, sources)
        rows = verdicts(sources)
        output = stack.enter_context(destination.open())
        is_table = destination.form == "table"
        sink = (
            None
            if is_table
            else stack.enter_context(row_sink(output, destination, VERDICT_COLUMNS))
        )
        for row in rows:
            counts[row["verdict"]] += 1
            if sink is None:
                name = row["name"] or row["place"]
                output.write(
                    one_line(f"{row['verdict']:<9} {name}: {row['message'] or row['status']}")
                    + "\n"
                )
            else:
                sink.add(row)
        if is_table:
            output.write(
                "\n" + ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items()) + "\n"
            )
    return REFUTED if counts[checker.REFUTED] else 0
