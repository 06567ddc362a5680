"""A roster as calendars in the iCalendar format: one for everyone, or one for each person.

An event's identity is its person and date. So when a later roster changes that day's shift, a
calendar updates the event, and does not add another.
"""

import datetime
import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from queuectl import __version__
from queuectl.errors import import_extra
from queuectl.files.writing.replacing import cannot_write, replace_file, require_writable
from queuectl.model.cells import one_line
from queuectl.model.roster import Roster
from queuectl.model.words import joined

Row = Mapping[str, Any]
_FIRST_REVISION = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)
_LONGEST_NAME = 60  # characters, which take up to 240 of a file name's 255 bytes
_DEVICES = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)  # no files on Windows


def require_calendars(folder: Path | None) -> None:
    """Fail before the work, where calendars could not be written after it."""
    import_extra("icalendar", "calendars", "a calendar")
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from None
        require_writable(folder / "roster.ics")


def calendar_of(assignments: Sequence[Row], zone: datetime.tzinfo | None, name: str = "") -> bytes:
    """One person's calendar, or with no `name` everyone's. With no `zone`, times are local."""
    library = import_extra("icalendar", "calendars", "a calendar")
    calendar, now = library.Calendar(), datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    calendar.add("prodid", f"-//queuectl//queuectl {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", library.vText(one_line(joined(name, "Roster", by=": "))))
    for row in assignments:
        event, (start, end) = library.Event(), _times(row, zone)
        shift = joined(row["shift"], row.get("role") and f"({row['role']})")
        event.add("uid", f"{row['date']}-{_digest(row['name'])}@queuectl")
        event.add("dtstamp", now)
        # A calendar takes an event's later revision over its earlier one.
        event.add("sequence", round((now - _FIRST_REVISION).total_seconds()))
        event.add("dtstart", start)
        event.add("dtend", end)
        event.add("summary", one_line(shift if name else f"{row['name']}: {shift}"))
        if row["break"]:
            event.add("description", f"Break {row['break']}")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def write_calendars(roster: Roster, folder: Path, zone: datetime.tzinfo | None) -> None:
    """Write a calendar for each person. Someone with no shift gets an empty one."""
    own = defaultdict(list)
    for row in roster.assignments:
        own[row["name"]].append(row)
    for name, stem in _file_stems([person["name"] for person in roster.people]).items():
        replace_file(folder / f"{stem}.ics", calendar_of(own[name], zone, name))


def _times(row: Row, zone: datetime.tzinfo | None) -> tuple[datetime.date, datetime.date]:
    """A shift starts and ends by the local clock, however long a change of the clocks makes it."""
    date, one_day = datetime.date.fromisoformat(row["date"]), datetime.timedelta(1)
    if row["start"] is None:
        return date, date + one_day
    start, end = (
        datetime.datetime.combine(date, datetime.time.fromisoformat(row[name]), zone)
        for name in ("start", "end")
    )
    end += one_day * (end <= start)
    return (start.astimezone(datetime.UTC), end.astimezone(datetime.UTC)) if zone else (start, end)


def _digest(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).casefold()
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:24]


def _file_stems(names: Sequence[str]) -> dict[str, str]:
    """Each name with only its letters and digits. One that could then be another's is marked."""
    stems = {
        name: re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFKC", name))[:_LONGEST_NAME].strip(
            "-"
        )
        for name in names
    }
    counts = Counter(stem.casefold() for stem in stems.values())
    return {
        name: stem
        if stem and counts[stem.casefold()] == 1 and not _DEVICES.fullmatch(stem)
        else joined(stem, _digest(name)[:8], by="-")
        for name, stem in stems.items()
    }
