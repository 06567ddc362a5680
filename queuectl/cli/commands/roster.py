"""`queuectl roster`."""

from pathlib import Path

from queuectl.cli.exits import INFEASIBLE, INTERNAL
from queuectl.cli.flags import command_of
from queuectl.cli.frame import inputs
from queuectl.cli.output import destinations_of
from queuectl.cli.views.progress import status_line
from queuectl.cli.views.roster import RosterFiles
from queuectl.control import Control, controlled
from queuectl.files.writing.calendars import Calendars, require_calendars
from queuectl.model.result import Interrupted, Status
from queuectl.options.planning import RosterOptions
from queuectl.options.writing import WritingRoster


@command_of(
    "roster",
    "NEEDS...",
    RosterOptions,
    WritingRoster,
    without=["workers", "arrival_rate", "service_rate", "name"],
)
def command(options: RosterOptions, writing: WritingRoster) -> int:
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

    destinations = destinations_of(writing, options.period().first)
    folder = None if options.calendars is None else Path(options.calendars)
    if folder is not None or destinations.has("ics"):
        require_calendars(folder)
    calendars = Calendars(options.zone, options.staff_list)
    outputs = RosterFiles(destinations, calendars, folder, with_pay=bool(writing.with_pay))
    with inputs(*destinations.paths) as files:
        try:
            with status_line() as say, controlled(Control(lambda now: say(progress_words(now)))):
                roster = roster_from(files, options)
        except Interrupted as stopped:
            outputs.write(stopped.result, is_whole=False)
            raise
    outputs.write(roster, is_whole=roster.is_an_answer)
    if roster.is_an_answer:
        return 0
    return INTERNAL if roster.status is Status.ERROR else INFEASIBLE
