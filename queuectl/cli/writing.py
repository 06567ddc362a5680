"""The options that say where a command's answer goes, and what goes with it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar, Literal

from queuectl.cli.output import Destinations
from queuectl.options.declaring import Options, group, option
from queuectl.options.tables import FilePath

output_option = partial(option, "Output")


@group
class Writing(Options):
    """Any answer. Each kind narrows the formats."""

    has_pages: ClassVar[bool] = False
    has_calendars: ClassVar[bool] = False

    form: Literal["table", "csv", "json", "xlsx", "html", "ics"] | None = output_option(
        None, "[default: table, or from the ending of --output]", "--format"
    )
    output: Sequence[FilePath] | None = output_option(
        "FILE",
        "Write to this file. Its ending says the format, which may be .jsonl too, or .txt for a "
        "table.",
        is_repeatable=True,
    )
    bom: bool | None = output_option(None, "Start CSV with a byte-order mark, for Excel.")

    def destinations(self) -> Destinations:
        """Those that the options ask for."""
        paths, bom = list(map(Path, self.output or ())), bool(self.bom)
        return Destinations.choose(
            paths, self.form, bom=bom, pages=self.has_pages, calendars=self.has_calendars
        )


@group
class WritingRows(Writing):
    """Rows, as a table on the terminal or in files."""

    form: Literal["table", "csv", "json", "xlsx"] | None = None


@group
class WritingPages(Writing):
    """An answer that may be a page too."""

    has_pages = True
    form: Literal["table", "csv", "json", "xlsx", "html"] | None = None


@group
class WritingResults(WritingRows):
    """The results of a search. A command takes those of these options that it has a use for."""

    plot: Path | None = output_option("FILE", "Draw the answer (.png, .svg or .pdf).")
    trace: bool | None = output_option(
        None, "Put the improving waits over time in CSV too, as in JSON."
    )
    verbose: bool | None = output_option(None, "Show the search's steps.", "--verbose", "-v")
    resume: bool | None = option("Long runs", None, "Continue the --output of an earlier run.")
