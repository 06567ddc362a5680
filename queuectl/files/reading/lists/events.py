"""Reading the lists that a forecast takes: the user's own days, and the shares of a day."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import PercentText
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.dates import calendar_of, dates_in
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.history import DayShape, Event
from queuectl.model.numbers import exact

_LARGEST_FACTOR = 1000


def read_events(table: ListTable) -> list[Event]:
    """An event for each date of each row."""
    entries, events = table.entries(), list[Event]()
    cells = (entry.text(name) for entry in entries for name in ("date", "last_date"))
    calendar = calendar_of(cells, table.options)
    for entry in entries:
        with located(entry.place):
            first, last = entry.require("date"), entry.text("last_date")
            factor = _share(entry, "factor") if entry.text("factor") else None
            if factor is not None and factor > _LARGEST_FACTOR:
                raise InputError(f"is above the limit of {_LARGEST_FACTOR:,}", field="factor")
            dates = dates_in(f"{first}..{last}" if last else first, calendar)
            events += (Event(date, str(entry.require("name")), factor) for date in dates)
    for note in filter(None, (calendar.guess, "" if entries else "has no events")):
        table.warn(f"{table.label}: {note}")
    return list(dict.fromkeys(events))


def read_shares(table: ListTable) -> dict[str, dict[int, DayShape]]:
    """The shape of each weekday, for each queue or under "" for all. A pause has no calls."""
    shares: dict[tuple[str, int], dict[int, float]] = defaultdict(dict)
    for entry in table.entries():
        with located(entry.place):
            time, days = values.time_of_day("time", entry.require("time")), entry.text("days")
            for day in values.weekdays_of("days", days) if days else range(7):
                if time in (own := shares[entry.text("queue"), day]):
                    raise InputError(f"{clock_text(time)} comes twice", field="time")
                own[time] = _share(entry, "share")
    steps = [b - a for own in shares.values() for a, b in pairwise(sorted(own))]
    step, shapes = int(np.gcd.reduce(steps or [HOUR])), defaultdict[str, dict[int, DayShape]](dict)
    for (queue, day), own in shares.items():
        if not any(own.values()) or max(own) >= DAY:
            raise InputError("must have some calls, and end by midnight", place=table.label)
        starts = np.arange(min(own), max(own) + 1, step)
        amounts = np.array([own.get(start, 0.0) for start in starts.tolist()])
        shapes[queue][day] = DayShape(starts, np.full(len(starts), float(step)), amounts)
    return shapes


def _share(entry: Entry, name: str) -> float:
    """A number or a percentage, or for a factor the word `closed`."""
    text = entry.require(name)
    if text.lower() == "closed":
        return 0.0
    if text[0] in "+-":
        raise InputError(f"takes no sign: 1.2 is a fifth more, got {quoted(text)}", field=name)
    number = text if isinstance(text, PercentText) else text.rstrip("% ")
    return float(exact(name, entry.plain(name, number))) / (100 if text.endswith("%") else 1)
