"""`queuectl roster`."""

from collections.abc import Sequence
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.frame import inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.views.progress import status_line
from queuectl.cli.views.roster import write_roster
from queuectl.control import Control, controlled
from queuectl.files.writing.calendars import require_calendars
from queuectl.files.writing.replacing import require_writable
from queuectl.model.result import Interrupted
from queuectl.pipelines.keywords import zone_of


@click.command("roster", cls=TopicCommand)
@flags.paths_argument("NEEDS...")
@flags.shared(
    "shifts people requests availability min_rest soft back_room_hours from_date weeks",
    "after keep given shift_columns people_columns request_columns availability_columns",
    "after_columns keep_columns given_columns",
    flags.TARGETS,
    flags.DAY,
    flags.CALLS,
    "back_room_min",
    flags.ROOM,
    flags.LIMITS,
    flags.READING,
    "time_zone",
    flags.OUTPUT,
    "calendars",
    unlisted="carry_over",
    shifts={"required": True},
    people={"required": True},
    back_room_min=flags.NO_NEED_BY_DEFAULT,
    time_limit={"help": "For the whole roster.  [default: 60]"},
    gap={"help": "How close to the least cost counts as optimal.  [default: 1e-6]"},
    form={"type": click.Choice(["table", "csv", "json", "xlsx", "html", "ics"])},
    output={"help": "Write to this .html, .xlsx, .ics, .csv, .json, .jsonl or .txt file."},
)
def command(paths: Sequence[str], **given: Any) -> int:
    """Choose who works which shift on each date, within everyone's contract.

    With a target, NEEDS is a forecast, and the roster is measured with its queue carried over.
    Without one, it has the people required for each date and time, or for each date and shift.
    With --given, that roster is only measured. Ctrl-C gives the best roster so far.

    \b
    Example:
      queuectl roster week.csv --shifts shifts.csv --people people.csv \\
          --requests requests.csv --service-level 80/20s --output roster.html
    """
    from queuectl.pipelines.rostering import roster_from  # slow to import
    from queuectl.reports.roster_words import progress_words

    destination = flags.destination_of(given, pages=True, calendars=True)
    zone, folder = zone_of(given), given["calendars"]
    if folder is not None or destination.form == "ics":
        require_calendars(folder)
    if destination.path is not None:
        require_writable(destination.path)
    with inputs(destination.path) as files:
        try:
            with status_line() as say, controlled(Control(lambda now: say(progress_words(now)))):
                roster = roster_from(files, paths, given)
        except Interrupted as stopped:
            write_roster(stopped.result, destination, folder, zone)
            raise
    return write_roster(roster, destination, folder, zone)
