"""`queuectl verify`."""

from collections import Counter
from contextlib import ExitStack

from queuectl.cli.exits import NOT_VERIFIED
from queuectl.cli.flags import command_of
from queuectl.cli.frame import inputs
from queuectl.cli.output import destinations_of
from queuectl.cli.sinks import RowSink
from queuectl.model.cells import one_line
from queuectl.model.rows import Rows
from queuectl.options.experiments import VerifyOptions
from queuectl.options.writing import WritingRows
from queuectl.pipelines.saved import VERDICT_COLUMNS, verdicts
from queuectl.proof import checker


@command_of("verify", "RESULTS...", VerifyOptions, WritingRows)
def command(options: VerifyOptions, writing: WritingRows) -> int:
    """Check saved results in exact arithmetic, with code that the solver does not share.

    Each is verified, refuted, or unchecked with the reason. One without a certificate gets one
    made first. The exit status is 4 if any is refuted.

    \b
    Example:
      queuectl batch paper-example.json --certificate --output results.json
      queuectl verify results.json --strict
    """
    counts, destinations = Counter[str](), destinations_of(writing)
    with inputs(*destinations.paths) as files, ExitStack() as stack:
        rows, lines, sinks = verdicts(files.sources(options.results)), [], []
        for destination in destinations:
            output = stack.enter_context(destination.open())
            if destination.form == "table":
                lines.append(output)
            else:
                sinks.append(RowSink(output, destination.form, VERDICT_COLUMNS))
        for row in rows:
            counts[row["verdict"]] += 1
            name, said = row["name"] or row["place"], row["message"] or row["status"]
            for output in lines:
                output.write(one_line(f"{row['verdict']:<9} {name}: {said}") + "\n")
            for sink in sinks:
                sink.write(Rows.of(VERDICT_COLUMNS, [row]).columns)
        totals = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
        for output in lines:
            output.write(f"\n{totals}\n")
        for sink in sinks:
            sink.finish()
    return (
        NOT_VERIFIED
        if counts[checker.REFUTED] or (options.strict and counts[checker.UNCHECKED])
        else 0
    )
