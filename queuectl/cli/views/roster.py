"""A roster, in each form that was asked for."""

from dataclasses import dataclass
from pathlib import Path

from queuectl.cli.output import Destination, Destinations, tell, tell_if_beside
from queuectl.files.writing.calendars import Calendars
from queuectl.model.roster import Roster
from queuectl.model.words import joined
from queuectl.pipelines.roster_files import roster_content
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
            for row in roster.changed:
                tell("note: tell {name}: on {date}, {before} is now {after}".format(**row))
        if self.folder is not None:
            beside = self.calendars.write_each(roster, self.folder, is_whole=is_whole)
            tell_if_beside(self.folder, beside)
        # A reader who closes standard output early must not cost a file.
        for destination in sorted(self.destinations, key=lambda each: each.path is None):
            self._write_to(destination, roster, is_whole=is_whole)

    def _write_to(self, destination: Destination, roster: Roster, *, is_whole: bool) -> None:
        with destination.open() as output:
            form, path = destination.form, destination.path
            if form == "table":
                output.show(*roster_tables(roster))
            else:
                output.write_bytes(
                    roster_content(roster, form, path, self.calendars, with_pay=self.with_pay)
                )
            output.draft.is_whole = is_whole
