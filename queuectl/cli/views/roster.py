"""A roster, in the form that was asked for."""

import datetime
from pathlib import Path

from queuectl.cli.exits import INTERNAL
from queuectl.cli.output import Destination, tell
from queuectl.cli.sinks import write_rows
from queuectl.files.writing.calendars import calendar_of, write_calendars
from queuectl.model.cells import json_text
from queuectl.model.result import Status
from queuectl.model.roster import ASSIGNMENT_COLUMNS, Roster
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.reports.roster_words import headline, verdict
from queuectl.reports.terminal.roster import roster_tables


def write_roster(
    roster: Roster, destination: Destination, calendars: Path | None, zone: datetime.tzinfo | None
) -> int:
    """Write a roster and any `calendars`, and return the exit status.

    Where rules conflict there is no roster to replace an earlier one.
    """
    form, has_people = destination.form, bool(roster.people)
    if form != "table" or destination.path:
        status = verdict(roster) if has_people else ""
        trials = roster.one_more_person, *(row["message"] for row in roster.training)
        tell(f"note: {joined(headline(roster), status, *trials)}")
    if calendars is not None:
        write_calendars(roster, calendars, zone)
    if form == "csv":
        if has_people or not (destination.path and destination.path.exists()):
            columns = [*ASSIGNMENT_COLUMNS, *(["role"] if roster.roles else [])]
            write_rows(destination, Rows.of(columns, roster.assignments))
    else:
        with destination.open() as output:
            output.is_whole = has_people
            if form == "table":
                output.show(*roster_tables(roster))
            elif destination.is_json:
                output.write(json_text(roster.as_dict()) + "\n")
            elif form == "ics":
                output.write_bytes(calendar_of(roster.assignments, zone))
            else:
                output.write_bytes(_document(roster, form))
    return INTERNAL if roster.status is Status.ERROR else 0


def _document(roster: Roster, form: str) -> bytes:
    """Each writer is slow to import, so only the one that is needed is."""
    if form == "xlsx":
        from queuectl.reports.workbooks import roster_workbook

        return roster_workbook(roster)
    from queuectl.reports.pages.roster import roster_page

    return roster_page(roster)
