"""A roster as calendars in the iCalendar format: one for everyone, or one for each person.

A calendar is brought up to date, and not replaced. An event is known by its person and date, so a
shift that moves is a new revision of its event, and one that is dropped is cancelled. Events on
other dates than the roster's stay as they are.
"""

import datetime
import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from queuectl import __version__
from queuectl.errors import import_extra, unreadable
from queuectl.files.writing.replacing import cannot_write, partial_of, require_writable, save_file
from queuectl.model.cells import one_line
from queuectl.model.clocks import moment_of
from queuectl.model.durations import DAY
from queuectl.model.roster import Roster
from queuectl.model.shifts import Window
from queuectl.model.words import joined

_FIRST_REVISION = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)
# A date, a person and a site. Format version 4 had no site.
_UID = re.compile(r"(?P<key>(?P<date>\d{4}-\d\d-\d\d)-[0-9a-f]{24})(?:-[0-9a-f]+)?@queuectl")
_CONTENT = ("dtstart", "dtend", "summary", "description", "status")
_EVERYONES = "Roster"
_LONGEST_NAME = 60  # characters, which take up to 240 of a file name's 255 bytes
_DEVICES = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)  # no files on Windows


class _Attendance(NamedTuple):
    """A shift, or one part of a split one. Any `times` count from its date's midnight."""

    name: str
    date: datetime.date
    title: str
    times: Window | None
    breaks: str


def _attendances(roster: Roster) -> Iterator[_Attendance]:
    for row, (person, date, shift, breaks) in zip(roster.assignments, roster.worked, strict=True):
        title = joined(row["shift"], row.get("role") and f"({row['role']})")
        midnight = shift.start - shift.start % DAY
        for first, last in shift.parts:
            own = tuple(each for each in breaks if first <= shift.start + each[0] < last)
            if shift.kind.starts is None:
                yield _Attendance(person.name, date, title, None, "")
            else:
                times = Window(first - midnight, last - midnight)
                yield _Attendance(person.name, date, title, times, shift.breaks_text(own))


def require_calendars(folder: Path | None) -> None:
    """Fail before the work, where calendars could not be written after it."""
    _library()
    if folder is not None:
        _make_folder(folder)
        require_writable(folder / "roster.ics")


@dataclass(frozen=True)
class Calendars:
    """One site's calendars. With no `zone`, times are local to wherever they are opened.

    Sites are told apart by where their `staff_list` is kept, or with none, their calendars.
    """

    zone: datetime.tzinfo | None
    staff_list: Path | None = None

    def of_everyone(self, roster: Roster, path: Path | None) -> bytes:
        """The calendar at a path, if there is one, with this roster in it."""
        calendar = _new(_EVERYONES)
        self._fill(calendar, path and _read(path), roster, [*_attendances(roster)], path or Path())
        return bytes(calendar.to_ical())

    def write_each(self, roster: Roster, folder: Path, *, is_whole: bool) -> Path | None:
        """Write each person's calendar, and cancel the shifts in those of people who have left.

        Returns the folder that they went to, if that is beside the earlier ones.
        """
        if not roster.people:
            return None
        own, contents = defaultdict(list), {}
        for each in _attendances(roster):
            own[each.name].append(each)
        # Some file systems take names in any case of letters for the same.
        earlier = {path.name.casefold(): path for path in sorted(folder.glob("*.ics"))}
        target = partial_of(folder.resolve()) if earlier and not is_whole else folder
        for name, stem in _file_stems([person["name"] for person in roster.people]).items():
            path = earlier.pop(f"{stem}.ics".casefold(), folder / f"{stem}.ics")
            calendar = contents[path.name] = _new(f"{name}: {_EVERYONES}")
            self._fill(calendar, _read(path), roster, own[name], folder)
        for path in earlier.values():
            old = _read(path)
            if old and (title := str(old.get("x-wr-calname"))).endswith(f": {_EVERYONES}"):
                contents[path.name] = _new(title)
                self._fill(contents[path.name], old, roster, [], folder)
        _make_folder(target)
        for name, calendar in contents.items():
            save_file(target / name, bytes(calendar.to_ical()))
        return None if target == folder else target

    def _fill(
        self, calendar: Any, earlier: Any, roster: Roster, own: Sequence[_Attendance], place: Path
    ) -> None:
        """Add an event for each attendance, and all that an earlier calendar has besides."""
        dates, revised = {day["date"] for day in roster.days}, {}
        for component in earlier.subcomponents if earlier else ():
            ours = _UID.fullmatch(str(component.get("uid")))
            if ours and ours["date"] in dates:
                revised[ours["key"]] = component
            else:
                calendar.add_component(component)
        if self.staff_list is not None and self.staff_list.is_file():
            place = self.staff_list
        site = _digest(str(place.resolve()))
        is_everyones = calendar["x-wr-calname"] == _EVERYONES
        counts = Counter[tuple[str, datetime.date]]()
        for each in own:
            # Someone's second shift of a date is known as if they had another name.
            name = each.name + "\0" * counts[each.name, each.date]
            counts[each.name, each.date] += 1
            key, event = f"{each.date}-{_digest(name)}", self._event(each, is_everyones)
            old = revised.pop(key, None)
            event.add("uid", old["uid"] if old else f"{key}-{site[:12]}@queuectl")
            calendar.add_component(_revision(event, old))
        for old in revised.values():
            cancelled = _library().Event(old)
            cancelled["status"] = _library().vText("CANCELLED")
            calendar.add_component(_revision(cancelled, old))

    def _event(self, attendance: _Attendance, has_name: bool) -> Any:
        """It starts and ends by the local clock, however long a change of the clocks makes it."""
        name, date, title, times, breaks = attendance
        event = _library().Event()
        if times is None:
            event.add("dtstart", date)
            event.add("dtend", date + datetime.timedelta(1))
        else:
            event.add("dtstart", moment_of(date, times.first, self.zone))
            event.add("dtend", moment_of(date, times.last, self.zone))
        event.add("summary", one_line(f"{name}: {title}" if has_name else title))
        if breaks:
            event.add("description", f"Break {breaks}")
        return event


def _library() -> Any:
    return import_extra("icalendar", "calendars", "a calendar")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None


def _new(title: str) -> Any:
    calendar = _library().Calendar()
    calendar.add("prodid", f"-//queuectl//queuectl {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _library().vText(one_line(title)))
    return calendar


def _read(path: Path) -> Any:
    """The calendar in a file, or None if there is none."""
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise unreadable(error, str(path)) from None
    with suppress(ValueError):
        return _library().Calendar.from_ical(content)
    return None


def _revision(event: Any, old: Any) -> Any:
    """The old event if nothing has changed, or else the new one, marked to be taken over it."""

    def content(each: Any) -> list[bytes | None]:
        return [each[name].to_ical() if name in each else None for name in _CONTENT]

    if old and content(old) == content(event):
        return old
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    # It follows the clock, so that a calendar which is written afresh counts as later too.
    sequence = round((now - _FIRST_REVISION).total_seconds())
    event["dtstamp"] = _library().vDDDTypes(now)
    event["sequence"] = _library().vInt(max(sequence, old.get("sequence", 0) + 1 if old else 0))
    return event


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
