"""A roster as the content of a file, in each of its formats."""

from pathlib import Path

from queuectl.errors import InputError
from queuectl.files.writing.calendars import Calendars
from queuectl.files.writing.writers import RowWriter
from queuectl.model.cells import json_text
from queuectl.model.roster import ASSIGNMENT_COLUMNS, Roster
from queuectl.reports.roster_privacy import without_pay


def roster_content(
    roster: Roster, form: str, path: Path | None, calendars: Calendars, *, with_pay: bool
) -> bytes:
    """A calendar brings the one at its `path` up to date. Each writer is slow to import."""
    if form == "csv":
        has_roles = any("role" in row for row in roster.assignments[:1])
        columns = [*ASSIGNMENT_COLUMNS, *["role"] * has_roles]
        lines = list[str]()
        cells = {name: [row[name] for row in roster.assignments] for name in columns}
        RowWriter(lines.append, form, columns).add(cells)
        return "".join(lines).encode("utf-8", "backslashreplace")
    if form in ("json", "jsonl"):
        return f"{json_text(roster.as_dict())}\n".encode("utf-8", "backslashreplace")
    if form == "ics":
        return calendars.of_everyone(roster, path)
    shown = roster if with_pay else without_pay(roster)
    if form == "xlsx":
        from queuectl.reports.workbooks import roster_workbook

        return roster_workbook(shown)
    if form == "html":
        from queuectl.reports.pages.roster import roster_page

        return roster_page(shown)
    raise InputError("is a table, which only the command writes", place=str(path))
