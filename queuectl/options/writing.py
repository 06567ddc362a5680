"""The options that say where a command's answer goes, and what goes with it."""

import datetime
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar, Literal

from queuectl.errors import InputError
from queuectl.options.declaring import Configured, group, option
from queuectl.options.tables import FilePath

WITH_PAY = "Show pay, costs and weights in the page and the workbook too."
output_option = partial(option, "Output")


@group
class Writing(Configured):
    """Any answer. Each kind narrows the formats."""

    has_pages: ClassVar[bool] = False
    has_calendars: ClassVar[bool] = False

    form: Literal["table", "csv", "json", "xlsx", "html", "ics"] | None = output_option(
        None, "[default: table, or from the ending of --output]", "--format"
    )
    output: Sequence[FilePath] | None = output_option(
        "FILE",
        "Write to this file. Its ending says the format, which may be .jsonl too, or .txt for a "
        "table. {from} in its name is the date of --from.",
        is_repeatable=True,
    )
    bom: bool | None = output_option(None, "Start CSV with a byte-order mark, for Excel.")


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


@group
class WritingRoster(Writing):
    """A roster, which may be a page or a calendar too."""

    has_pages = has_calendars = True
    with_pay: bool | None = output_option(None, WITH_PAY)


def output_paths(
    given: FilePath | Sequence[FilePath] | None, first: datetime.date | None
) -> list[Path]:
    """The files to write, each with the `first` date in place of any `{from}`."""
    names = [
        os.fspath(each)
        for each in ([given] if isinstance(given, str | os.PathLike) else given or ())
    ]
    if first is None and any("{from}" in name for name in names):
        raise InputError("has {from} in its name, so it needs --from", field="output")
    return [Path(name.replace("{from}", str(first))) for name in names]
