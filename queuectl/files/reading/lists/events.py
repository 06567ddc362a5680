"""Reading the lists that a forecast takes: the user's own days, and the shares of a day."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from queuectl.errors import InputError, located
from queuectl.files.reading.cells.days import date_texts, dates_in, weekdays_of
from queuectl.files.reading.cells.hours import time_of_day
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import entries_of
from queuectl.files.reading.table import Table
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.history import DayShape, Event

_LARGEST_FACTOR = 1000


def read_events(table: Table) -> list[Event]:
    """An event for each date of each row."""
    calendar = table.calendar(date_texts(table.texts_of("date", "last_date")))
    events: list[Event] = []
    for entry in entries_of([table]):
        with located(entry.place):
            first, last = entry.require("date"), entry.text("last_date")
            factor = values.share(entry, "factor") if entry.text("factor") else None
            if factor is not None and factor > _LARGEST_FACTOR:
                raise InputError(f"is above the limit of {_LARGEST_FACTOR:,}", field="factor")
            dates = dates_in(f"{first}..{last}" if last else first, calendar)
            events += (Event(date, str(entry.require("name")), factor) for date in dates)
    table.ledger.remark("" if events else "has no events")
    return list(dict.fromkeys(events))


def read_shares(tables: Sequence[Table]) -> dict[str, dict[int, DayShape]]:
    """The shape of each weekday, for each queue or under "" for all. A pause has no calls."""
    shares: dict[tuple[str, int], dict[int, float]] = defaultdict(dict)
    for entry in entries_of(tables):
        with located(entry.place):
            time, days = time_of_day("time", entry.require("time")), entry.text("days")
            for day in weekdays_of("days", days) if days else range(7):
                if time in (own := shares[entry.text("queue"), day]):
                    raise InputError(f"{clock_text(time)} comes twice", field="time")
                own[time] = values.share(entry, "share")
    steps = [b - a for own in shares.values() for a, b in pairwise(sorted(own))]
    step, shapes = int(np.gcd.reduce(steps or [HOUR])), defaultdict[str, dict[int, DayShape]](dict)
    for (queue, day), own in shares.items():
        if not any(own.values()) or max(own) >= DAY:
            raise InputError(
                "must have some calls, and end by midnight", place=tables[0].ledger.place
            )
        starts = np.arange(min(own), max(own) + 1, step)
        amounts = np.array([own.get(start, 0.0) for start in starts.tolist()])
        shapes[queue][day] = DayShape(starts, np.full(len(starts), float(step)), amounts)
    return shapes
