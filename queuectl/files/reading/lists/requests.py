"""Reading requests, and leave: by date, from one date to another, or in words."""

import datetime
from collections import defaultdict
from collections.abc import Iterator

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.dates import Calendar
from queuectl.files.reading.cells.days import date_texts, dates_in, has_dates, weekdays_of
from queuectl.files.reading.cells.hours import time_of_day
from queuectl.files.reading.cells.marks import mark_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.words import has_word, parse_header, plain, words
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.table import Table
from queuectl.model.durations import DAY, NOON
from queuectl.model.people import Request
from queuectl.model.shifts import Window

_REFUSED, _PENDING = "left out as refused", "taken though still pending"


def find_hours(table: Table) -> None:
    """Beside a column of dates, `from` and `to` may hold times of day."""
    for position in (*table.free, *(each.position for each in table.fields.get("last_date", ()))):
        field = table.schema.field_of(table.names[position])
        has_times = table.contents(position).mostly(lambda c: (m := moment_of(c)) and not m.day)
        if has_times and field in ("date", "last_date"):
            table.take("start_time" if field == "date" else "end_time", position)
            table.take(
                "last_date",
                *(c.position for c in table.fields.get("last_date", ()) if c.position != position),
            )


def read_requests(table: Table, known: Known) -> list[Request]:
    """A request for each date of each row. Leave may lie outside the roster, and is left out."""
    days = (_day_and_time(text)[0] for text in table.texts_of("date", "last_date"))
    calendar = table.calendar(date_texts(days), known.dates)
    requests, noted = list[Request](), defaultdict[str, list[str]](list)
    for entry in entries_of([table]):
        with located(entry.place):
            if standing := _standing(entry.text("status")):
                noted[standing].append(entry.place)
            if standing == _REFUSED:
                continue
            wish = entry.require("request") if "request" in table.fields else ""
            is_to_work, spans = _is_to_work(wish), _spans(entry, calendar, known)
            is_leave = not wish or has_word(wish, "leave")
            if is_to_work and any(hours for _, hours in spans):
                raise InputError("is for whole shifts, so it takes no times", field="request")
            is_inside = any(_is_near(date, known, 0, 0) for date, _ in spans)
            is_a_wish = plain(wish) in ("work", "off") and "last_date" not in table.fields
            if is_a_wish and not (is_inside or known.are_dates_chosen):
                span = f"{known.dates[0]} to {known.dates[-1]}"
                raise InputError(
                    f"{entry.text('date')} is outside the roster, {span}", field="date"
                )
            if not is_inside:
                noted["left out as outside the roster"].append(entry.place)
            # Leave counts in a week that has begun, and bears on the night before it.
            spans = [each for each in spans if _is_near(each[0], known, 6 * is_leave, is_leave)]
            is_known = is_inside or known.person_names.has(entry.person)
            if spans and is_known and (name := known.person_in(entry)):
                shift = known.shift_in(entry)
                shift = shift and known.shift_names.require("shift", shift)
                given = shift, is_to_work, values.number(entry, "weight"), entry.place, is_leave
                requests += (Request(name, date, *given, hours) for date, hours in spans)
    if not len(table.whole):
        table.ledger.remark("has no requests")
    elif "request" not in table.fields:
        table.ledger.remark("with no request column, each row is leave")
    for what, places in noted.items():
        table.ledger.remark_on(what, places)
    return requests


def _standing(status: str) -> str:
    """What to note of a row for its status. One that awaits an answer stands."""
    if plain(status) in words("refused") or mark_of(status) is False:
        return _REFUSED
    if plain(status) in words("pending"):
        return _PENDING
    if status and not (plain(status) in words("approved") or mark_of(status)):
        cause = f"must be approved, pending or rejected, got {quoted(status)}"
        raise InputError(cause, field="status")
    return ""


def _is_to_work(wish: str) -> bool:
    """Leave may be in words, as in `Annual leave`, unless they leave room for doubt."""
    if plain(wish) in words("to_work") or not wish:
        return bool(wish)
    doubts = words("doubts", "to_work") - {"on"}
    if not has_word(wish, "rest", "leave") or doubts.intersection(parse_header(wish).whole):
        cause = f"must be work or off, or a kind of leave for whole days, got {quoted(wish)}"
        raise InputError(cause, field="request", advice="for part of a day, give from and to times")
    return False


def _is_near(date: datetime.date, known: Known, before: int, after: int) -> bool:
    """Whether a date is in the roster, or within so many days of it."""
    return not known.dates or (
        (known.dates[0] - date).days <= before and (date - known.dates[-1]).days <= after
    )


def _day_and_time(text: str) -> tuple[str, int | None, int | None]:
    """A cell's date, with any time of day and any length from then."""
    moment = moment_of(text)
    return (
        (moment.day, moment.seconds, moment.length) if moment and moment.day else (text, None, None)
    )


def _spans(
    entry: Entry, calendar: Calendar, known: Known
) -> list[tuple[datetime.date, Window | None]]:
    """Each date of a row, with its hours if those are not all of it."""
    (first, start, length), (last, end, _) = map(
        _day_and_time, (entry.require("date"), entry.text("last_date"))
    )
    if known.dates and not (last or has_dates(first)):
        weekdays = weekdays_of("date", first)
        dates = [date for date in known.dates if date.weekday() in weekdays]
    else:
        dates = dates_in(f"{first}..{last}" if last else first, calendar)
    if length:
        end = (start or 0) + length
    if "start_time" in entry.cells:
        start = time_of_day("start_time", entry.text("start_time"))
    if "end_time" in entry.cells:
        end = time_of_day("end_time", entry.text("end_time"))
    if start and end is None and not last:
        cause = f"{quoted(entry.text('date'))} has a time to start, but none to end"
        raise InputError(cause, field="date", advice="give both, in columns from and to")
    # A workbook's dates have midnights, and an export's whole days end a minute before one.
    start, end = start or 0, DAY if end is None or end >= DAY - 60 or not (start or end) else end
    if (start, end) == (0, DAY):
        return [(date, None) for date in dates]
    if any(kind.starts is None for kind in known.kinds):
        raise InputError("has times of day, but some shifts have no start", field="date")
    spells = [dates] if last else [[date] for date in dates]
    return [span for spell in spells for span in _cut(spell, start, end)]


def _cut(
    dates: list[datetime.date], start: int, end: int
) -> Iterator[tuple[datetime.date, Window | None]]:
    """One spell of leave, from a time on its first date to one on its last, or the next morning."""
    if len(dates) == 1 and end <= start:
        if end and start <= NOON:
            raise InputError(
                "ends before it starts; write 13:00 for one in the afternoon", field="last_date"
            )
        dates = [*dates, dates[0] + datetime.timedelta(1)]
    for date in dates:
        hours = Window(start if date == dates[0] else 0, end if date == dates[-1] else DAY)
        if hours.first < hours.last:
            yield date, None if hours == (0, DAY) else hours
