"""A roster, in each form that was asked for."""

from dataclasses import dataclass
from pathlib import Path

from queuectl.cli.output import Destination, Destinations, tell, tell_if_beside
from queuectl.cli.sinks import write_rows
from queuectl.files.writing.calendars import Calendars
from queuectl.model.cells import json_text
from queuectl.model.roster import ASSIGNMENT_COLUMNS, Roster
from queuectl.model.rows import Rows
from queuectl.model.words import joined
from queuectl.reports.roster_privacy import without_pay
from queuectl.reports.roster_words import headline, verdict
from queuectl.reports.terminal.roster import roster_tables


@dataclass(frozen=True)
class RosterFiles:
    """Where a roster goes. The `folder` is for each person's calendar."""

    destinations: Destinations
    calendars: Calendars
    folder: Path | None
    with_pay: bool

    def write(self, roster: Roster, *, is_whole: bool) -> None:
        """Write them all. A roster that is not whole goes beside any earlier one."""
        if all(each.form != "table" or each.path for each in self.destinations):
            status = verdict(roster) if roster.people else ""
            trials = roster.one_more_person, *(row["message"] for row in roster.training)
            tell(f"note: {joined(headline(roster), status, *trials)}")
        if self.folder is not None:
            beside = self.calendars.write_each(roster, self.folder, is_whole=is_whole)
            tell_if_beside(self.folder, beside)
        # A reader who closes standard output early must not cost a file.
        for destination in sorted(self.destinations, key=lambda each: each.path is None):
            self._write_to(destination, roster, is_whole=is_whole)

    def _write_to(self, destination: Destination, roster: Roster, *, is_whole: bool) -> None:
        if destination.form == "csv":
            columns = [*ASSIGNMENT_COLUMNS, *(["role"] if roster.roles else [])]
            write_rows(destination, Rows.of(columns, roster.assignments), is_whole=is_whole)
            return
        with destination.open() as output:
            if destination.form == "table":
                output.show(*roster_tables(roster))
            elif destination.is_json:
                output.write(json_text(roster.as_dict()) + "\n")
            elif destination.form == "ics":
                output.write_bytes(self.calendars.of_everyone(roster, destination.path))
            else:
                shown = roster if self.with_pay else without_pay(roster)
                output.write_bytes(_document(shown, destination.form))
            output.draft.is_whole = is_whole


def _document(roster: Roster, form: str) -> bytes:
    """Each writer is slow to import, so only the one that is needed is."""
    if form == "xlsx":
        from queuectl.reports.workbooks import roster_workbook

        return roster_workbook(roster)
    from queuectl.reports.pages.roster import roster_page

    return roster_page(roster)
