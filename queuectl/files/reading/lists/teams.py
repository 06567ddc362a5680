"""Reading the teams of a centre whose queues share people, and their head counts."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.reading.cells.days import date_texts, dates_in
from queuectl.files.reading.cells.hours import time_of_day
from queuectl.files.reading.cells.names import Names, folded
from queuectl.files.reading.cells.words import plain
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry, entries_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.durations import DAY, clock_text
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.teams import HeadCounts, Priorities, Team, priorities_text, require_served


def read_teams(tables: Sequence[Table], queues: Sequence[str]) -> list[Team]:
    """The teams, which must answer all of the forecast's `queues` and no others."""
    teams, places = list[Team](), dict[str, Place]()
    has_wages = any(text for table in tables for text in table.texts_of("wage"))
    for entry in entries_of(tables):
        with located(entry.place):
            priorities = _priorities(entry, queues)
            name = str(entry.text("name") or priorities_text(priorities))
            if (earlier := places.setdefault(folded(name), entry.place)) != entry.place:
                raise InputError(f"{quoted(name)} is already in {earlier.last}", field="name")
            if has_wages:
                entry.require("wage")
            wage = values.number(entry, "wage")
            most = values.count(entry, "max")
            teams.append(Team(name, priorities, Fraction(1) if wage is None else wage, most))
    with located(tables[0].ledger.place):
        require_served(queues, teams, "no team answers")
    return teams


def _priorities(entry: Entry, queues: Sequence[str]) -> Priorities:
    """From a cell such as `Sales, Billing > Support`."""
    entry.require("queues")
    given, names = entry.cells["queues"][0].value, Names(queues, "forecast's queues")
    text = ", ".join(map(cell_text, given)) if isinstance(given, list) else entry.text("queues")
    if plain(text) in ("all", "any") and not names.has(text):
        return (tuple(queues),)
    parts = [text] if names.has_all(text) else text.split(">")
    found = [
        tuple(names.require("queues", q) for q in names.several(part.strip())) for part in parts
    ]
    listed = [queue for equals in found for queue in equals]
    if len(set(listed)) < len(listed) or not all(found):
        cause = f"must have each queue once, as in Sales, Billing > Support, got {quoted(text)}"
        raise InputError(cause, field="queues")
    return tuple(found)


def read_on_duty(tables: Sequence[Table], teams: Sequence[Team]) -> list[HeadCounts]:
    """The head counts from each time on. A team that has any row needs one at each of the times."""
    names = Names((team.name for team in teams), "teams")
    found = defaultdict[tuple[datetime.date | None, int], dict[str, int]](dict)
    has_dates = any(text for table in tables for text in table.texts_of("date"))
    calendars = {table: table.calendar(date_texts(table.texts_of("date"))) for table in tables}
    for entry in entries_of(tables):
        with located(entry.place):
            time = time_of_day("time", entry.require("time")) % DAY
            team = names.require("team", entry.require("team"))
            entry.require("workers")
            if (workers := values.count(entry, "workers") or 0) > MAX_WORKERS:
                raise InputError(f"is above the limit of {MAX_WORKERS:,}", field="workers")
            for date in (
                dates_in(entry.require("date"), calendars[entry.table]) if has_dates else [None]
            ):
                if team in found[date, time]:
                    raise InputError(f"{quoted(team)} has {clock_text(time)} twice", field="time")
                found[date, time][team] = workers
    listed = {team for workers in found.values() for team in workers}
    for (date, time), own in found.items():
        if missing := sorted(listed - own.keys()):
            cause = (
                f"has no row for {quoted(missing[0])} at {clock_text(time)} {date or ''}".strip()
            )
            raise InputError(cause, place=tables[0].ledger.place, advice="write 0 for nobody")
    if not found:
        raise InputError("has no head counts", place=tables[0].ledger.place)
    return [HeadCounts(*key, own) for key, own in found.items()]
