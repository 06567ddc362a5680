"""A site's values as the rows that `read` shows. Written as CSV, they are a clean input."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from queuectl.errors import InputError
from queuectl.files.reading.cells.hours import hours_of
from queuectl.files.reading.lists.site import Site
from queuectl.model.cells import NumberText
from queuectl.model.durations import DAY, HOUR, WEEKDAY_NAMES, clock_text
from queuectl.model.forecast import Day
from queuectl.model.numbers import decimal_text
from queuectl.model.people import Hours, Person
from queuectl.model.roles import role_held
from queuectl.model.roster import EarlierAssignment, ShiftNeed
from queuectl.model.rows import Rows
from queuectl.model.shifts import BreakRule, Shift, ShiftKind, Window, breaks_text
from queuectl.model.words import joined
from queuectl.pipelines.values import person_row, request_row

Row = dict[str, Any]


def rows_of_list(site: Site, kind: str, *, by_weekday: bool) -> Rows:
    """One kind of a site's lists. Needs that are `by_weekday` were read for any one week."""
    known, needs = site.known, site.read_needs()
    dates = [need.date for need in needs if need.date and not by_weekday]
    days = range((max(dates) - min(dates)).days + 1) if dates else ()
    known.dates = [min(dates) + datetime.timedelta(day) for day in days]
    known.roles = site.needs.labels if site.needs else ()
    people = site.read_people() if site.lists["people"] else []
    readers: dict[str, Callable[[], Iterator[Row]]] = {
        "needs": lambda: (_need_row(need, by_weekday=by_weekday) for need in needs),
        "shifts": lambda: map(_shift_row, known.kinds),
        "people": lambda: _people(site, people),
        "requests": lambda: map(request_row, site.read_requests()),
        "availability": lambda: _availability(site),
        "rota": lambda: map(_worked_row, site.read_rota("given").shifts),
    }
    cells = [
        {k: _cell(value) for k, value in row.items() if k != "place"} for row in readers[kind]()
    ]
    names = dict.fromkeys(name for row in cells for name in row)
    filled = [name for name in names if any(row.get(name) for row in cells)]
    return Rows.of(filled or ["name", "date"], cells)


def _need_row(need: ShiftNeed | Day, *, by_weekday: bool) -> Row:
    if isinstance(need, Day):
        raise InputError("has needs by time of day, and not by shift", field="as")
    date = _day_text(need.date.weekday() if by_weekday else need.date)
    held = role_held(need.role)
    cells = {"date": date, "minimum": need.minimum or None, "anyone_with": held}
    return need._asdict() | cells | ({"role": ""} if held else {})


def _people(site: Site, people: Sequence[Person]) -> Iterator[Row]:
    said = defaultdict(list)
    for each in site.read_availability("people"):
        said[each.name, each.can].append((each.day, each.hours))
    for person in people:
        if can := said[person.name, True]:
            person = replace(person, available=hours_of(can))
        elif cannot := said[person.name, False]:
            person = replace(person, unavailable=hours_of(cannot))
        row = person_row(person)
        yield row | {
            "shifts": None if row["shifts"] is None else _limits_text(row["shifts"]),
            "available": _hours_text(person.available),
            "unavailable": _hours_text(person.unavailable),
            "roles": _names_text(person.roles),
            "not_with": _names_text(person.not_with),
            "not_shifts": _names_text(person.not_shifts),
        }


def _limits_text(limits: dict[str | tuple[str, str], int | None]) -> str:
    texts = [
        f"{key[0]}={most}/week" if isinstance(key, tuple) else key + f"={most}" * (most is not None)
        for key, most in limits.items()
    ]
    return "; ".join(texts) or "none"


def _names_text(names: Sequence[str]) -> str:
    """A lone name with spaces gets a semicolon too, so that it is not taken for several."""
    return "; ".join(names) + ";" * (len(names) == 1 and " " in names[0])


def _hours_text(hours: Hours | None) -> str | None:
    if hours is None:
        return None
    days = (
        joined(_day_text(day), _times_text(own)) for day, own in hours.items() if own is not None
    )
    return "; ".join(days) or "none"


def _times_text(windows: Sequence[Window]) -> str:
    return " ".join(f"{clock_text(first)}-{clock_text(last)}" for first, last in windows)


def _day_text(day: int | datetime.date) -> str:
    return WEEKDAY_NAMES[day] if isinstance(day, int) else day.isoformat()


def _availability(site: Site) -> Iterator[Row]:
    for said in site.read_availability("availability"):
        yield {
            "name": said.name,
            "day": _day_text(said.day),
            "available": "yes" if said.can else "no",
            "hours": _times_text(said.hours),
            "shift": "; ".join(said.shifts),
        }


def _shift_row(kind: ShiftKind) -> Row:
    start = _window(kind.starts, clock_text)
    if kind.starts and kind.lengths and any(each.is_gap for each in kind.breaks):
        parts = Shift(kind, kind.starts.first, kind.lengths.first).parts
        start, kind = _times_text(parts).replace(" ", " + "), replace(kind, lengths=None)
    return {
        "name": kind.name,
        "start": start,
        "end": _window(kind.ends, clock_text),
        "length": _window(kind.lengths, _length),
        "break": "; ".join(
            _break(each) for each in kind.breaks if not (each.is_paid or each.is_gap)
        ),
        "paid_break": "; ".join(_break(each) for each in kind.breaks if each.is_paid),
        "min_rest": None if kind.min_rest is None else _length(kind.min_rest),
        "cost": kind.cost,
        "hourly_cost": kind.hourly_cost,
        "max": kind.most,
        "every": kind.every and _length(kind.every),
        "date": "; ".join(map(_day_text, sorted(kind.dates or ()))),
        "days": " ".join(map(_day_text, sorted(kind.weekdays or ()))),
        "not_next": "; ".join(kind.not_next),
        "min_in_row": kind.min_in_row,
        "max_in_row": kind.max_in_row,
    }


def _window(window: Window | None, text: Callable[[int], str]) -> str:
    return "..".join(dict.fromkeys(map(text, window or ())))


def _length(seconds: int) -> str:
    parts = seconds // HOUR, seconds % HOUR // 60, seconds % 60
    return (
        "".join(f"{count}{unit}" for count, unit in zip(parts, "hms", strict=True) if count) or "0m"
    )


def _break(rule: BreakRule) -> str:
    if rule.at is not None:
        return f"{clock_text(rule.at)}-{clock_text((rule.at + rule.length) % DAY)}"
    return joined(_length(rule.length), _window(rule.after, _length), by=" after ")


def _worked_row(worked: EarlierAssignment) -> Row:
    start, end = (None if time is None else clock_text(time) for time in (worked.start, worked.end))
    row = {"name": worked.name, "date": worked.date, "shift": worked.shift}
    return row | {
        "start": start,
        "end": end,
        "break": breaks_text(worked.breaks),
        "role": worked.role,
    }


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else None
    if isinstance(value, Fraction | int):
        return NumberText(decimal_text(Fraction(value)))
    if isinstance(value, datetime.timedelta):
        return clock_text(round(value.total_seconds()))
    return value.isoformat() if isinstance(value, datetime.date) else value or None
