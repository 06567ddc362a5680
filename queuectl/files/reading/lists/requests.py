"""Reading requests, and leave: by date, from one date to another, or in words."""

import datetime
from collections.abc import Iterator, Sequence

from queuectl.errors import InputError, Place, quoted
from queuectl.files.reading.columns.vocabulary import parse_name, plain
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.context import Known, money
from queuectl.files.reading.lists.dates import calendar_of, whole_days_in
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.words import APPROVED, DAYS_OFF, DOUBTS, PENDING, REFUSED, TO_WORK
from queuectl.files.reading.marks import mark_of
from queuectl.files.reading.times.calendar import Calendar
from queuectl.model.people import Request
from queuectl.model.words import listing


def read_requests(table: ListTable, known: Known) -> list[Request]:
    """A request for each date of each row. Leave may lie outside the roster, and is left out."""
    entries, requests, outside = table.entries(), list[Request](), []
    cells = (entry.text(name) for entry in entries for name in ("date", "last_date"))
    calendar = calendar_of(cells, table.options, known.dates)
    has_wishes, has_ends = (name in table.fields().values() for name in ("request", "last_date"))
    for entry in _not_refused(table, entries):
        with located(entry.place):
            wish = entry.require("request") if has_wishes else ""
            own = list(_requests(entry, calendar, known, is_to_work=_is_to_work(wish)))
            if not own and plain(wish) in ("work", "off") and not has_ends:
                span = f"{known.dates[0]} to {known.dates[-1]}"
                raise InputError(
                    f"{entry.text('date')} is outside the roster, {span}", field="date"
                )
        requests += own
        outside += [] if own else [Place.of(entry.place).last]
    notes = [calendar.guess, "" if entries else "has no requests"]
    notes += [] if has_wishes or not entries else ["with no request column, each row is time off"]
    notes += [f"left out as outside the roster: {listing(outside)}"] if outside else []
    for note in filter(None, notes):
        table.warn(f"{table.label}: {note}")
    return requests


def _not_refused(table: ListTable, entries: Sequence[Entry]) -> list[Entry]:
    """The rows that still stand by their `status`. One that awaits an answer does."""
    kept, refused, pending = list[Entry](), list[str](), list[str]()
    for entry in entries:
        status, row = entry.text("status"), Place.of(entry.place).last
        if plain(status) in REFUSED or mark_of(status) is False:
            refused.append(row)
            continue
        if plain(status) in PENDING:
            pending.append(row)
        elif status and not (plain(status) in APPROVED or mark_of(status)):
            cause = f"must be approved, pending or rejected, got {quoted(status)}"
            raise InputError(cause, field="status", place=entry.place)
        kept.append(entry)
    for what, rows in (("left out as refused", refused), ("taken though still pending", pending)):
        if rows:
            table.warn(f"{table.label}: {what}: {listing(rows)}")
    return kept


def _is_to_work(wish: str) -> bool:
    """Leave may be in words, as in `Annual leave`, unless they leave room for doubt."""
    words = {plain(wish), *parse_name(wish + " x").words[:-1]}
    if plain(wish) in TO_WORK or not wish:
        return bool(wish)
    if words.isdisjoint(DAYS_OFF) or not words.isdisjoint(DOUBTS | TO_WORK - {"on"}):
        cause = f"must be work or off, or a kind of leave for whole days, got {quoted(wish)}"
        raise InputError(cause, field="request")
    return False


def _requests(
    entry: Entry, calendar: Calendar, known: Known, *, is_to_work: bool
) -> Iterator[Request]:
    name = known.person_names.require("name", entry.require("name"))
    shift, weight = entry.text("shift"), money(entry, "weight")
    shift = shift and known.shift_names.require("shift", shift)
    for date in _dates(entry, calendar, known):
        if not known.dates or known.dates[0] <= date <= known.dates[-1]:
            yield Request(name, date, shift, is_to_work, weight, entry.place)


def _dates(entry: Entry, calendar: Calendar, known: Known) -> list[datetime.date]:
    first, last = entry.require("date"), entry.text("last_date")
    if known.dates and not (last or any(map(str.isdigit, first))):
        weekdays = values.weekdays_of("date", first)
        return [date for date in known.dates if date.weekday() in weekdays]
    return whole_days_in(f"{first}..{last}" if last else first, calendar)
