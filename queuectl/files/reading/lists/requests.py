"""Reading requests, and leave: by date, from one date to another, or in words."""

import datetime
from collections import defaultdict

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.cells.dates import Calendar
from queuectl.files.reading.cells.days import date_texts, dates_in, has_dates, weekdays_of
from queuectl.files.reading.cells.marks import mark_of
from queuectl.files.reading.cells.words import has_word, parse_header, plain, words
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.table import Table
from queuectl.model.people import Request

_REFUSED, _PENDING = "left out as refused", "taken though still pending"


def read_requests(table: Table, known: Known) -> list[Request]:
    """A request for each date of each row. Leave may lie outside the roster, and is left out."""
    calendar = table.calendar(date_texts(table.texts_of("date", "last_date")), known.dates)
    requests, noted = list[Request](), defaultdict[str, list[str]](list)
    for entry in entries_of([table]):
        with located(entry.place):
            if standing := _standing(entry.text("status")):
                noted[standing].append(entry.place)
            if standing == _REFUSED:
                continue
            wish = entry.require("request") if "request" in table.fields else ""
            is_to_work, dates = _is_to_work(wish), _dates(entry, calendar, known)
            if not dates and plain(wish) in ("work", "off") and "last_date" not in table.fields:
                span = f"{known.dates[0]} to {known.dates[-1]}"
                raise InputError(
                    f"{entry.text('date')} is outside the roster, {span}", field="date"
                )
            if not dates:
                noted["left out as outside the roster"].append(entry.place)
            elif name := known.person_in(entry):
                shift = known.shift_in(entry)
                shift = shift and known.shift_names.require("shift", shift)
                weight = values.number(entry, "weight")
                requests += (
                    Request(name, d, shift, is_to_work, weight, entry.place) for d in dates
                )
    if not len(table.whole):
        table.ledger.remark("has no requests")
    elif "request" not in table.fields:
        table.ledger.remark("with no request column, each row is time off")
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
        raise InputError(cause, field="request")
    return False


def _dates(entry: Entry, calendar: Calendar, known: Known) -> list[datetime.date]:
    """Those of a row's dates that are inside the roster."""
    first, last = entry.require("date"), entry.text("last_date")
    if known.dates and not (last or has_dates(first)):
        weekdays = weekdays_of("date", first)
        return [date for date in known.dates if date.weekday() in weekdays]
    dates = dates_in(f"{first}..{last}" if last else first, calendar)
    return [d for d in dates if not known.dates or known.dates[0] <= d <= known.dates[-1]]
