"""A roster, in the form that was asked for."""

from queuectl.cli.exits import INTERNAL
from queuectl.cli.output import Destination, tell
from queuectl.cli.sinks import write_rows
from queuectl.model.cells import json_text
from queuectl.model.result import Status
from queuectl.model.roster import ASSIGNMENT_COLUMNS, Roster
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.reports.roster_words import headline, verdict
from queuectl.reports.terminal.roster import roster_tables


def write_roster(roster: Roster, destination: Destination) -> int:
    """Write a roster, and return the exit status.

    Where rules conflict there is no roster to replace an earlier one.
    """
    form, has_people = destination.form, bool(roster.people)
    if form != "table" or destination.path:
        status = verdict(roster) if has_people else ""
        tell(f"note: {joined(headline(roster), status, roster.one_more_person)}")
    if form == "csv":
        if has_people or not (destination.path and destination.path.exists()):
            write_rows(destination, Rows.of(ASSIGNMENT_COLUMNS, roster.assignments))
    else:
        with destination.open() as output:
            output.is_whole = has_people
            if form == "table":
                output.show(*roster_tables(roster))
            elif destination.is_json:
                output.write(json_text(roster.as_dict()) + "\n")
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
