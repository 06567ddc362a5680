"""`queuectl roster`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from queuectl.cli import flags
from queuectl.cli.exits import INFEASIBLE, INTERNAL
from queuectl.cli.frame import inputs
from queuectl.cli.help import TopicCommand
from queuectl.cli.views.progress import status_line
from queuectl.cli.views.roster import RosterFiles
from queuectl.control import Control, controlled
from queuectl.files.writing.calendars import Calendars, require_calendars
from queuectl.model.result import Interrupted, Status
from queuectl.pipelines.keywords import zone_of


@click.command("roster", cls=TopicCommand)
@flags.paths_argument("NEEDS...")
@flags.shared(
    "shifts people requests availability min_rest max_days_in_row soft back_room_hours",
    "from_date weeks",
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
    "calendars with_pay",
    unlisted="carry_over",
    shifts={"required": True},
    people={"required": True},
    back_room_min=flags.NO_NEED_BY_DEFAULT,
    time_limit={"help": "For the whole roster.  [default: 60]"},
    gap={"help": "How close to the least cost counts as optimal.  [default: 1e-6]"},
    form={"type": click.Choice(["table", "csv", "json", "xlsx", "html", "ics"])},
    output={"help": "Write to this .html, .xlsx, .ics, .csv, .json or .txt file. Repeatable."},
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

    destinations = flags.destinations_of(given, pages=True, calendars=True)
    folder = given["calendars"]
    if folder is not None or destinations.has("ics"):
        require_calendars(folder)
    calendars = Calendars(zone_of(given), staff_list=Path(given["people"]))
    outputs = RosterFiles(destinations, calendars, folder, with_pay=given["with_pay"])
    with inputs(*destinations.paths) as files:
        try:
            with status_line() as say, controlled(Control(lambda now: say(progress_words(now)))):
                roster = roster_from(files, paths, given)
        except Interrupted as stopped:
            outputs.write(stopped.result, is_whole=False)
            raise
    outputs.write(roster, is_whole=roster.is_an_answer)
    if roster.is_an_answer:
        return 0
    return INTERNAL if roster.status is Status.ERROR else INFEASIBLE
